/* Adds the ready contenders whose Python packages are installed to a first config. */
#include <math.h>

#include "algorithms/registry.h"
#include "harness/init/advice.h"
#include "harness/python/classes.h"

#define MOST_SECONDS_OF_A_LIBRARY 25
#define PASSES 5 /* over the queries, for a setting's answers and its timings */

static double seconds_of(const hb_draft *draft, const hb_library *library, double bytes)
{
    const hb_data_shape *shape = &draft->dataset->shape;
    const double asked =
        PASSES * hb_json_number(draft->config, "task.queries.sample",
                                shape->query_count > 0 ? shape->query_count : shape->count);
    const double each = library->seconds_per_item + bytes * library->seconds_per_byte;
    const double seeds = fmax(cJSON_GetArraySize(hb_json_get(draft->config, "seeds")), 1);
    return seeds * (each * (shape->count + asked) +
                    library->seconds_per_pair_and_byte * bytes * shape->count * asked);
}

void hb_draft_libraries(hb_draft *draft, const hb_library *libraries, size_t count, double bytes)
{
    const unsigned goal = hb_json_get(draft->config, "task.k") ? HB_FOR_NEAREST : HB_FOR_WITHIN;
    for (const hb_library *library = libraries; library < libraries + count; library++) {
        if (!(library->goals & goal) ||
            !hb_python_is_installed(hb_python_class_of(hb_algorithm_find(library->name)))) {
            continue;
        }
        if (seconds_of(draft, library, bytes) > MOST_SECONDS_OF_A_LIBRARY) {
            hb_draft_explain(draft,
                             "%s is installed, but left out: on this much data it would make the "
                             "run much longer. Add it by name to compare it.",
                             library->name);
            continue;
        }
        cJSON *entry = hb_draft_algorithm(draft, library->name);
        if (library->params) {
            hb_json_set(entry, "params", cJSON_Parse(library->params));
        }
    }
}
