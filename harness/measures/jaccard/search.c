/* Exact Jaccard search: for each element of a query, every set that holds it gains one overlap. */
#include "harness/measures/jaccard/jaccard.h"

/* The rows that hold each element, for those elements alone that some query has. */
typedef struct {
    uint32_t *slots; /* by element; 0 if no query has it */
    uint64_t *ends;  /* slot s has the rows from ends[s - 1] to ends[s] */
    uint32_t *rows;
} holders;

static uint32_t number_asked_elements(const hb_items *queries, uint32_t *slots)
{
    uint32_t used = 0;
    for (uint32_t query = 0; query < queries->count; query++) {
        const hb_set set = hb_items_set(queries, query);
        for (uint32_t i = 0; i < set.size; i++) {
            if (slots[set.elements[i]] == 0) {
                slots[set.elements[i]] = ++used;
            }
        }
    }
    return used;
}

/* Advances each slot's end past its rows, and writes them once there is room. */
static void deal_rows(const hb_items *items, holders *index)
{
    for (uint32_t row = 0; row < items->count; row++) {
        const hb_set set = hb_items_set(items, row);
        for (uint32_t i = 0; i < set.size; i++) {
            const uint32_t slot = index->slots[set.elements[i]];
            if (slot == 0) {
                continue;
            }
            if (index->rows) {
                index->rows[index->ends[slot]] = row;
            }
            index->ends[slot]++;
        }
    }
}

static bool holders_build(holders *index, const hb_items *items, const hb_items *queries)
{
    index->slots = calloc((size_t)items->universe + 1, sizeof *index->slots);
    if (!index->slots) {
        return false;
    }
    const size_t used = number_asked_elements(queries, index->slots);
    index->ends = calloc(used + 1, sizeof *index->ends);
    if (!index->ends) {
        return false;
    }
    deal_rows(items, index);
    uint64_t total = 0;
    for (size_t slot = 1; slot <= used; slot++) {
        const uint64_t count = index->ends[slot];
        index->ends[slot] = total;
        total += count;
    }
    index->rows = calloc(total + 1, sizeof *index->rows);
    if (!index->rows) {
        return false;
    }
    deal_rows(items, index);
    return true;
}

typedef struct {
    uint32_t *overlaps; /* by row; all zero between queries */
    uint32_t *touched;
    hb_shortlist list;
} scratch;

static bool search_one(const hb_exact_search *search, const holders *index, uint32_t query,
                       scratch *own)
{
    const hb_set set = hb_items_set(search->queries, query);
    uint32_t touched = 0;
    for (uint32_t i = 0; i < set.size; i++) {
        const uint32_t slot = index->slots[set.elements[i]];
        for (uint64_t at = index->ends[slot - 1]; at < index->ends[slot]; at++) {
            const uint32_t row = index->rows[at];
            own->touched[touched] = row;
            touched += own->overlaps[row]++ == 0;
        }
    }
    hb_shortlist_start(&own->list, search, query);
    for (uint32_t i = 0; i < touched; i++) {
        const uint32_t row = own->touched[i];
        const uint32_t shared = own->overlaps[row];
        const uint32_t size = hb_items_set(search->items, row).size;
        const uint32_t united = set.size - shared + size;
        own->overlaps[row] = 0;
        /* Spares most items a division. The margin covers the product's rounding. */
        if (united - shared <= own->list.bound.distance * united + 0x1p-10) {
            hb_shortlist_add(&own->list, hb_jaccard_neighbour(row, set.size, size, shared));
        }
    }
    return hb_shortlist_finish(&own->list);
}

static bool search_all(const hb_exact_search *search, const holders *index)
{
    bool done = true;
#pragma omp parallel reduction(&& : done)
    {
        const size_t room = (size_t)search->items->count + 1;
        scratch own = {.overlaps = calloc(room, sizeof(uint32_t)),
                       .touched = calloc(room, sizeof(uint32_t))};
        done = own.overlaps && own.touched;
#pragma omp for schedule(dynamic, 8)
        for (uint32_t query = 0; query < search->queries->count; query++) {
            done = done && search_one(search, index, query, &own);
        }
        free(own.overlaps);
        free(own.touched);
        hb_shortlist_free(&own.list);
    }
    return done;
}

bool hb_jaccard_search(const hb_exact_search *search)
{
    holders index = {0};
    const bool done =
        holders_build(&index, search->items, search->queries) && search_all(search, &index);
    free(index.slots);
    free(index.ends);
    free(index.rows);
    return done;
}
