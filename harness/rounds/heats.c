#include "harness/rounds/heats.h"

#include <math.h>

/* More would stretch a round over so long that the machine drifts within it. */
enum { MOST_SIDES = 48 };

typedef struct {
    double held, resident;
} footprint;

static footprint footprint_of(const hb_side *side)
{
    footprint most = {0, 0};
    for (size_t i = 0; i < side->count; i++) {
        most.held = fmax(most.held, side->entrants[i]->held_bytes);
        most.resident = fmax(most.resident, side->entrants[i]->resident_bytes);
    }
    return most;
}

static bool shares_an_earlier_index(const hb_heat *heat, size_t at)
{
    for (size_t i = 0; i < at; i++) {
        if (hb_entrants_share_index(heat->sides[i].entrants[0], heat->sides[at].entrants[0])) {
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
        const hb_planned_index *index = heat->sides[i].entrants[0]->trial->index;
        limit = fmax(limit, index->limits.memory_mb * HB_MEBIBYTE);
        if (i == 0 || index->question->source !=
                          heat->sides[i - 1].entrants[0]->trial->index->question->source) {
            dataset_bytes += (double)index->question->source->slot.size;
        }
        if (!shares_an_earlier_index(heat, i)) {
            const footprint own = footprint_of(&heat->sides[i]);
            sum = (footprint){sum.held + own.held, sum.resident + own.resident};
            indexes++;
        }
    }
    return heat->count <= MOST_SIDES && (indexes <= 2 || sum.held <= limit) &&
           (indexes == 1 || sum.resident + dataset_bytes <= heats->room_bytes);
}

static hb_side *find(const hb_heat *heat, const hb_side *side)
{
    for (size_t i = 0; i < heat->count; i++) {
        if (heat->sides[i].entrants[0] == side->entrants[0] &&
            heat->sides[i].count == side->count) {
            return &heat->sides[i];
        }
    }
    return NULL;
}

/* Adds all of the sides or none. */
static bool admit(const hb_heats *heats, hb_heat *heat, const hb_side *sides, size_t count)
{
    const size_t before = heat->count;
    for (size_t i = 0; i < count && heat->count <= MOST_SIDES; i++) {
        if (!find(heat, &sides[i])) {
            heat->sides[heat->count++] = sides[i];
        }
    }
    if (heat->count > before && !fits(heats, heat)) {
        heat->count = before;
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        find(heat, &sides[i])->works |= sides[i].works;
    }
    return true;
}

static hb_heat *open_heat(hb_heats *heats, const hb_side *first)
{
    hb_side *sides = hb_arena_array(heats->arena, MOST_SIDES + 1, sizeof *sides);
    sides[0] = *first;
    HB_PUSH(heats->arena, heats->heats, heats->count, (hb_heat){sides, 1});
    return &heats->heats[heats->count - 1];
}

/* Its share of the memory that a heat may have, plus that of the time that a setting may take. */
static double burden(const hb_heats *heats, const hb_side *side)
{
    const hb_entrant *entrant = side->entrants[0];
    const hb_planned_index *index = entrant->trial->index;
    const footprint own = footprint_of(side);
    double share =
        fmax(own.held / (index->limits.memory_mb * HB_MEBIBYTE), own.resident / heats->room_bytes);
    for (size_t i = 0; i < entrant->work_count; i++) {
        share += entrant->works[i].seconds / fmax(entrant->works[i].most_parts, 1) /
                 fmax(index->timing.budget_seconds, 1);
    }
    return share;
}

/* How many sides from the first on answer the same question. */
static size_t rivals_of(const hb_side *sides, size_t count)
{
    size_t rivals = 1;
    while (rivals < count && sides[rivals].entrants[0]->trial->index->question ==
                                 sides[0].entrants[0]->trial->index->question) {
        rivals++;
    }
    return rivals;
}

void hb_heats_add_all(hb_heats *heats, const hb_side *sides, size_t count)
{
    if (count < 2) {
        return;
    }
    const hb_side *reference = sides;
    for (size_t i = 1; i < count; i++) {
        reference = burden(heats, &sides[i]) < burden(heats, reference) ? &sides[i] : reference;
    }
    hb_heat *heat = open_heat(heats, reference);
    for (size_t at = 0; at < count;) {
        /* Rivals on one question are compared most, so they stay together where they can. */
        const size_t end = at + rivals_of(sides + at, count - at);
        if (heat->count > 1 && !admit(heats, heat, sides + at, end - at)) {
            heat = open_heat(heats, reference);
        }
        for (; at < end; at++) {
            if (!admit(heats, heat, &sides[at], 1) && heat->count > 1) {
                heat = open_heat(heats, reference);
                admit(heats, heat, &sides[at], 1);
            }
        }
    }
}

void hb_heats_add_pair(hb_heats *heats, hb_side a, hb_side b)
{
    const hb_side pair[] = {a, b};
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
