/* Chooses among the text formats. */
#ifndef HB_DATASETS_DETECT_SCORING_H
#define HB_DATASETS_DETECT_SCORING_H

#include "datasets/reading.h"

/* The one format that the file's first rows speak for. Otherwise NULL, an error, and an offer of
 * each format that they fit. */
const hb_format *hb_score_rows(const hb_reading *reading);

#endif
