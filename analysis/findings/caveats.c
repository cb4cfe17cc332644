#include "analysis/findings/caveats.h"

#include <math.h>

#include "analysis/winner.h"

static void count_if_spoilt(hb_arena *arena, hb_caveats *found, const hb_timed_pair *pair)
{
    const hb_standing standing = hb_standing_of(pair->result.ratio);
    if (standing == HB_UNREPEATED ||
        (standing != HB_UNCLEAR && pair->result.basis != HB_TIMED_APART)) {
        return;
    }
    const char *field = hb_arena_printf(arena, "%s_seconds", pair->timing);
    const double share = fmin(hb_trials_cpu_share(arena, hb_setting_trials(pair->a), field),
                              hb_trials_cpu_share(arena, hb_setting_trials(pair->b), field));
    if (share < HB_LEAST_CPU_SHARE && found->spoilt++ == 0) {
        found->example = pair;
        found->cpu_share = share;
    }
}

hb_caveats hb_caveats_find(hb_arena *arena, hb_timed_pairs compared)
{
    hb_caveats found = {.worst = NAN, .pairs = compared.count};
    double *reaches = hb_arena_array(arena, compared.count, sizeof *reaches);
    for (size_t i = 0; i < compared.count; i++) {
        const hb_time_ratio *result = &compared.pairs[i].result;
        reaches[i] = result->ratio.count > 1 ? result->ratio.high / result->ratio.mean - 1 : NAN;
        found.worst = fmax(found.worst, reaches[i]);
        found.confirmed += result->basis == HB_TIMED_AGAIN;
        found.apart += result->basis == HB_TIMED_APART;
        count_if_spoilt(arena, &found, &compared.pairs[i]);
    }
    found.typical = hb_median(reaches, compared.count);
    return found;
}
