/* The scan for codes and vectors. It is a rival, and says that it has threads of its own. */
#include "events.h"
#include "scan.h"

static double distance(const hb_items *queries, uint32_t query, const hb_items *items, uint32_t row)
{
    uint32_t sum = 0;
    if (items->kind == HB_ITEMS_CODES) {
        for (uint32_t word = 0; word < (items->bits + 63) / 64; word++) {
            sum += (uint32_t)__builtin_popcountll(hb_items_code(queries, query)[word] ^
                                                  hb_items_code(items, row)[word]);
        }
        return sum;
    }
    for (uint32_t dimension = 0; dimension < items->dimensions; dimension++) {
        const uint32_t a = hb_items_component(queries, query, dimension);
        const uint32_t b = hb_items_component(items, row, dimension);
        sum += a > b ? a - b : b - a;
    }
    return sum;
}

static bool is_within(const hb_goal *goal, double apart)
{
    return goal->kind == HB_GOAL_NEAREST || apart <= goal->radius;
}

/* With threads of its own, an algorithm is promised one cursor. */
static bool search_alone(void *cursor, const hb_batch *batch, hb_error *error)
{
    tell(open_cursors == 1 ? "one cursor" : "several cursors");
    return search(cursor, batch, error);
}

static const hb_algorithm row_scan = {
    .version = HB_ALGORITHM_VERSION,
    .name = "row-scan",
    .summary = "Scans most of the codes or vectors",
    .space = HB_SPACE_HAMMING,
    .params = params,
    .param_count = HB_COUNT(params),
    .predict_recall = predict_recall,
    .build = build,
    .destroy = destroy,
    .open_cursor = open_cursor,
    .search = search_alone,
    .close_cursor = close_cursor,
    .role = HB_ROLE_RIVAL,
    .counterpart = "hamming-mih",
    .title = "the gappy scan",
    .later_params = (const char *const[]){"offset", NULL},
    .has_own_threads = true,
    .join = join,
};

__attribute__((constructor)) static void load(void)
{
    export_fenced(&row_scan);
}
