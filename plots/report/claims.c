/* Tests published claims against the trials. */
#include <math.h>

#include "analysis/records/fields.h"
#include "analysis/records/where.h"
#include "base/json.h"
#include "base/keys.h"
#include "base/text.h"
#include "plots/report/contents.h"

typedef enum { FAILS, UNSURE, HOLDS } outcome;

/* The claim's quantity in one setting. */
typedef struct {
    hb_estimate value; /* with a count of 0 if the setting has no result */
    const hb_group *group;
    const hb_group *partner; /* for "minus" and "over" */
    bool timed_once;
} reading;

typedef struct {
    const hb_document *document;
    hb_arena *arena;
    const hb_experiment *home;
    const cJSON *json;
    const char *metric;
    const cJSON *second; /* "minus" or "over" */
    bool divides;
    const char *linear_in;
    reading *readings;
    size_t count;
} claim_test;

static void add_reading(claim_test *test, hb_estimate value, const hb_group *group,
                        const hb_group *partner, bool timed)
{
    /* A setting that ran and lacks the metric is outside the claim. One that did not run is not. */
    if (value.count > 0 || group->trial_count == 0 || (partner && partner->trial_count == 0)) {
        HB_PUSH(test->arena, test->readings, test->count,
                (reading){value, group, partner, timed && value.count == 1});
    }
}

/* 1 for "max", -1 for "min", and 0 for "each". */
static int take_of(const cJSON *json)
{
    const char *take = hb_json_text(json, "take", "");
    return (strcmp(take, "max") == 0) - (strcmp(take, "min") == 0);
}

/* The fields on which a setting and its partner must agree: those that all of both sides have. */
static const char **pairing_fields(const claim_test *test, hb_selection firsts,
                                   hb_selection seconds)
{
    const char *by[] = {
        "label", "dataset.", "task.", "threads", take_of(test->second) ? NULL : "params.", NULL};
    const char **changed = hb_where_fields(test->arena, hb_json_get(test->second, "where"));
    hb_keys shared = {0};
    for (const char **field =
             hb_groups_fields(test->arena, firsts.groups, firsts.count, by, changed);
         *field; field++) {
        bool everywhere = true;
        for (size_t i = 0; i < firsts.count + seconds.count; i++) {
            const hb_group *group =
                i < firsts.count ? firsts.groups[i] : seconds.groups[i - firsts.count];
            everywhere &= hb_is_listed(*field, group->identity);
        }
        if (everywhere) {
            hb_keys_add(test->arena, &shared, *field);
        }
    }
    return hb_keys_list(test->arena, &shared);
}

static void read_pair(claim_test *test, const hb_group *group, const hb_group *partner)
{
    const char *other = hb_json_text(test->second, "metric", test->metric);
    add_reading(
        test,
        (test->divides ? hb_group_ratio : hb_group_difference)(group, test->metric, partner, other),
        group, partner, hb_field_is_timing(test->metric) || hb_field_is_timing(other));
}

static void offer_partner(const claim_test *test, hb_selection *partners, const hb_group *group)
{
    const int take = take_of(test->second);
    const char *metric = hb_json_text(test->second, "metric", test->metric);
    if (!take || partners->count == 0) {
        HB_PUSH(test->arena, partners->groups, partners->count, group);
        return;
    }
    const double best = hb_group_estimate(partners->groups[0], metric).mean;
    if (isnan(best) || take * hb_group_estimate(group, metric).mean > take * best) {
        partners->groups[0] = group;
    }
}

static void read_pairs(claim_test *test, hb_selection firsts)
{
    hb_arena *arena = test->arena;
    const cJSON *changes = hb_json_get(test->second, "where");
    if (!changes) {
        for (size_t i = 0; i < firsts.count; i++) {
            read_pair(test, firsts.groups[i], firsts.groups[i]);
        }
        return;
    }
    const hb_selection seconds = hb_where_select(test->document->evidence, test->home,
                                                 hb_json_get(test->json, "where"), changes);
    const char **fields = pairing_fields(test, firsts, seconds);
    hb_keys keys = {0};
    hb_selection *partners = hb_arena_array(arena, firsts.count + seconds.count, sizeof *partners);
    for (size_t i = 0; i < seconds.count; i++) {
        offer_partner(
            test,
            &partners[hb_keys_add(arena, &keys, hb_group_key(arena, seconds.groups[i], fields))],
            seconds.groups[i]);
    }
    for (size_t i = 0; i < firsts.count; i++) {
        const hb_selection *found =
            &partners[hb_keys_add(arena, &keys, hb_group_key(arena, firsts.groups[i], fields))];
        for (size_t p = 0; p < found->count; p++) {
            read_pair(test, firsts.groups[i], found->groups[p]);
        }
    }
}

