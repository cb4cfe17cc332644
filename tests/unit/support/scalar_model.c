#include "tests/unit/support/scalar_model.h"

#include <float.h>
#include <math.h>
#include <mpfr.h>

static void set_scaled(mpz_t result, long double x, int scale)
{
    MPFR_DECL_INIT(exact, LDBL_MANT_DIG);
    mpfr_set_ld(exact, x, MPFR_RNDN);
    mpfr_mul_2si(exact, exact, scale, MPFR_RNDN);
    mpfr_get_z(result, exact, MPFR_RNDD);
}

/* round(x / w), halves away from zero, and 0 throughout the zero region. */
static void set_region(const model_space *space, mpz_t region, const mpz_t x)
{
    const int bits = space->tolerance.region_bits;
    mpz_abs(region, x);
    mpz_fdiv_q_2exp(region, region, space->scale - bits - 1);
    mpz_add_ui(region, region, 1);
    mpz_fdiv_q_2exp(region, region, 1);
    if ((int)mpz_sizeinbase(region, 2) < bits - space->tolerance.zero_region_bits) {
        mpz_set_ui(region, 0);
    }
    mpz_mul_si(region, region, mpz_sgn(x));
}

static void set_tiles(const model_space *space, mpz_t tiles[2], const mpz_t x)
{
    mpz_fdiv_q_2exp(tiles[0], x, space->scale - space->tolerance.region_bits - 2);
    mpz_set_si(tiles[1], mpz_odd_p(tiles[0]) ? 1 : -1);
    mpz_fdiv_q_2exp(tiles[0], tiles[0], 1);
    mpz_add(tiles[1], tiles[1], tiles[0]);
}

const model_scalar *model_space_add(model_space *space, hb_long_complex value)
{
    model_scalar *input = &space->inputs[space->input_count++];
    input->value = value;
    for (int axis = 0; axis < 2; axis++) {
        mpz_inits(input->exact[axis], input->region[axis], input->tiles[axis][0],
                  input->tiles[axis][1], NULL);
        set_scaled(input->exact[axis], axis ? value.im : value.re, space->scale);
        set_region(space, input->region[axis], input->exact[axis]);
        set_tiles(space, input->tiles[axis], input->exact[axis]);
    }
    return input;
}

void model_space_open(model_space *space, hb_tolerance tolerance)
{
    space->tolerance = tolerance;
    space->scale = tolerance.precision == HB_PRECISION_DOUBLE ? DBL_MANT_DIG - DBL_MIN_EXP
                                                              : LDBL_MANT_DIG - LDBL_MIN_EXP;
    space->input_count = 0;
    mpz_init(space->e);
    set_scaled(space->e, tolerance.epsilon, space->scale - tolerance.region_bits);
    model_space_add(space, (hb_long_complex){0, 0});
}

void model_space_close(model_space *space)
{
    for (size_t i = 0; i < 2 * space->input_count; i++) {
        model_scalar *input = &space->inputs[i / 2];
        mpz_clears(input->exact[i % 2], input->region[i % 2], input->tiles[i % 2][0],
                   input->tiles[i % 2][1], NULL);
    }
    mpz_clear(space->e);
}

static bool are_equal(const mpz_t a[2], const mpz_t b[2])
{
    return mpz_cmp(a[0], b[0]) == 0 && mpz_cmp(a[1], b[1]) == 0;
}

/* Spares the long arithmetic where rounding cannot matter. */
static bool are_far(const model_space *space, const model_scalar *a, const model_scalar *b)
{
    const long double limit = ldexpl(2, -space->tolerance.region_bits);
    return fabsl(a->value.re - b->value.re) > limit || fabsl(a->value.im - b->value.im) > limit;
}

static void set_distance(mpz_t distance, const model_scalar *a, const model_scalar *b)
{
    mpz_t other;
    mpz_init(other);
    mpz_sub(distance, a->exact[0], b->exact[0]);
    mpz_sub(other, a->exact[1], b->exact[1]);
    mpz_abs(distance, mpz_cmpabs(other, distance) > 0 ? other : distance);
    mpz_clear(other);
}

bool model_is_within_e(const model_space *space, const model_scalar *a, const model_scalar *b)
{
    mpz_t distance;
    mpz_init(distance);
    set_distance(distance, a, b);
    const bool within = mpz_cmp(distance, space->e) <= 0;
    mpz_clear(distance);
    return within;
}

hb_scalar_id model_nearest(const model_store *model, const model_scalar *input)
{
    mpz_t least;
    mpz_t distance;
    mpz_inits(least, distance, NULL);
    mpz_add_ui(least, model->space->e, 1);
    hb_scalar_id nearest = model->next;
    for (hb_scalar_id id = 0; id < model->next; id++) {
        if (model->stored[id] && !are_far(model->space, model->stored[id], input)) {
            set_distance(distance, model->stored[id], input);
            if (mpz_cmp(distance, least) < 0) {
                mpz_swap(distance, least);
                nearest = id;
            }
        }
    }
    mpz_clears(least, distance, NULL);
    return nearest;
}

static hb_scalar_id find_owner(const model_store *model, const model_scalar *near, int corner)
{
    for (hb_scalar_id id = 0; id < model->next; id++) {
        const model_scalar *owner = model->stored[id];
        for (int owned = 0; owner && owned < 4; owned++) {
            if (model->owns[id][owned] &&
                mpz_cmp(owner->tiles[0][owned % 2], near->tiles[0][corner % 2]) == 0 &&
                mpz_cmp(owner->tiles[1][owned / 2], near->tiles[1][corner / 2]) == 0) {
                return id;
            }
        }
    }
    return model->next;
}

static void claim_free_tiles(model_store *model, hb_scalar_id id)
{
    for (int corner = 0; model->kind == STORE_MAR && corner < 4; corner++) {
        model->owns[id][corner] |= find_owner(model, model->stored[id], corner) == model->next;
    }
}

static hb_scalar_id find_own(const model_store *model, const model_scalar *input)
{
    for (hb_scalar_id id = 0; id < model->next; id++) {
        const model_scalar *held = model->stored[id];
        if (held && (model->kind == STORE_EXACT ? are_equal(held->exact, input->exact)
                                                : are_equal(held->region, input->region))) {
            return id;
        }
    }
    return model->next;
}

static hb_scalar_id find(const model_store *model, const model_scalar *input)
{
    if (model->kind == STORE_MAR) {
        return find_owner(model, input, 0);
    }
    const hb_scalar_id own = find_own(model, input);
    if (model->kind == STORE_EXACT || model->kind == STORE_LSH ||
        (own < model->next && model_is_within_e(model->space, model->stored[own], input))) {
        return own;
    }
    const hb_scalar_id nearest = model_nearest(model, input);
    return nearest < model->next ? nearest : own;
}

hb_scalar_id model_intern(model_store *model, const model_scalar *input)
{
    const hb_scalar_id id = find(model, input);
    if (id == model->next) {
        model->stored[model->next++] = input;
        claim_free_tiles(model, id);
    }
    return id;
}

void model_open(model_store *model, const model_space *space, store_kind kind)
{
    *model = (model_store){.space = space, .kind = kind};
    model_intern(model, &space->inputs[0]);
}

void model_remove(model_store *model, hb_scalar_id id)
{
    const model_scalar *removed = model->stored[id];
    model->stored[id] = NULL;
    for (hb_scalar_id survivor = 0; survivor < model->next; survivor++) {
        if (model->stored[survivor] && !are_far(model->space, model->stored[survivor], removed)) {
            claim_free_tiles(model, survivor);
        }
    }
}
