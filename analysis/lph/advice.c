/* Whether the rival is worth it on one workload: first by the windows, then by the costs. */
#include <string.h>

#include "analysis/lph/stages.h"
#include "analysis/lph/window.h"
#include "analysis/trust.h"

/* Bytes are exact, but a difference within this factor is no reason to choose. */
#define SAME_MEMORY 1.05

static size_t count_judged(const hb_workload_verdict *workload)
{
    size_t count = 0;
    for (size_t at = 0; at < workload->bit_count; at++) {
        count += workload->incumbent->results[at] != HB_RESULT_UNKNOWN &&
                 workload->rival->results[at] != HB_RESULT_UNKNOWN;
    }
    return count;
}

static const hb_store_verdict *right_alternative(const hb_workload_verdict *workload)
{
    for (size_t i = 0; i < workload->store_count; i++) {
        if (hb_window_size(workload, workload->stores[i].is_right) > 1) {
            return &workload->stores[i];
        }
    }
    return NULL;
}

static const hb_store_verdict *leaner_variant(const hb_workload_verdict *workload)
{
    const hb_store_verdict *rival = workload->rival;
    for (size_t i = 0; i < workload->store_count; i++) {
        const hb_store_verdict *store = &workload->stores[i];
        if (store->first->role == HB_ROLE_VARIANT && store->first->counterpart &&
            strcmp(store->first->counterpart, rival->first->algorithm) == 0 &&
            store->at_equal.bytes.mean < rival->at_equal.bytes.mean &&
            memcmp(store->is_right, rival->is_right, workload->bit_count * sizeof(bool)) == 0) {
            return store;
        }
    }
    return NULL;
}

static bool rests_on_one_seed(const hb_evidence *evidence, const hb_workload_verdict *workload,
                              const hb_store_verdict *store)
{
    for (size_t at = 0; at < workload->bit_count; at++) {
        const hb_setting *setting = store->settings[at];
        if (hb_setting_is_one_draw(evidence, setting, "index_bytes") &&
            hb_setting_is_whole(setting)) {
            return true;
        }
    }
    return false;
}

static hb_advice_ground find_ground(const hb_evidence *evidence,
                                    const hb_workload_verdict *workload)
{
    if (count_judged(workload) < HB_LEAST_TOLERANCES) {
        return workload->bit_count < HB_LEAST_TOLERANCES ? HB_GROUND_FEW_TOLERANCES
                                                         : HB_GROUND_FEW_JUDGED;
    }
    if (rests_on_one_seed(evidence, workload, workload->rival) ||
        rests_on_one_seed(evidence, workload, workload->incumbent)) {
        return HB_GROUND_ONE_SEED;
    }
    const size_t rival = hb_window_size(workload, workload->rival->is_right);
    const size_t incumbent = hb_window_size(workload, workload->incumbent->is_right);
    if (incumbent == 1) {
        return HB_GROUND_INCUMBENT_RIGHT_ONCE;
    }
    if (incumbent > 1) {
        return rival == 0 ? HB_GROUND_ONLY_INCUMBENT_RIGHT : HB_GROUND_COSTS;
    }
    return rival == 0   ? HB_GROUND_NEITHER_RIGHT
           : rival == 1 ? HB_GROUND_RIVAL_RIGHT_ONCE
                        : HB_GROUND_ONLY_RIVAL_RIGHT;
}

static hb_advice_kind weigh(hb_relative_cost cost)
{
    /* The ratio of the rival's time to the incumbent's is the incumbent's speed-up. */
    const hb_standing incumbent = hb_standing_of(cost.time);
    const bool saves = cost.bytes.high < 1 / SAME_MEMORY || incumbent == HB_SLOWER;
    const bool loses = cost.bytes.low > SAME_MEMORY || incumbent == HB_FASTER;
    if (saves != loses) {
        return saves ? HB_WORTH_IT : HB_NOT_WORTH_IT;
    }
    const bool is_same_size = cost.bytes.low >= 1 / SAME_MEMORY && cost.bytes.high <= SAME_MEMORY;
    return incumbent == HB_UNCLEAR && is_same_size ? HB_NO_DIFFERENCE : HB_CANNOT_TELL;
}

hb_advice hb_workload_advise(const hb_evidence *evidence, const hb_workload_verdict *workload)
{
    const hb_advice_ground ground = find_ground(evidence, workload);
    return (hb_advice){
        .kind = ground == HB_GROUND_COSTS                  ? weigh(workload->rival->at_best)
                : ground == HB_GROUND_ONLY_RIVAL_RIGHT     ? HB_WORTH_IT
                : ground == HB_GROUND_ONLY_INCUMBENT_RIGHT ? HB_NOT_WORTH_IT
                                                           : HB_CANNOT_TELL,
        .ground = ground,
        .judged = count_judged(workload),
        .alternative = ground == HB_GROUND_NEITHER_RIGHT ? right_alternative(workload) : NULL,
        .leaner = leaner_variant(workload),
    };
}
