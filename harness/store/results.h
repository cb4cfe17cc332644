/* All that a result folder holds, in the form from which conclusions are drawn. */
#ifndef HB_HARNESS_STORE_RESULTS_H
#define HB_HARNESS_STORE_RESULTS_H

#include "analysis/records/evidence.h"

typedef bool hb_evidence_user(const hb_evidence *evidence, void *argument, hb_error *error);

/* Calls `use` under the folder's lock. The evidence and its arena last as long as that call. Its
 * records are in their planned order, and each belongs to at least one experiment. */
bool hb_results_use(const char *folder, hb_evidence_user *use, void *argument, hb_error *error);

#endif
