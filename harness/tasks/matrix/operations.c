/* The memoised operations. Each takes its shortcuts for zero and the identity, then looks for its
 * record, and only then works on the quadrants. */
#include "harness/tasks/matrix/store.h"

/* A handle has 31 bits, which leaves the top bit of each half of a key to the operation. */
#define HANDLE_MASK UINT32_C(0x7fffffff)
#define SUM UINT64_C(0)
#define PRODUCT (UINT64_C(1) << 31)
#define KRONECKER (UINT64_C(1) << 63)
#define ADJOINT (PRODUCT | KRONECKER)

static inline uint64_t key_of(uint64_t operation, hb_matrix a, hb_matrix b)
{
    return operation | (uint64_t)a << 32 | b;
}

static inline uint64_t commuting_key_of(uint64_t operation, hb_matrix a, hb_matrix b)
{
    return a < b ? key_of(operation, a, b) : key_of(operation, b, a);
}

bool hb_operation_is_stale(const void *store, const hb_slot *slot)
{
    return !hb_matrix_lives(store, slot->value) ||
           !hb_matrix_lives(store, (hb_matrix)slot->key & HANDLE_MASK) ||
           !hb_matrix_lives(store, (hb_matrix)(slot->key >> 32) & HANDLE_MASK);
}

static inline bool recall(hb_matrix_store *store, uint64_t key, hb_matrix *result)
{
    hb_probe probe = hb_id_table_probe(&store->operations, key);
    if (!hb_probe_seek(&probe, key)) {
        return false;
    }
    *result = probe.slot->value;
    return !store->operations.is_stale || hb_matrix_lives(store, *result);
}

static inline hb_matrix record(hb_matrix_store *store, uint64_t key, hb_matrix result)
{
    if (store->diagram.has_failed) {
        return result;
    }
    hb_id_table *table = &store->operations;
    hb_probe probe = hb_id_table_probe(table, key);
    if (hb_probe_seek(&probe, key)) {
        /* The record that `recall` met was stale. */
        probe.slot->value = result;
        table->dropped++;
        table->added++;
    } else if (!hb_id_table_fill(table, probe, key, result)) {
        hb_diagram_fail_memory(&store->diagram);
    }
    return result;
}

static inline hb_matrix combine_scalars(hb_matrix_store *store, uint64_t operation, hb_matrix a,
                                        hb_matrix b)
{
    const hb_arithmetic in = hb_arithmetic_of(store->diagram.precision);
    hb_weight x, y;
    hb_diagram_load(&store->diagram, in, a / 2, &x);
    hb_diagram_load(&store->diagram, in, b / 2, &y);
    if (operation == SUM) {
        hb_weight_add(in, &x, &x, &y);
    } else {
        hb_weight_multiply(in, &x, &x, &y);
    }
    return hb_matrix_of_scalar(store, &x.scalar);
}

static hb_matrix conjugate_scalar(hb_matrix_store *store, hb_matrix a)
{
    hb_weight x;
    hb_diagram_load(&store->diagram, store->diagram.in, a / 2, &x);
    if (store->diagram.in == HB_IN_DOUBLES) {
        x.scalar.plain.im = -x.scalar.plain.im;
    } else {
        x.scalar.extended.im = -x.scalar.extended.im;
    }
    return hb_matrix_of_scalar(store, &x.scalar);
}

static hb_matrix add_quadrants(hb_matrix_store *store, uint32_t level, hb_matrix a, hb_matrix b);
static hb_matrix multiply_quadrants(hb_matrix_store *store, uint32_t level, hb_matrix a,
                                    hb_matrix b);

/* This and the product are inline, so that their shortcuts cost the loops below no call. */
inline hb_matrix hb_matrix_sum(hb_matrix_store *store, uint32_t level, hb_matrix a, hb_matrix b)
{
    if (a == store->zero[level]) {
        return b;
    }
    if (b == store->zero[level] || store->diagram.has_failed) {
        return a;
    }
    const uint64_t key = commuting_key_of(SUM, a, b);
    hb_matrix result = 0;
    if (recall(store, key, &result)) {
        return result;
    }
    return record(store, key,
                  level == 0 ? combine_scalars(store, SUM, a, b)
                             : add_quadrants(store, level, a, b));
}

