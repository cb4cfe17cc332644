/* The scalar tasks against stores that lie. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "algorithms/scalar/stores.h"
#include "base/json.h"
#include "datasets/source.h"
#include "harness/tasks/scalar/tolerance.h"

typedef bool (*intern_method)(void *store, const hb_scalar *value, hb_scalar_id *id,
                              hb_error *error);

static bool skips_ids(void *store, const hb_scalar *value, hb_scalar_id *id, hb_error *error)
{
    const bool done = hb_scalar_lsh.intern(store, value, id, error);
    *id *= 2;
    return done;
}

static bool answers_zero(void *store, const hb_scalar *value, hb_scalar_id *id, hb_error *error)
{
    const bool done = hb_scalar_lsh.intern(store, value, id, error);
    *id = 0;
    return done;
}

static bool removes_nothing(void *store, hb_scalar_id id, hb_error *error)
{
    (void)store;
    (void)id;
    (void)error;
    return true;
}

static void generate_roots(hb_dataset *dataset)
{
    const hb_generator *const *generator = hb_generators();
    while (strcmp((*generator)->name, "roots") != 0) {
        generator++;
    }
    const hb_value order = hb_value_integer(8);
    hb_error error;
    assert_true((*generator)->generate(&order, 0, dataset, &error));
}

/* Runs a task on the roots of order 8. Returns the record, or NULL and the error. */
static cJSON *run(const char *name, const hb_algorithm *algorithm, int keep, hb_error *error)
{
    const hb_task *task = hb_task_find(name);
    hb_dataset dataset = {0};
    generate_roots(&dataset);
    hb_question question = {.dataset = &dataset};
    hb_values_default(task->fields, task->field_count, question.fields);
    question.fields[HB_FIELD_REGION_BITS] = hb_value_integer(20);
    for (size_t i = 0; keep && i < task->field_count; i++) {
        if (strcmp(task->fields[i].name, "keep") == 0) {
            question.fields[i] = hb_value_integer(keep);
        }
    }
    assert_true(task->pose(&question, error));
    hb_counting_allocator allocator;
    hb_counting_allocator_init(&allocator, SIZE_MAX);
    const hb_job job = {.question = &question,
                        .algorithm = algorithm,
                        .allocator = &allocator,
                        .threads = 1,
                        .timing = {.repetitions = 1}};
    hb_outcome outcome = {.record = cJSON_CreateObject()};
    const bool done = hb_task_run(task, &job, &outcome, error);
    hb_dataset_free(&dataset);
    assert_int_equal(allocator.bytes, 0);
    if (!done) {
        cJSON_Delete(outcome.record);
    }
    return done ? outcome.record : NULL;
}

static hb_algorithm lsh_with(intern_method intern)
{
    hb_algorithm algorithm = hb_scalar_lsh;
    algorithm.intern = intern;
    algorithm.intern_batch = NULL;
    return algorithm;
}

static void an_id_out_of_turn_is_a_fault(void **state)
{
    (void)state;
    const hb_algorithm liar = lsh_with(skips_ids);
    const char *const tasks[] = {"intern", "identities"};
    for (size_t i = 0; i < HB_COUNT(tasks); i++) {
        hb_error error;
        assert_null(run(tasks[i], &liar, 0, &error));
        assert_int_equal(error.kind, HB_ERROR_FAULT);
    }
}

static void a_removed_id_is_a_fault(void **state)
{
    (void)state;
    hb_algorithm liar = hb_scalar_lsh;
    liar.remove = removes_nothing;
    hb_error error;
    assert_null(run("intern", &liar, 1, &error));
    assert_non_null(strstr(error.message, "had been removed"));
    liar.remove = NULL;
    assert_null(run("intern", &liar, 1, &error));
    assert_non_null(strstr(error.message, "cannot remove"));
}

static void merging_everything_shows_in_the_metrics(void **state)
{
    (void)state;
    const hb_algorithm liar = lsh_with(answers_zero);
    hb_error error;
    cJSON *record = run("intern", &liar, 0, &error);
    assert_true(hb_json_number(record, "metrics.max_error", NAN) == 1);
    cJSON_Delete(record);
    record = run("identities", &liar, 0, &error);
    /* The sum of Euler's totient from 1 to 8. */
    assert_true(hb_json_number(record, "metrics.merged_roots", NAN) == 22);
    cJSON_Delete(record);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_id_out_of_turn_is_a_fault),
        cmocka_unit_test(a_removed_id_is_a_fault),
        cmocka_unit_test(merging_everything_shows_in_the_metrics),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
