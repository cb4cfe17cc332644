/* Means with 95% intervals (Student's t), and comparisons between samples. */
#ifndef HB_ANALYSIS_STATS_H
#define HB_ANALYSIS_STATS_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

/* With no values, all three figures are NaN. With one, the interval is the value itself. */
typedef struct {
    double mean, low, high;
    size_t count;
} hb_estimate;

/* The least and the greatest of some values. */
typedef struct {
    double least, most;
} hb_span;

#define HB_EMPTY_SPAN ((hb_span){NAN, NAN})

/* A NaN leaves it as it is. */
void hb_span_widen(hb_span *span, double value);

/* The two-sided quantile: |t| stays below it with probability `confidence`. */
double hb_student_quantile(double confidence, double degrees);

hb_estimate hb_estimate_exact(double value);
/* NaNs are left out. */
hb_estimate hb_estimate_mean(const double *values, size_t count);
/* a - b for independent samples, by Welch's method. */
hb_estimate hb_estimate_difference(hb_estimate a, hb_estimate b);

/* For one draw of a random quantity, whose spread is unknown: the interval is everything. */
hb_estimate hb_estimate_unbounded(double value);
/* The share of `draws` independent ones that succeeded, with Wilson's interval. */
hb_estimate hb_estimate_share(double share, double draws);
/* Adds an independent source of error, whose size is known, to both ends. */
hb_estimate hb_estimate_widen(hb_estimate estimate, double standard_error);

/* Sorts in place, and returns the number of values before the NaNs, which go last. */
size_t hb_sort(double *values, size_t count);
/* Sorts likewise. NaNs are left out, and the median of nothing is NaN. */
double hb_median(double *values, size_t count);

/* The squared standard error of the mean. */
double hb_estimate_variance(hb_estimate estimate);
/* `factor` is positive. */
hb_estimate hb_estimate_scale(hb_estimate estimate, double factor);

/* Of the least-squares line through the means. Its interval is that of the true curve's R², so
 * noise alone does not make a line look bent. NaN for under three points, or if x or y is constant.
 */
hb_estimate hb_r_squared(const double *x, const hb_estimate *y, size_t count);

#endif
