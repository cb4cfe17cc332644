/* Words that several findings share. */
#ifndef HB_PLOTS_REPORT_FINDINGS_PHRASES_H
#define HB_PLOTS_REPORT_FINDINGS_PHRASES_H

#include "analysis/findings/duel.h"
#include "analysis/findings/gaps.h"
#include "plots/report/sections.h"

#define HB_PHRASE_ONE_SEED "That is the recall of one seed; another may differ."

const char *hb_phrase_capital(hb_arena *arena, const char *text);
/* "in a batch", "one query at a time". */
const char *hb_phrase_mode(hb_query_mode mode);
/* The mode's key in findings.json. */
const char *hb_phrase_mode_key(hb_query_mode mode);
/* "2 settings with failed trials are left out."; NULL for none. */
const char *hb_phrase_left_out(hb_arena *arena, size_t settings);
/* "beats", "shows no clear gain over". */
const char *hb_phrase_relation(const hb_recall_gap *found);
/* "+0.004 (-0.003 to +0.010)". */
const char *hb_phrase_gap(hb_arena *arena, hb_estimate gap);

/* Adds both settings, the speed-up of the first and its standing under `key`, or null. */
cJSON *hb_finding_set_duel(cJSON *finding, const char *key, const hb_duel *duel);

#endif
