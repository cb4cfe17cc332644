#ifndef HB_SUPPORT_ORDER_H
#define HB_SUPPORT_ORDER_H

#include <stdint.h>

/* For qsort. */
static inline int hb_ascending_u32(const void *a, const void *b)
{
    const uint32_t x = *(const uint32_t *)a, y = *(const uint32_t *)b;
    return (x > y) - (x < y);
}

#endif
