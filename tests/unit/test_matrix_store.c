/* The matrix store against dense arithmetic on Gaussian integers, which rounds nothing. */
#include <complex.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "algorithms/registry.h"
#include "harness/tasks/matrix/measure.h"

enum { LEVELS = 4, ROWS = 1 << LEVELS };

typedef struct {
    uint32_t level;
    double complex at[ROWS][ROWS];
} dense;

typedef struct {
    hb_question question;
    hb_counting_allocator allocator;
    hb_value params[HB_MAX_PARAMS];
    hb_job job;
    hb_matrix_store store;
} fixture;

static bool open_fixture(fixture *f, uint64_t failing_request)
{
    memset(f, 0, sizeof *f);
    f->question.problem.tolerance = (hb_tolerance){30, 30, 0.25, HB_PRECISION_DOUBLE, true, 0};
    hb_counting_allocator_init(&f->allocator, SIZE_MAX);
    f->allocator.failing_request = failing_request;
    f->job = (hb_job){.question = &f->question,
                      .algorithm = hb_algorithm_find("scalar-lph"),
                      .params = f->params,
                      .allocator = &f->allocator};
    hb_values_default(f->job.algorithm->params, f->job.algorithm->param_count, f->params);
    return hb_matrix_store_open(&f->store, &f->job, LEVELS, NULL);
}

static void close_fixture(fixture *f)
{
    hb_matrix_store_close(&f->store);
    assert_int_equal(f->allocator.bytes, 0);
}

/* Mostly like the identity or mostly zero, so that the shortcuts are taken at every level. */
static dense draw(hb_random *random, uint32_t level)
{
    dense matrix = {level, {{0}}};
    const bool is_near_identity = hb_random_below(random, 2);
    const uint64_t rarity = 1 + hb_random_below(random, 40);
    for (int row = 0; row < 1 << level; row++) {
        for (int column = 0; column < 1 << level; column++) {
            const double re = (double)hb_random_below(random, 9) - 4;
            const double im = (double)hb_random_below(random, 5) - 2;
            matrix.at[row][column] = hb_random_below(random, rarity) == 0
                                         ? re + im * I
                                         : is_near_identity && row == column;
        }
    }
    return matrix;
}

static hb_matrix store_block(hb_matrix_store *store, const dense *matrix, uint32_t level, int row,
                             int column)
{
    if (level == 0) {
        const double complex entry = matrix->at[row][column];
        return hb_matrix_of_scalar(store, &(hb_scalar){.plain = {creal(entry), cimag(entry)}});
    }
    const int half = 1 << (level - 1);
    hb_quadrants quadrants;
    for (int i = 0; i < 4; i++) {
        quadrants.at[i] =
            store_block(store, matrix, level - 1, row + i / 2 * half, column + i % 2 * half);
    }
    return hb_matrix_of_quadrants(store, level, quadrants);
}

static hb_matrix store_dense(hb_matrix_store *store, const dense *matrix)
{
    return store_block(store, matrix, matrix->level, 0, 0);
}

/* Reads the entries, and also holds that equal matrices have equal handles. */
static void expect(hb_matrix_store *store, hb_matrix found, const dense *expected)
{
    const hb_matrix again = store_dense(store, expected);
    if (store->diagram.has_failed) {
        return;
    }
    assert_int_equal(found, again);
    for (int entry = 0; entry < 1 << 2 * expected->level; entry++) {
        const int row = entry >> expected->level;
        const int column = entry % (1 << expected->level);
        hb_matrix block = found;
        for (uint32_t level = expected->level; level-- > 0;) {
            assert_true(hb_matrix_lives(store, block));
            block =
                hb_matrix_quadrants(store, block)[2 * (row >> level & 1) + (column >> level & 1)];
        }
        const hb_long_complex value = hb_matrix_value(store, block);
        assert_true(value.re + value.im * I == expected->at[row][column]);
    }
}

