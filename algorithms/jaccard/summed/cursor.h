/* The state of one thread's queries in an index of band sums. */
#ifndef HB_JACCARD_SUMMED_CURSOR_H
#define HB_JACCARD_SUMMED_CURSOR_H

#include "algorithms/jaccard/summed/index.h"
#include "algorithms/support/jaccard/ranker.h"

typedef struct hb_summed_cursor hb_summed_cursor;
/* Fills the cursor's `candidates` from its `sums`. The three contenders differ in this alone. */
typedef void hb_summed_collector(hb_summed_cursor *cursor);

struct hb_summed_cursor {
    const hb_summed_index *index;
    hb_allocator *allocator;
    hb_summed_collector *collect;
    bool ranks_exactly;
    uint32_t perturbation;
    bool has_published_window;
    void *signature;
    uint32_t *sums; /* by band */
    hb_candidates candidates;
    hb_candidates read_buckets; /* of one table */
    hb_ranker ranker;
};

hb_summed_cursor *hb_summed_open(const hb_summed_index *index, const hb_value *params,
                                 hb_summed_collector *collect, hb_allocator *allocator,
                                 hb_error *error);
void hb_summed_close(void *cursor);

/* Adds a bucket's items to the candidates, unless `read_buckets` has it already. */
void hb_summed_read(hb_summed_cursor *cursor, uint32_t table, uint32_t bucket);

#endif
