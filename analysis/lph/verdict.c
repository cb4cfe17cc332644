#include "analysis/lph/verdict.h"

#include "analysis/lph/stages.h"

static void count_in(hb_lph_verdict *verdict, const hb_workload_verdict *workload)
{
    verdict->tally[workload->advice.kind]++;
    verdict->wider += hb_window_size(workload, workload->rival->is_right) >
                      hb_window_size(workload, workload->incumbent->is_right);
    const hb_store_verdict *leaner = workload->advice.leaner;
    if (leaner &&
        (!verdict->leaner || leaner->at_equal.bytes.mean > verdict->leaner->at_equal.bytes.mean)) {
        verdict->leaner = leaner;
    }
}

hb_lph_verdict hb_lph_verdict_reach(const hb_evidence *evidence)
{
    hb_lph_verdict verdict = {0};
    hb_workload_verdict *workloads = hb_workloads_gather(evidence, &verdict.count);
    for (size_t i = 0; i < verdict.count; i++) {
        hb_workload_judge(evidence->arena, &workloads[i]);
        hb_workload_compare(evidence->arena, &workloads[i]);
        workloads[i].advice = hb_workload_advise(&workloads[i]);
        count_in(&verdict, &workloads[i]);
    }
    verdict.workloads = workloads;
    return verdict;
}
