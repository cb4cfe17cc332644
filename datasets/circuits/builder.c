#include "datasets/circuits/builder.h"

#include <mpc.h>
#include <xxhash.h>

static bool is_noise_beside(mpfr_srcptr value, mpfr_exp_t exponent)
{
    return mpfr_regular_p(value) && mpfr_get_exp(value) < exponent - HB_TRUSTED_BITS;
}

void hb_angle_add(mpfr_ptr sum, mpfr_srcptr a, mpfr_srcptr b)
{
    const bool can_cancel = mpfr_regular_p(a);
    const mpfr_exp_t exponent = can_cancel ? mpfr_get_exp(a) : 0;
    mpfr_add(sum, a, b, MPFR_RNDN);
    if (can_cancel && is_noise_beside(sum, exponent)) {
        mpfr_set_zero(sum, 1);
    }
}

void hb_angle_cos_sin(mpfr_ptr cosine, mpfr_ptr sine, mpfr_srcptr angle)
{
    const mpfr_exp_t exponent = mpfr_regular_p(angle) ? mpfr_get_exp(angle) : 0;
    mpfr_sin_cos(sine, cosine, angle, MPFR_RNDN);
    if (is_noise_beside(cosine, exponent)) {
        mpfr_set_zero(cosine, 1);
    }
    if (is_noise_beside(sine, exponent)) {
        mpfr_set_zero(sine, 1);
    }
}

/* Adding zero turns -0 into 0. */
static void round_part(mpfr_srcptr value, long double *extended, double *plain, double *tail)
{
    MPFR_DECL_INIT(trusted, HB_TRUSTED_BITS);
    mpfr_set(trusted, value, MPFR_RNDN);
    const long double rounded = mpfr_get_ld(trusted, MPFR_RNDN) + 0.0L;
    memcpy(extended, &rounded, HB_LONG_DOUBLE_BYTES);
    *plain = mpfr_get_d(trusted, MPFR_RNDN) + 0.0;
    mpfr_sub_d(trusted, trusted, *plain, MPFR_RNDN);
    *tail = mpfr_get_d(trusted, MPFR_RNDN) + 0.0;
}

static uint32_t constant_count(const hb_dataset *dataset)
{
    return (uint32_t)(dataset->parts[HB_PART_EXTRA].size / sizeof(hb_constant));
}

static void add_constant(hb_dataset *dataset, mpfr_srcptr re, mpfr_srcptr im)
{
    hb_constant *constant = hb_buffer_extend(&dataset->parts[HB_PART_EXTRA], sizeof *constant);
    if (constant) {
        memset(constant, 0, sizeof *constant);
        round_part(re, &constant->extended.re, &constant->plain.re, &constant->tail.re);
        round_part(im, &constant->extended.im, &constant->plain.im, &constant->tail.im);
        dataset->shape.is_complex |= constant->extended.im != 0;
    }
}

static void add_polar(hb_dataset *dataset, mpfr_srcptr length, mpfr_srcptr phase)
{
    MPFR_DECL_INIT(re, HB_ANGLE_BITS);
    MPFR_DECL_INIT(im, HB_ANGLE_BITS);
    hb_angle_cos_sin(re, im, phase);
    mpfr_mul(re, re, length, MPFR_RNDN);
    mpfr_mul(im, im, length, MPFR_RNDN);
    add_constant(dataset, re, im);
}

static void add_unitary(hb_dataset *dataset, mpfr_srcptr angles)
{
    MPFR_DECL_INIT(cosine, HB_ANGLE_BITS);
    MPFR_DECL_INIT(sine, HB_ANGLE_BITS);
    MPFR_DECL_INIT(minus_sine, HB_ANGLE_BITS);
    MPFR_DECL_INIT(phase, HB_ANGLE_BITS);
    mpfr_div_2ui(phase, &angles[HB_THETA], 1, MPFR_RNDN);
    hb_angle_cos_sin(cosine, sine, phase);
    mpfr_neg(minus_sine, sine, MPFR_RNDN);

    add_polar(dataset, cosine, &angles[HB_GAMMA]);
    hb_angle_add(phase, &angles[HB_GAMMA], &angles[HB_LAMBDA]);
    add_polar(dataset, minus_sine, phase);
    hb_angle_add(phase, &angles[HB_GAMMA], &angles[HB_PHI]);
    add_polar(dataset, sine, phase);
    hb_angle_add(phase, phase, &angles[HB_LAMBDA]);
    add_polar(dataset, cosine, phase);
}

static XXH128_hash_t hash_angles(mpfr_srcptr angles)
{
    struct {
        mp_limb_t digits[HB_TRUSTED_BITS / GMP_NUMB_BITS];
        int64_t exponent, sign;
    } forms[HB_ANGLE_COUNT] = {0};
    for (int i = 0; i < HB_ANGLE_COUNT; i++) {
        if (mpfr_regular_p(&angles[i])) {
            mpfr_t trusted;
            mpfr_custom_init_set(trusted, MPFR_ZERO_KIND, 0, HB_TRUSTED_BITS, forms[i].digits);
            mpfr_set(trusted, &angles[i], MPFR_RNDN);
            forms[i].exponent = mpfr_get_exp(trusted);
            forms[i].sign = mpfr_sgn(trusted);
        }
    }
    return XXH3_128bits(forms, sizeof forms);
}

static void add_gate(hb_dataset *dataset, hb_gate gate)
{
    if (hb_buffer_append(&dataset->parts[HB_PART_ITEMS], &gate, sizeof gate)) {
        dataset->shape.count++;
    }
}

hb_circuit_builder hb_circuit_begin(hb_dataset *dataset, uint32_t qubits)
{
    dataset->shape.kind = HB_DATA_CIRCUIT;
    dataset->shape.qubits = qubits;
    return (hb_circuit_builder){.dataset = dataset};
}

void hb_circuit_add_controlled(hb_circuit_builder *builder, mpfr_srcptr angles, hb_qubits controls,
                               uint32_t target)
{
    const XXH128_hash_t hash = hash_angles(angles);
    const size_t slot = hash.low64 % HB_RECENT_UNITARIES;
    uint64_t *key = builder->recent[slot].key;
    if (key[0] != hash.low64 || key[1] != hash.high64) {
        key[0] = hash.low64;
        key[1] = hash.high64;
        builder->recent[slot].first_constant = constant_count(builder->dataset);
        add_unitary(builder->dataset, angles);
    }
    if (builder->dataset->shape.qubits > 64) {
        const uint64_t upper = (uint64_t)(controls >> 64);
        hb_buffer_append(&builder->dataset->parts[HB_PART_EXTENTS], &upper, sizeof upper);
    }
    add_gate(builder->dataset, (hb_gate){(uint64_t)controls, builder->recent[slot].first_constant,
                                         (uint16_t)target, HB_GATE_CONTROLLED});
}

void hb_circuit_add_butterfly(hb_circuit_builder *builder, uint32_t target)
{
    add_gate(builder->dataset,
             (hb_gate){0, constant_count(builder->dataset), (uint16_t)target, HB_GATE_BUTTERFLY});
    const unsigned long order = 2UL << target;
    mpc_t root;
    mpc_init2(root, HB_ANGLE_BITS);
    for (unsigned long power = 0; power < order; power++) {
        mpc_rootofunity(root, order, (order - power) % order, MPC_RNDNN);
        add_constant(builder->dataset, mpc_realref(root), mpc_imagref(root));
    }
    mpc_clear(root);
}
