/* Numbers as text. The unit "s" or "bytes" gets a prefix, "x" a times sign, and no other shows. */
#ifndef HB_PLOTS_REPORT_FORMAT_H
#define HB_PLOTS_REPORT_FORMAT_H

#include "analysis/stats.h"
#include "base/arena.h"

typedef struct {
    double factor;
    const char *unit; /* such as "ms"; NULL if the unit takes no prefix */
} hb_prefix;

hb_prefix hb_prefix_for(double value, const char *unit);

/* "12,233", "0.955", "31.2 µs", "4.10 MB", "1.25×"; a dash for NaN. */
const char *hb_format_number(hb_arena *arena, double value, const char *unit);
/* "0.941 to 0.969", in the mean's unit; NULL if there is no interval to speak of. */
const char *hb_format_interval(hb_arena *arena, hb_estimate value, const char *unit);
/* The mean, and its interval in parentheses. */
const char *hb_format_estimate(hb_arena *arena, hb_estimate value, const char *unit);

/* "A to B", or just A if the two read the same. */
const char *hb_format_range(hb_arena *arena, const char *least, const char *most);
/* The same for ratios: "1.20× to 3.50×". */
const char *hb_format_factors(hb_arena *arena, hb_span ratios);

#endif
