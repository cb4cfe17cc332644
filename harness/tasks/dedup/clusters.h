/* Connected components, by union-find. Any number of threads may link at once. */
#ifndef HB_HARNESS_TASKS_DEDUP_CLUSTERS_H
#define HB_HARNESS_TASKS_DEDUP_CLUSTERS_H

#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>

/* By item: a lower item of its cluster, or itself if it is the lowest. */
typedef _Atomic(uint32_t) hb_parent;

/* Every item alone. NULL if memory runs out; else for the caller to free. */
static inline hb_parent *hb_clusters_create(uint32_t count)
{
    hb_parent *parents = malloc(((size_t)count + 1) * sizeof *parents);
    for (uint32_t item = 0; parents && item < count; item++) {
        atomic_init(&parents[item], item);
    }
    return parents;
}

/* The lowest item of the cluster. */
static inline uint32_t hb_clusters_find(hb_parent *parents, uint32_t item)
{
    for (;;) {
        const uint32_t parent = atomic_load_explicit(&parents[item], memory_order_relaxed);
        const uint32_t above = atomic_load_explicit(&parents[parent], memory_order_relaxed);
        if (parent == above) {
            return parent;
        }
        /* Any ancestor will do for a parent, so a race here loses nothing. */
        atomic_store_explicit(&parents[item], above, memory_order_relaxed);
        item = above;
    }
}

static inline void hb_clusters_link(hb_parent *parents, uint32_t a, uint32_t b)
{
    for (;;) {
        a = hb_clusters_find(parents, a);
        b = hb_clusters_find(parents, b);
        uint32_t higher = a > b ? a : b;
        if (a == b || atomic_compare_exchange_weak(&parents[higher], &higher, a < b ? a : b)) {
            return;
        }
    }
}

#endif
