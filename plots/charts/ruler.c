#include "plots/charts/ruler.h"

#include <math.h>

#include "base/text.h"
#include "plots/report/format.h"

enum {
    LOG_SPAN = 30,
    LOG_SPAN_OF_COSTS = 10,
    LEAST_LOG_TICS = 4,
    MAX_OWN_TICS = 12,
    MAX_CATEGORY_TICS = 40,
    CATEGORY_LENGTH = 36
};
/* gnuplot refuses a range that it cannot subtract or tell apart. */
#define HUGE_VALUE 1e150
#define LEAST_SPAN 1e-9

typedef struct {
    double least, most; /* of the means */
    double low, high;   /* of the intervals */
    double least_positive, low_positive;
    double steps[MAX_OWN_TICS + 1]; /* the distinct values in ascending order, while they are few */
    size_t step_count;
    bool measured; /* some value has an interval */
} extent;

static void add_step(extent *found, double value)
{
    size_t at = 0;
    while (at < found->step_count && found->steps[at] < value) {
        at++;
    }
    if (found->step_count <= MAX_OWN_TICS &&
        (at == found->step_count || found->steps[at] > value)) {
        memmove(&found->steps[at + 1], &found->steps[at],
                (found->step_count++ - at) * sizeof value);
        found->steps[at] = value;
    }
}

static double bounded(double value)
{
    return fabs(value) < 1 / HUGE_VALUE ? 0 : fmin(fmax(value, -HUGE_VALUE), HUGE_VALUE);
}

static void add_value(extent *found, double value)
{
    value = bounded(value);
    found->least = fmin(found->least, value);
    found->most = fmax(found->most, value);
    found->least_positive = value > 0 ? fmin(found->least_positive, value) : found->least_positive;
    add_step(found, value);
}

static extent measure(const hb_chart *chart, bool vertical)
{
    extent found = {INFINITY, -INFINITY, INFINITY, -INFINITY, INFINITY, INFINITY, {0}, 0, false};
    for (size_t s = 0; s < chart->series_count; s++) {
        const hb_series *series = chart->series[s];
        const bool solid = series->drawing == HB_DRAW_RANGES || series->drawing == HB_DRAW_BOXES;
        for (size_t i = 0;
             i < series->point_count && (vertical || series->drawing != HB_DRAW_LEVEL); i++) {
            const hb_estimate value = vertical ? series->points[i].y : series->points[i].x;
            add_value(&found, solid ? value.low : value.mean);
            add_value(&found, solid ? value.high : value.mean);
            found.low = fmin(found.low, value.low);
            found.high = fmax(found.high, value.high);
            found.low_positive =
                value.low > 0 ? fmin(found.low_positive, value.low) : found.low_positive;
            found.measured |= value.low < value.high;
        }
    }
    if (found.step_count == 0) {
        add_value(&found, 1);
    }
    return found;
}

static bool is_geometric(const extent *found)
{
    bool geometric = found->step_count >= 4 && !found->measured && found->least > 0;
    for (size_t i = 2; geometric && i < found->step_count; i++) {
        const double *steps = found->steps;
        geometric = fabs(steps[i] / steps[i - 1] / (steps[1] / steps[0]) - 1) < 1e-6;
    }
    return geometric;
}

static bool wants_log(const hb_axis *axis, const extent *found, bool vertical)
{
    if (axis->scale == HB_SCALE_LINEAR || found->least < 0 || !(found->most > 0)) {
        return false;
    }
    const bool even_steps = !vertical && found->step_count > MAX_OWN_TICS && !found->measured &&
                            !axis->unit &&
                            found->steps[3] - found->steps[2] == found->steps[2] - found->steps[1];
    return axis->scale == HB_SCALE_LOG || (!vertical && is_geometric(found)) ||
           (!even_steps &&
            found->most >= (axis->unit ? LOG_SPAN_OF_COSTS : LOG_SPAN) * found->least_positive);
}

static const char *tic_text(hb_arena *arena, double value, hb_prefix prefix)
{
    static const struct {
        double factor;
        const char *suffix;
    } large[] = {{1e9, "G"}, {1e6, "M"}, {1e3, "k"}};
    if (prefix.unit) {
        return hb_arena_printf(arena, "%.10g %s", value / prefix.factor, prefix.unit);
    }
    for (size_t i = 0; i < HB_COUNT(large) && fabs(value) < 1e12; i++) {
        if (fabs(value) >= large[i].factor && fmod(value, large[i].factor / 10) == 0) {
            return hb_arena_printf(arena, "%.10g%s", value / large[i].factor, large[i].suffix);
        }
    }
    return hb_arena_printf(arena, "%.10g", value);
}

