/* What difference in time the run resolved, and the conclusions that other work disturbed. */
#include <math.h>

#include "base/text.h"
#include "plots/report/contents.h"

static const char *percent(hb_arena *arena, double share)
{
    return hb_arena_printf(arena, share < 0.0995 ? "%.1f%%" : "%.0f%%", 100 * share);
}

static const char *tell_resolution(hb_arena *arena, const hb_caveats *found)
{
    const char *typical = percent(arena, found->typical);
    const char *told =
        found->pairs == 1
            ? hb_arena_printf(arena, "This run resolved a difference in time of %s.", typical)
            : hb_arena_printf(arena,
                              "This run resolved differences in time of %s in a typical "
                              "comparison, and %s in the worst of %zu.",
                              typical, percent(arena, found->worst), found->pairs);
    if (found->apart == 0) {
        return told;
    }
    return hb_arena_printf(
        arena, "%s %s settings that were not timed together, and so %s the machine's drift.", told,
        found->pairs == 1 ? "It compares"
                          : hb_arena_printf(arena, "Of these, %zu compare%s", found->apart,
                                            found->apart == 1 ? "s" : ""),
        found->apart == 1 ? "includes" : "include");
}

void hb_caveats_add(hb_document *document, const hb_caveats *found)
{
    hb_arena *arena = document->arena;
    cJSON *resolution = cJSON_AddObjectToObject(document->findings, "resolution");
    cJSON_AddNumberToObject(resolution, "typical", found->typical);
    cJSON_AddNumberToObject(resolution, "worst", found->worst);
    cJSON_AddNumberToObject(resolution, "comparisons", (double)found->pairs);
    cJSON_AddNumberToObject(resolution, "timed_again", (double)found->confirmed);
    cJSON_AddNumberToObject(resolution, "timed_apart", (double)found->apart);
    if (!isnan(found->typical)) {
        document->resolution = tell_resolution(arena, found);
    }
    if (found->example) {
        hb_document_warn(
            document,
            "Other work on the machine may have blurred %s of times, %s %s against %s, where one "
            "had the CPU for only %s of the time. Run again with --force when the machine is idle.",
            hb_counted(arena, found->spoilt, "comparison"),
            found->spoilt == 1 ? "that of" : "such as", hb_setting_name(found->example->a),
            hb_setting_name(found->example->b), percent(arena, found->cpu_share));
    }
}
