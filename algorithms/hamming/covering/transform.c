#include "algorithms/hamming/covering/transform.h"

#include <math.h>

#include "algorithms/support/hamming/keyed_index.h"

/* With t vectors, a position's weight goes to the XOR of each non-empty subset of them. If v has
 * even parity with all t, so it has with every XOR, and the weight drops out of the key. Otherwise
 * exactly 2^(t-1) of the XORs have odd parity, so every kept position counts equally. */
static size_t terms_of(const void *context, uint32_t i, hb_term *terms)
{
    const hb_covering_draw *draw = context;
    const hb_covering_position position = hb_covering_draw_position(draw, i);
    const uint32_t first_cell = position.block * (draw->vectors + 1);
    size_t count = 0;
    for (uint32_t copy = 0; copy < position.copies; copy++) {
        for (size_t subset = 0; subset < count; subset++) {
            terms[count + subset] =
                (hb_term){terms[subset].cell ^ position.m[copy], position.weight};
        }
        count *= 2;
        terms[count++] = (hb_term){first_cell + position.m[copy], position.weight};
    }
    return count;
}

hb_projection_plan hb_covering_transform_plan(hb_covering_family family,
                                              const hb_covering_draw *draw)
{
    const size_t terms = ((size_t)1 << family.replication) - 1;
    const double cells = fmin(hb_covering_tables(family), HB_MAX_TABLES) + family.partitions;
    return (hb_projection_plan){.cells = (size_t)cells,
                                .terms_per_position = (double)terms,
                                .most_terms = terms,
                                .terms_of = terms_of,
                                .context = draw};
}
