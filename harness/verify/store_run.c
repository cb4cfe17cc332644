/* Takes a store through a sample's steps. */
#include <math.h>

#include "harness/verify/case.h"

typedef struct {
    const hb_case *subject;
    void *store;
    uint32_t *ids; /* by step */
    hb_scalar_id next_id;
    bool is_removed[HB_STORE_STEPS + 1];
    bool may_retry;
} keeper;

static bool intern_step(keeper *self, uint32_t step, hb_error *error)
{
    const hb_scalar *value = &self->subject->sample->steps[step].value;
    hb_scalar_id id = HB_NO_ID;
    for (bool done = false; !done;) {
        hb_case_enter(self->subject, "intern", error);
        done = self->subject->algorithm->intern(self->store, value, &id, error);
        if (!done && !hb_case_retries(&self->may_retry, error)) {
            return hb_case_blame("intern", error);
        }
    }
    if (step == 0 && id != 0) {
        return hb_fail(error, HB_ERROR_FAULT, "zero got the id %u; a new store holds it as 0", id);
    }
    if (id > self->next_id) {
        return hb_fail(error, HB_ERROR_FAULT,
                       "step %u got the id %u, but the next unused one is %u", step, id,
                       self->next_id);
    }
    if (self->is_removed[id]) {
        return hb_fail(error, HB_ERROR_FAULT, "step %u got the id %u, which was removed", step, id);
    }
    self->next_id += id == self->next_id;
    self->ids[step] = id;
    return true;
}

static bool remove_step(keeper *self, uint32_t step, hb_error *error)
{
    const hb_scalar_id id = self->ids[self->subject->sample->steps[step].earlier];
    self->ids[step] = HB_NO_ID;
    if (!self->subject->algorithm->remove || id == 0 || id == HB_NO_ID || self->is_removed[id]) {
        return true;
    }
    self->is_removed[id] = true;
    self->ids[step] = id;
    return hb_case_remove(self->subject, self->store, id, &self->may_retry, error);
}

static bool offer_non_finite(keeper *self, hb_error *error)
{
    const hb_tolerance *tolerance = &self->subject->sample->problem.tolerance;
    const hb_complex values[] = {{NAN, 0}, {-INFINITY, 0}, {1, NAN}, {1, INFINITY}};
    for (int i = 0; i < (tolerance->is_complex ? 4 : 2); i++) {
        const hb_scalar value = tolerance->precision == HB_PRECISION_DOUBLE
                                    ? (hb_scalar){.plain = values[i]}
                                    : (hb_scalar){.extended = {values[i].re, values[i].im}};
        hb_scalar_id id = 0;
        hb_case_enter(self->subject, "intern", error);
        if (self->subject->algorithm->intern(self->store, &value, &id, error)) {
            return hb_fail(error, HB_ERROR_FAULT, "intern accepted %g%+gi, which is not finite",
                           values[i].re, values[i].im);
        }
    }
    return true;
}

static bool take_step(keeper *self, uint32_t step, hb_error *error)
{
    if (step == HB_STORE_STEPS / 2 && !offer_non_finite(self, error)) {
        return false;
    }
    return self->subject->sample->steps[step].is_removal ? remove_step(self, step, error)
                                                         : intern_step(self, step, error);
}

bool hb_case_store(const hb_case *subject, const hb_conditions *conditions, void *store,
                   const hb_transcript *transcript, hb_error *error)
{
    keeper first = {subject, store, transcript->words, 1,
                    .may_retry = conditions->failing_request != 0};
    uint32_t second_ids[HB_STORE_STEPS];
    keeper second = {subject, NULL, second_ids, .next_id = 1};
    if (conditions->sharing == HB_SHARING_TURNS) {
        second.store = hb_case_build(subject, conditions, error);
        if (!second.store) {
            return false;
        }
    }
    /* The second store runs ahead, so that state that the two share would show in the first. */
    bool done = true;
    for (uint32_t step = 0, ahead = 0; done && step < HB_STORE_STEPS; step++) {
        while (done && second.store && ahead <= 2 * step && ahead < HB_STORE_STEPS) {
            done = take_step(&second, ahead++, error);
        }
        done = done && take_step(&first, step, error);
    }
    if (second.store) {
        hb_case_destroy(subject, second.store);
    }
    return done;
}
