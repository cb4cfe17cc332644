/* A scalar store as it was written for vtable version 1: a list that merges equal values. */
#include <math.h>

#include <hashbench/algorithm.h>

#include "fenced.h"

typedef struct {
    hb_long_complex value;
    bool removed;
} entry;

typedef struct {
    hb_allocator *allocator;
    hb_precision precision;
    entry *entries; /* by id */
    uint32_t count, capacity;
} list;

static void *build(const hb_build *request, hb_error *error)
{
    list *store = hb_allocate(request->allocator, 1, sizeof *store);
    entry *zero = store ? hb_allocate_zeroed(request->allocator, 1, sizeof *zero) : NULL;
    if (!zero) {
        hb_release(request->allocator, store);
        hb_fail_memory(error);
        return NULL;
    }
    *store = (list){request->allocator, request->problem->tolerance.precision, zero, 1, 1};
    return store;
}

static void destroy(void *handle)
{
    list *store = handle;
    hb_release(store->allocator, store->entries);
    hb_release(store->allocator, store);
}

static bool intern(void *handle, const hb_scalar *scalar, hb_scalar_id *id, hb_error *error)
{
    list *store = handle;
    const hb_long_complex value = store->precision == HB_PRECISION_DOUBLE
                                      ? (hb_long_complex){scalar->plain.re, scalar->plain.im}
                                      : scalar->extended;
    if (!isfinite(value.re) || !isfinite(value.im)) {
        return hb_fail_input(error, "the scalar is not finite");
    }
    for (uint32_t i = 0; i < store->count; i++) {
        const entry *old = &store->entries[i];
        if (!old->removed && old->value.re == value.re && old->value.im == value.im) {
            *id = i;
            return true;
        }
    }
    if (store->count == store->capacity) {
        entry *grown = hb_reallocate(store->allocator, store->entries, store->count,
                                     2 * (size_t)store->capacity, sizeof *grown);
        if (!grown) {
            return hb_fail_memory(error);
        }
        store->entries = grown;
        store->capacity *= 2;
    }
    store->entries[store->count] = (entry){value, false};
    *id = store->count++;
    return true;
}

static bool forget(void *handle, hb_scalar_id id, hb_error *error)
{
    list *store = handle;
    if (id == 0 || id >= store->count || store->entries[id].removed) {
        return hb_fail_input(error, "no such scalar can be removed");
    }
    store->entries[id].removed = true;
    return true;
}

static const hb_counter counters[] = {{"ids_given", "The ids given out, zero's included"},
                                      {NULL, NULL}};

static void report_counters(const void *handle, hb_counters *sink)
{
    sink->add(sink, "ids_given", ((const list *)handle)->count);
}

static const hb_algorithm old_store = {
    .version = HB_ALGORITHM_VERSION,
    .name = "old-store",
    .summary = "A list that merges equal values",
    .space = HB_SPACE_SCALAR,
    .guarantees = HB_EXACT,
    .build = build,
    .destroy = destroy,
    .intern = intern,
    .remove = forget,
    .counters = counters,
    .report_counters = report_counters,
};

__attribute__((constructor)) static void load(void)
{
    export_fenced(&old_store);
}
