/* A scalar store as it was written for vtable version 2: a list that merges equal values. */
#include <math.h>

#include <hashbench/algorithm.h>

#include "../../plugins/fenced.h"
#include "events.h"

typedef struct {
    hb_allocator *allocator;
    hb_precision precision;
    hb_long_complex *values; /* by id */
    size_t count, capacity;
} list;

static bool grow(list *store, size_t capacity)
{
    hb_long_complex *grown =
        hb_reallocate(store->allocator, store->values, store->count, capacity, sizeof *grown);
    if (grown) {
        store->values = grown;
        store->capacity = capacity;
    }
    return grown != NULL;
}

static void *build(const hb_build *request, hb_error *error)
{
    list *store = hb_allocate(request->allocator, 1, sizeof *store);
    hb_long_complex *zero = store ? hb_allocate_zeroed(request->allocator, 1, sizeof *zero) : NULL;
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
    hb_release(store->allocator, store->values);
    hb_release(store->allocator, store);
}

/* Interns entry `at` of an array of the store's precision. */
static bool intern_entry(list *store, const void *values, size_t at, hb_scalar_id *id,
                         hb_error *error)
{
    const hb_complex *plain = values;
    const hb_long_complex value = store->precision == HB_PRECISION_DOUBLE
                                      ? (hb_long_complex){plain[at].re, plain[at].im}
                                      : ((const hb_long_complex *)values)[at];
    if (!isfinite(value.re) || !isfinite(value.im)) {
        return hb_fail_input(error, "the scalar is not finite");
    }
    for (*id = 0; *id < store->count; ++*id) {
        if (store->values[*id].re == value.re && store->values[*id].im == value.im) {
            return true;
        }
    }
    if (store->count == store->capacity && !grow(store, 2 * store->capacity)) {
        return hb_fail_memory(error);
    }
    store->values[store->count++] = value;
    return true;
}

static bool intern(void *store, const hb_scalar *scalar, hb_scalar_id *id, hb_error *error)
{
    return intern_entry(store, scalar, 0, id, error);
}

static void reserve(void *handle, uint64_t scalars)
{
    list *store = handle;
    tell("reserve");
    if (scalars > store->capacity) {
        grow(store, scalars);
    }
}

static size_t intern_batch(void *store, const void *values, size_t count, hb_scalar_id *ids,
                           hb_error *error)
{
    tell("intern_batch");
    size_t done = 0;
    while (done < count && intern_entry(store, values, done, &ids[done], error)) {
        done++;
    }
    return done;
}

static const hb_algorithm list_store = {
    .version = HB_ALGORITHM_VERSION,
    .name = "list-store",
    .summary = "A list that merges equal values",
    .space = HB_SPACE_SCALAR,
    .guarantees = HB_EXACT,
    .build = build,
    .destroy = destroy,
    .intern = intern,
    .role = HB_ROLE_VARIANT,
    .counterpart = "scalar-exact",
    .reserve = reserve,
    .intern_batch = intern_batch,
};

__attribute__((constructor)) static void load(void)
{
    export_fenced(&list_store);
}
