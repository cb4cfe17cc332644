/* The confusion matrix and the classification map, both bounded so that records stay small. */
#include "harness/measures/layout.h"
#include "harness/tasks/search/vote/ballot.h"

enum { MOST_LABELS = 100, MOST_CELLS = 1 << 20, MOST_RUNS = 50000 };
enum { CELL_WRONG = -1, CELL_EMPTY = -2 };

typedef struct {
    uint32_t label, queries;
} frequency;

static int compare_frequencies(const void *left, const void *right)
{
    const frequency *a = left;
    const frequency *b = right;
    return a->queries != b->queries ? (a->queries < b->queries) - (a->queries > b->queries)
                                    : (a->label > b->label) - (a->label < b->label);
}

/* Gives each label its row of the matrix, and lists the rows' names. With too many labels, those
 * with the fewest queries share the last row. */
static bool place_labels(const hb_ballot *ballot, const hb_queries *queries, uint32_t *places,
                         cJSON *names)
{
    frequency *order = calloc(ballot->label_count, sizeof *order);
    if (!order) {
        return false;
    }
    for (uint32_t label = 0; label < ballot->label_count; label++) {
        order[label].label = label;
    }
    for (uint32_t query = 0; query < queries->items.count; query++) {
        order[hb_true_label(ballot, queries, query)].queries++;
    }
    qsort(order, ballot->label_count, sizeof *order, compare_frequencies);
    const uint32_t kept = ballot->label_count > MOST_LABELS ? MOST_LABELS - 1 : ballot->label_count;
    for (uint32_t rank = 0; rank < ballot->label_count; rank++) {
        places[order[rank].label] = rank < kept ? 0 : kept;
    }
    free(order);
    for (uint32_t label = 0, next = 0; label < ballot->label_count; label++) {
        if (places[label] == 0) {
            places[label] = next++;
            cJSON_AddItemToArray(names, cJSON_CreateString(ballot->names[label]));
        }
    }
    if (kept < ballot->label_count) {
        cJSON_AddItemToArray(names, cJSON_CreateString("(others)"));
    }
    return true;
}

cJSON *hb_confusion_detail(const hb_ballot *ballot, const hb_queries *queries,
                           const uint32_t *answers)
{
    const size_t size = ballot->label_count < MOST_LABELS ? ballot->label_count : MOST_LABELS;
    cJSON *detail = cJSON_CreateObject();
    cJSON *names = cJSON_AddArrayToObject(detail, "labels");
    cJSON *rows = cJSON_AddArrayToObject(detail, "counts");
    uint32_t *places = calloc(ballot->label_count, sizeof *places);
    double *counts = calloc(size * (size + 1), sizeof *counts);
    if (names && rows && places && counts && place_labels(ballot, queries, places, names)) {
        double *unanswered = counts + size * size;
        for (uint32_t query = 0; query < queries->items.count; query++) {
            const uint32_t row = places[hb_true_label(ballot, queries, query)];
            if (answers[query] == HB_NO_LABEL) {
                unanswered[row]++;
            } else {
                counts[row * size + places[answers[query]]]++;
            }
        }
        for (size_t row = 0; row < size; row++) {
            cJSON_AddItemToArray(rows, cJSON_CreateDoubleArray(counts + row * size, (int)size));
        }
        cJSON_AddItemToObject(detail, "unanswered", cJSON_CreateDoubleArray(unanswered, (int)size));
    } else {
        cJSON_Delete(detail);
        detail = NULL;
    }
    free(places);
    free(counts);
    return detail;
}

/* Where several queries share a cell, an error shows. */
static void paint_cells(const hb_ballot *ballot, const hb_queries *queries, const uint32_t *answers,
                        size_t width, int *cells)
{
    const hb_items *points = &queries->items;
    for (uint32_t query = 0; query < points->count; query++) {
        int *cell = &cells[hb_items_component(points, query, 1) * width +
                           hb_items_component(points, query, 0)];
        const bool is_right = answers[query] == hb_true_label(ballot, queries, query);
        *cell = is_right && *cell != CELL_WRONG ? (int)answers[query] : CELL_WRONG;
    }
}

static cJSON *encode_runs(const int *cells, size_t count)
{
    hb_buffer runs = {0};
    for (size_t start = 0, end = 0; start < count; start = end) {
        while (end < count && cells[end] == cells[start]) {
            end++;
        }
        const int run[] = {cells[start], (int)(end - start)};
        hb_buffer_append(&runs, run, sizeof run);
    }
    const size_t numbers = runs.size / sizeof(int);
    cJSON *json = runs.failed || numbers / 2 > MOST_RUNS
                      ? NULL
                      : cJSON_CreateIntArray((const int *)runs.data, (int)numbers);
    hb_buffer_free(&runs);
    return json;
}

cJSON *hb_map_detail(const hb_ballot *ballot, const hb_queries *queries, const uint32_t *answers)
{
    const hb_items *points = &queries->items;
    if (!hb_items_are_on_a_grid(points) || ballot->label_count > MOST_LABELS) {
        return NULL;
    }
    const size_t width = (size_t)points->extents[0] + 1;
    const size_t height = (size_t)points->extents[1] + 1;
    int *cells = width <= MOST_CELLS / height ? calloc(width * height, sizeof *cells) : NULL;
    if (!cells) {
        return NULL;
    }
    for (size_t i = 0; i < width * height; i++) {
        cells[i] = CELL_EMPTY;
    }
    paint_cells(ballot, queries, answers, width, cells);
    cJSON *runs = encode_runs(cells, width * height);
    free(cells);
    cJSON *detail = runs ? cJSON_CreateObject() : NULL;
    if (!detail) {
        cJSON_Delete(runs);
        return NULL;
    }
    cJSON_AddNumberToObject(detail, "width", (double)width);
    cJSON_AddNumberToObject(detail, "height", (double)height);
    cJSON_AddItemToObject(detail, "labels",
                          cJSON_CreateStringArray(ballot->names, (int)ballot->label_count));
    cJSON_AddItemToObject(detail, "runs", runs);
    return detail;
}
