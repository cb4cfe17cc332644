/* One life of an index or store, from `build` to `destroy`, under chosen conditions. */
#ifndef HB_VERIFY_RUN_H
#define HB_VERIFY_RUN_H

#include "harness/verify/case.h"

/* Invalid answers are faults. If a method fails, the error is its own. The arena is left as the
 * algorithm left it. The caller frees the transcript's words, after a failure too. */
bool hb_case_run(const hb_case *subject, const hb_conditions *conditions, hb_transcript *transcript,
                 hb_error *error);
/* Sets the transcript against brute force, as far as the algorithm's guarantees go. */
bool hb_guarantees_hold(const hb_case *subject, const hb_transcript *transcript, hb_error *error);

#endif
