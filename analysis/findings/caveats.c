#include "analysis/findings/caveats.h"

#include <math.h>

static bool is_affected(const hb_time_ratio *result)
{
    const hb_estimate ratio = result->ratio;
    return ratio.count > 1 &&
           (result->basis == HB_TIMED_APART || (ratio.low <= 1 && ratio.high >= 1));
}

hb_caveats hb_caveats_find(const hb_evidence *evidence)
{
    if (evidence->experiment_count == 0) {
        return (hb_caveats){.resolution = {.typical = NAN, .worst = NAN}};
    }
    hb_arena *arena = evidence->arena;
    const hb_timings *timings = evidence->experiments[0]->timings;
    hb_caveats found = {.resolution = hb_timings_resolution(timings)};
    size_t count = 0;
    const hb_timed_pair *pairs = hb_timings_compared(timings, &count);
    for (size_t i = 0; i < count; i++) {
        const hb_timed_pair *pair = &pairs[i];
        const char *field = hb_arena_printf(arena, "%s_seconds", pair->timing);
        const hb_trials a = {pair->a->trials, pair->a->trial_count};
        const hb_trials b = {pair->b->trials, pair->b->trial_count};
        if (is_affected(&pair->result) &&
            (hb_trials_are_disturbed(arena, a, field) ||
             hb_trials_are_disturbed(arena, b, field)) &&
            found.spoilt++ == 0) {
            found.example = pair;
            found.cpu_share =
                fmin(hb_trials_cpu_share(arena, a, field), hb_trials_cpu_share(arena, b, field));
        }
    }
    return found;
}
