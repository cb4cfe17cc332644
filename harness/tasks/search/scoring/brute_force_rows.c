/* Exact search of codes and vectors: a tile of queries meets one cache-sized block of items after
 * another. Vectors are first sorted by the sum of their components. Two sums differ by no more than
 * the L1 distance, so a query passes over the blocks whose sums are too far from its own. */
#include "harness/tasks/search/scoring/brute_force.h"

enum { TILE = 32, BLOCK_BYTES = 32768, MOST_BLOCK_ROWS = 256, LEAST_BLOCK_ROWS = 16 };

/* The loader picks a clone by the CPU, so HASHBENCH_SIMD has no say in the truth. */
#ifdef __x86_64__
#define CLONED __attribute__((target_clones("avx2", "popcnt", "default")))
#else
#define CLONED
#endif

typedef struct {
    uint32_t sum, row;
} ranked;

typedef struct {
    const hb_brute_force *search;
    ranked *item_order, *query_order; /* NULL for codes, which keep their order */
    char *sorted_data;
    hb_items items; /* in their order */
    uint32_t block_rows;
} scan;

CLONED static void measure_codes(const uint64_t *query, const uint64_t *codes, uint32_t words,
                                 uint32_t count, uint32_t *distances)
{
    for (uint32_t i = 0; i < count; i++, codes += words) {
        int sum = 0;
        uint32_t word = 0;
        for (; word + 4 <= words; word += 4) {
            sum += __builtin_popcountll(query[word] ^ codes[word]) +
                   __builtin_popcountll(query[word + 1] ^ codes[word + 1]) +
                   __builtin_popcountll(query[word + 2] ^ codes[word + 2]) +
                   __builtin_popcountll(query[word + 3] ^ codes[word + 3]);
        }
        for (; word < words; word++) {
            sum += __builtin_popcountll(query[word] ^ codes[word]);
        }
        distances[i] = (uint32_t)sum;
    }
}

/* Compilers turn this, with a constant count, into sums of absolute differences. */
static inline __attribute__((always_inline)) uint32_t bytes_apart(const uint8_t *a,
                                                                  const uint8_t *b, int count)
{
    int sum = 0;
    for (int i = 0; i < count; i++) {
        sum += abs(a[i] - b[i]);
    }
    return (uint32_t)sum;
}

/* Gives up on a vector once it is beyond the bound. */
CLONED static void measure_bytes(const uint8_t *query, const uint8_t *vectors, uint32_t row_bytes,
                                 uint32_t count, uint32_t bound, uint32_t *distances)
{
    enum { STRETCH = 256 };
    for (uint32_t i = 0; i < count; i++, vectors += row_bytes) {
        uint32_t sum = 0;
        uint32_t at = 0;
        for (; at + STRETCH <= row_bytes && sum <= bound; at += STRETCH) {
            sum += bytes_apart(query + at, vectors + at, STRETCH);
        }
        for (; at < row_bytes && sum <= bound; at += HB_VECTOR_PADDING) {
            sum += bytes_apart(query + at, vectors + at, HB_VECTOR_PADDING);
        }
        distances[i] = sum;
    }
}

static void measure_block(const scan *all, const hb_shortlist *list, uint32_t first, uint32_t count,
                          uint32_t *distances)
{
    const hb_items *items = &all->items;
    const hb_items *queries = &all->search->queries->items;
    if (items->kind == HB_ITEMS_CODES) {
        measure_codes(hb_items_code(queries, list->query), hb_items_code(items, first),
                      items->row_bytes / sizeof(uint64_t), count, distances);
    } else if (items->value_bytes == 1) {
        measure_bytes(hb_items_row(queries, list->query), hb_items_row(items, first),
                      items->row_bytes, count, list->bound.apart, distances);
    } else {
        for (uint32_t i = 0; i < count; i++) {
            distances[i] = hb_distance_between(queries, list->query, items, first + i).apart;
        }
    }
}

static ranked at_rank(const ranked *order, uint32_t rank)
{
    return order ? order[rank] : (ranked){0, rank};
}

