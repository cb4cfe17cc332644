/* The verdict's advice, on made-up records whose timings can be chosen. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "plots/report/lph/parts.h"

enum { TOLERANCES = 6, BLOCKS = 4 };

/* By tolerance: R for right, w for wrong and s for skipped. With t the second seed times out, and
 * with m it is missing; the first is right. */
typedef struct {
    const char *lsh, *lph;
    double bytes, time; /* the rival's, where LSH's are 1 */
    double noise;       /* its time is multiplied and divided by 1 + noise in turn */
    hb_advice_kind advice;
    const char *words;
} example;

static const example examples[] = {
    {"wRRRRw", "wRRRRR", 1.5, 1.2, 0.01, HB_NOT_WORTH_IT, "1.50× the memory and 1.20×"},
    {"wRRRRw", "wRRRRR", 1.0, 1.0, 0.01, HB_NO_DIFFERENCE, "20–50 bits, and Mine at 20–60"},
    {"RRRRRR", "RRRRRR", 1.0, 1.3, 0.01, HB_NOT_WORTH_IT, "LSH wins"},
    {"RRRRRR", "RRRRRR", 0.8, 1.0, 0.01, HB_WORTH_IT, "0.800× the memory"},
    {"RRRRRR", "RRRRRR", 1.0, 0.8, 0.01, HB_WORTH_IT, "0.800× ("},
    {"RRRRRR", "RRRRRR", 1.0, 0.8, 1.0, HB_NO_DIFFERENCE, "0.800× ("},
    {"RRRRRR", "RRRRRR", 1.5, 0.8, 0.01, HB_CANNOT_TELL, "1.50× the memory and 0.800×"},
    {"RRRwww", "wwwRRR", 2.0, 2.0, 0.01, HB_NOT_WORTH_IT, "Mine at 40–60"},
    {"wwwwww", "wRRwRw", 2.0, 2.0, 0.01, HB_WORTH_IT, "right at 20–30, 50 bits and LSH never"},
    {"wwwwww", "wwRwww", 1.0, 1.0, 0.01, HB_CANNOT_TELL, "30 bits alone"},
    {"wRwwww", "wRRRRw", 1.0, 1.0, 0.01, HB_CANNOT_TELL, "LSH is right at 20 bits alone"},
    {"wwwwww", "wwwwww", 0.5, 0.5, 0.01, HB_CANNOT_TELL, "Neither"},
    {"wRRwww", "wwwwww", 0.5, 0.5, 0.01, HB_NOT_WORTH_IT, "never right"},
    {"ssssww", "RRRRRR", 1.0, 1.0, 0.01, HB_CANNOT_TELL, "Only 2 of the 6"},
    {"RRRRRR", "tttttt", 0.5, 0.5, 0.01, HB_NOT_WORTH_IT, "never right"},
    {"RRRRRR", "mmmmmm", 0.5, 0.5, 0.01, HB_CANNOT_TELL, "Only 0 of the 6"},
};

typedef struct {
    hb_arena *arena;
    cJSON *records, *experiments, *plan;
} folder;

static folder open_folder(hb_arena *arena, const char *kind)
{
    cJSON *experiments = cJSON_Parse(hb_arena_printf(arena, "[{\"kind\": \"%s\"}]", kind));
    return (folder){arena, cJSON_CreateArray(), experiments,
                    cJSON_AddArrayToObject(experiments->child, "trials")};
}

/* The rival is a plug-in, known only by what it declares. */
static void add_record(const folder *made, bool is_rival, const char *members)
{
    const int id = cJSON_GetArraySize(made->records);
    const char *algorithm = is_rival
                                ? "\"mine\", \"role\": {\"kind\": \"rival\", \"title\": \"Mine\","
                                  " \"counterpart\": \"scalar-lsh\"}"
                                : "\"scalar-lsh\"";
    cJSON *record = cJSON_Parse(hb_arena_printf(
        made->arena, "{\"id\": \"%d\", \"algorithm\": %s, %s}", id, algorithm, members));
    assert_non_null(record);
    cJSON_AddItemToArray(made->records, record);
    cJSON_AddItemToArray(made->plan,
                         cJSON_Parse(hb_arena_printf(made->arena, "{\"id\": \"%d\"}", id)));
}

static hb_lph_verdict reach_verdict(const folder *made)
{
    const hb_evidence evidence =
        hb_evidence_gather(made->arena, made->records, made->experiments, NULL);
    return hb_lph_verdict_reach(&evidence);
}

static void close_folder(const folder *made)
{
    cJSON_Delete(made->records);
    cJSON_Delete(made->experiments);
}

