/* The rule for winners, and the pairs to time again, on made-up records. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "analysis/conclusions.h"
#include "base/json.h"
#include "base/text.h"

static size_t place_picked(double goal)
{
    static const double recall_and_cost[][2] = {{0.5, 1}, {0.99, 6}, {0.96, 4}, {0.97, 4}};
    hb_picker picker = {.goal = goal};
    for (size_t i = 0; i < HB_COUNT(recall_and_cost); i++) {
        hb_picker_offer(&picker, i, recall_and_cost[i][0], recall_and_cost[i][1]);
    }
    return picker.place;
}

static void the_cheapest_that_reaches_the_goal_wins_or_else_the_nearest(void **state)
{
    (void)state;
    assert_int_equal(place_picked(0), 0);
    assert_int_equal(place_picked(0.95), 2);
    assert_int_equal(place_picked(0.97), 3);
    assert_int_equal(place_picked(1), 1);
}

typedef struct {
    const char *algorithm, *role, *metrics;
} made_up_setting;

typedef struct {
    const char *experiment; /* members of its record */
    const made_up_setting *settings;
    const char *pairs; /* "a/b timing", where a and b are places in `settings` */
} example;

#define SEARCHED(recall, seconds)                                                                  \
    "\"recall\": " #recall ", \"query_seconds\": " #seconds ", \"build_seconds\": 1"
#define JOINED(wrong, seconds)                                                                     \
    "\"removed\": 5, \"wrongly_kept\": 0, \"wrongly_removed\": " #wrong                            \
    ", \"join_seconds\": " #seconds

static const made_up_setting searches[] = {
    {"scan", "baseline", SEARCHED(1, 10) ", \"single_query_seconds\": 20"},
    {"old", "contender", SEARCHED(0.5, 1)},
    {"old", "contender", SEARCHED(0.96, 4) ", \"single_query_seconds\": 9"},
    {"old", "contender", SEARCHED(0.99, 6) ", \"single_query_seconds\": 7"},
    {"new", "rival", SEARCHED(0.97, 3) ", \"single_query_seconds\": 8"},
    {"other", "contender", SEARCHED(0.95, 2)},
    {"blind", "control", SEARCHED(1, 0.5)},
    {0},
};

static const made_up_setting joins[] = {
    {"scan", "baseline", JOINED(0, 10)},  {"old", "contender", JOINED(0, 3)},
    {"old", "contender", JOINED(0, 2)},   {"old", "contender", JOINED(7, 1)},
    {"blind", "control", JOINED(0, 0.5)}, {0},
};

/* The fastest index against the scan, in a batch and singly, and against the runner-up. Then the
 * rival against its counterpart, and the faster of them against the scan, in both ways. The last of
 * these, 0/3 singly, is listed already. */
#define SEARCH_PAIRS                                                                               \
    "0/5 query, 0/3 single_query, 4/5 query, 4/2 query, 0/4 query, 4/3 single_query"

static const example examples[] = {
    {"\"kind\": \"search\"", searches, SEARCH_PAIRS},
    /* Published claims come before our checks, and one on recall has no pair to time. */
    {"\"kind\": \"search\", \"claims\": ["
     "{\"own\": true, \"metric\": \"build_seconds\", \"where\": {\"label\": \"new\"},"
     " \"minus\": {\"where\": {\"label\": \"scan\"}, \"take\": \"min\"}},"
     "{\"metric\": \"recall\", \"where\": {\"label\": \"new\"},"
     " \"over\": {\"where\": {\"label\": \"scan\"}, \"take\": \"min\"}},"
     "{\"metric\": \"query_seconds\", \"where\": {\"label\": \"blind\"},"
     " \"over\": {\"where\": {\"label\": \"old\"}, \"take\": \"max\"}}]",
     searches, "6/3 query, 4/0 build, " SEARCH_PAIRS},
    /* The two quickest faultless algorithms, and then the quickest index against the scan. */
    {"\"kind\": \"join\"", joins, "0/2 join, 3/0 join"},
    {"\"kind\": \"unknown\"", searches, ""},
};

static const char *id_of(const hb_setting *setting)
{
    return hb_json_text(setting->record, "id", "");
}

static bool check_example(hb_arena *arena, const void *argument, hb_error *error)
{
    const example *made_up = argument;
    cJSON *records = cJSON_CreateArray();
    cJSON *experiments = cJSON_Parse(hb_arena_printf(arena, "[{%s}]", made_up->experiment));
    cJSON *plan = cJSON_AddArrayToObject(experiments->child, "trials");
    for (int i = 0; made_up->settings[i].algorithm; i++) {
        const made_up_setting *setting = &made_up->settings[i];
        cJSON *record = cJSON_Parse(hb_arena_printf(
            arena,
            "{\"id\": \"%d\", \"status\": \"ok\", \"algorithm\": \"%s\", \"params\": {\"p\": %d},"
            " \"role\": {\"kind\": \"%s\", \"counterpart\": \"old\"}, \"metrics\": {%s}}",
            i, setting->algorithm, i, setting->role, setting->metrics));
        assert_true(cJSON_AddItemToArray(records, record));
        cJSON_AddItemToArray(plan, cJSON_Duplicate(record, true));
    }
    const hb_evidence evidence = hb_evidence_gather(arena, records, experiments, NULL);

    /* A ratio that no conclusion rests on must not get its settings timed again. */
    const hb_setting **settings = evidence.experiments[0]->settings;
    hb_setting_ratio(settings[1], "query_seconds", settings[2], "query_seconds", 0);

    const hb_timed_pairs found = hb_pairs_to_confirm(&evidence);
    const char *pairs = "";
    for (const hb_timed_pair *pair = found.pairs; pair && pair < found.pairs + found.count;
         pair++) {
        pairs = hb_join(
            arena, pairs, ", ",
            hb_arena_printf(arena, "%s/%s %s", id_of(pair->a), id_of(pair->b), pair->timing));
    }
    cJSON_Delete(records);
    cJSON_Delete(experiments);
    return strcmp(pairs, made_up->pairs) == 0 || hb_fail(error, HB_ERROR_FAULT, "%s", pairs);
}

static void the_pairs_that_conclusions_compare_are_timed_again(void **state)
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
        cmocka_unit_test(the_cheapest_that_reaches_the_goal_wins_or_else_the_nearest),
        cmocka_unit_test(the_pairs_that_conclusions_compare_are_timed_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
