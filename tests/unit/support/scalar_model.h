/* The scalar stores by brute force, in unbounded integers: no table, no hash and no rounding. */
#ifndef HB_TESTS_SCALAR_MODEL_H
#define HB_TESTS_SCALAR_MODEL_H

#include <gmp.h>

#include "tests/unit/support/scalar_fixture.h"

enum { MODEL_CAPACITY = 256 };

typedef struct {
    hb_long_complex value;
    mpz_t exact[2]; /* in units of 2^-scale */
    mpz_t region[2];
    mpz_t tiles[2][2]; /* by axis: its own, and the nearer neighbour */
} model_scalar;

/* The inputs of one scenario, which all kinds of store share. */
typedef struct {
    hb_tolerance tolerance;
    int scale;
    mpz_t e;
    model_scalar inputs[MODEL_CAPACITY]; /* zero first */
    size_t input_count;
} model_space;

typedef struct {
    const model_space *space;
    store_kind kind;
    const model_scalar *stored[MODEL_CAPACITY]; /* by id; NULL once removed */
    bool owns[MODEL_CAPACITY][4];               /* by id: which of its tiles, for MAR */
    hb_scalar_id next;
} model_store;

void model_space_open(model_space *space, hb_tolerance tolerance);
const model_scalar *model_space_add(model_space *space, hb_long_complex value);
void model_space_close(model_space *space);

void model_open(model_store *model, const model_space *space, store_kind kind);
hb_scalar_id model_intern(model_store *model, const model_scalar *input);
void model_remove(model_store *model, hb_scalar_id id);
/* The nearest stored value within e, the oldest of equals; or `model->next` if there is none. */
hb_scalar_id model_nearest(const model_store *model, const model_scalar *input);
bool model_is_within_e(const model_space *space, const model_scalar *a, const model_scalar *b);

#endif
