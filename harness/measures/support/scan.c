/* A tile of queries meets one cache-sized block of items after another. Where rows have keys, they
 * are first sorted by those, and a query passes over the blocks whose keys are too far from its
 * own. */
#include "base/order.h"
#include "harness/measures/support/support.h"

enum { TILE = 32, BLOCK_BYTES = 32768, MOST_BLOCK_ROWS = 256, LEAST_BLOCK_ROWS = 16 };

typedef struct {
    uint32_t key, row;
} ranked;

typedef struct {
    const hb_exact_search *search;
    const hb_row_scan *scan;
    ranked *item_order, *query_order; /* NULL for rows without keys, which keep their order */
    char *sorted_data;
    hb_items items; /* in their order */
    uint32_t block_rows;
} scanner;

static ranked at_rank(const ranked *order, uint32_t rank)
{
    return order ? order[rank] : (ranked){0, rank};
}

static void visit_block(const scanner *all, uint32_t block, hb_shortlist *lists,
                        uint32_t first_query, uint32_t query_count)
{
    const uint32_t first = block * all->block_rows;
    const uint32_t left = all->items.count - first;
    const uint32_t count = left < all->block_rows ? left : all->block_rows;
    const int64_t least_key = at_rank(all->item_order, first).key;
    const int64_t greatest_key = at_rank(all->item_order, first + count - 1).key;
    uint32_t distances[MOST_BLOCK_ROWS];
    for (uint32_t q = 0; q < query_count; q++) {
        hb_shortlist *list = &lists[q];
        uint32_t bound = (uint32_t)list->bound.distance;
        const int64_t key = at_rank(all->query_order, first_query + q).key;
        if (least_key - key > bound || key - greatest_key > bound) {
            continue;
        }
        all->scan->measure(all->search->queries, list->query, &all->items, first, count, bound,
                           distances);
        for (uint32_t i = 0; i < count; i++) {
            if (distances[i] <= bound) {
                const uint32_t row = at_rank(all->item_order, first + i).row;
                hb_shortlist_add(list, (hb_neighbour){.distance = distances[i], .row = row});
                bound = (uint32_t)list->bound.distance;
            }
        }
    }
}

/* Works outwards from the block with the tile's own keys, where the bounds shrink soonest. */
static bool search_tile(const scanner *all, uint32_t first, hb_shortlist *lists)
{
    const uint32_t left = all->search->queries->count - first;
    const uint32_t count = left < TILE ? left : TILE;
    for (uint32_t q = 0; q < count; q++) {
        hb_shortlist_start(&lists[q], all->search, at_rank(all->query_order, first + q).row);
    }
    const uint32_t blocks = (all->items.count - 1) / all->block_rows + 1;
    const uint32_t key = at_rank(all->query_order, first + count / 2).key;
    uint32_t home = 0;
    while (home + 1 < blocks && at_rank(all->item_order, (home + 1) * all->block_rows).key < key) {
        home++;
    }
    for (uint32_t step = 0; step < blocks; step++) {
        if (home + step < blocks) {
            visit_block(all, home + step, lists, first, count);
        }
        if (step < home) {
            visit_block(all, home - step - 1, lists, first, count);
        }
    }
    bool done = true;
    for (uint32_t q = 0; q < count; q++) {
        done = done && hb_shortlist_finish(&lists[q]);
    }
    return done;
}

static bool search_all(const scanner *all)
{
    bool done = true;
#pragma omp parallel reduction(&& : done)
    {
        hb_shortlist lists[TILE] = {0};
#pragma omp for schedule(dynamic)
        for (uint32_t first = 0; first < all->search->queries->count; first += TILE) {
            done = done && search_tile(all, first, lists);
        }
        for (uint32_t q = 0; q < TILE; q++) {
            hb_shortlist_free(&lists[q]);
        }
    }
    return done;
}

static ranked *order_by_key(const hb_items *items, const hb_row_scan *scan)
{
    ranked *order = calloc(items->count, sizeof *order);
    if (!order) {
        return NULL;
    }
    for (uint32_t row = 0; row < items->count; row++) {
        order[row] = (ranked){(uint32_t)scan->key(items, row), row};
    }
    qsort(order, items->count, sizeof *order, hb_order_u32);
    return order;
}

static bool sort_rows(scanner *all)
{
    const hb_items *items = all->search->items;
    all->item_order = order_by_key(items, all->scan);
    all->query_order = order_by_key(all->search->queries, all->scan);
    all->sorted_data = calloc(items->count, items->row_bytes);
    if (!all->item_order || !all->query_order || !all->sorted_data) {
        return false;
    }
    for (uint32_t rank = 0; rank < items->count; rank++) {
        memcpy(all->sorted_data + (size_t)rank * items->row_bytes,
               hb_items_row(items, all->item_order[rank].row), items->row_bytes);
    }
    all->items.data = all->sorted_data;
    return true;
}

bool hb_scan_rows(const hb_exact_search *search, const hb_row_scan *scan)
{
    const uint32_t fitting = BLOCK_BYTES / search->items->row_bytes;
    scanner all = {.search = search,
                   .scan = scan,
                   .items = *search->items,
                   .block_rows = fitting < LEAST_BLOCK_ROWS  ? LEAST_BLOCK_ROWS
                                 : fitting > MOST_BLOCK_ROWS ? MOST_BLOCK_ROWS
                                                             : fitting};
    const bool done = (!scan->key || sort_rows(&all)) && search_all(&all);
    free(all.item_order);
    free(all.query_order);
    free(all.sorted_data);
    return done;
}