static void visit_block(const scan *all, uint32_t block, hb_shortlist *lists, uint32_t first_query,
                        uint32_t query_count)
{
    const uint32_t first = block * all->block_rows;
    const uint32_t left = all->items.count - first;
    const uint32_t count = left < all->block_rows ? left : all->block_rows;
    const int64_t least_sum = at_rank(all->item_order, first).sum;
    const int64_t greatest_sum = at_rank(all->item_order, first + count - 1).sum;
    uint32_t distances[MOST_BLOCK_ROWS];
    for (uint32_t q = 0; q < query_count; q++) {
        hb_shortlist *list = &lists[q];
        const int64_t sum = at_rank(all->query_order, first_query + q).sum;
        if (least_sum - sum > list->bound.apart || sum - greatest_sum > list->bound.apart) {
            continue;
        }
        measure_block(all, list, first, count, distances);
        for (uint32_t i = 0; i < count; i++) {
            if (distances[i] <= list->bound.apart) {
                const uint32_t row = at_rank(all->item_order, first + i).row;
                hb_shortlist_add(list, all->search, (hb_neighbour){{distances[i], 1}, row});
            }
        }
    }
}

/* Works outwards from the block with the tile's own sums, where the bounds shrink soonest. */
static bool search_tile(const scan *all, uint32_t first, hb_shortlist *lists)
{
    const uint32_t left = all->search->queries->items.count - first;
    const uint32_t count = left < TILE ? left : TILE;
    for (uint32_t q = 0; q < count; q++) {
        hb_shortlist_start(&lists[q], all->search, at_rank(all->query_order, first + q).row);
    }
    const uint32_t blocks = (all->items.count - 1) / all->block_rows + 1;
    const uint32_t sum = at_rank(all->query_order, first + count / 2).sum;
    uint32_t home = 0;
    while (home + 1 < blocks && at_rank(all->item_order, (home + 1) * all->block_rows).sum < sum) {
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
        done = done && hb_shortlist_finish(&lists[q], all->search);
    }
    return done;
}

static bool search_all(const scan *all)
{
    bool done = true;
#pragma omp parallel reduction(&& : done)
    {
        hb_shortlist lists[TILE] = {0};
#pragma omp for schedule(dynamic)
        for (uint32_t first = 0; first < all->search->queries->items.count; first += TILE) {
            done = done && search_tile(all, first, lists);
        }
        for (uint32_t q = 0; q < TILE; q++) {
            hb_shortlist_free(&lists[q]);
        }
    }
    return done;
}

static int compare_sums(const void *a, const void *b)
{
    const uint32_t left = ((const ranked *)a)->sum;
    const uint32_t right = ((const ranked *)b)->sum;
    return (left > right) - (left < right);
}

static ranked *order_by_sum(const hb_items *vectors)
{
    ranked *order = calloc(vectors->count, sizeof *order);
    if (!order) {
        return NULL;
    }
    for (uint32_t row = 0; row < vectors->count; row++) {
        order[row].row = row;
        for (uint32_t dimension = 0; dimension < vectors->dimensions; dimension++) {
            order[row].sum += hb_items_component(vectors, row, dimension);
        }
    }
    qsort(order, vectors->count, sizeof *order, compare_sums);
    return order;
}

static bool sort_vectors(scan *all)
{
    const hb_items *items = all->search->items;
    all->item_order = order_by_sum(items);
    all->query_order = order_by_sum(&all->search->queries->items);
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

bool hb_brute_force_rows(const hb_brute_force *search)
{
    const uint32_t fitting = BLOCK_BYTES / search->items->row_bytes;
    scan all = {.search = search,
                .items = *search->items,
                .block_rows = fitting < LEAST_BLOCK_ROWS  ? LEAST_BLOCK_ROWS
                              : fitting > MOST_BLOCK_ROWS ? MOST_BLOCK_ROWS
                                                          : fitting};
    const bool done = (all.items.kind == HB_ITEMS_CODES || sort_vectors(&all)) && search_all(&all);
    free(all.item_order);
    free(all.query_order);
    free(all.sorted_data);
    return done;
}
