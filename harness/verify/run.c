/* One life of an index or store, under chosen conditions. */
#include <malloc.h>

#include "harness/verify/case.h"

static size_t heap_in_use(void)
{
#if defined(__GLIBC__) && (__GLIBC__ > 2 || __GLIBC_MINOR__ >= 33)
    const struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
#else
    return 0;
#endif
}

bool hb_case_run(const hb_case *subject, const hb_conditions *conditions, hb_transcript *transcript,
                 hb_error *error)
{
    const hb_verify_sample *sample = subject->sample;
    const bool is_store = subject->algorithm->space == HB_SPACE_SCALAR;
    const uint32_t k = sample->problem.goal.k;
    *transcript = (hb_transcript){
        .entry_count = is_store ? HB_STORE_STEPS : sample->queries.count,
        .entry_words = is_store ? 1 : HB_ENTRY_ROWS + (k > 0 ? k : sample->problem.items.count)};
    transcript->words =
        calloc((size_t)transcript->entry_count * transcript->entry_words, sizeof(uint32_t));
    if (!transcript->words) {
        return hb_fail(error, HB_ERROR_SYSTEM, "out of memory");
    }
    hb_watchful_arena_reset(subject->arena, conditions->has_other_filler,
                            conditions->failing_request);
    const size_t heap_before = heap_in_use();
    void *index = hb_case_build(subject, conditions, error);
    if (!index) {
        return false;
    }
    const bool done = is_store ? hb_case_store(subject, conditions, index, transcript, error)
                               : hb_case_search(subject, conditions, index, transcript, error);
    const size_t heap_after = heap_in_use();
    transcript->heap_bytes = heap_after > heap_before ? heap_after - heap_before : 0;
    hb_case_destroy(subject, index);
    return done;
}
