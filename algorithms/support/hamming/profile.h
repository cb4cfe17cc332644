/* What a fixed sample says about the data, and what a setting would cost on it. Default parameters
 * come from here. Nothing is timed, so they are the same on every machine. */
#ifndef HB_SUPPORT_HAMMING_PROFILE_H
#define HB_SUPPORT_HAMMING_PROFILE_H

#include "hashbench/algorithm.h"

/* Distances are exact up to 127, and rounded up by less than 1 in 64 beyond. */
enum { HB_PROFILE_BINS = 27 * 64 };

typedef struct {
    const hb_items *items;
    double neighbours[HB_PROFILE_BINS]; /* items at each distance from a typical item */
} hb_distance_profile;

void hb_profile_sample(hb_distance_profile *profile, const hb_items *items);

/* The radius to prepare for: the goal's own, or else the distance within which three in four
 * sampled items have their k-th neighbour. */
uint32_t hb_profile_radius(const hb_problem *problem);

/* Nanoseconds, roughly, for a query and its share of the build, when each of `tables`
 * masks keeps a share `density` of the positions: exactly so many if `is_balanced`, else on
 * average. */
double hb_profile_cost(const hb_distance_profile *profile, double tables, double density,
                       bool is_balanced);
/* Nanoseconds for one cache miss, as measured on tables far beyond the cache. */
#define HB_PROBE_COST 30.0
/* Nanoseconds for examining one item. */
double hb_candidate_cost(const hb_items *items);

/* The most tables that a default setting takes, if it has a choice. */
double hb_affordable_tables(const hb_items *items);

/* The entropy of an item's components, each taken alone, in bits. */
double hb_profile_entropy(const hb_items *vectors);

#endif
