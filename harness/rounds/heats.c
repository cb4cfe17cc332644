#include "harness/rounds/heats.h"

#include <math.h>

/* More would stretch a round over so long that the machine drifts within it. */
enum { MOST_LINEUPS = 48 };

typedef struct {
    double held, resident;
} footprint;

static footprint footprint_of(const hb_lineup *lineup)
{
    footprint most = {0, 0};
    for (size_t i = 0; i < lineup->count; i++) {
        most.held = fmax(most.held, lineup->entrants[i]->held_bytes);
        most.resident = fmax(most.resident, lineup->entrants[i]->resident_bytes);
    }
    return most;
}

static bool shares_an_earlier_index(const hb_heat *heat, size_t at)
{
    for (size_t i = 0; i < at; i++) {
        if (hb_entrants_share_index(heat->lineups[i].entrants[0], heat->lineups[at].entrants[0])) {
            return true;
        }
    }
    return false;
}

/* A heat keeps to limits.memory_mb as a whole, unless it is just two indexes that the machine has
 * room for: otherwise the largest could be compared with nothing. */
static bool fits(const hb_heats *heats, const hb_heat *heat)
{
    footprint sum = {0, 0};
    double limit = 0;
    double dataset_bytes = 0;
    size_t indexes = 0;
    for (size_t i = 0; i < heat->count; i++) {
        const hb_planned_index *index = heat->lineups[i].entrants[0]->trial->index;
        limit = fmax(limit, index->limits.memory_mb * HB_MEBIBYTE);
        if (i == 0 || index->question->source !=
                          heat->lineups[i - 1].entrants[0]->trial->index->question->source) {
            dataset_bytes += (double)index->question->source->slot.size;
        }
        if (!shares_an_earlier_index(heat, i)) {
            const footprint own = footprint_of(&heat->lineups[i]);
            sum = (footprint){sum.held + own.held, sum.resident + own.resident};
            indexes++;
        }
    }
    return heat->count <= MOST_LINEUPS && (indexes <= 2 || sum.held <= limit) &&
           (indexes == 1 || sum.resident + dataset_bytes <= heats->room_bytes);
}

static hb_lineup *find(const hb_heat *heat, const hb_lineup *lineup)
{
    for (size_t i = 0; i < heat->count; i++) {
        if (heat->lineups[i].entrants[0] == lineup->entrants[0] &&
            heat->lineups[i].count == lineup->count) {
            return &heat->lineups[i];
        }
    }
    return NULL;
}

/* Adds all of the lineups or none. */
static bool admit(const hb_heats *heats, hb_heat *heat, const hb_lineup *lineups, size_t count)
{
    const size_t before = heat->count;
    for (size_t i = 0; i < count && heat->count <= MOST_LINEUPS; i++) {
        if (!find(heat, &lineups[i])) {
            heat->lineups[heat->count++] = lineups[i];
        }
    }
    if (heat->count > before && !fits(heats, heat)) {
        heat->count = before;
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        find(heat, &lineups[i])->works |= lineups[i].works;
    }
    return true;
}

static hb_heat *open_heat(hb_heats *heats, const hb_lineup *first)
{
    hb_lineup *lineups = hb_arena_array(heats->arena, MOST_LINEUPS + 1, sizeof *lineups);
    lineups[0] = *first;
    HB_PUSH(heats->arena, heats->heats, heats->count, (hb_heat){lineups, 1});
    return &heats->heats[heats->count - 1];
}

/* Its share of the memory that a heat may have, plus that of the time that a setting may take. */
static double burden(const hb_heats *heats, const hb_lineup *lineup)
{
    const hb_entrant *entrant = lineup->entrants[0];
    const hb_planned_index *index = entrant->trial->index;
    const footprint own = footprint_of(lineup);
    double share =
        fmax(own.held / (index->limits.memory_mb * HB_MEBIBYTE), own.resident / heats->room_bytes);
    for (size_t i = 0; i < entrant->work_count; i++) {
        share += entrant->works[i].seconds / fmax(entrant->works[i].most_parts, 1) /
                 fmax(index->timing.budget_seconds, 1);
    }
    return share;
}

/* How many lineups from the first on answer the same question. */
static size_t rivals_of(const hb_lineup *lineups, size_t count)
{
    size_t rivals = 1;
    while (rivals < count && lineups[rivals].entrants[0]->trial->index->question ==
                                 lineups[0].entrants[0]->trial->index->question) {
        rivals++;
    }
    return rivals;
}

void hb_heats_add_all(hb_heats *heats, const hb_lineup *lineups, size_t count)
{
    if (count < 2) {
        return;
    }
    const hb_lineup *reference = lineups;
    for (size_t i = 1; i < count; i++) {
        reference = burden(heats, &lineups[i]) < burden(heats, reference) ? &lineups[i] : reference;
    }
    hb_heat *heat = open_heat(heats, reference);
    for (size_t at = 0; at < count;) {
        /* Rivals on one question are compared most, so they stay together where they can. */
        const size_t end = at + rivals_of(lineups + at, count - at);
        if (heat->count > 1 && !admit(heats, heat, lineups + at, end - at)) {
            heat = open_heat(heats, reference);
        }
        for (; at < end; at++) {
            if (!admit(heats, heat, &lineups[at], 1) && heat->count > 1) {
                heat = open_heat(heats, reference);
                admit(heats, heat, &lineups[at], 1);
            }
        }
    }
}

void hb_heats_add_pair(hb_heats *heats, hb_lineup a, hb_lineup b)
{
    const hb_lineup pair[] = {a, b};
    /* A heat that has both costs nothing more, and one that has either costs one worker. */
    for (int present = 2; present > 0; present--) {
        for (hb_heat *heat = heats->heats; heat && heat < heats->heats + heats->count; heat++) {
            if ((find(heat, &a) != NULL) + (find(heat, &b) != NULL) == present &&
                admit(heats, heat, pair, 2)) {
                return;
            }
        }
    }
    admit(heats, open_heat(heats, &a), pair, 2);
}
