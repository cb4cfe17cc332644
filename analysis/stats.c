#include "analysis/stats.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>

/* The normal law's 95% quantile. */
#define NORMAL_QUANTILE 1.959964

/* Beyond this, the quantile moves by under 0.3%. */
enum { MAX_DEGREES = 500 };

/* P(|t| < sqrt(degrees) tan(angle)), as a finite series (Abramowitz and Stegun, 26.7.3). */
static double student_mass(double angle, int degrees)
{
    const int odd = degrees % 2;
    const double cosine = cos(angle);
    double term = odd ? cosine : 1;
    double sum = 0;
    for (int power = odd; power <= degrees - 2; power += 2) {
        sum += term;
        term *= cosine * cosine * (power + 1) / (power + 2);
    }
    return odd ? M_2_PI * (angle + sin(angle) * sum) : sin(angle) * sum;
}

static double whole_quantile(double confidence, int degrees)
{
    double low = 0;
    double high = M_PI_2;
    for (int step = 0; step < 40; step++) {
        const double middle = (low + high) / 2;
        *(student_mass(middle, degrees) < confidence ? &low : &high) = middle;
    }
    return sqrt(degrees) * tan(high);
}

double hb_student_quantile(double confidence, double degrees)
{
    degrees = fmin(fmax(degrees, 1), MAX_DEGREES);
    const int below = (int)degrees;
    const double at_below = whole_quantile(confidence, below);
    if (degrees == below) {
        return at_below;
    }
    /* The logarithm of the quantile is nearly linear in 1 / degrees. */
    const double share = (degrees - below) * (below + 1) / degrees;
    return at_below * pow(whole_quantile(confidence, below + 1) / at_below, share);
}

void hb_span_widen(hb_span *span, double value)
{
    *span = (hb_span){fmin(span->least, value), fmax(span->most, value)};
}

hb_estimate hb_estimate_exact(double value)
{
    return (hb_estimate){value, value, value, !isnan(value)};
}

hb_estimate hb_estimate_mean(const double *values, size_t count)
{
    /* Welford's update, under which equal values have exactly their own mean and no spread. */
    size_t used = 0;
    double mean = 0;
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        if (!isnan(values[i])) {
            const double step = values[i] - mean;
            mean += step / (double)++used;
            squares += step * (values[i] - mean);
        }
    }
    if (used < 2) {
        return hb_estimate_exact(used ? mean : NAN);
    }
    const double degrees = (double)used - 1;
    const double error = sqrt(squares / degrees / (double)used);
    const double half = error > 0 ? hb_student_quantile(0.95, degrees) * error : 0;
    return (hb_estimate){mean, mean - half, mean + half, used};
}

hb_estimate hb_estimate_unbounded(double value)
{
    return isnan(value) ? hb_estimate_exact(NAN) : (hb_estimate){value, -INFINITY, INFINITY, 1};
}

hb_estimate hb_estimate_share(double share, double draws)
{
    if (!(draws >= 1 && share >= 0 && share <= 1)) {
        return hb_estimate_exact(NAN);
    }
    const double pull = NORMAL_QUANTILE * NORMAL_QUANTILE / draws;
    const double centre = (share + pull / 2) / (1 + pull);
    const double half = sqrt(pull * share * (1 - share) + pull * pull / 4) / (1 + pull);
    return (hb_estimate){share, share == 0 ? 0 : centre - half, share == 1 ? 1 : centre + half,
                         (size_t)draws};
}

hb_estimate hb_estimate_widen(hb_estimate estimate, double standard_error)
{
    if (standard_error > 0) {
        const double added = NORMAL_QUANTILE * standard_error;
        estimate.low = estimate.mean - hypot(estimate.mean - estimate.low, added);
        estimate.high = estimate.mean + hypot(estimate.high - estimate.mean, added);
    }
    return estimate;
}

static int ascending(const void *left, const void *right)
{
    const double a = *(const double *)left;
    const double b = *(const double *)right;
    return isnan(a) || isnan(b) ? !isnan(b) - !isnan(a) : (a > b) - (a < b);
}

size_t hb_sort(double *values, size_t count)
{
    if (count > 1) {
        qsort(values, count, sizeof *values, ascending);
    }
    while (count > 0 && isnan(values[count - 1])) {
        count--;
    }
    return count;
}

double hb_median(double *values, size_t count)
{
    count = hb_sort(values, count);
    return count > 0 ? (values[(count - 1) / 2] + values[count / 2]) / 2 : NAN;
}

double hb_estimate_variance(hb_estimate estimate)
{
    if (estimate.count < 2) {
        return 0;
    }
    /* One end may have been cut at the least or greatest possible value. */
    const double half = fmax(estimate.high - estimate.mean, estimate.mean - estimate.low);
    return pow(half / hb_student_quantile(0.95, (double)estimate.count - 1), 2);
}

hb_estimate hb_estimate_difference(hb_estimate a, hb_estimate b)
{
    const double mean = a.mean - b.mean;
    const double of_a = hb_estimate_variance(a);
    const double of_b = hb_estimate_variance(b);
    double half = 0;
    if (of_a + of_b > 0) {
        const double share = of_a / (of_a + of_b);
        const double degrees = 1 / (pow(share, 2) / fmax((double)a.count - 1, 1) +
                                    pow(1 - share, 2) / fmax((double)b.count - 1, 1));
        half = hb_student_quantile(0.95, degrees) * sqrt(of_a + of_b);
    }
    return (hb_estimate){mean, mean - half, mean + half, a.count < b.count ? a.count : b.count};
}

hb_estimate hb_estimate_scale(hb_estimate estimate, double factor)
{
    return (hb_estimate){estimate.mean * factor, estimate.low * factor, estimate.high * factor,
                         estimate.count};
}

hb_estimate hb_r_squared(const double *x, const hb_estimate *y, size_t count)
{
    const double points = (double)count;
    const double mean_x = hb_estimate_mean(x, count).mean;
    double mean_y = 0;
    double noise = 0; /* the squared residuals that noise alone would leave */
    double degrees = 0;
    size_t samples = SIZE_MAX;
    for (size_t i = 0; i < count; i++) {
        mean_y += y[i].mean / points;
        noise += hb_estimate_variance(y[i]) * (points - 2) / points;
        degrees += (double)y[i].count - 1;
        samples = y[i].count < samples ? y[i].count : samples;
    }
    double xx = 0;
    double xy = 0;
    double yy = 0;
    for (size_t i = 0; i < count; i++) {
        xx += (x[i] - mean_x) * (x[i] - mean_x);
        xy += (x[i] - mean_x) * (y[i].mean - mean_y);
        yy += (y[i].mean - mean_y) * (y[i].mean - mean_y);
    }
    if (count < 3 || !(xx > 0 && yy > 0)) {
        return hb_estimate_exact(NAN);
    }
    /* The squared residuals follow a non-central chi-squared law, whose variance this is. */
    const double residuals = fmax(yy - xy * xy / xx, 0);
    const double bend = residuals - noise;
    const double variance = (2 * noise + 4 * fmax(bend, 0)) * noise / (points - 2);
    const double half = hb_student_quantile(0.95, degrees) * sqrt(variance);
    const double most = fmax(fmax(bend, 0) + half, residuals);
    return (hb_estimate){1 - residuals / yy, fmax(1 - most / yy, 0), 1 - fmax(bend - half, 0) / yy,
                         samples};
}
