/* The methods that follow from a keying. An algorithm's file includes this, and defines `keying`.
 */
#ifndef HB_SUPPORT_HAMMING_KEYED_METHODS_H
#define HB_SUPPORT_HAMMING_KEYED_METHODS_H

#include "algorithms/support/hamming/probing.h"

static const hb_keying keying;

static void *build_index(const hb_build *build, hb_error *error)
{
    return hb_keyed_index_build(&keying, build, error);
}

static bool join(const hb_build *build, hb_pairs *pairs, uint64_t *candidates, hb_error *error)
{
    return hb_probing_join(&keying, build, pairs, candidates, error);
}

#define HB_KEYED_INDEX_MEMBERS                                                                     \
    .build = build_index, .destroy = hb_keyed_index_destroy, .open_cursor = hb_probing_open,       \
    .search = hb_probing_search, .close_cursor = hb_probing_close, .join = join,                   \
    .counters = hb_keyed_index_counters, .report_counters = hb_keyed_index_report

#endif
