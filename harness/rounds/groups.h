/* A timing group holds the settings that are timed in the same blocks. All their workers are alive
 * at once, so a group is bounded by memory and by a number of processes. */
#ifndef HB_HARNESS_ROUNDS_GROUPS_H
#define HB_HARNESS_ROUNDS_GROUPS_H

#include "harness/rounds/trials.h"

typedef struct {
    hb_timed_setting *settings;
    size_t count;
} hb_timing_group;

typedef struct {
    hb_arena *arena;
    double room_bytes; /* for the processes of one group */
    hb_timing_group *all;
    size_t count;
} hb_timing_groups;

/* One group if the settings fit in one. Otherwise several, which all hold the cheapest setting as
 * their common reference. */
void hb_timing_groups_add_all(hb_timing_groups *groups, const hb_timed_setting *settings,
                              size_t count);
/* Puts the two in one group, if they fit in memory together. */
void hb_timing_groups_add_pair(hb_timing_groups *groups, hb_timed_setting a, hb_timed_setting b);

#endif
