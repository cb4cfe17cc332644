#include "analysis/claims/claim.h"

#include <math.h>

#include "analysis/records/fields.h"
#include "base/json.h"
#include "base/keys.h"
#include "base/text.h"

static hb_claim_side read_side(const cJSON *json, const char *default_metric)
{
    const char *take = hb_json_text(json, "take", "");
    return (hb_claim_side){hb_json_text(json, "metric", default_metric), hb_json_get(json, "where"),
                           strcmp(take, "max") == 0   ? HB_TAKE_GREATEST
                           : strcmp(take, "min") == 0 ? HB_TAKE_LEAST
                                                      : HB_TAKE_EACH};
}

static hb_claim read_claim(hb_arena *arena, const hb_experiment *home, const cJSON *json)
{
    hb_claim claim = {.home = home,
                      .text = hb_json_text(json, "claim", ""),
                      .source = hb_json_text(json, "source", NULL),
                      .published_text = hb_value_to_text(arena, hb_json_get(json, "published")),
                      .published = hb_json_number(json, "published", NAN),
                      .is_own = cJSON_IsTrue(hb_json_get(json, "own")),
                      .same_queries = cJSON_IsTrue(hb_json_get(json, "same_queries")),
                      .first = read_side(json, ""),
                      .linear_in = hb_json_text(json, "linear_in", NULL),
                      .at_least = hb_json_number(json, "at_least", NAN),
                      .above = hb_json_number(json, "above", NAN),
                      .at_most = hb_json_number(json, "at_most", NAN),
                      .below = hb_json_number(json, "below", NAN),
                      .within = hb_json_number(json, "within", NAN)};
    const cJSON *over = hb_json_get(json, "over");
    const cJSON *minus = hb_json_get(json, "minus");
    claim.quantity = over              ? HB_QUANTITY_RATIO
                     : minus           ? HB_QUANTITY_DIFFERENCE
                     : claim.linear_in ? HB_QUANTITY_LINEARITY
                                       : HB_QUANTITY_VALUE;
    claim.second = read_side(over ? over : minus, claim.first.metric);
    /* The slack keeps 0.67 - 0.05 from rounding to above 0.62. */
    const double reach = claim.within + 1e-12 * fabs(claim.published);
    claim.bounds = isnan(claim.within) ? hb_bounds_read(json)
                                       : (hb_bounds){claim.published - reach,
                                                     claim.published + reach, false, false};
    return claim;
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

hb_claim *hb_claims_read(const hb_evidence *evidence, size_t *count)
{
    hb_arena *arena = evidence->arena;
    hb_claim *claims = NULL;
    hb_keys seen = {0};
    *count = 0;
    for (size_t e = 0; e < evidence->experiment_count; e++) {
        const hb_experiment *home = evidence->experiments[e];
        const cJSON *list = hb_array_at(home->json, "claims");
        const cJSON *json;
        cJSON_ArrayForEach (json, list) {
            if (!is_repeat(arena, &seen, home, json)) {
                HB_PUSH(arena, claims, *count, read_claim(arena, home, json));
            }
        }
    }
    return claims;
}
