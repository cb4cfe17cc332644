#include "analysis/claims/readings.h"

#include <math.h>

#include "analysis/records/fields.h"
#include "base/keys.h"
#include "base/text.h"

typedef struct {
    const hb_evidence *evidence;
    hb_arena *arena;
    const hb_claim *claim;
    hb_claim_reading *readings;
    size_t count;
} claim_test;

static void add_reading(claim_test *test, hb_estimate value, const hb_group *group,
                        const hb_group *partner, bool timed)
{
    /* A setting that ran and lacks the metric is outside the claim. One that did not run is not. */
    if (value.count > 0 || group->trial_count == 0 || (partner && partner->trial_count == 0)) {
        HB_PUSH(test->arena, test->readings, test->count,
                (hb_claim_reading){value, group, partner, timed && value.count == 1});
    }
}

/* The fields on which a setting and its partner must agree: those that all of both sides have. */
static const char **pairing_fields(const claim_test *test, hb_selection firsts,
                                   hb_selection seconds)
{
    const char *by[] = {
        "label", "dataset.", "task.", "threads", test->claim->second.take ? NULL : "params.", NULL};
    const char **changed = hb_where_fields(test->arena, test->claim->second.where);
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
    const char *other = test->claim->second.metric;
    add_reading(test,
                (test->claim->quantity == HB_QUANTITY_RATIO ? hb_group_ratio : hb_group_difference)(
                    group, test->claim->first.metric, partner, other),
                group, partner,
                hb_field_is_timing(test->claim->first.metric) || hb_field_is_timing(other));
}

static void offer_partner(const claim_test *test, hb_selection *partners, const hb_group *group)
{
    const int take = test->claim->second.take;
    const char *metric = test->claim->second.metric;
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
    const cJSON *changes = test->claim->second.where;
    if (!changes) {
        for (size_t i = 0; i < firsts.count; i++) {
            read_pair(test, firsts.groups[i], firsts.groups[i]);
        }
        return;
    }
    const hb_selection seconds =
        hb_where_select(test->evidence, test->claim->home, test->claim->first.where, changes);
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

static hb_claim_reading linearity_of(const claim_test *test, const hb_selection *curve)
{
    double *x = hb_arena_array(test->arena, curve->count, sizeof *x);
    hb_estimate *y = hb_arena_array(test->arena, curve->count, sizeof *y);
    for (size_t i = 0; i < curve->count; i++) {
        x[i] = hb_group_estimate(curve->groups[i], test->claim->linear_in).mean;
        y[i] = hb_group_estimate(curve->groups[i], test->claim->first.metric);
    }
    const hb_estimate fit = hb_r_squared(x, y, curve->count);
    return (hb_claim_reading){fit, curve->groups[0], NULL,
                              fit.count == 1 && hb_field_is_timing(test->claim->first.metric)};
}

static void read_curves(claim_test *test, hb_selection all)
{
    size_t count = 0;
    const hb_selection *curves =
        hb_groups_split(test->arena, all.groups, all.count, (const char *[]){"", NULL},
                        (const char *[]){test->claim->linear_in, NULL}, &count);
    for (const hb_selection *curve = curves; curve < curves + count; curve++) {
        if (hb_group_has(curve->groups[0], test->claim->linear_in)) {
            HB_PUSH(test->arena, test->readings, test->count, linearity_of(test, curve));
        }
    }
}

hb_claim_reading *hb_claim_readings(const hb_evidence *evidence, const hb_claim *claim,
                                    size_t *count)
{
    claim_test test = {.evidence = evidence, .arena = evidence->arena, .claim = claim};
    const hb_selection all = hb_where_select(evidence, claim->home, claim->first.where, NULL);
    if (claim->quantity == HB_QUANTITY_VALUE) {
        for (size_t i = 0; i < all.count; i++) {
            add_reading(&test, hb_group_estimate(all.groups[i], claim->first.metric), all.groups[i],
                        NULL, hb_field_is_timing(claim->first.metric));
        }
    } else if (claim->quantity == HB_QUANTITY_LINEARITY) {
        read_curves(&test, all);
    } else {
        read_pairs(&test, all);
    }
    *count = test.count;
    return test.readings;
}
