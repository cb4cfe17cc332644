/* Numbers for people: three significant digits, with a prefix on times and sizes. */
#include "plots/report/format.h"

#include <math.h>

hb_prefix hb_prefix_for(double value, const char *unit)
{
    static const hb_prefix times[] = {{1, "s"}, {1e-3, "ms"}, {1e-6, "µs"}, {1e-9, "ns"}};
    static const hb_prefix sizes[] = {{1e9, "GB"}, {1e6, "MB"}, {1e3, "kB"}, {1, "B"}};
    const bool time = unit && strcmp(unit, "s") == 0;
    if (!time && !(unit && strcmp(unit, "bytes") == 0)) {
        return (hb_prefix){1, NULL};
    }
    const hb_prefix *prefixes = time ? times : sizes;
    size_t at = 0;
    while (at + 1 < HB_COUNT(times) && fabs(value) < 0.9995 * prefixes[at].factor) {
        at++;
    }
    return time && value == 0 ? times[0] : prefixes[at];
}

static const char *with_commas(hb_arena *arena, double whole)
{
    const char *digits = hb_arena_printf(arena, "%.0f", fabs(whole));
    const size_t count = strlen(digits);
    char *text = hb_arena_array(arena, 2 * count + 2, 1);
    char *end = text;
    if (whole < 0) {
        *end++ = '-';
    }
    for (size_t i = 0; i < count; i++) {
        if (i > 0 && (count - i) % 3 == 0) {
            *end++ = ',';
        }
        *end++ = digits[i];
    }
    return text;
}

static const char *digits_of(hb_arena *arena, double value)
{
    const double size = fabs(value);
    if (size != 0 && (size >= 1e15 || size < 1e-4)) {
        return hb_arena_printf(arena, "%.3g", value);
    }
    if (size >= 99.95 || value == round(value)) {
        return with_commas(arena, round(value));
    }
    /* A recall just short of 1 must not read as 1. */
    const int decimals = size < 1 && size >= 0.9995 ? (int)fmin(ceil(-log10(1 - size)), 9)
                                                    : 2 - (int)floor(log10(size * 1.0005));
    return hb_arena_printf(arena, "%.*f", decimals, value);
}

static const char *with_unit(hb_arena *arena, double value, hb_prefix prefix, const char *unit)
{
    const double scaled = value / prefix.factor;
    const bool is_ratio = unit && strcmp(unit, "x") == 0;
    const bool rounds_up = (prefix.unit || is_ratio) && scaled >= 0.9995 && scaled < 1;
    const char *digits = rounds_up ? "1.00" : digits_of(arena, scaled);
    if (prefix.unit) {
        return hb_arena_printf(arena, "%s %s", digits, prefix.unit);
    }
    return is_ratio ? hb_arena_printf(arena, "%s×", digits) : digits;
}

const char *hb_format_number(hb_arena *arena, double value, const char *unit)
{
    return isnan(value) ? "–" : with_unit(arena, value, hb_prefix_for(value, unit), unit);
}

const char *hb_format_interval(hb_arena *arena, hb_estimate value, const char *unit)
{
    if (!(value.low < value.high) || (isinf(value.low) && isinf(value.high))) {
        return NULL;
    }
    const double factor = hb_prefix_for(value.mean, unit).factor;
    const char *low = digits_of(arena, value.low / factor);
    const char *high = digits_of(arena, value.high / factor);
    return strcmp(low, high) == 0 ? NULL : hb_arena_printf(arena, "%s to %s", low, high);
}

const char *hb_format_estimate(hb_arena *arena, hb_estimate value, const char *unit)
{
    const char *mean = hb_format_number(arena, value.mean, unit);
    const char *interval = hb_format_interval(arena, value, unit);
    return interval ? hb_arena_printf(arena, "%s (%s)", mean, interval) : mean;
}

const char *hb_format_range(hb_arena *arena, const char *least, const char *most)
{
    return strcmp(least, most) == 0 ? least : hb_arena_printf(arena, "%s to %s", least, most);
}

const char *hb_format_factors(hb_arena *arena, hb_span ratios)
{
    return hb_format_range(arena, hb_format_number(arena, ratios.least, "x"),
                           hb_format_number(arena, ratios.most, "x"));
}
