/* Figures that relate settings to each other. Seeds are paired where both have the same ones. Times
 * are paired by round, on confirming blocks if there are any. */
#ifndef HB_ANALYSIS_RECORDS_RATIOS_H
#define HB_ANALYSIS_RECORDS_RATIOS_H

#include "analysis/records/settings.h"

/* Two settings whose times were compared. */
typedef struct {
    const hb_setting *a, *b;
    const char *timing; /* such as "query" */
    hb_time_ratio result;
} hb_timed_pair;

typedef struct {
    const hb_timed_pair *pairs;
    size_t count;
} hb_timed_pairs;

/* `all` starts from {0}. */
void hb_timed_pairs_add(hb_arena *arena, hb_timed_pairs *all, hb_timed_pairs more);

/* A figure, and the pairs of times behind it: none unless it compares one timing of two settings. A
 * conclusion that rests on the figure passes them on, so that they are timed again. */
typedef struct {
    hb_estimate value;
    hb_timed_pairs timed;
} hb_compared;

/* hb_setting_estimate for a conclusion: a speed-up compares the setting with that at one thread. */
hb_compared hb_setting_value(const hb_setting *setting, const char *field);
hb_compared hb_setting_difference(const hb_setting *a, const char *field_a, const hb_setting *b,
                                  const char *field_b);
/* If the two were picked by their times from several `choices` of a pair, the interval is wider
 * until they are timed again. */
hb_compared hb_setting_ratio(const hb_setting *a, const char *field_a, const hb_setting *b,
                             const char *field_b, size_t choices);
/* The geometric mean of a[i] / b[i], for one pair or more. */
hb_compared hb_settings_ratio(const hb_setting *const *a, const hb_setting *const *b, size_t count,
                              const char *field);

#endif
