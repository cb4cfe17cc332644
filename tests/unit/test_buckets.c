#include <setjmp.h>
#include <stdlib.h>

#include "algorithms/support/buckets.h"
#include "harness/meters/allocator.h"

#include <cmocka.h>

enum { MOST_KEYS = 140001, KINDS = 97 };

static uint64_t scratch[MOST_KEYS];
static uint32_t keys[MOST_KEYS], found[MOST_KEYS];

static uint32_t copy_rows(hb_bucket bucket, uint32_t *rows)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < bucket.count; i++) {
        rows[count] = bucket.entries[i] ^ bucket.tag;
        count += rows[count] < bucket.rows;
    }
    return count;
}

static void assert_finds_exactly(const hb_buckets *buckets, uint32_t table, uint64_t key)
{
    const uint32_t count = copy_rows(hb_buckets_find(buckets, table, key), found);
    uint32_t expected = 0;
    for (uint32_t i = 0; i < buckets->size; i++) {
        if (keys[i] == key) {
            assert_true(expected < count);
            assert_int_equal(found[expected++], i / buckets->shape.keys_per_row);
        }
    }
    assert_int_equal(count, expected);
}

/* Table 0 has keys that differ in their high bits only, unless the shape limits them. */
static void check_shape(hb_buckets_shape shape)
{
    hb_counting_allocator memory;
    hb_counting_allocator_init(&memory, SIZE_MAX);
    hb_buckets buckets;
    hb_error error;
    assert_true(hb_buckets_create(&buckets, shape, &memory.base, &error));
    assert_int_equal(memory.bytes, hb_buckets_bytes(shape));
    hb_random random = {shape.rows};
    for (uint32_t table = 0; table < shape.tables; table++) {
        const unsigned shift = table == 0 && !shape.key_limit ? 24 : 0;
        for (uint32_t i = 0; i < buckets.size; i++) {
            keys[i] = (uint32_t)hb_random_below(&random, KINDS - 1) << shift;
        }
        if (table <= 1) {
            hb_buckets_fill(&buckets, table, keys);
        } else if (table == 3) {
            assert_true(hb_buckets_fill_together(&buckets, table, keys, 3, &memory.base));
        } else {
            memcpy(buckets.entries + (size_t)table * buckets.size, keys,
                   buckets.size * sizeof(uint32_t));
            hb_buckets_fill_in_place(&buckets, table, scratch);
        }
        for (uint64_t key = 0; key < KINDS; key++) {
            assert_finds_exactly(&buckets, table, key << shift);
        }
    }
    hb_buckets_free(&buckets, &memory.base);
    assert_int_equal(memory.bytes, 0);
}

static void a_key_yields_its_rows_in_order(void **state)
{
    (void)state;
    static const uint32_t sizes[] = {0, 1, 2, 3, 63, 64, 65, 1000, MOST_KEYS};
    for (size_t i = 0; i < HB_COUNT(sizes); i++) {
        check_shape((hb_buckets_shape){.tables = 4, .rows = sizes[i]});
        check_shape((hb_buckets_shape){4, sizes[i] / 3, 3, KINDS});
    }
}

static void a_table_too_large_is_refused(void **state)
{
    (void)state;
    hb_counting_allocator memory;
    hb_counting_allocator_init(&memory, 5000);
    const hb_buckets_shape shapes[] = {{1, 1000, 1, 0}, {1, 1 << 30, 4, 16}};
    for (size_t i = 0; i < HB_COUNT(shapes); i++) {
        hb_buckets buckets;
        hb_error error = {0};
        assert_false(hb_buckets_create(&buckets, shapes[i], &memory.base, &error));
        assert_int_equal(error.kind, HB_ERROR_MEMORY);
        assert_int_equal(memory.bytes, 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_key_yields_its_rows_in_order),
        cmocka_unit_test(a_table_too_large_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
