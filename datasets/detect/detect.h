/* The half of format detection that looks at rows of text. */
#ifndef HB_DATASETS_DETECT_DETECT_H
#define HB_DATASETS_DETECT_DETECT_H

#include "datasets/delimited/sample.h"

/* The format that the rows leave no doubt about. Otherwise NULL, and `choices` names the likely
 * ones. */
const hb_format *hb_detect_rows(const hb_text_sample *sample, const char **choices);

#endif