inline hb_matrix hb_matrix_product(hb_matrix_store *store, uint32_t level, hb_matrix a, hb_matrix b)
{
    if (a == store->zero[level] || b == store->identity[level]) {
        return a;
    }
    if (b == store->zero[level] || a == store->identity[level] || store->diagram.has_failed) {
        return b;
    }
    const uint64_t key = level == 0 ? commuting_key_of(PRODUCT, a, b) : key_of(PRODUCT, a, b);
    hb_matrix result = 0;
    if (recall(store, key, &result)) {
        return result;
    }
    return record(store, key,
                  level == 0 ? combine_scalars(store, PRODUCT, a, b)
                             : multiply_quadrants(store, level, a, b));
}

static hb_matrix add_quadrants(hb_matrix_store *store, uint32_t level, hb_matrix a, hb_matrix b)
{
    const hb_matrix *x = hb_matrix_quadrants(store, a);
    const hb_matrix *y = hb_matrix_quadrants(store, b);
    hb_quadrants sum;
    for (int i = 0; i < 4; i++) {
        sum.at[i] = hb_matrix_sum(store, level - 1, x[i], y[i]);
    }
    return hb_matrix_of_quadrants(store, level, sum);
}

static hb_matrix multiply_quadrants(hb_matrix_store *store, uint32_t level, hb_matrix a,
                                    hb_matrix b)
{
    const hb_matrix *x = hb_matrix_quadrants(store, a);
    const hb_matrix *y = hb_matrix_quadrants(store, b);
    hb_quadrants product;
    for (int i = 0; i < 4; i++) {
        const int row = i & 2;
        const int column = i & 1;
        const hb_matrix left = hb_matrix_product(store, level - 1, x[row], y[column]);
        const hb_matrix right = hb_matrix_product(store, level - 1, x[row + 1], y[column + 2]);
        product.at[i] = hb_matrix_sum(store, level - 1, left, right);
    }
    return hb_matrix_of_quadrants(store, level, product);
}

hb_matrix hb_matrix_kronecker(hb_matrix_store *store, uint32_t a_level, hb_matrix a,
                              uint32_t b_level, hb_matrix b)
{
    const uint32_t level = a_level + b_level;
    if (a == store->zero[a_level] || b == store->zero[b_level] || store->diagram.has_failed) {
        return store->zero[level];
    }
    if (a == store->identity[a_level] && b == store->identity[b_level]) {
        return store->identity[level];
    }
    if (a == store->identity[0] || b == store->identity[0]) {
        return a == store->identity[0] ? b : a;
    }
    if (level == 0) {
        return hb_matrix_product(store, 0, a, b);
    }
    const uint64_t key = key_of(KRONECKER, a, b);
    hb_matrix result = 0;
    if (recall(store, key, &result)) {
        return result;
    }
    const hb_matrix *parts = hb_matrix_quadrants(store, a_level > 0 ? a : b);
    hb_quadrants product;
    for (int i = 0; i < 4; i++) {
        product.at[i] = a_level > 0 ? hb_matrix_kronecker(store, a_level - 1, parts[i], b_level, b)
                                    : hb_matrix_kronecker(store, 0, a, b_level - 1, parts[i]);
    }
    return record(store, key, hb_matrix_of_quadrants(store, level, product));
}

hb_matrix hb_matrix_adjoint(hb_matrix_store *store, uint32_t level, hb_matrix a)
{
    if (a == store->zero[level] || a == store->identity[level] || store->diagram.has_failed ||
        (level == 0 && hb_matrix_value(store, a).im == 0)) {
        return a;
    }
    const uint64_t key = key_of(ADJOINT, a, a);
    hb_matrix result = 0;
    if (recall(store, key, &result)) {
        return result;
    }
    if (level == 0) {
        return record(store, key, conjugate_scalar(store, a));
    }
    static const int transposed[4] = {0, 2, 1, 3};
    hb_quadrants adjoint;
    for (int i = 0; i < 4; i++) {
        adjoint.at[i] =
            hb_matrix_adjoint(store, level - 1, hb_matrix_quadrants(store, a)[transposed[i]]);
    }
    return record(store, key, hb_matrix_of_quadrants(store, level, adjoint));
}