static reading linearity_of(const claim_test *test, const hb_selection *curve)
{
    double *x = hb_arena_array(test->arena, curve->count, sizeof *x);
    hb_estimate *y = hb_arena_array(test->arena, curve->count, sizeof *y);
    for (size_t i = 0; i < curve->count; i++) {
        x[i] = hb_group_estimate(curve->groups[i], test->linear_in).mean;
        y[i] = hb_group_estimate(curve->groups[i], test->metric);
    }
    const hb_estimate fit = hb_r_squared(x, y, curve->count);
    return (reading){fit, curve->groups[0], NULL,
                     fit.count == 1 && hb_field_is_timing(test->metric)};
}

static void read_curves(claim_test *test, hb_selection all)
{
    size_t count = 0;
    const hb_selection *curves =
        hb_groups_split(test->arena, all.groups, all.count, (const char *[]){"", NULL},
                        (const char *[]){test->linear_in, NULL}, &count);
    for (const hb_selection *curve = curves; curve < curves + count; curve++) {
        if (hb_group_has(curve->groups[0], test->linear_in)) {
            HB_PUSH(test->arena, test->readings, test->count, linearity_of(test, curve));
        }
    }
}

static void read_quantity(claim_test *test)
{
    const hb_selection all = hb_where_select(test->document->evidence, test->home,
                                             hb_json_get(test->json, "where"), NULL);
    if (test->second) {
        read_pairs(test, all);
    } else if (test->linear_in) {
        read_curves(test, all);
    }
    for (size_t i = 0; !test->second && !test->linear_in && i < all.count; i++) {
        add_reading(test, hb_group_estimate(all.groups[i], test->metric), all.groups[i], NULL,
                    hb_field_is_timing(test->metric));
    }
}

static hb_bounds bounds_of(const cJSON *claim)
{
    const double published = hb_json_number(claim, "published", NAN);
    const double within = hb_json_number(claim, "within", NAN);
    /* The slack keeps 0.67 - 0.05 from rounding to above 0.62. */
    const double reach = within + 1e-12 * fabs(published);
    return isnan(within) ? hb_bounds_read(claim)
                         : (hb_bounds){published - reach, published + reach, false, false};
}

static outcome judge(const reading *read, hb_bounds bounds)
{
    const hb_estimate value = read->value;
    if (value.count == 0 || read->timed_once || !hb_bounds_exist(bounds)) {
        return UNSURE;
    }
    if (hb_bounds_hold(bounds, value.low) && hb_bounds_hold(bounds, value.high)) {
        return HOLDS;
    }
    const bool under = bounds.low_open ? value.high <= bounds.low : value.high < bounds.low;
    const bool over = bounds.high_open ? value.low >= bounds.high : value.low > bounds.high;
    return under || over ? FAILS : UNSURE;
}

/* The reading that decides the claim: the extreme one if it takes that, and else the worst. */
static const reading *deciding(const claim_test *test, hb_bounds bounds)
{
    const int take = take_of(test->json);
    const reading *chosen = NULL;
    double least = INFINITY;
    for (const reading *read = test->readings; read < test->readings + test->count; read++) {
        const double mean = read->value.mean;
        const double room = take ? -take * mean : fmin(mean - bounds.low, bounds.high - mean);
        const int order =
            take || !chosen ? 0 : (int)judge(read, bounds) - (int)judge(chosen, bounds);
        if (!chosen || order < 0 || (order == 0 && room < least)) {
            chosen = read;
            least = isnan(room) ? INFINITY : room;
        }
    }
    return chosen;
}

