/* Sorts a query's neighbours, and the items that tie with the last, into runs of copies. */
#include <xxhash.h>

#include "base/order.h"
#include "harness/measures/layout.h"
#include "harness/tasks/search/scoring/truth.h"

/* An item, and after merging, all its copies. */
typedef struct {
    uint64_t content; /* first, to be sorted by */
    double distance;
    uint32_t copies, neighbours;
} member;

static member member_of(const hb_items *items, double distance, uint32_t row, bool is_neighbour)
{
    const hb_content content = hb_item_content(items, row);
    return (member){XXH3_64bits(content.bytes, content.size), distance, 1, is_neighbour};
}

static int by_run(const void *left, const void *right)
{
    const member *a = left;
    const member *b = right;
    return a->distance != b->distance ? (a->distance > b->distance) - (a->distance < b->distance)
                                      : (a->copies < b->copies) - (a->copies > b->copies);
}

static size_t merge_copies(member *members, size_t count)
{
    qsort(members, count, sizeof *members, hb_order_u64);
    size_t last = 0;
    for (size_t i = 1; i < count; i++) {
        if (members[i].content == members[last].content) {
            members[last].copies++;
            members[last].neighbours += members[i].neighbours;
        } else {
            members[++last] = members[i];
        }
    }
    return last + 1;
}

void hb_ties_append_runs(hb_buffer *runs, const hb_items *items, const hb_neighbour *neighbours,
                         uint32_t count, const hb_ties *ties)
{
    const uint32_t *tied = (const uint32_t *)ties->rows.data;
    const size_t listed = ties->rows.size / sizeof *tied;
    member *members = calloc(count + listed, sizeof *members);
    if (!members) {
        runs->failed = true;
        return;
    }
    for (uint32_t i = 0; i < count; i++) {
        members[i] = member_of(items, neighbours[i].distance, neighbours[i].row, true);
    }
    for (size_t i = 0; i < listed; i++) {
        members[count + i] = member_of(items, neighbours[count - 1].distance, tied[i], false);
    }
    const size_t distinct = merge_copies(members, count + listed);
    qsort(members, distinct, sizeof *members, by_run);
    for (size_t start = 0, end = 0; start < distinct; start = end) {
        hb_truth_run run = {members[start].distance, .copies = members[start].copies};
        for (; end < distinct && by_run(&members[start], &members[end]) == 0; end++) {
            run.distinct++;
            run.neighbours += members[end].neighbours;
        }
        run.ends_query = end == distinct;
        /* Ties beyond the list are taken to be unique as often as the listed ones are (Good and
         * Turing's estimate). */
        if (run.ends_query && run.copies == 1 && listed > 0) {
            const uint64_t singles = run.distinct - run.neighbours;
            run.distinct += (uint32_t)((ties->count - listed) * singles / listed);
        }
        hb_buffer_append(runs, &run, sizeof run);
    }
    free(members);
}
