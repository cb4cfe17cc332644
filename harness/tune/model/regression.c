#include "harness/tune/model/regression.h"

#include <math.h>

#include "hashbench/error.h"

#define LEVEL_VARIANCE 2.0
#define SLOPE_VARIANCE 0.25

static double covariance(const hb_regression *model, const hb_fit_point *a, const hb_fit_point *b)
{
    double product = 0;
    double squared_distance = 0;
    for (size_t i = 0; i < HB_MAX_FEATURES; i++) {
        product += a->features[i] * b->features[i];
        squared_distance += (a->features[i] - b->features[i]) * (a->features[i] - b->features[i]);
    }
    const double bump = exp(-squared_distance / (2 * model->bump_width * model->bump_width));
    return a->doubt * b->doubt *
           (LEVEL_VARIANCE + SLOPE_VARIANCE * product +
            model->bump_height * model->bump_height * bump);
}

/* Solves factor * solved = the point's covariances with the first `count` observations. Returns the
 * point's variance that they leave unexplained. */
static double solve(const hb_regression *model, const hb_fit_point *point, size_t count,
                    double *solved)
{
    double variance = covariance(model, point, point);
    for (size_t i = 0; i < count; i++) {
        double sum = covariance(model, point, &model->points[i]);
        for (size_t j = 0; j < i; j++) {
            sum -= model->factor[i][j] * solved[j];
        }
        solved[i] = sum / model->factor[i][i];
        variance -= solved[i] * solved[i];
    }
    return fmax(variance, 0) + model->noise * model->noise;
}

static hb_belief believe(const hb_regression *model, const hb_fit_point *point, size_t count,
                         double *solved)
{
    hb_belief belief = {point->guess, sqrt(solve(model, point, count, solved))};
    for (size_t i = 0; i < count; i++) {
        belief.mean += solved[i] * model->whitened[i];
    }
    return belief;
}

/* Each row of the factor is the prediction of one observation from those before it. Returns the
 * log-likelihood, up to a constant. */
static double factorise(hb_regression *model, double height, double width)
{
    model->bump_height = height;
    model->bump_width = width;
    double likelihood = 0;
    for (size_t i = 0; i < model->count; i++) {
        const hb_belief belief = believe(model, &model->points[i], i, model->factor[i]);
        model->factor[i][i] = belief.deviation;
        model->whitened[i] = (model->values[i] - belief.mean) / belief.deviation;
        likelihood -= model->whitened[i] * model->whitened[i] / 2 + log(belief.deviation);
    }
    return likelihood;
}

void hb_regression_fit(hb_regression *model)
{
    static const double shapes[][2] = {{0.5, 1.5}, {1, 1.5}, {1, 0.75}, {0.5, 0.75}};
    size_t best = 0;
    double greatest = -INFINITY;
    for (size_t i = 0; i < HB_COUNT(shapes); i++) {
        const double likelihood = factorise(model, shapes[i][0], shapes[i][1]);
        if (likelihood > greatest) {
            greatest = likelihood;
            best = i;
        }
    }
    factorise(model, shapes[best][0], shapes[best][1]);
}

hb_belief hb_regression_predict(const hb_regression *model, const hb_fit_point *point)
{
    double solved[HB_MAX_OBSERVATIONS];
    return believe(model, point, model->count, solved);
}
