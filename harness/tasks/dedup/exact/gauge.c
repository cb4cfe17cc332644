#include "harness/tasks/dedup/exact/gauge.h"

#include <stdlib.h>

enum { STRETCH = 8 /* elements between two chances to give up */ };

bool hb_gauge_open(hb_gauge *gauge, const hb_items *items)
{
    *gauge = (hb_gauge){items, HB_NO_ITEM, calloc(items->universe / 64 + 1, sizeof(uint64_t))};
    return gauge->members != NULL;
}

static void flip_members(const hb_gauge *gauge)
{
    if (gauge->items->kind == HB_ITEMS_SETS && gauge->row != HB_NO_ITEM) {
        const hb_set set = hb_items_set(gauge->items, gauge->row);
        for (uint32_t i = 0; i < set.size; i++) {
            gauge->members[set.elements[i] / 64] ^= UINT64_C(1) << set.elements[i] % 64;
        }
    }
}

void hb_gauge_aim(hb_gauge *gauge, uint32_t row)
{
    if (row != gauge->row) {
        flip_members(gauge);
        gauge->row = row;
        flip_members(gauge);
    }
}

uint32_t hb_gauge_shared(const hb_gauge *gauge, hb_set other, uint32_t needed)
{
    uint32_t shared = 0;
    for (uint32_t at = 0; at < other.size && shared + (other.size - at) >= needed;) {
        const uint32_t end = other.size - at > STRETCH ? at + STRETCH : other.size;
        for (; at < end; at++) {
            const uint32_t element = other.elements[at];
            shared += (uint32_t)(gauge->members[element / 64] >> element % 64 & 1);
        }
    }
    return shared;
}

HB_COUNTS_BITS static uint32_t codes_apart(const hb_items *items, uint32_t a, uint32_t b)
{
    return hb_bits_apart(hb_items_code(items, a), hb_items_code(items, b),
                         items->row_bytes / sizeof(uint64_t));
}

hb_distance hb_gauge_distance(const hb_gauge *gauge, uint32_t other)
{
    const hb_items *items = gauge->items;
    if (items->kind != HB_ITEMS_SETS) {
        return (hb_distance){codes_apart(items, gauge->row, other), 1};
    }
    const hb_set set = hb_items_set(items, other);
    return hb_distance_of_sets(hb_items_set(items, gauge->row).size, set.size,
                               hb_gauge_shared(gauge, set, 0));
}

void hb_gauge_close(hb_gauge *gauge)
{
    free(gauge->members);
    gauge->members = NULL;
}