/* Returns the product. */
static hb_matrix check_operations(hb_matrix_store *store, uint64_t seed)
{
    hb_random random = hb_random_stream(seed, 0);
    const uint32_t level = (uint32_t)(seed % (LEVELS + 1));
    const dense a = draw(&random, level);
    const dense b = draw(&random, level);
    const dense c = draw(&random, LEVELS - level);
    dense sum = {level, {{0}}};
    dense product = sum;
    dense adjoint = sum;
    dense kronecker = {LEVELS, {{0}}};
    const int size = 1 << c.level;
    for (int i = 0; i < ROWS; i++) {
        for (int j = 0; j < ROWS; j++) {
            sum.at[i][j] = a.at[i][j] + b.at[i][j];
            adjoint.at[i][j] = conj(a.at[j][i]);
            kronecker.at[i][j] = a.at[i / size][j / size] * c.at[i % size][j % size];
            for (int k = 0; k < ROWS; k++) {
                product.at[i][j] += a.at[i][k] * b.at[k][j];
            }
        }
    }
    const hb_matrix x = store_dense(store, &a);
    const hb_matrix y = store_dense(store, &b);
    const hb_matrix z = store_dense(store, &c);
    expect(store, hb_matrix_sum(store, level, x, y), &sum);
    expect(store, hb_matrix_product(store, level, x, y), &product);
    expect(store, hb_matrix_adjoint(store, level, x), &adjoint);
    expect(store, hb_matrix_kronecker(store, level, x, c.level, z), &kronecker);
    return hb_matrix_product(store, level, x, y);
}

static void operations_are_right_and_memoised(void **state)
{
    (void)state;
    fixture f;
    assert_true(open_fixture(&f, 0));
    for (uint64_t seed = 0; seed < 200; seed++) {
        check_operations(&f.store, seed);
        const uint64_t recorded = f.store.operations.added;
        check_operations(&f.store, seed);
        assert_int_equal(f.store.operations.added, recorded);
    }
    assert_false(f.store.diagram.has_failed);
    assert_true(f.store.operations.added > 10000);
    close_fixture(&f);
}

static void operations_stay_right_across_cleaning(void **state)
{
    (void)state;
    fixture f;
    assert_true(open_fixture(&f, 0));
    for (uint64_t round = 0; round < 300; round++) {
        const hb_matrix kept = check_operations(&f.store, round / 2);
        hb_matrix_store_clean(&f.store, kept);

        uint64_t reachable = hb_matrix_records(&f.store, kept);
        reachable += hb_matrix_mark(&f.store, f.store.identity[LEVELS]);
        reachable += hb_matrix_mark(&f.store, f.store.zero[LEVELS]);
        assert_int_equal(f.store.diagram.scalars.created - f.store.diagram.scalars.freed +
                             f.store.diagram.nodes.created - f.store.diagram.nodes.freed,
                         reachable);
    }
    assert_false(f.store.diagram.has_failed);
    assert_true(f.store.operations.dropped > f.store.operations.added / 2);
    close_fixture(&f);
}

static void every_refused_allocation_ends_cleanly(void **state)
{
    (void)state;
    uint64_t request = 0;
    for (bool was_refused = true; was_refused;) {
        fixture f;
        bool is_whole = open_fixture(&f, ++request);
        for (uint64_t seed = 4; is_whole && seed < 20; seed += 5) {
            hb_matrix_store_clean(&f.store, check_operations(&f.store, seed));
            is_whole = !f.store.diagram.has_failed;
        }
        was_refused = f.allocator.was_refused;
        assert_true(is_whole || f.store.diagram.error.kind == HB_ERROR_MEMORY);
        assert_true(is_whole || was_refused);
        close_fixture(&f);
    }
    assert_true(request > 100);
}

static void a_tables_bytes_follow_its_content_smoothly(void **state)
{
    (void)state;
    hb_counting_allocator allocator;
    hb_counting_allocator_init(&allocator, SIZE_MAX);
    hb_id_table table = {.allocator = &allocator.base};
    assert_true(hb_id_table_rebuild_all(&table));
    for (uint64_t key = 1; key <= 200000; key++) {
        hb_probe probe = hb_id_table_probe(&table, key);
        assert_false(hb_probe_seek(&probe, key));
        assert_true(hb_id_table_fill(&table, probe, key, 0));
        if (key >= 20000) {
            assert_in_range(allocator.bytes, 23 * key, 26 * key + key / 2);
        }
    }
    hb_id_table_free(&table);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(operations_are_right_and_memoised),
        cmocka_unit_test(operations_stay_right_across_cleaning),
        cmocka_unit_test(every_refused_allocation_ends_cleanly),
        cmocka_unit_test(a_tables_bytes_follow_its_content_smoothly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
