/* Adds the ready contenders whose Python packages are installed to a first config. */
#include <math.h>

#include "algorithms/registry.h"
#include "harness/init/advice.h"
#include "harness/python/classes.h"

#define MOST_SECONDS_OF_A_LIBRARY 25
#define PASSES 5 /* over the queries, for a setting's answers and its timings */

enum { NEAREST = 1, WITHIN = 2 };
enum { SETS = 1 << HB_DATA_SETS, CODES = 1 << HB_DATA_CODES, VECTORS = 1 << HB_DATA_VECTORS };

/* The costs are rough ones on a 2 GHz core, which only keep the run short. */
static const struct {
    const char *name;
    unsigned kinds, goals;
    double seconds_per_item, seconds_per_byte; /* to index an item, or to look one up */
    double seconds_per_pair_and_byte;          /* of a query and an item */
    const char *params;
} libraries[] = {
    {"faiss-flat", CODES | VECTORS, NEAREST | WITHIN, 0, 0, 2e-10, NULL},
    {"faiss-hnsw", CODES | VECTORS, NEAREST, 4e-5, 4e-7, 0, "{\"ef_search\": [16, 64, 256]}"},
    {"faiss-ivf", CODES, NEAREST | WITHIN, 1e-5, 2e-6, 2e-11, "{\"nprobe\": [4, 16, 64]}"},
    {"faiss-multihash", CODES, NEAREST | WITHIN, 0, 2e-7, 2e-11, "{\"nflip\": [0, 1]}"},
    {"usearch-hnsw", CODES, NEAREST, 5e-5, 4e-7, 0,
     "{\"expansion_add\": 40, \"expansion_search\": [16, 64, 256]}"},
    {"rensa-lsh", SETS, WITHIN, 2e-5, 5e-8, 0, "{\"num_bands\": [16, 32]}"},
    {"rensa-lsh", SETS, NEAREST, 2e-5, 1e-7, 0, "{\"num_bands\": [32, 64]}"},
    {"datasketch-lsh", SETS, WITHIN, 3e-4, 4e-7, 0, NULL},
    {"datasketch-lsh", SETS, NEAREST, 5e-4, 4e-7, 0, "{\"b\": 64, \"r\": 2}"},
};

static double query_count(const hb_draft *draft, const hb_items *items)
{
    const uint32_t own = draft->dataset->shape.query_count;
    return hb_json_number(draft->config, "task.queries.sample", own > 0 ? own : items->count);
}

static double seconds_of(const hb_draft *draft, size_t library)
{
    const hb_items items = hb_dataset_items(draft->dataset);
    const double bytes = items.kind == HB_ITEMS_SETS ? draft->summary.size.mean * sizeof(uint32_t)
                         : items.kind == HB_ITEMS_VECTORS ? (double)items.dimensions * sizeof(float)
                                                          : items.row_bytes;
    const double each =
        libraries[library].seconds_per_item + bytes * libraries[library].seconds_per_byte;
    const double asked = PASSES * query_count(draft, &items);
    const double seeds = fmax(cJSON_GetArraySize(hb_json_get(draft->config, "seeds")), 1);
    return seeds * (each * (items.count + asked) +
                    libraries[library].seconds_per_pair_and_byte * bytes * items.count * asked);
}

void hb_advise_libraries(hb_draft *draft)
{
    enum { SHORTEST_CODE = 16 }; /* one piece of faiss-multihash */
    const hb_data_shape *shape = &draft->dataset->shape;
    const unsigned goal = hb_json_get(draft->config, "task.k") ? NEAREST : WITHIN;
    if (shape->kind == HB_DATA_CODES && shape->bits < SHORTEST_CODE) {
        return;
    }
    for (size_t i = 0; i < HB_COUNT(libraries); i++) {
        const char *name = libraries[i].name;
        if (!(libraries[i].kinds >> shape->kind & 1) || !(libraries[i].goals & goal) ||
            !hb_python_is_installed(hb_python_class_of(hb_algorithm_find(name)))) {
            continue;
        }
        if (seconds_of(draft, i) > MOST_SECONDS_OF_A_LIBRARY) {
            hb_draft_explain(draft,
                             "%s is installed, but left out: on this much data it would make the "
                             "run much longer. Add it by name to compare it.",
                             name);
            continue;
        }
        hb_draft_algorithm(draft, name, false);
        cJSON *entries = hb_json_get(draft->config, "algorithms");
        if (libraries[i].params) {
            hb_json_set(cJSON_GetArrayItem(entries, cJSON_GetArraySize(entries) - 1), "params",
                        cJSON_Parse(libraries[i].params));
        }
    }
}
