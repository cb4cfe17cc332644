/* What the tasks on scalar stores share: the fields that state the tolerance, and the opening of a
 * store with its preloads. */
#ifndef HB_TASKS_SCALAR_TOLERANCE_H
#define HB_TASKS_SCALAR_TOLERANCE_H

#include "harness/tasks/task.h"

#define HB_MAX_REGION_BITS 1000

/* A task's own fields follow, from HB_TOLERANCE_FIELD_COUNT on. */
enum {
    HB_FIELD_REGION_BITS,
    HB_FIELD_ZERO_REGION_BITS,
    HB_FIELD_EPSILON,
    HB_FIELD_PRECISION,
    HB_FIELD_PRELOAD,
    HB_TOLERANCE_FIELD_COUNT,
};

extern const char *const hb_precision_names[];

/* The first rows of a task's field table. */
/* clang-format off */
#define HB_TOLERANCE_FIELDS                                                                        \
    {.name = "region_bits", .type = HB_PARAM_INTEGER, .fallback = -1,                              \
     .minimum = -1, .maximum = HB_MAX_REGION_BITS,                                                 \
     .help = "Regions are w = 2^-region_bits wide; -1 is the mantissa's bits less two"},           \
    {.name = "zero_region_bits", .type = HB_PARAM_INTEGER, .fallback = -1,                         \
     .minimum = -1, .maximum = HB_MAX_REGION_BITS,                                                 \
     .help = "Below region_bits, widens the region of zero to 2^-zero_region_bits - w on each "    \
             "axis; -1 leaves it like the others"},                                                \
    {.name = "epsilon", .type = HB_PARAM_REAL, .fallback = 0.25, .minimum = 0, .maximum = 0.5,     \
     .help = "Scalars within e = epsilon * w of each other should merge; below 0.5"},              \
    {.name = "precision", .type = HB_PARAM_CHOICE, .fallback = HB_PRECISION_LONG_DOUBLE,           \
     .choices = hb_precision_names, .help = "The floating-point type of scalars and arithmetic"},  \
    {.name = "preload", .type = HB_PARAM_JSON, .when_unset = "none",                               \
     .help = "Scalars to store right after zero and never remove: a list of numbers, or of "       \
             "strings such as \"3+4i\" and \"0x1.8p-3\", which keep all their digits"}
/* clang-format on */

/* Checks those fields, writes their effective values back, and sets the question's space and
 * tolerance. The problem is complex if `is_complex` or if a preload is. */
bool hb_tolerance_pose(hb_question *question, bool is_complex, uint64_t expected_inputs,
                       hb_error *error);

/* A store that holds zero and the preloads. Start from {0}. */
typedef struct {
    const hb_algorithm *algorithm;
    void *handle;          /* for the algorithm's `intern` and `remove` */
    uint32_t pinned_count; /* the ids below are zero and the preloads; this is the next unused id */
    hb_scalar *pinned;     /* their values, by id */
} hb_scalar_store;

/* Builds the job's algorithm on `allocator` and preloads it. Preloads that collide get a warning in
 * `outcome`, unless that is NULL. Close the store after a failure too. */
bool hb_scalar_store_open(hb_scalar_store *store, const hb_job *job, hb_allocator *allocator,
                          hb_outcome *outcome, hb_error *error);
/* Leaves it {0}, and ignores one that is. */
void hb_scalar_store_close(hb_scalar_store *store);

/* Exact. */
static inline hb_long_complex hb_scalar_widen(const hb_scalar *value, hb_precision precision)
{
    return precision == HB_PRECISION_DOUBLE ? (hb_long_complex){value->plain.re, value->plain.im}
                                            : value->extended;
}

/* Orders by the real part, and then by the imaginary one: -1, 0 or 1. */
static inline int hb_scalar_compare(hb_long_complex a, hb_long_complex b)
{
    return a.re != b.re ? (a.re > b.re) - (a.re < b.re) : (a.im > b.im) - (a.im < b.im);
}

/* Ends a line with "<re>\t<im>", in enough digits to read back the same at this precision. */
void hb_scalar_print(hb_buffer *out, hb_long_complex value, hb_precision precision);

#endif