static const char *unit_of(const claim_test *test)
{
    return test->linear_in ? NULL
           : test->divides ? "x"
                           : hb_field_unit(test->document->glossary, test->metric);
}

static const char *describe_test(const claim_test *test)
{
    static const char *const words[][2] = {{"at_least", "≥"},
                                           {"above", ">"},
                                           {"at_most", "≤"},
                                           {"below", "<"},
                                           {"within", "published ±"}};
    hb_arena *arena = test->arena;
    const char *bounds = "";
    for (size_t i = 0; i < HB_COUNT(words); i++) {
        const double bound = hb_json_number(test->json, words[i][0], NAN);
        const char *unit = unit_of(test);
        const char *number =
            unit ? hb_format_number(arena, bound, unit) : hb_arena_printf(arena, "%.10g", bound);
        bounds = isnan(bound)
                     ? bounds
                     : hb_join(arena, bounds, ", ", hb_join(arena, words[i][1], " ", number));
    }
    const char *other = hb_json_text(test->second, "metric", NULL);
    const char *quantity =
        test->linear_in ? hb_arena_printf(arena, "R² of %s against %s", test->metric,
                                          hb_field_name(test->linear_in))
        : other ? hb_arena_printf(arena, "%s %s %s", test->metric, test->divides ? "/" : "-", other)
        : test->second ? hb_arena_printf(arena, "%s %s",
                                         test->divides ? "ratio of" : "difference in", test->metric)
                       : test->metric;
    return hb_join(arena, quantity, ": ", bounds);
}

static const char *describe_setting(const claim_test *test, const hb_group *group)
{
    const hb_experiment *experiment = group->experiment;
    size_t count = 0;
    const hb_selection *cases =
        hb_groups_split(test->arena, experiment->groups, experiment->group_count,
                        (const char *[]){"dataset.", "task.", "threads", NULL}, NULL, &count);
    for (const hb_selection *part = cases; !test->linear_in && part < cases + count; part++) {
        for (size_t i = 0; i < part->count; i++) {
            if (part->groups[i] == group) {
                return hb_join(test->arena, hb_group_name(test->arena, group), ", ", part->name);
            }
        }
    }
    return group->label;
}

static const char *describe_evidence(const claim_test *test, const reading *read, hb_bounds bounds)
{
    hb_arena *arena = test->arena;
    if (!read) {
        return "no trial has this result";
    }
    const char *text = describe_setting(test, read->group);
    if (read->partner && read->partner != read->group) {
        text = hb_join(arena, text, " against ", describe_setting(test, read->partner));
    }
    size_t holding = 0;
    for (size_t i = 0; i < test->count; i++) {
        holding += judge(&test->readings[i], bounds) == HOLDS;
    }
    if (test->count > 1) {
        const int take = take_of(test->json);
        text = take ? hb_arena_printf(arena, "the %s of %zu settings: %s",
                                      take > 0 ? "greatest" : "least", test->count, text)
                    : hb_arena_printf(arena, "holds in %zu of %zu settings; the worst is %s",
                                      holding, test->count, text);
    }
    const size_t seeds = read->group->trial_count;
    text = hb_join(arena, text, "; ",
                   read->value.count == 0 ? "no result"
                   : read->timed_once     ? "timed only once"
                                          : hb_counted(arena, seeds, "seed"));
    return hb_join(arena, text, "; ",
                   read->group->experiment->missing ? "some trials have not run yet" : NULL);
}

