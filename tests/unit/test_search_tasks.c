/* The search tasks against a scripted algorithm, on the 64-bit codes 0, 1, 11, 111, ...: item i
 * lies at distance |i - j| from item j. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/json.h"
#include "harness/measures/jaccard/jaccard.h"
#include "harness/tasks/task.h"
#include "hashbench/random.h"

extern const hb_task hb_task_knn, hb_task_radius;

enum { ITEMS = 20 };

typedef struct {
    uint32_t rows[4], count;
    uint32_t extra_answers, query_shift;
    bool is_silent;
} script;

static script current;

static void *build(const hb_build *request, hb_error *error)
{
    (void)request, (void)error;
    return &current;
}

static void release(void *object)
{
    (void)object;
}

static void *open_cursor(const void *index, const hb_value *params, hb_allocator *allocator,
                         hb_error *error)
{
    (void)index, (void)params, (void)allocator, (void)error;
    return &current;
}

static bool search(void *cursor, const hb_batch *batch, hb_error *error)
{
    (void)error;
    const script *lines = cursor;
    for (uint32_t i = 0; !lines->is_silent && i <= lines->extra_answers; i++) {
        batch->answer(batch, batch->first + lines->query_shift,
                      (hb_answer){lines->rows, lines->count, 5});
    }
    return true;
}

static double predict_recall(const hb_problem *problem, const hb_value *params, double distance)
{
    (void)problem, (void)params;
    return 1 / (1 + distance);
}

static const hb_algorithm scripted = {.name = "scripted",
                                      .predict_recall = predict_recall,
                                      .build = build,
                                      .destroy = release,
                                      .open_cursor = open_cursor,
                                      .search = search,
                                      .close_cursor = release};

static void set_fields(const hb_task *task, const char *text, hb_value *values)
{
    hb_error error;
    cJSON *json = hb_json_parse(text, strlen(text), &error);
    hb_values_default(task->fields, task->field_count, values);
    for (size_t i = 0; i < task->field_count; i++) {
        const cJSON *value = hb_json_get(json, task->fields[i].name);
        if (value) {
            values[i] = (hb_value){true, value->valueint, value->valuedouble, NULL};
        } else if (strcmp(task->fields[i].name, "queries") == 0) {
            values[i] = hb_value_text("{\"ids\": [10]}");
        }
    }
    cJSON_Delete(json);
}

/* Asks for the neighbours of item 10. Returns the record, or NULL if the trial failed. */
static cJSON *run_trial(const hb_task *task, const char *fields, script lines, hb_error *error)
{
    hb_dataset dataset = {.shape = {HB_DATA_CODES, ITEMS, .bits = 64, .row_bytes = 8}};
    for (int i = 0; i < ITEMS; i++) {
        const uint64_t code = (UINT64_C(1) << i) - 1;
        hb_buffer_append(&dataset.parts[HB_PART_ITEMS], &code, sizeof code);
    }
    hb_question question = {.dataset = &dataset};
    set_fields(task, fields, question.fields);
    hb_buffer truth = {0};
    assert_true(task->pose(&question, error) && task->compute_truth(&question, &truth, error));

    current = lines;
    hb_counting_allocator allocator;
    hb_counting_allocator_init(&allocator, SIZE_MAX);
    hb_job job = {.question = &question,
                  .truth = &truth,
                  .algorithm = &scripted,
                  .seed = 1,
                  .threads = 1,
                  .allocator = &allocator};
    hb_outcome outcome = {cJSON_CreateObject(), NULL};
    hb_session index;
    hb_session trial;
    assert_true(hb_session_run(&index, task->shared, &job, &outcome, error));
    job.shared = index.state;
    assert_non_null(job.shared);
    if (!hb_session_run(&trial, task->trial, &job, &outcome, error)) {
        cJSON_Delete(outcome.record);
        outcome.record = NULL;
    }
    hb_session_close(&trial);
    hb_session_close(&index);
    hb_buffer_free(&truth);
    hb_dataset_free(&dataset);
    return outcome.record;
}

static void expect_metrics(const hb_task *task, const char *fields, script lines, const char *text)
{
    hb_error error;
    cJSON *record = run_trial(task, fields, lines, &error);
    cJSON *expected = hb_json_parse(text, strlen(text), &error);
    assert_non_null(record);
    assert_non_null(expected);
    for (const cJSON *metric = expected->child; metric; metric = metric->next) {
        assert_float_equal(hb_json_number(hb_json_get(record, "metrics"), metric->string, -1),
                           metric->valuedouble, 1e-6);
    }
    cJSON_Delete(expected);
    cJSON_Delete(record);
}

static void a_tie_counts_for_recall_but_not_by_id(void **state)
{
    (void)state;
    expect_metrics(&hb_task_knn, "{\"k\": 3}", (script){.rows = {9, 12, 13}, .count = 3},
                   "{\"recall\": 0.6666667, \"recall_ids\": 0.3333333, \"candidates\": 5, "
                   "\"candidate_share\": 0.25}");
}

