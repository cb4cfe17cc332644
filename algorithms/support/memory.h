/* What builds and cursors do with the memory that they get, or are refused. */
#ifndef HB_SUPPORT_MEMORY_H
#define HB_SUPPORT_MEMORY_H

#include "hashbench/error.h"

/* As hb_fail_memory, for a function that returns a pointer. */
static inline void *hb_out_of_memory(hb_error *error)
{
    (void)hb_fail_memory(error);
    return NULL;
}

/* The same, after releasing an index or a cursor that was only partly made. */
static inline void *hb_abandon(void *partial, void (*release)(void *), hb_error *error)
{
    release(partial);
    return hb_out_of_memory(error);
}

/* Shares out the pages of a new block, before all threads write all over it. It writes only zeros.
 * Linux clears a page when it is first written to, and threads that reach one huge page together
 * each clear a copy of it, so that a second thread would spare none of that time. */
static inline void hb_first_touch(void *block, size_t bytes, int threads)
{
    const size_t huge_page = (size_t)2 << 20;
    if (threads > 1 && bytes > huge_page) {
#pragma omp parallel for num_threads(threads) schedule(dynamic)
        for (size_t at = 0; at < bytes; at += huge_page) {
            ((volatile char *)block)[at] = 0;
        }
    }
}

#endif
