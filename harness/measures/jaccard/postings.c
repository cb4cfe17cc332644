#include "harness/measures/jaccard/jaccard.h"

bool hb_postings_build(hb_postings *postings, const hb_posting *entries, size_t count,
                       hb_allocator *allocator)
{
    int bits = 1;
    while ((size_t)1 << bits < count) {
        bits++;
    }
    const size_t lists = (size_t)1 << bits;
    *postings =
        (hb_postings){hb_allocate(allocator, count, sizeof *entries),
                      hb_allocate_zeroed(allocator, lists + 1, sizeof(uint64_t)), 64 - bits};
    uint64_t *starts = postings->starts;
    if (!postings->entries || !starts) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        starts[hb_postings_list(postings, entries[i].element)]++;
    }
    for (size_t list = 1; list <= lists; list++) {
        starts[list] += starts[list - 1];
    }
    for (size_t i = count; i-- > 0;) {
        postings->entries[--starts[hb_postings_list(postings, entries[i].element)]] = entries[i];
    }
    return true;
}

void hb_postings_free(hb_postings *postings, hb_allocator *allocator)
{
    hb_release(allocator, postings->entries);
    hb_release(allocator, postings->starts);
}