static outcome add_claim(claim_test *test, hb_table *full, hb_table *brief)
{
    static const hb_cell outcomes[] = {[FAILS] = {"does not hold", .tone = HB_TONE_BAD},
                                       [UNSURE] = {"cannot tell", .tone = HB_TONE_UNSURE},
                                       [HOLDS] = {"holds", .tone = HB_TONE_GOOD}};
    hb_arena *arena = test->arena;
    read_quantity(test);
    const hb_bounds bounds = bounds_of(test->json);
    const reading *read = deciding(test, bounds);
    outcome result = read ? judge(read, bounds) : UNSURE;
    if (read && read->group->experiment->missing > 0 && (result == HOLDS || take_of(test->json))) {
        result = UNSURE;
    }
    const cJSON *published = hb_json_get(test->json, "published");
    const char *theirs = cJSON_IsNumber(published) && unit_of(test)
                             ? hb_format_number(arena, published->valuedouble, unit_of(test))
                             : hb_value_to_text(arena, published);
    const char *claim = hb_json_text(test->json, "claim", "");
    const hb_estimate ours = read ? read->value : hb_estimate_exact(NAN);
    hb_table_add(arena, full, (hb_cell){claim, .aside = hb_json_text(test->json, "source", NULL)});
    hb_table_add(arena, full, outcomes[result]);
    hb_table_add_text(arena, full, theirs ? theirs : "–");
    hb_table_add_estimate(arena, full, ours, unit_of(test));
    hb_table_add(arena, full,
                 (hb_cell){describe_test(test), .aside = describe_evidence(test, read, bounds)});
    hb_table_add_text(arena, brief, claim);
    hb_table_add_estimate(arena, brief, ours, unit_of(test));
    hb_table_add(arena, brief, outcomes[result]);
    return result;
}

/* A claim that names its experiments is the same in every experiment that inherits it. */
static bool is_repeat(hb_arena *arena, hb_keys *seen, const hb_experiment *experiment,
                      const cJSON *claim)
{
    return hb_json_get(claim, "where.experiment") &&
           !hb_keys_add_new(arena, seen,
                            hb_join(arena, hb_json_text(experiment->json, "group", ""), "\n",
                                    hb_value_to_text(arena, claim)));
}

static const char *tell_tally(hb_arena *arena, const size_t *tally)
{
    static const char *const phrases[][2] = {
        [FAILS] = {"does not hold", "do not hold"},
        [UNSURE] = {"is left open by the trials", "are left open by the trials"},
        [HOLDS] = {"holds", "hold"}};
    static const outcome order[] = {HOLDS, FAILS, UNSURE};
    const char *earlier = "";
    const char *last = "";
    for (size_t i = 0; i < HB_COUNT(order); i++) {
        const size_t count = tally[order[i]];
        if (count > 0) {
            earlier = hb_join(arena, earlier, ", ", last);
            last = hb_arena_printf(arena, "%zu %s", count, phrases[order[i]][count > 1]);
        }
    }
    return hb_arena_printf(arena, "Of %s, %s.",
                           hb_counted(arena, tally[HOLDS] + tally[FAILS] + tally[UNSURE], "claim"),
                           hb_join(arena, earlier, " and ", last));
}

void hb_claims_add(hb_document *document)
{
    hb_arena *arena = document->arena;
    hb_section *section = hb_document_add_section(document, "Published claims");
    hb_table *full = hb_section_add_table(
        arena, section, "",
        (const char *[]){"Claim", "Outcome", "Published", "Ours", "Test", NULL});
    hb_table *brief = hb_section_add_table(arena, section, "",
                                           (const char *[]){"Claim", "Ours", "Outcome", NULL});
    brief->in_terminal = brief->terminal_only = true;
    size_t tally[HOLDS + 1] = {0};
    hb_keys seen = {0};
    for (size_t e = 0; e < document->experiment_count; e++) {
        const cJSON *claims = hb_array_at(document->experiments[e]->json, "claims");
        const cJSON *claim;
        cJSON_ArrayForEach (claim, claims) {
            claim_test test = {.document = document,
                               .arena = arena,
                               .home = document->experiments[e],
                               .json = claim,
                               .metric = hb_json_text(claim, "metric", ""),
                               .divides = hb_json_get(claim, "over") != NULL,
                               .linear_in = hb_json_text(claim, "linear_in", NULL)};
            test.second = hb_json_get(claim, test.divides ? "over" : "minus");
            if (!is_repeat(arena, &seen, test.home, claim)) {
                tally[add_claim(&test, full, brief)]++;
            }
        }
    }
    if (hb_table_rows(full) == 0) {
        document->section_count--;
        return;
    }
    section->conclusion = tell_tally(arena, tally);
    section->method =
        "A claim holds if our whole 95% interval passes its test in every setting, and does not "
        "hold if "
        "the whole interval fails it in one. Our value is that of the setting that decides.";
}