static const char *timed_in_blocks(hb_arena *arena, int at, double time, double noise)
{
    const char *blocks = "";
    for (int block = 0; block < BLOCKS; block++) {
        const double seconds = time * pow(1 + noise, block % 2 ? 1 : -1);
        blocks = hb_arena_printf(
            arena, "%s%s{\"block\": \"%d-%d\", \"stage\": \"survey\", \"seconds\": [%g, %g, %g]}",
            blocks, block ? ", " : "", at, block, seconds, seconds, seconds);
    }
    return blocks;
}

static void add_trial(const folder *made, const example *made_up, bool is_rival, int at, int seed)
{
    const char result = (is_rival ? made_up->lph : made_up->lsh)[at];
    const double time = is_rival ? made_up->time : 1;
    if (result == 'm' && seed == 2) {
        return;
    }
    add_record(made, is_rival,
               hb_arena_printf(
                   made->arena,
                   "\"status\": \"%s\", \"seed\": %d, \"dataset\": {\"name\": \"made-up\"},"
                   " \"task\": {\"region_bits\": %d}, \"timings\": {\"build\": {\"blocks\": [%s]}},"
                   " \"metrics\": {\"failures\": %d, \"index_bytes\": %g, \"build_seconds\": %g}",
                   result == 's'                ? "skipped"
                   : result == 't' && seed == 2 ? "timeout"
                                                : "ok",
                   seed, 10 * (at + 1),
                   timed_in_blocks(made->arena, at, time, is_rival ? made_up->noise : 0),
                   result == 'w', 1000 * (is_rival ? made_up->bytes : 1), time));
}

static bool check_example(hb_arena *arena, const void *argument, hb_error *error)
{
    const example *made_up = argument;
    const folder made = open_folder(arena, "stream");
    for (int number = 0; number < 4 * TOLERANCES; number++) {
        add_trial(&made, made_up, number % 2, number / 4, 1 + number / 2 % 2);
    }
    const hb_lph_verdict verdict = reach_verdict(&made);
    assert_int_equal(verdict.count, 1);
    const char *sentence = hb_word_verdict(arena, &verdict);
    close_folder(&made);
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

/* At 24, 28, ... 48 bits: R for right, e for erroneous, g for grown threefold, a for abandoned. */
static const char *const circuits[][2] = {
    {"eRRRRgg", "eRRRRRg"},
    {"eeRRgaa", "eeRRRga"},
    {"eRRgaaa", "eRRRRaa"},
    {"eeeeaaa", "eeeeaaa"},
};

static void add_state(const folder *made, size_t circuit, bool is_rival, int at)
{
    const char result = circuits[circuit][is_rival][at];
    const int nodes = result == 'g' ? 30 : 10;
    add_record(made, is_rival,
               hb_arena_printf(
                   made->arena,
                   "\"status\": \"ok\", \"seed\": 1, \"dataset\": {\"name\": \"c%zu\"},"
                   " \"task\": {\"region_bits\": %d, \"precision\": \"double\", \"epsilon\": 0.25},"
                   " \"metrics\": {\"gates\": 10, \"index_bytes\": 1, \"state_distance\": %g,"
                   " \"result_nodes\": %d, \"peak_nodes\": %d, \"abandoned\": %d}",
                   circuit, 24 + 4 * at, result == 'e' ? 0.25 : 0, nodes, nodes, result == 'a'));
}

static bool check_rule(hb_arena *arena, const void *argument, hb_error *error)
{
    (void)argument;
    (void)error;
    const folder made = open_folder(arena, "circuit");
    for (size_t circuit = 0; circuit < HB_COUNT(circuits); circuit++) {
        for (int number = 0; number < 2 * 7; number++) {
            add_state(&made, circuit, number % 2, number / 2);
        }
    }
    const hb_state_rule rule = reach_verdict(&made).rule;
    assert_true(rule.circuits == 3 && rule.hopeless == 1);
    assert_string_equal(rule.best.store->name, "mine");
    assert_true(rule.best.bits == 36 && rule.best.right == 3);
    assert_true(rule.incumbent.right == 2 && rule.incumbent.worst_growth == 3);
    assert_true(rule.coarser.bits == 28 && rule.coarser.worst_distance == 0.25);
    assert_true(rule.finer.bits == 44 && rule.finer.right == 1 && rule.finer.exploded == 1);
    assert_null(rule.packages[0].store);
    assert_true(rule.packages[1].bits == 40 && rule.packages[1].right == 3);
    close_folder(&made);
    return true;
}

static void the_rule_takes_the_middle_of_the_best_run(void **state)
{
    (void)state;
    hb_error error;
    assert_true(hb_arena_run(check_rule, NULL, &error));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(advice_claims_no_more_than_the_trials_show),
        cmocka_unit_test(the_rule_takes_the_middle_of_the_best_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
