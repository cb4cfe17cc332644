/* Gaussian-process regression over a few measurements: a plane, and smooth bumps on it. */
#ifndef HB_HARNESS_TUNE_MODEL_REGRESSION_H
#define HB_HARNESS_TUNE_MODEL_REGRESSION_H

#include <stddef.h>

#define HB_MAX_FEATURES 32
#define HB_MAX_OBSERVATIONS 128

typedef struct {
    const double *features; /* HB_MAX_FEATURES of them, each in [-1, 1] */
    double guess;           /* what is expected before any measurement */
    double doubt;           /* the scale of the guess's error: 1 for a mere guess */
} hb_fit_point;

typedef struct {
    double mean, deviation;
} hb_belief;

/* Set `noise`, `count`, `points` and `values`, and then fit. */
typedef struct {
    double noise; /* the standard deviation of a measurement */
    size_t count;
    hb_fit_point points[HB_MAX_OBSERVATIONS];
    double values[HB_MAX_OBSERVATIONS];

    double bump_height, bump_width;
    double factor[HB_MAX_OBSERVATIONS][HB_MAX_OBSERVATIONS]; /* Cholesky's, of the covariance */
    double whitened[HB_MAX_OBSERVATIONS];
} hb_regression;

void hb_regression_fit(hb_regression *model);
hb_belief hb_regression_predict(const hb_regression *model, const hb_fit_point *point);

#endif
