/* The level with no intrinsics, which the compiler maps onto whatever every CPU of its target has.
 */
#define LANE_BYTES 16
#define TARGET
#define KERNELS hb_hamming_plain
#define TWO_INPUT_LOGIC
#include "algorithms/support/kernels/hamming_loops.h"

INLINE bool any_bit(lane value)
{
    return (value[0] | value[1]) != 0;
}

INLINE lane count_bits(lane value)
{
    return (lane){(uint64_t)__builtin_popcountll(value[0]),
                  (uint64_t)__builtin_popcountll(value[1])};
}

INLINE lane sad_add(lane partial, lane a, lane b)
{
    const lane8 negative = (lane8)((lane8)a < (lane8)b);
    const lane16 pairs = (lane16)((((lane8)a - (lane8)b) ^ negative) - negative);
    return (lane)((lane16)partial + (pairs & UINT8_MAX) + (pairs >> 8));
}

INLINE lane sad_total(lane partial)
{
    partial += partial >> 32;
    return (partial & UINT16_MAX) + ((partial >> 16) & UINT16_MAX);
}

INLINE lane16 difference16(lane16 a, lane16 b)
{
    const lane16 negative = (lane16)(a < b);
    return ((a - b) ^ negative) - negative;
}

INLINE lane32 difference32(lane32 a, lane32 b)
{
    const lane32 negative = (lane32)(a < b);
    return ((a - b) ^ negative) - negative;
}

INLINE lane32 swap_cells(lane32 cells, unsigned stride)
{
    return (lane32){cells[0 ^ stride], cells[1 ^ stride], cells[2 ^ stride], cells[3 ^ stride]};
}