static void add_tic(hb_arena *arena, hb_ruler *ruler, double value, const char *text)
{
    if (value >= fmin(ruler->from, ruler->to) && value <= fmax(ruler->from, ruler->to)) {
        HB_PUSH(arena, ruler->tics, ruler->tic_count, (hb_tic){value, text});
    }
}

/* Returns the prefix that all tics share. */
static hb_prefix add_even_tics(hb_arena *arena, hb_ruler *ruler, const char *unit, double lowest,
                               bool whole)
{
    const double rough = (ruler->to - lowest) / 7;
    const double power = pow(10, floor(log10(rough)));
    const double times = rough <= power ? 1 : rough <= 2 * power ? 2 : rough <= 5 * power ? 5 : 10;
    const double step = fmax(times * power, whole ? 1 : 0);
    const hb_prefix prefix = hb_prefix_for(fmax(fabs(ruler->from), fabs(ruler->to)) / 2, unit);
    const double first = ceil(lowest / step);
    for (int i = 0; i <= 8; i++) {
        const double value = (first + i) * step + 0.0;
        add_tic(arena, ruler, value, tic_text(arena, value / prefix.factor, (hb_prefix){1, NULL}));
    }
    return prefix;
}

/* Marks these multiples of the powers of ten; a 0 ends them. Adds none if too few are in range. */
static bool add_multiples(hb_arena *arena, hb_ruler *ruler, const char *unit, double lowest,
                          const int *multiples)
{
    const int stride = (int)ceil((log10(ruler->to) - log10(lowest)) / 8);
    const size_t before = ruler->tic_count;
    for (int power = (int)floor(log10(lowest)); power <= (int)log10(ruler->to); power++) {
        for (const int *times = multiples; *times; times++) {
            const double value = *times * pow(10, power);
            if (value >= lowest && power % stride == 0) {
                add_tic(arena, ruler, value, tic_text(arena, value, hb_prefix_for(value, unit)));
            }
        }
    }
    const bool enough = ruler->tic_count >= before + LEAST_LOG_TICS;
    ruler->tic_count = enough ? ruler->tic_count : before;
    return enough;
}

/* The coarsest tics that are enough. Adds none if the range is too narrow even for the finest. */
static bool add_log_tics(hb_arena *arena, hb_ruler *ruler, const char *unit, double lowest)
{
    static const int all[] = {1, 2, 3, 4, 5, 6, 8, 0}, some[] = {1, 2, 5, 0}, one[] = {1, 0};
    const double decades = log10(ruler->to) - log10(lowest);
    return (decades >= 2.7 && add_multiples(arena, ruler, unit, lowest, one)) ||
           (decades >= 0.9 && add_multiples(arena, ruler, unit, lowest, some)) ||
           add_multiples(arena, ruler, unit, lowest, all);
}

/* Intervals widen the range only so far, since two seeds can give enormous ones. */
static void fit_log(hb_ruler *ruler, const extent *found)
{
    const double pad =
        fmax(pow(10, 0.05 * (log10(found->most) - log10(found->least_positive))), 1.15);
    const double reach = pow(pad, 3);
    ruler->from =
        fmax(fmin(found->low_positive, found->least_positive), found->least_positive / reach) / pad;
    ruler->to = fmin(fmax(found->high, found->most), found->most * reach) * pad;
    if (found->most < 4 * found->least_positive && found->step_count != 2) {
        ruler->from /= 1.3;
        ruler->to *= 1.3;
    }
}

static void fit_linear(hb_ruler *ruler, const extent *found, bool from_zero)
{
    const double least = from_zero ? 0 : found->least;
    const double size = fmax(fabs(least), fabs(found->most));
    const double span = found->most - least > LEAST_SPAN * size ? found->most - least
                        : size > 0                              ? size
                                                                : 1;
    ruler->from = fmax(fmin(found->low, least), least - 0.3 * span) - 0.04 * span;
    ruler->to = fmin(fmax(found->high, found->most), found->most + 0.3 * span) + 0.04 * span;
    if (from_zero) {
        ruler->from = found->least < 0.03 * span ? -0.03 * span : 0;
    }
    if (size == 0) {
        ruler->to = 1.04;
    }
}

