/* Hands a folder's records to plots/. */
#ifndef HB_HARNESS_STORE_PUBLISH_H
#define HB_HARNESS_STORE_PUBLISH_H

#include "analysis/records/evidence.h"
#include "base/json.h"

/* Writes all that is derived from the store, and prints the summary to stdout. */
bool hb_publish(const char *folder, hb_error *error);

typedef void hb_evidence_use(const hb_evidence *evidence, void *context);
/* Draws the folder's conclusions without writing them, and calls `use` under the store's lock. The
 * evidence lasts until that returns. */
bool hb_conclude(const char *folder, hb_evidence_use *use, void *context, hb_error *error);

/* Labels and units of all metrics, and the algorithms in order, as hb_report describes them. */
cJSON *hb_glossary(void);

#endif
