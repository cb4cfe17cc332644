/* Reads a file with each of a reader's offers, and tells of those that work. */
#ifndef HB_DATASETS_ADVICE_TRIAL_H
#define HB_DATASETS_ADVICE_TRIAL_H

#include "datasets/source.h"

/* Adds the request's offers that work to the error. If `format` is NULL, each must name one, and
 * the first format that fails says why. */
void hb_advise_on_error(const hb_format *format, const hb_read_request *request, hb_error *error);
/* Adds those that work, and that give another dataset, to their notes. */
void hb_advise_on_notes(const hb_format *format, const hb_read_request *request,
                        hb_dataset *dataset);

#endif
