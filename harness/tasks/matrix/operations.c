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

static hb_matrix add_scalars(hb_matrix_store *store, hb_matrix a, hb_matrix b)
{
    hb_scalar sum;
    if (store->diagram.precision == HB_PRECISION_DOUBLE) {
        const hb_complex x = hb_diagram_plain(&store->diagram, a / 2);
        const hb_complex y = hb_diagram_plain(&store->diagram, b / 2);
        sum.plain = (hb_complex){x.re + y.re, x.im + y.im};
    } else {
        const hb_long_complex x = hb_diagram_extended(&store->diagram, a / 2);
        const hb_long_complex y = hb_diagram_extended(&store->diagram, b / 2);
        sum.extended = (hb_long_complex){x.re + y.re, x.im + y.im};
    }
    return hb_matrix_of_scalar(store, &sum);
}

static hb_matrix multiply_scalars(hb_matrix_store *store, hb_matrix a, hb_matrix b)
{
    hb_scalar product;
    if (store->diagram.precision == HB_PRECISION_DOUBLE) {
        const hb_complex x = hb_diagram_plain(&store->diagram, a / 2);
        const hb_complex y = hb_diagram_plain(&store->diagram, b / 2);
        product.plain = (hb_complex){x.re * y.re - x.im * y.im, x.re * y.im + x.im * y.re};
    } else {
        const hb_long_complex x = hb_diagram_extended(&store->diagram, a / 2);
        const hb_long_complex y = hb_diagram_extended(&store->diagram, b / 2);
        product.extended = (hb_long_complex){x.re * y.re - x.im * y.im, x.re * y.im + x.im * y.re};
    }
    return hb_matrix_of_scalar(store, &product);
}

static hb_matrix conjugate_scalar(hb_matrix_store *store, hb_matrix a)
{
    hb_scalar conjugate;
    if (store->diagram.precision == HB_PRECISION_DOUBLE) {
        conjugate.plain = hb_diagram_plain(&store->diagram, a / 2);
        conjugate.plain.im = -conjugate.plain.im;
    } else {
        conjugate.extended = hb_diagram_extended(&store->diagram, a / 2);
        conjugate.extended.im = -conjugate.extended.im;
    }
    return hb_matrix_of_scalar(store, &conjugate);
}

static hb_matrix add_quadrants(hb_matrix_store *store, uint32_t level, hb_matrix a, hb_matrix b);
static hb_matrix multiply_quadrants(hb_matrix_store *store, uint32_t level, hb_matrix a,
                                    hb_matrix b);

static inline hb_matrix sum_of(hb_matrix_store *store, uint32_t level, hb_matrix a, hb_matrix b)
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
                  level == 0 ? add_scalars(store, a, b) : add_quadrants(store, level, a, b));
}

static inline hb_matrix product_of(hb_matrix_store *store, uint32_t level, hb_matrix a, hb_matrix b)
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
                  level == 0 ? multiply_scalars(store, a, b)
                             : multiply_quadrants(store, level, a, b));
}

static hb_matrix add_quadrants(hb_matrix_store *store, uint32_t level, hb_matrix a, hb_matrix b)
{
    const hb_matrix *x = hb_matrix_quadrants(store, a);
    const hb_matrix *y = hb_matrix_quadrants(store, b);
    hb_quadrants sum;
    for (int i = 0; i < 4; i++) {
        sum.at[i] = sum_of(store, level - 1, x[i], y[i]);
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
        const hb_matrix left = product_of(store, level - 1, x[row], y[column]);
        const hb_matrix right = product_of(store, level - 1, x[row + 1], y[column + 2]);
        product.at[i] = sum_of(store, level - 1, left, right);
    }
    return hb_matrix_of_quadrants(store, level, product);
}

hb_matrix hb_matrix_sum(hb_matrix_store *store, uint32_t level, hb_matrix a, hb_matrix b)
{
    return sum_of(store, level, a, b);
}

hb_matrix hb_matrix_product(hb_matrix_store *store, uint32_t level, hb_matrix a, hb_matrix b)
{
    return product_of(store, level, a, b);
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
        return product_of(store, 0, a, b);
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
