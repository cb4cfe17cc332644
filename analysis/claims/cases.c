#include "analysis/claims/cases.h"

#include "analysis/records/fields.h"
#include "analysis/trust.h"
#include "analysis/winner.h"
#include "base/keys.h"
#include "base/names.h"

typedef struct {
    const hb_evidence *evidence;
    hb_arena *arena;
    const hb_claim *claim;
    hb_claim_case *cases;
    size_t count;
} claim_test;

static const hb_setting *first_unfinished(const hb_selection *settings)
{
    for (size_t i = 0; i < settings->count; i++) {
        if (!hb_setting_is_whole(settings->settings[i])) {
            return settings->settings[i];
        }
    }
    return NULL;
}

/* A setting that ran and lacks the metric is outside the claim. One that did not run is not. */
static bool counts(const hb_setting *setting, const char *metric)
{
    return !hb_setting_is_whole(setting) || hb_setting_has(setting, metric);
}

static void add_case(claim_test *test, hb_claim_case found)
{
    const hb_claim *claim = test->claim;
    if (!counts(found.setting, claim->first.metric) ||
        (found.partner && !counts(found.partner, claim->second.metric))) {
        return;
    }
    if (!hb_setting_is_whole(found.setting)) {
        found.unfinished = found.setting;
    }
    HB_PUSH(test->arena, test->cases, test->count, found);
}

/* The fields on which a setting and its partner must agree: those that all of both sides have. */
static const char **pairing_fields(const claim_test *test, hb_selection firsts,
                                   hb_selection seconds)
{
    const char *by[] = {
        "label", "dataset.", "task.", "threads", test->claim->second.take ? NULL : "params.", NULL};
    const char **changed = hb_member_names(test->arena, "", test->claim->second.where);
    hb_keys shared = {0};
    for (const char **field = hb_selection_fields(test->arena, firsts, by, changed); *field;
         field++) {
        bool everywhere = true;
        for (size_t i = 0; i < firsts.count + seconds.count; i++) {
            const hb_setting *setting =
                i < firsts.count ? firsts.settings[i] : seconds.settings[i - firsts.count];
            everywhere &= hb_is_listed(*field, setting->identity);
        }
        if (everywhere) {
            hb_keys_add(test->arena, &shared, *field);
        }
    }
    return hb_keys_list(test->arena, &shared);
}

static void add_partners(claim_test *test, const hb_setting *setting, const hb_selection *partners)
{
    const hb_claim_side *second = &test->claim->second;
    if (second->take != HB_TAKE_EACH && partners->count > 0) {
        const hb_setting *best = hb_pick_best(*partners, second->metric, second->take).setting;
        add_case(test, (hb_claim_case){setting, best ? best : partners->settings[0],
                                       .choices = partners->count,
                                       .unfinished = first_unfinished(partners)});
        return;
    }
    for (size_t i = 0; i < partners->count; i++) {
        const hb_setting *partner = partners->settings[i];
        add_case(test,
                 (hb_claim_case){setting, partner, .choices = 1,
                                 .unfinished = hb_setting_is_whole(partner) ? NULL : partner});
    }
}

static void find_pairs(claim_test *test, hb_selection firsts)
{
    hb_arena *arena = test->arena;
    const hb_claim *claim = test->claim;
    const hb_selection seconds = hb_where_select_possible(test->evidence, claim->home,
                                                          claim->first.where, claim->second.where);
    const char **fields = pairing_fields(test, firsts, seconds);
    hb_keys keys = {0};
    hb_selection *partners = hb_arena_array(arena, firsts.count + seconds.count, sizeof *partners);
    for (size_t i = 0; i < seconds.count; i++) {
        hb_selection *alike =
            &partners[hb_keys_add(arena, &keys, hb_setting_key(seconds.settings[i], fields))];
        HB_PUSH(arena, alike->settings, alike->count, seconds.settings[i]);
    }
    for (size_t i = 0; i < firsts.count; i++) {
        const hb_setting *setting = firsts.settings[i];
        add_partners(test, setting,
                     &partners[hb_keys_add(arena, &keys, hb_setting_key(setting, fields))]);
    }
}

static void find_curves(claim_test *test, hb_selection all)
{
    const char *along = test->claim->linear_in;
    const hb_parts curves = hb_selection_split(test->arena, all, HB_LIST(""), HB_LIST(along));
    for (const hb_selection *curve = curves.of; curve < curves.of + curves.count; curve++) {
        if (hb_setting_has(curve->settings[0], along)) {
            HB_PUSH(test->arena, test->cases, test->count,
                    (hb_claim_case){curve->settings[0], NULL, *curve, 1, first_unfinished(curve)});
        }
    }
}

hb_claim_case *hb_claim_cases(const hb_evidence *evidence, const hb_claim *claim, size_t *count)
{
    claim_test test = {.evidence = evidence, .arena = evidence->arena, .claim = claim};
    const hb_selection all =
        hb_where_select_possible(evidence, claim->home, claim->first.where, NULL);
    if (claim->quantity == HB_QUANTITY_LINEARITY) {
        find_curves(&test, all);
    } else if (claim->quantity != HB_QUANTITY_VALUE && claim->second.where) {
        find_pairs(&test, all);
    } else {
        for (size_t i = 0; i < all.count; i++) {
            const hb_setting *partner =
                claim->quantity == HB_QUANTITY_VALUE ? NULL : all.settings[i];
            add_case(&test, (hb_claim_case){all.settings[i], partner, .choices = 1});
        }
    }
    *count = test.count;
    return test.cases;
}
