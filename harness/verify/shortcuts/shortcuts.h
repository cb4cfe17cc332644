/* The optional methods that only save time, each set against the plain methods that it replaces. */
#ifndef HB_VERIFY_SHORTCUTS_H
#define HB_VERIFY_SHORTCUTS_H

#include "harness/verify/case.h"

/* `join`, against a search for every item. */
bool hb_join_applies(const hb_verify_sample *sample);
bool hb_join_agrees(const hb_case *subject, const hb_transcript *plain, hb_error *error);

/* `reserve` and `intern_batch`, against `intern`. */
bool hb_store_batches_agree(const hb_case *subject, hb_error *error);

#endif
