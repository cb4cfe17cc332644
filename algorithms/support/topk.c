/* A short list is kept in order by insertion. A long one is filled as it comes, and becomes a heap
 * with its worst entry on top once it is full. */
#include "algorithms/support/topk.h"

enum { SHORT_LIST = 32 };

bool hb_topk_open(hb_topk *top, uint32_t k, uint32_t item_count, hb_allocator *allocator)
{
    const uint32_t wanted = k > 0 && k < item_count ? k : item_count;
    *top = (hb_topk){.capacity = wanted > 0 ? wanted : 1, .bound = UINT64_MAX};
    top->scores = hb_allocate(allocator, top->capacity, sizeof *top->scores);
    top->rows = hb_allocate(allocator, top->capacity, sizeof *top->rows);
    return top->scores && top->rows;
}

void hb_topk_close(hb_topk *top, hb_allocator *allocator)
{
    hb_release(allocator, top->scores);
    hb_release(allocator, top->rows);
}

static inline bool precedes(const hb_topk *top, uint64_t score, uint32_t row, size_t at)
{
    return (score < top->scores[at]) | ((score == top->scores[at]) & (row < top->rows[at]));
}

static inline void put(hb_topk *top, size_t at, uint64_t score, uint32_t row)
{
    top->scores[at] = score;
    top->rows[at] = row;
}

/* Overwrites the entry at `hole`, keeping the ordered entries before it. */
static void insert_in_order(hb_topk *top, size_t hole, uint64_t score, uint32_t row)
{
    for (; hole > 0 && precedes(top, score, row, hole - 1); hole--) {
        put(top, hole, top->scores[hole - 1], top->rows[hole - 1]);
    }
    put(top, hole, score, row);
}

static void sift_down(hb_topk *top, size_t hole, size_t size, uint64_t score, uint32_t row)
{
    for (size_t child = 2 * hole + 1; child < size; child = 2 * hole + 1) {
        child += child + 1 < size && precedes(top, top->scores[child], top->rows[child], child + 1);
        if (!precedes(top, score, row, child)) {
            break;
        }
        put(top, hole, top->scores[child], top->rows[child]);
        hole = child;
    }
    put(top, hole, score, row);
}

static void make_heap(hb_topk *top)
{
    for (size_t at = top->count / 2; at-- > 0;) {
        sift_down(top, at, top->count, top->scores[at], top->rows[at]);
    }
}

static void insert_short(hb_topk *top, uint64_t score, uint32_t row)
{
    const uint32_t last = top->capacity - 1;
    if (top->count <= last) {
        insert_in_order(top, top->count++, score, row);
    } else if (precedes(top, score, row, last)) {
        insert_in_order(top, last, score, row);
    }
    if (top->count > last) {
        top->bound = top->scores[last];
    }
}

static void insert_long(hb_topk *top, uint64_t score, uint32_t row)
{
    if (top->count < top->capacity) {
        put(top, top->count++, score, row);
        if (top->count < top->capacity) {
            return;
        }
        make_heap(top);
    } else if (precedes(top, score, row, 0)) {
        sift_down(top, 0, top->count, score, row);
    }
    top->bound = top->scores[0];
}

void hb_topk_insert(hb_topk *top, uint64_t score, uint32_t row)
{
    if (top->capacity <= SHORT_LIST) {
        insert_short(top, score, row);
    } else {
        insert_long(top, score, row);
    }
}

void hb_topk_sort(hb_topk *top)
{
    if (top->capacity <= SHORT_LIST) {
        return;
    }
    if (top->count <= SHORT_LIST) {
        for (uint32_t at = 1; at < top->count; at++) {
            insert_in_order(top, at, top->scores[at], top->rows[at]);
        }
        return;
    }
    make_heap(top);
    for (uint32_t last = top->count - 1; last > 0; last--) {
        const uint64_t score = top->scores[last];
        const uint32_t row = top->rows[last];
        put(top, last, top->scores[0], top->rows[0]);
        sift_down(top, 0, last, score, row);
    }
}