static void theory_expects_ties_to_make_misses_good(void **state)
{
    (void)state;
    /* The truth is 9, 11 and 8: (1/2 + 1/2 + 1/3) / 3 by id. One of them is missed with the chance
     * 11/12, and then 12 stands in with the chance 1/3. */
    expect_metrics(&hb_task_knn, "{\"k\": 3}", (script){0},
                   "{\"predicted_recall_ids\": 0.4444444, \"predicted_recall\": 0.5462963}");
    expect_metrics(&hb_task_knn, "{\"k\": 1}", (script){0},
                   "{\"predicted_recall_ids\": 0.5, \"predicted_recall\": 0.75}");
}

static void items_beyond_the_radius_never_count(void **state)
{
    (void)state;
    expect_metrics(&hb_task_radius, "{\"radius\": 2}", (script){.rows = {12, 13, 0, 7}, .count = 4},
                   "{\"recall\": 0.25, \"pairs\": 1, \"true_pairs\": 4, \"false_negatives\": 3, "
                   "\"false_positives\": 3, \"incomplete\": 1}");
}

static void any_item_within_c_times_the_radius_will_do(void **state)
{
    (void)state;
    const char *fields = "{\"radius\": 2, \"k\": 2, \"c\": 1.5}";
    expect_metrics(&hb_task_radius, fields, (script){.rows = {7, 13}, .count = 2},
                   "{\"recall\": 1, \"recall_ids\": 0, \"false_negatives\": 0, \"incomplete\": 0}");
    expect_metrics(&hb_task_radius, fields, (script){.rows = {7, 14}, .count = 2},
                   "{\"recall\": 0.5, \"false_negatives\": 1, \"incomplete\": 1}");
}

static void a_broken_contract_fails_the_trial(void **state)
{
    (void)state;
    const struct {
        script lines;
        const char *message;
    } cases[] = {
        {{.rows = {9, 11, 9}, .count = 3}, "is repeated"},
        {{.rows = {ITEMS}, .count = 1}, "is out of range"},
        {{.rows = {HB_NO_ITEM}, .count = 1}, "is out of range"},
        {{.rows = {10}, .count = 1}, "is the query itself"},
        {{.rows = {1, 2, 3, 4}, .count = 4}, "too many items"},
        {{.extra_answers = 1}, "twice"},
        {{.is_silent = true}, "never answered"},
        {{.query_shift = 1}, "not in its batch"},
    };
    for (size_t i = 0; i < HB_COUNT(cases); i++) {
        hb_error error;
        assert_null(run_trial(&hb_task_knn, "{\"k\": 3}", cases[i].lines, &error));
        assert_int_equal(error.kind, HB_ERROR_FAULT);
        assert_non_null(strstr(error.message, cases[i].message));
    }
}

static bool admits(double threshold, uint64_t shared, uint64_t united)
{
    hb_goal goal;
    hb_goal_set_threshold(&goal, threshold);
    return shared * goal.threshold_denominator >= united * goal.threshold_numerator;
}

static void a_threshold_is_the_decimal_that_was_written(void **state)
{
    (void)state;
    for (uint64_t thousandths = 1; thousandths <= 1000; thousandths++) {
        hb_goal goal;
        hb_goal_set_threshold(&goal, (double)thousandths / 1000);
        assert_int_equal(UINT64_C(1000) * goal.threshold_numerator,
                         thousandths * goal.threshold_denominator);
    }
    assert_true(admits(0.1 + 0.2, 3, 10));
    assert_true(admits(2.0 / 3, 2, 3));
    assert_false(admits(0.33333333334, 1, 3));
    assert_true(admits(0, 1, UINT32_MAX));
    assert_false(admits(0, 0, 1));
}

static void a_long_threshold_admits_what_the_decimal_does(void **state)
{
    (void)state;
    __extension__ typedef unsigned __int128 wide;
    const uint64_t scale = UINT64_C(1000000000000000);
    hb_random random = hb_random_stream(1, 0);
    for (int i = 0; i < 20000; i++) {
        const uint64_t united = 1 + hb_random_below(&random, UINT32_MAX >> i % 32);
        const uint64_t shared = 1 + hb_random_below(&random, united);
        const uint64_t just_below = (uint64_t)((wide)shared * scale / united);
        assert_true(admits((double)just_below / (double)scale, shared, united));
        assert_true(shared == united ||
                    !admits((double)(just_below + 1) / (double)scale, shared, united));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_tie_counts_for_recall_but_not_by_id),
        cmocka_unit_test(theory_expects_ties_to_make_misses_good),
        cmocka_unit_test(items_beyond_the_radius_never_count),
        cmocka_unit_test(any_item_within_c_times_the_radius_will_do),
        cmocka_unit_test(a_broken_contract_fails_the_trial),
        cmocka_unit_test(a_threshold_is_the_decimal_that_was_written),
        cmocka_unit_test(a_long_threshold_admits_what_the_decimal_does),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
