/* The gauge marks the elements of a query, so that an item's overlap takes one look at each of its
 * own. */
#include "harness/measures/jaccard/jaccard.h"

enum { STRETCH = 8 /* elements between two chances to give up */ };

static void flip_marks(const hb_gauge *gauge)
{
    const hb_set set =
        gauge->marked == HB_NO_ITEM ? (hb_set){0} : hb_items_set(gauge->queries, gauge->marked);
    for (uint32_t i = 0; i < set.size; i++) {
        gauge->marks[set.elements[i] / 64] ^= UINT64_C(1) << set.elements[i] % 64;
    }
}

uint32_t hb_gauge_shared(hb_gauge *gauge, uint32_t query, uint32_t row, uint32_t needed)
{
    if (query != gauge->marked) {
        flip_marks(gauge);
        gauge->marked = query;
        flip_marks(gauge);
    }
    const hb_set other = hb_items_set(gauge->items, row);
    uint32_t shared = 0;
    for (uint32_t at = 0; at < other.size && shared + (other.size - at) >= needed;) {
        const uint32_t end = other.size - at > STRETCH ? at + STRETCH : other.size;
        for (; at < end; at++) {
            const uint32_t element = other.elements[at];
            shared += (uint32_t)(gauge->marks[element / 64] >> element % 64 & 1);
        }
    }
    return shared;
}
