/* Finds, for every shingle of a corpus, the place where it first occurs.
 *
 * One hash table of all shingles would miss the cache at each of them, and threads would race for
 * it. So each batch sorts its shingles into partitions by their hash; each partition then goes
 * through all batches in order with a small table of its own. Hashes only propose a match, and the
 * text decides, so the result is exact and does not depend on the number of threads. */
#ifndef HB_DATASETS_TEXT_SHINGLES_REPEATS_H
#define HB_DATASETS_TEXT_SHINGLES_REPEATS_H

#include "datasets/text/batch.h"
#include "datasets/text/shingles/shingles.h"

/* A position is a batch's base and an offset in its text. Bases are multiples of a page. */
#define HB_POSITION_BITS 36
#define HB_PAGE_BITS 16
#define HB_PARTITIONS 512

/* Of 64 bytes of text. */
typedef struct {
    uint64_t bits;   /* where a shingle starts that has not occurred before */
    uint64_t before; /* for the caller to count such shingles */
} hb_first_marks;

typedef struct {
    const hb_text_batch *batch;
    const char *text; /* the batch's, kept here to save a load from memory */
    uint64_t base;
    hb_first_marks *firsts;
    /* The other shingles, in no order: the offset of each above the position of its first. */
    uint64_t *repeats;
    size_t repeat_count;

    uint32_t partition_starts[HB_PARTITIONS + 1]; /* in `repeats`, while it holds all shingles */
    hb_buffer clashes; /* uint64_t: repeats that share only a hash with their supposed first */
} hb_batch_repeats;

typedef struct {
    hb_shingling shingling;
    hb_batch_repeats *of_batch;
    size_t count;
    hb_batch_repeats **of_page;
    hb_slabs repeat_memory, mark_memory;
} hb_repeats;

/* Free the repeats after a failure too. */
bool hb_repeats_find(hb_repeats *repeats, hb_batches batches, hb_shingling shingling,
                     size_t threads, hb_error *error);
void hb_repeats_free(hb_repeats *repeats);

static inline uint32_t hb_repeat_offset(uint64_t repeat)
{
    return (uint32_t)(repeat >> HB_POSITION_BITS);
}

static inline uint64_t hb_repeat_first(uint64_t repeat)
{
    return repeat & ((UINT64_C(1) << HB_POSITION_BITS) - 1);
}

static inline size_t hb_marks_count(const hb_text_batch *batch)
{
    return hb_batch_text_size(batch) / 64 + 1;
}

#endif
