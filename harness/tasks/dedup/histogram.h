/* Pairs counted by their distance: bits, or 1 - Jaccard. */
#ifndef HB_HARNESS_TASKS_DEDUP_HISTOGRAM_H
#define HB_HARNESS_TASKS_DEDUP_HISTOGRAM_H

#include "harness/tasks/search/scoring/neighbour.h"

/* The report draws bins. Theory is summed over the finer levels. */
enum { HB_PAIR_BINS = 40, HB_PAIR_LEVELS = 4000 };

/* Step 0 holds the copies, and step i the distances above (i - 1) widths up to i widths. */
typedef struct {
    hb_distance width;
    uint32_t last; /* step; distances beyond it are not drawn */
} hb_steps;

static inline hb_steps hb_steps_covering(uint32_t bits, uint32_t most_steps)
{
    const uint32_t width = bits > most_steps ? (bits - 1) / most_steps + 1 : 1;
    return (hb_steps){{width, 1}, (bits + width - 1) / width};
}

/* For codes they reach well past the radius, to show what lies behind it. */
static inline hb_steps hb_pair_bins(const hb_items *items, const hb_goal *goal)
{
    const uint64_t wanted =
        goal->radius > HB_PAIR_BINS / 2 ? 2 * (uint64_t)goal->radius : HB_PAIR_BINS;
    return items->kind == HB_ITEMS_SETS
               ? (hb_steps){{1, HB_PAIR_BINS}, HB_PAIR_BINS}
               : hb_steps_covering(wanted < items->bits ? (uint32_t)wanted : items->bits,
                                   HB_PAIR_BINS);
}

static inline hb_steps hb_pair_levels(const hb_items *items, const hb_goal *goal)
{
    return items->kind == HB_ITEMS_SETS
               ? (hb_steps){{1, HB_PAIR_LEVELS}, HB_PAIR_LEVELS}
               : hb_steps_covering(goal->radius < items->bits ? goal->radius : items->bits,
                                   HB_PAIR_LEVELS);
}

/* `last` + 1 for a distance beyond the steps. */
static inline uint32_t hb_step_of(hb_steps steps, hb_distance distance)
{
    const uint64_t unit = (uint64_t)distance.whole * steps.width.apart;
    const uint64_t step = ((uint64_t)distance.apart * steps.width.whole + unit - 1) / unit;
    return step <= steps.last ? (uint32_t)step : steps.last + 1;
}

/* The distance that stands for a step: its middle. */
static inline double hb_step_distance(hb_steps steps, uint32_t step)
{
    const double width = hb_distance_value(steps.width);
    const double least = steps.width.whole == 1; /* codes lie whole bits apart */
    return step == 0 ? 0 : step * width - (width - least) / 2;
}

/* "Near" pairs are within the threshold or radius, and "far" ones beyond it. */
typedef struct {
    uint64_t near[HB_PAIR_BINS + 2], far[HB_PAIR_BINS + 2];
    uint64_t levels[HB_PAIR_LEVELS + 2]; /* of the near ones */
} hb_pair_counts;

static inline uint64_t hb_bins_total(const uint64_t bins[HB_PAIR_BINS + 2])
{
    uint64_t total = 0;
    for (size_t bin = 0; bin < HB_PAIR_BINS + 2; bin++) {
        total += bins[bin];
    }
    return total;
}

#endif
