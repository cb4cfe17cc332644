/* What all MinHash indexes share: signatures of `hashes` values, cut into bands of `rows`. */
#ifndef HB_SUPPORT_JACCARD_BANDS_H
#define HB_SUPPORT_JACCARD_BANDS_H

#include <inttypes.h>

#include "hashbench/algorithm.h"

#define HB_MAX_HASHES 16384

#define HB_PARAM_HASHES                                                                            \
    {                                                                                              \
        .name = "hashes", .type = HB_PARAM_INTEGER, .fallback = 128, .minimum = 1,                 \
        .maximum = HB_MAX_HASHES, .help = "The values in a set's signature"                        \
    }
#define HB_PARAM_ROWS(default_rows)                                                                \
    {                                                                                              \
        .name = "rows", .type = HB_PARAM_INTEGER, .fallback = (default_rows), .minimum = 1,        \
        .maximum = 256, .help = "The values in a band. More rows admit fewer candidates"           \
    }

/* Refuses a signature with no whole band, and notes what becomes of the values left over. */
static inline bool hb_bands_check(int64_t hashes, int64_t rows, const char *fate, char note[256],
                                  hb_error *error)
{
    if (rows > hashes) {
        return hb_fail_input(error,
                             "a band of %" PRId64 " rows does not fit in %" PRId64
                             " hashes; lower \"rows\" or raise \"hashes\"",
                             rows, hashes);
    }
    if (hashes % rows != 0) {
        snprintf(note, 256,
                 "rows (%" PRId64 ") does not divide hashes (%" PRId64 "): the bands hold %" PRId64
                 " of the hashes, and the rest %s.",
                 rows, hashes, hashes - hashes % rows, fate);
    }
    return true;
}

#endif
