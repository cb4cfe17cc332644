/* The steps that one contender lends to the next: minhash-multiprobe is built on minhash-basic, and
 * minhash-control on both. */
#ifndef HB_JACCARD_SUMMED_STEPS_H
#define HB_JACCARD_SUMMED_STEPS_H

#include "algorithms/jaccard/summed/cursor.h"

/* In basic.c. */
hb_summed_index *hb_basic_build(const hb_build *build, uint32_t table_count, hb_error *error);
void hb_basic_collect(hb_summed_cursor *cursor);
bool hb_basic_search(void *cursor, const hb_batch *batch, hb_error *error);

/* In multiprobe.c. */
void hb_multiprobe_collect(hb_summed_cursor *cursor);
hb_summed_cursor *hb_multiprobe_open(const hb_summed_index *index, const hb_value *params,
                                     hb_summed_collector *collect, hb_allocator *allocator,
                                     hb_error *error);

/* The members of the vtable that are the same for all three. */
#define HB_SUMMED_MEMBERS                                                                          \
    .destroy = hb_summed_destroy, .search = hb_basic_search, .close_cursor = hb_summed_close,      \
    .counters = hb_summed_counters, .report_counters = hb_summed_report_counters

#endif
