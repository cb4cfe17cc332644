/* Heats: the settings that are timed together. All their workers are alive at once, so a heat is
 * bounded by memory and by a number of processes. */
#ifndef HB_HARNESS_ROUNDS_HEATS_H
#define HB_HARNESS_ROUNDS_HEATS_H

#include "harness/rounds/roster.h"

typedef struct {
    hb_lineup *lineups;
    size_t count;
} hb_heat;

typedef struct {
    hb_arena *arena;
    double room_bytes; /* for the processes of one heat */
    hb_heat *heats;
    size_t count;
} hb_heats;

/* One heat if the lineups fit in one. Otherwise several, which all hold the cheapest lineup as
 * their common reference. */
void hb_heats_add_all(hb_heats *heats, const hb_lineup *lineups, size_t count);
/* Puts the two in one heat, if they fit in memory together. */
void hb_heats_add_pair(hb_heats *heats, hb_lineup a, hb_lineup b);

#endif
