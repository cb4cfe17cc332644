#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "algorithms/support/candidates.h"
#include "algorithms/support/topk.h"
#include "harness/meters/allocator.h"
#include "hashbench/error.h"
#include "hashbench/random.h"

enum { ROWS = 300 };

/* Selects by repeated search for the least. */
static void assert_best(const hb_topk *top, const uint64_t *scores, uint32_t count, uint32_t k)
{
    bool taken[ROWS] = {false};
    assert_int_equal(top->count, k > 0 && k < count ? k : count);
    for (uint32_t at = 0; at < top->count; at++) {
        uint32_t best = HB_NO_ITEM;
        for (uint32_t row = 0; row < count; row++) {
            best = !taken[row] && (best == HB_NO_ITEM || scores[row] < scores[best]) ? row : best;
        }
        assert_int_equal(top->rows[at], best);
        assert_true(top->scores[at] == scores[top->rows[at]]);
        taken[top->rows[at]] = true;
    }
}

static void keeps_the_best_in_any_order_with_ties_to_the_lowest_row(void **state)
{
    (void)state;
    static const uint32_t ks[] = {0, 1, 2, 10, 32, 33, 100, ROWS, UINT32_MAX};
    hb_counting_allocator allocator;
    hb_counting_allocator_init(&allocator, SIZE_MAX);
    hb_random random = {1};
    for (size_t i = 0; i < HB_COUNT(ks); i++) {
        hb_topk top;
        assert_true(hb_topk_open(&top, ks[i], ROWS, &allocator.base));
        for (uint32_t count = 0; count <= ROWS; count += count < 40 ? 1 : 20) {
            uint64_t scores[ROWS];
            uint32_t order[ROWS];
            hb_random_permutation(&random, order, count);
            hb_topk_clear(&top);
            for (uint32_t at = 0; at < count; at++) {
                scores[order[at]] = hb_random_below(&random, 1 + count % 7 * 9) - 1;
                hb_topk_offer(&top, scores[order[at]], order[at]);
            }
            hb_topk_sort(&top);
            assert_best(&top, scores, count, ks[i]);
        }
        hb_topk_close(&top, &allocator.base);
    }
    assert_int_equal(allocator.bytes, 0);
}

static void lists_each_candidate_once_and_forgets_it_when_cleared(void **state)
{
    (void)state;
    enum { ITEMS = 4096 };
    hb_counting_allocator allocator;
    hb_counting_allocator_init(&allocator, SIZE_MAX);
    hb_candidates candidates;
    assert_true(hb_candidates_open(&candidates, ITEMS, &allocator.base));
    hb_random random = {2};
    for (uint32_t query = 0; query < 2000; query++) {
        bool seen[ITEMS] = {false};
        const uint32_t own_row = query % 3 ? (uint32_t)hb_random_below(&random, 200) : HB_NO_ITEM;
        hb_candidates_clear(&candidates, own_row);
        uint32_t expected = 0;
        for (uint32_t left = query % 100 ? query % 12 : 20 * ITEMS; left > 0; left--) {
            const uint32_t row = (uint32_t)hb_random_below(&random, query % 100 ? 200 : ITEMS);
            hb_candidates_add(&candidates, &row, 1);
            if (!seen[row] && row != own_row) {
                assert_int_equal(candidates.rows[expected++], row);
            }
            seen[row] = true;
        }
        assert_int_equal(candidates.count, expected);
    }
    hb_candidates_close(&candidates, &allocator.base);
    assert_int_equal(allocator.bytes, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(keeps_the_best_in_any_order_with_ties_to_the_lowest_row),
        cmocka_unit_test(lists_each_candidate_once_and_forgets_it_when_cleared),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
