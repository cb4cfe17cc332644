/* A sample's values go into a store in batches of growing length, with a removal after each. One
 * value in the middle of a batch is NaN, where the batch must stop. */
#include <inttypes.h>
#include <math.h>

#include "harness/verify/case.h"

enum { BAD_STEP = HB_STORE_STEPS / 2 };

typedef struct {
    const hb_case *subject;
    bool takes_shortcuts;
    uint64_t hint;
    void *store;
    bool may_retry;
    hb_scalar values[HB_STORE_STEPS];
    hb_complex doubles[HB_STORE_STEPS];
    hb_long_complex long_doubles[HB_STORE_STEPS];
    hb_scalar_id ids[HB_STORE_STEPS];
} feeder;

static bool has_doubles(const feeder *self)
{
    return self->subject->sample->problem.tolerance.precision == HB_PRECISION_DOUBLE;
}

static void list_values(feeder *self)
{
    for (uint32_t step = 0; step < HB_STORE_STEPS; step++) {
        hb_scalar *value = &self->values[step];
        *value = self->subject->sample->steps[step].value;
        if (has_doubles(self)) {
            value->plain.re = step == BAD_STEP ? NAN : value->plain.re;
            self->doubles[step] = value->plain;
        } else {
            value->extended.re = step == BAD_STEP ? NAN : value->extended.re;
            self->long_doubles[step] = value->extended;
        }
    }
}

static bool intern_steps(feeder *self, size_t step, size_t end, hb_error *error)
{
    const hb_algorithm *algorithm = self->subject->algorithm;
    const bool is_batched = self->takes_shortcuts && algorithm->intern_batch;
    const char *method = is_batched ? "intern_batch" : "intern";
    while (step < end) {
        const size_t count = is_batched ? end - step : 1;
        const void *values =
            has_doubles(self) ? (const void *)&self->doubles[step] : &self->long_doubles[step];
        hb_case_enter(self->subject, method, error);
        const size_t done =
            is_batched
                ? algorithm->intern_batch(self->store, values, count, &self->ids[step], error)
                : algorithm->intern(self->store, &self->values[step], &self->ids[step], error);
        if (done > count) {
            return hb_fail(error, HB_ERROR_FAULT, "%s did %zu of %zu values", method, done, count);
        }
        if (step <= BAD_STEP && BAD_STEP < step + done) {
            return hb_fail(error, HB_ERROR_FAULT, "%s went past NaN, which is not finite", method);
        }
        step += done;
        if (done < count && step == BAD_STEP) {
            self->ids[step++] = HB_NO_ID;
        } else if (done < count && !hb_case_retries(&self->may_retry, error)) {
            return hb_case_blame(method, error);
        }
    }
    return true;
}

/* Only an id above all that were removed is sure to be still stored. */
static bool remove_step(feeder *self, size_t step, hb_scalar_id *highest_removed, hb_error *error)
{
    const hb_scalar_id id = self->ids[step];
    if (!self->subject->algorithm->remove || id <= *highest_removed || id == HB_NO_ID) {
        return true;
    }
    *highest_removed = id;
    return hb_case_remove(self->subject, self->store, id, &self->may_retry, error);
}

static bool check_ids(const feeder *self, const hb_scalar_id *expected, size_t step, size_t end,
                      hb_error *error)
{
    for (; expected && step < end; step++) {
        if (self->ids[step] != expected[step]) {
            return hb_fail(error, HB_ERROR_FAULT,
                           "value %zu got the id %u, but %u from intern alone", step,
                           self->ids[step], expected[step]);
        }
    }
    return true;
}

static bool feed(feeder *self, const hb_scalar_id *expected, uint64_t failing_request,
                 hb_error *error)
{
    const hb_case *subject = self->subject;
    hb_watchful_arena_reset(subject->arena, false, failing_request);
    self->may_retry = failing_request != 0;
    memset(self->ids, 0xff, sizeof self->ids);
    self->store = hb_case_build(subject, &(hb_conditions){0}, error);
    if (!self->store) {
        return hb_case_retries(&self->may_retry, error);
    }
    bool done = true;
    hb_scalar_id highest_removed = 0;
    for (size_t first = 0, end = 1; done && first < HB_STORE_STEPS;
         first = end, end = 2 * end + 1) {
        end = end < HB_STORE_STEPS ? end : HB_STORE_STEPS;
        /* A hint may come at any time, and be wrong either way. */
        if (self->takes_shortcuts && subject->algorithm->reserve) {
            hb_case_enter(subject, "reserve", error);
            subject->algorithm->reserve(self->store, self->hint ? self->hint : 2 * end);
        }
        done = intern_steps(self, first, end, error) &&
               check_ids(self, expected, first, end, error) &&
               remove_step(self, end - 1, &highest_removed, error);
    }
    hb_case_destroy(subject, self->store);
    return done && (!expected || hb_watchful_arena_check(subject->arena, error));
}

bool hb_store_batches_agree(const hb_case *subject, hb_error *error)
{
    feeder self = {.subject = subject};
    list_values(&self);
    if (!feed(&self, NULL, 0, error)) {
        return false;
    }
    hb_scalar_id expected[HB_STORE_STEPS];
    memcpy(expected, self.ids, sizeof expected);
    self.takes_shortcuts = true;
    static const uint64_t hints[] = {1, HB_STORE_STEPS, UINT64_MAX};
    for (size_t i = 0; i < HB_COUNT(hints); i++) {
        self.hint = hints[i];
        hb_case_note(subject, "in batches, with a hint of %" PRIu64 " scalars", self.hint);
        if (!feed(&self, expected, 0, error)) {
            return false;
        }
    }
    self.hint = 0;
    uint64_t refused = 0;
    do {
        hb_case_note(subject, "in batches, with growing hints and allocation %" PRIu64 " refused",
                     ++refused);
        if (!feed(&self, expected, refused, error)) {
            return false;
        }
    } while (subject->sample->is_basic && subject->arena->requests >= refused);
    return true;
}
