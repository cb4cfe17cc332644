/* The allocator behind `index_bytes` and the memory limit. */
#ifndef HB_HARNESS_METERS_ALLOCATOR_H
#define HB_HARNESS_METERS_ALLOCATOR_H

#include <stdatomic.h>
#include <stdint.h>

#include "hashbench/allocator.h"

#define HB_MEBIBYTE 1048576.0

typedef struct hb_counting_allocator hb_counting_allocator;
struct hb_counting_allocator {
    hb_allocator base;             /* what algorithms are handed */
    hb_counting_allocator *parent; /* also counts these bytes, against its own limit; or NULL */
    size_t limit;
    uint64_t failing_request; /* for fault tests: refuse this request, counted from 1; or 0 */
    atomic_size_t bytes;
    atomic_size_t peak_bytes;
    atomic_uint_least64_t requests;
    atomic_bool was_refused;
};

/* SIZE_MAX sets no limit. */
void hb_counting_allocator_init(hb_counting_allocator *allocator, size_t limit);
/* A separate account within the parent's limit. */
void hb_counting_allocator_init_child(hb_counting_allocator *allocator,
                                      hb_counting_allocator *parent);

#endif
