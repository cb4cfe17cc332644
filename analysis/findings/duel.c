#include "analysis/findings/duel.h"

#include <math.h>

#include "analysis/trust.h"

const char *hb_mode_metric(hb_query_mode mode)
{
    return mode == HB_IN_BATCH ? "query_seconds" : "single_query_seconds";
}

bool hb_setting_reaches(const hb_setting *setting, double recall)
{
    return hb_setting_survey(setting, "recall") >= recall - 1e-12; /* a mean is rounded */
}

static bool can_race(const hb_setting *setting, hb_query_mode mode)
{
    return setting->experiment->kind == HB_TASK_SEARCH && hb_setting_is_whole(setting) &&
           hb_setting_has(setting, "recall") &&
           hb_setting_survey(setting, hb_mode_metric(mode)) > 0;
}

static bool is_ahead(const hb_setting *setting, const hb_setting *other, double recall,
                     hb_query_mode mode)
{
    if (!hb_setting_reaches(setting, recall) || !hb_setting_reaches(other, recall)) {
        return hb_setting_survey(setting, "recall") > hb_setting_survey(other, "recall");
    }
    return hb_setting_survey(setting, hb_mode_metric(mode)) <
           hb_setting_survey(other, hb_mode_metric(mode));
}

hb_pick hb_pick_fastest(const hb_selection *settings, double recall, hb_query_mode mode)
{
    hb_pick best = {0};
    for (size_t i = 0; i < settings->count; i++) {
        const hb_setting *setting = settings->settings[i];
        if (can_race(setting, mode)) {
            best.choices += hb_setting_reaches(setting, recall);
            best.setting = !best.setting || is_ahead(setting, best.setting, recall, mode)
                               ? setting
                               : best.setting;
        }
    }
    best.choices += best.choices == 0;
    return best;
}

hb_duel hb_duel_run(hb_pick one, hb_pick other, hb_query_mode mode)
{
    hb_duel duel = {one.setting, other.setting, hb_estimate_exact(NAN), HB_UNOPPOSED};
    if (one.setting && other.setting) {
        const char *time = hb_mode_metric(mode);
        duel.speedup = hb_setting_ratio_picked(other.setting, time, one.setting, time,
                                               one.choices * other.choices);
        duel.standing = duel.speedup.count < 2  ? HB_UNREPEATED
                        : duel.speedup.low > 1  ? HB_FASTER
                        : duel.speedup.high < 1 ? HB_SLOWER
                                                : HB_UNCLEAR;
    }
    return duel;
}

hb_duel hb_duel_turn(hb_duel duel)
{
    const hb_estimate speedup = duel.speedup;
    return (hb_duel){duel.other,
                     duel.one,
                     {1 / speedup.mean, 1 / speedup.high, 1 / speedup.low, speedup.count},
                     duel.standing == HB_FASTER   ? HB_SLOWER
                     : duel.standing == HB_SLOWER ? HB_FASTER
                                                  : duel.standing};
}

hb_selection hb_selection_of_role(hb_arena *arena, const hb_selection *settings, hb_role role)
{
    hb_selection found = {.name = settings->name};
    for (size_t i = 0; i < settings->count; i++) {
        if (settings->settings[i]->role == role) {
            HB_PUSH(arena, found.settings, found.count, settings->settings[i]);
        }
    }
    return found;
}

size_t hb_selection_unfinished(const hb_selection *settings)
{
    size_t count = 0;
    for (size_t i = 0; i < settings->count; i++) {
        count += !hb_setting_is_whole(settings->settings[i]);
    }
    return count;
}