static bool all_whole(const extent *found)
{
    bool whole = !found->measured;
    for (size_t i = 0; i < found->step_count; i++) {
        whole &= found->steps[i] == round(found->steps[i]);
    }
    return whole;
}

/* A sweep of a few values reads best with a tic at each, if they lie far enough apart. */
static bool add_own_tics(hb_arena *arena, hb_ruler *ruler, const extent *found)
{
    hb_ruler unit = *ruler;
    unit.end = 1;
    bool roomy = found->step_count <= MAX_OWN_TICS && all_whole(found);
    for (size_t i = 1; roomy && i < found->step_count; i++) {
        roomy =
            hb_ruler_place(&unit, found->steps[i]) - hb_ruler_place(&unit, found->steps[i - 1]) >
            0.02 + 0.014 * log10(fabs(found->steps[i]) + 10);
    }
    for (size_t i = 0; roomy && i < found->step_count; i++) {
        if (!ruler->log || found->steps[i] > 0) {
            add_tic(arena, ruler, found->steps[i],
                    tic_text(arena, found->steps[i], (hb_prefix){1, NULL}));
        }
    }
    return roomy;
}

static void fit_categories(hb_arena *arena, hb_ruler *ruler, const hb_axis *axis, bool vertical)
{
    const double last = fmax((double)axis->category_count, 1) - 0.5;
    ruler->from = vertical ? last : -0.5;
    ruler->to = vertical ? -0.5 : last;
    const size_t stride = axis->category_count / (MAX_CATEGORY_TICS + 1) + 1;
    for (size_t i = 0; i < axis->category_count; i += stride) {
        add_tic(arena, ruler, (double)i,
                hb_text_shorten(arena, axis->categories[i], CATEGORY_LENGTH));
    }
}

hb_ruler hb_ruler_fit(hb_arena *arena, const hb_chart *chart, bool vertical)
{
    const hb_axis *axis = vertical ? &chart->y : &chart->x;
    hb_ruler ruler = {.label = axis->label ? axis->label : "", .zero = NAN};
    if (axis->categories) {
        fit_categories(arena, &ruler, axis, vertical);
        return ruler;
    }
    const extent found = measure(chart, vertical);
    const bool fixed = axis->from < axis->to;
    ruler.log = wants_log(axis, &found, vertical) && !(fixed && axis->from <= 0);
    if (fixed) {
        ruler.from = axis->from;
        ruler.to = axis->to;
    } else if (ruler.log) {
        fit_log(&ruler, &found);
    } else {
        const bool amount =
            axis->unit || found.least < 0.5 * found.most || found.least == found.most;
        fit_linear(&ruler, &found, found.least >= 0 && amount && (vertical || axis->unit));
    }

    const double lowest = ruler.from;
    if (ruler.log && found.least == 0 && !fixed) {
        const double gap = pow(10, 0.05 * (log10(ruler.to) - log10(ruler.from)));
        ruler.zero = ruler.from / pow(gap, 3);
        ruler.from = ruler.zero / gap;
        add_tic(arena, &ruler, ruler.zero, "0");
    }
    const char *unit = axis->unit && strcmp(axis->unit, "x") == 0 ? "×" : axis->unit;
    const bool own = !vertical && !axis->unit && !fixed && add_own_tics(arena, &ruler, &found);
    if (!own && !(ruler.log && add_log_tics(arena, &ruler, axis->unit, lowest))) {
        const bool whole = !axis->unit && found.most > 1 && all_whole(&found);
        const hb_prefix prefix = add_even_tics(arena, &ruler, axis->unit, lowest, whole);
        unit = prefix.unit && strcmp(prefix.unit, "B") != 0 ? prefix.unit : unit;
    }
    const char *aside = hb_join(arena, unit, ", ", ruler.log ? "log scale" : NULL);
    ruler.label = *aside ? hb_arena_printf(arena, "%s (%s)", ruler.label, aside) : ruler.label;
    return ruler;
}

double hb_ruler_place(const hb_ruler *ruler, double value)
{
    const double shown = ruler->log && value <= 0 ? fmax(ruler->zero, ruler->from) : value;
    const double share = ruler->log
                             ? (log(shown) - log(ruler->from)) / (log(ruler->to) - log(ruler->from))
                             : (shown - ruler->from) / (ruler->to - ruler->from);
    return ruler->start + fmin(fmax(share, 0), 1) * (ruler->end - ruler->start);
}
