#include "analysis/findings/observations.h"

#include <math.h>

#include "analysis/records/fields.h"
#include "analysis/trust.h"
#include "analysis/winner.h"
#include "base/json.h"

enum { MAX_CASES = 4 };

static void find_misses(hb_arena *arena, hb_observations *seen, const hb_selection *label)
{
    hb_misses found = {.label = label->settings[0]->label};
    for (size_t i = 0; i < label->count; i++) {
        found.unfinished += label->settings[i]->unfinished;
        for (size_t t = 0; t < label->settings[i]->trial_count; t++) {
            const double misses =
                hb_record_metric(label->settings[i]->trials[t], "false_negatives");
            found.trials += !isnan(misses);
            found.with_misses += misses > 0;
        }
    }
    if (found.with_misses > 0 ||
        (found.trials > 0 && label->settings[0]->role != HB_ROLE_BASELINE)) {
        HB_PUSH(arena, seen->misses, seen->miss_count, found);
    }
}

static hb_build_scaling scaling_of(const hb_experiment *experiment)
{
    hb_build_scaling found = {.threads = 1};
    for (size_t i = 0; i < experiment->setting_count; i++) {
        const hb_setting *setting = experiment->settings[i];
        const double threads = hb_json_number(setting->record, "threads", 1);
        const double speedup = threads > 1 && setting->role != HB_ROLE_BASELINE &&
                                       hb_setting_is_whole(setting) && setting->single &&
                                       hb_setting_is_whole(setting->single)
                                   ? hb_setting_mean(setting, "speedup.build_seconds")
                                   : NAN;
        if (!isnan(speedup) && threads > found.threads) {
            found = (hb_build_scaling){threads, {speedup, speedup}};
        } else if (threads == found.threads) {
            hb_span_widen(&found.speedups, speedup);
        }
    }
    return found;
}

static void find_leaders(const hb_evidence *evidence, hb_observations *seen,
                         const hb_selection *question, const char *metric)
{
    hb_arena *arena = evidence->arena;
    const int direction = hb_field_direction(evidence->glossary, metric);
    const hb_parts labels = hb_selection_split(arena, *question, HB_LIST("label"), NULL);
    hb_leaders found = {question->name, metric,
                        .is_choice = labels.count < question->count && direction != 0};
    for (size_t i = 0; i < labels.count; i++) {
        const hb_selection whole = hb_selection_filter(arena, labels.of[i], hb_setting_is_whole);
        found.unfinished += labels.of[i].count - whole.count;
        const hb_setting *best = hb_pick_best(whole, metric, direction).setting;
        if (best) {
            HB_PUSH(arena, found.bests, found.count, best);
        }
    }
    if (found.count > 0) {
        HB_PUSH(arena, seen->leaders, seen->leader_count, found);
    }
}

hb_observations hb_observe(const hb_evidence *evidence, const hb_experiment *experiment)
{
    hb_arena *arena = evidence->arena;
    hb_observations seen = {.scaling = scaling_of(experiment)};
    const hb_selection all = hb_experiment_all(experiment);
    hb_parts parts = hb_selection_split(arena, all, HB_LIST("label"), NULL);
    for (size_t i = 0; i < parts.count; i++) {
        find_misses(arena, &seen, &parts.of[i]);
    }

    const char *leading =
        cJSON_GetStringValue(cJSON_GetArrayItem(hb_array_at(experiment->json, "headline"), 0));
    seen.has_searches = hb_pick_fastest(all, HB_TARGET_RECALL, HB_IN_BATCH).setting != NULL;
    if (leading && !(seen.has_searches && strcmp(leading, "recall") == 0)) {
        parts = hb_selection_cases(arena, all, HB_LIST("dataset.", "task."), NULL);
        for (size_t i = 0; i < parts.count && parts.count <= MAX_CASES; i++) {
            find_leaders(evidence, &seen, &parts.of[i], leading);
        }
    }
    return seen;
}
