/* The verdict's advice, on made-up records whose timings can be chosen. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "plots/report/lph/parts.h"

enum { TOLERANCES = 6 };

typedef struct {
    const char *lsh, *lph; /* by tolerance: R for right, w for wrong, s for skipped */
    double bytes, time;    /* LPH's, where LSH's are 1 */
    double noise;          /* LPH's time is multiplied and divided by 1 + noise in turn */
    hb_advice_kind advice;
    const char *words;
} example;

static const example examples[] = {
    {"wRRRRw", "wRRRRR", 1.5, 1.2, 0.01, HB_NOT_WORTH_IT, "1.50× the bytes and 1.20×"},
    {"wRRRRw", "wRRRRR", 1.0, 1.0, 0.01, HB_NOT_WORTH_IT, "also right at 60"},
    {"RRRRRR", "RRRRRR", 1.0, 0.97, 0.001, HB_NOT_WORTH_IT, "0.970×"},
    {"RRRRRR", "RRRRRR", 0.8, 1.0, 0.01, HB_WORTH_IT, "0.800× the bytes"},
    {"RRRRRR", "RRRRRR", 1.0, 0.8, 0.01, HB_WORTH_IT, "0.800× ("},
    {"RRRRRR", "RRRRRR", 1.0, 0.8, 0.5, HB_CANNOT_TELL, "0.800× ("},
    {"RRRRRR", "RRRRRR", 1.5, 0.8, 0.01, HB_CANNOT_TELL, "1.50× the bytes and 0.800×"},
    {"RRRwww", "wwwRRR", 2.0, 2.0, 0.01, HB_NOT_WORTH_IT, "also right at 40–60"},
    {"wwwwww", "wRRwRw", 2.0, 2.0, 0.01, HB_WORTH_IT, "right at 20–30, 50 bits and LSH never"},
    {"wwwwww", "wwRwww", 1.0, 1.0, 0.01, HB_CANNOT_TELL, "30 bits alone"},
    {"wRwwww", "wRRRRw", 1.0, 1.0, 0.01, HB_CANNOT_TELL, "LSH is right at 20 bits alone"},
    {"wwwwww", "wwwwww", 0.5, 0.5, 0.01, HB_CANNOT_TELL, "neither"},
    {"wRRwww", "wwwwww", 0.5, 0.5, 0.01, HB_NOT_WORTH_IT, "never right"},
    {"ssssww", "RRRRRR", 1.0, 1.0, 0.01, HB_CANNOT_TELL, "only 2 of the 6"},
};

static void add_trial(hb_arena *arena, cJSON *records, cJSON *plan, const example *made_up,
                      int number)
{
    const bool is_lph = number % 2;
    const int at = number / 2;
    const char result = (is_lph ? made_up->lph : made_up->lsh)[at];
    const double time = made_up->time * pow(1 + made_up->noise, at % 2 ? 1 : -1);
    const char *record = hb_arena_printf(
        arena,
        "{\"id\": \"%d\", \"status\": \"%s\", \"algorithm\": \"scalar-%s\", \"seed\": 1,"
        " \"dataset\": {\"name\": \"made-up\"},"
        " \"task\": {\"type\": \"intern\", \"region_bits\": %d},"
        " \"metrics\": {\"failures\": %d, \"index_bytes\": %g, \"build_seconds\": %g}}",
        number, result == 's' ? "skipped" : "ok", is_lph ? "lph" : "lsh", 10 * (at + 1),
        result != 'R', 1000 * (is_lph ? made_up->bytes : 1), is_lph ? time : 1);
    cJSON_AddItemToArray(records, cJSON_Parse(record));
    cJSON_AddItemToArray(plan, cJSON_Parse(hb_arena_printf(arena, "{\"id\": \"%d\"}", number)));
}

static bool check_example(hb_arena *arena, const void *argument, hb_error *error)
{
    const example *made_up = argument;
    cJSON *records = cJSON_CreateArray();
    cJSON *experiments = cJSON_Parse("[{\"task\": \"intern\"}]");
    cJSON *plan = cJSON_AddArrayToObject(experiments->child, "trials");
    for (int number = 0; number < 2 * TOLERANCES; number++) {
        add_trial(arena, records, plan, made_up, number);
    }
    hb_evidence evidence = {.arena = arena};
    evidence.experiments =
        hb_experiments_gather(arena, records, experiments, &evidence.experiment_count);
    const hb_lph_verdict verdict = hb_lph_verdict_reach(&evidence);
    assert_int_equal(verdict.count, 1);
    const char *sentence = hb_word_verdict(arena, &verdict);
    cJSON_Delete(records);
    cJSON_Delete(experiments);
    return (verdict.workloads->advice.kind == made_up->advice &&
            strstr(sentence, made_up->words)) ||
           hb_fail(error, HB_ERROR_FAULT, "%s", sentence);
}

static void advice_claims_no_more_than_the_trials_show(void **state)
{
    (void)state;
    for (size_t i = 0; i < HB_COUNT(examples); i++) {
        hb_error error;
        if (!hb_arena_run(check_example, &examples[i], &error)) {
            fail_msg("example %zu: %s", i, error.message);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(advice_claims_no_more_than_the_trials_show),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
