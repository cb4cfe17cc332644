#include "analysis/lph/verdict.h"

#include "analysis/lph/stages.h"

static void count_baseline(hb_lph_verdict *verdict, const hb_workload_verdict *workload)
{
    for (size_t i = 0; i < workload->store_count; i++) {
        const hb_store_verdict *store = &workload->stores[i];
        if (store->first->role == HB_ROLE_BASELINE && hb_store_was_judged(workload, store)) {
            verdict->baseline = store;
            verdict->baseline_judged++;
            verdict->baseline_right += hb_window_size(workload, store->is_right) > 0;
            return;
        }
    }
}

static void count_in(hb_lph_verdict *verdict, const hb_workload_verdict *workload)
{
    const hb_advice *advice = &workload->advice;
    const size_t ours = hb_window_size(workload, workload->rival->is_right);
    const size_t theirs = hb_window_size(workload, workload->incumbent->is_right);
    verdict->tally[advice->kind]++;
    verdict->wider += ours > theirs;
    verdict->narrower += ours < theirs;
    if (advice->kind == HB_NOT_WORTH_IT) {
        hb_span_widen(&verdict->losing_bytes, workload->rival->at_best.bytes.mean);
    }
    if (advice->leaner && (!verdict->leaner || advice->leaner->at_equal.bytes.mean >
                                                   verdict->leaner->at_equal.bytes.mean)) {
        verdict->leaner = advice->leaner;
    }
    count_baseline(verdict, workload);
}

static hb_pair_outcome outcome_of(const size_t tally[HB_ADVICE_KINDS])
{
    if (tally[HB_WORTH_IT] > 0) {
        return tally[HB_NOT_WORTH_IT] > 0 ? HB_PAIR_TRADE_OFF : HB_PAIR_SECOND_WINS;
    }
    return tally[HB_NOT_WORTH_IT] > 0  ? HB_PAIR_FIRST_WINS
           : tally[HB_CANNOT_TELL] > 0 ? HB_PAIR_OPEN
                                       : HB_PAIR_TIED;
}

hb_lph_verdict hb_lph_verdict_reach(const hb_evidence *evidence)
{
    hb_lph_verdict verdict = {.losing_bytes = HB_EMPTY_SPAN};
    hb_workload_verdict *workloads = hb_workloads_gather(evidence, &verdict.count);
    for (size_t i = 0; i < verdict.count; i++) {
        hb_workload_judge(evidence->arena, &workloads[i]);
        hb_workload_compare(evidence->arena, &workloads[i]);
        workloads[i].advice = hb_workload_advise(evidence, &workloads[i]);
        count_in(&verdict, &workloads[i]);
        hb_timed_pairs_add(evidence->arena, &verdict.timed, workloads[i].timed);
    }
    verdict.workloads = workloads;
    verdict.outcome = outcome_of(verdict.tally);
    verdict.rule = hb_state_rule_find(evidence->arena, workloads, verdict.count);
    return verdict;
}
