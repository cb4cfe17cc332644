/* All that conclusions are drawn from: the experiments of one results folder. */
#ifndef HB_ANALYSIS_RECORDS_EVIDENCE_H
#define HB_ANALYSIS_RECORDS_EVIDENCE_H

#include "analysis/records/settings.h"

typedef struct {
    hb_arena *arena;
    const cJSON *glossary; /* the labels, units and directions of metrics */
    const hb_experiment **experiments;
    size_t experiment_count;
} hb_evidence;

/* Trials of an earlier config or of changed data, beside current ones. They make no findings. */
static inline bool hb_evidence_is_left_over(const hb_evidence *evidence,
                                            const hb_experiment *experiment)
{
    return !cJSON_IsObject(cJSON_GetObjectItemCaseSensitive(experiment->json, "config")) &&
           cJSON_IsObject(
               cJSON_GetObjectItemCaseSensitive(evidence->experiments[0]->json, "config"));
}

#endif
