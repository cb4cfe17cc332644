/* The kernel clears a page when it is first written to. Threads that reach one huge page together
 * each clear a copy of it, so that a second thread spares none of that time. */
#ifndef HB_SUPPORT_FIRST_TOUCH_H
#define HB_SUPPORT_FIRST_TOUCH_H

#include <stddef.h>

/* Shares out the pages of a new block, before all threads write all over it. It writes only zeros.
 */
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
