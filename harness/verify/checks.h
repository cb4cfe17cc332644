/* The conformance checks. */
#ifndef HB_VERIFY_CHECKS_H
#define HB_VERIFY_CHECKS_H

#include "harness/verify/case.h"

/* In the order in which they run. */
typedef enum {
    HB_CHECK_ANSWERS,
    HB_CHECK_MEMORY,
    HB_CHECK_DETERMINISM,
    HB_CHECK_THREADS,
    HB_CHECK_BATCHING,
    HB_CHECK_SIMD,
    HB_CHECK_THREAD_SAFETY,
    HB_CHECK_GUARANTEES,
    HB_CHECK_JOIN,
    HB_CHECK_ALLOCATION_FAILURE,
    HB_CHECK_COUNT,
} hb_check_id;

typedef struct {
    const char *name;
    uint32_t needs; /* a bit for each check whose failure would only be repeated by this one */
    /* `plain` is the transcript of a plain run of the case. */
    bool (*passes)(const hb_case *subject, const hb_transcript *plain, hb_error *error);
    bool (*applies)(const hb_verify_sample *sample); /* NULL for every sample */
} hb_check;

extern const hb_check hb_checks[HB_CHECK_COUNT];

/* Why the check does not apply to the algorithm, or NULL if it does. */
const char *hb_check_exemption(hb_check_id check, const hb_algorithm *algorithm);

typedef struct {
    uint32_t passed;  /* cases */
    uint32_t refused; /* by the algorithm, which is its right */
} hb_tally;

/* Runs one check on every case, in a process of its own, up to the first failure. That is a fault
 * that names the case, and so are a crash and a call that takes longer than `patience_seconds`. */
bool hb_verify(const hb_algorithm *algorithm, hb_check_id check, double patience_seconds,
               hb_tally *tally, hb_error *error);

#endif
