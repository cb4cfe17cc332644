#include "algorithms/support/kernels/hamming.h"

#ifdef __aarch64__

#include <arm_neon.h>

#define LANE_BYTES 16
#define TARGET
#define KERNELS hb_hamming_neon
#include "algorithms/support/kernels/hamming_loops.h"

INLINE bool any_bit(lane value)
{
    return vmaxvq_u32((uint32x4_t)value) != 0;
}

INLINE lane majority(lane a, lane b, lane c)
{
    return (lane)vbslq_u64((uint64x2_t)(a ^ b), (uint64x2_t)c, (uint64x2_t)a);
}

INLINE lane count_bits(lane value)
{
    return sad_total((lane)vpaddlq_u8(vcntq_u8((uint8x16_t)value)));
}

INLINE lane sad_add(lane partial, lane a, lane b)
{
    return (lane)vpadalq_u8((uint16x8_t)partial, vabdq_u8((uint8x16_t)a, (uint8x16_t)b));
}

INLINE lane sad_total(lane partial)
{
    return (lane)vpaddlq_u32(vpaddlq_u16((uint16x8_t)partial));
}

INLINE lane16 difference16(lane16 a, lane16 b)
{
    return (lane16)vabdq_u16((uint16x8_t)a, (uint16x8_t)b);
}

INLINE lane32 difference32(lane32 a, lane32 b)
{
    return (lane32)vabdq_u32((uint32x4_t)a, (uint32x4_t)b);
}

INLINE lane32 swap_cells(lane32 cells, unsigned stride)
{
    const uint32x4_t values = (uint32x4_t)cells;
    return (lane32)(stride == 1 ? vrev64q_u32(values) : vextq_u32(values, values, 2));
}

#endif
