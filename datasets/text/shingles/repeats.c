#include "datasets/text/shingles/repeats.h"

#include "base/order.h"
#include "datasets/builders/vocabulary.h"
#include "datasets/text/threads.h"

/* Of a hashed shingle's 37 bits of hash, 9 pick its partition, and the rest go with its position.
 */
#define KEY_BITS (64 - HB_POSITION_BITS)
#define SLOTS_PER_SHINGLE 3
#define CACHED_SLOTS 32768
#define SHINGLES_PER_LINE 8 /* of the cache */
#define OFFSET_MASK ((UINT64_C(1) << HB_OFFSET_BITS) - 1)
#define LOOK_AHEAD 12 /* fetches from memory that are kept under way */

static inline size_t partition_of(uint64_t hashed)
{
    return (size_t)(hashed >> (HB_OFFSET_BITS + KEY_BITS));
}

/* Marks every shingle as a first, until it turns out to be a repeat. */
static void scatter(hb_batch_repeats *own, const uint64_t *hashed, size_t count)
{
    uint32_t sizes[HB_PARTITIONS] = {0};
    hb_first_marks *firsts = own->firsts;
    for (size_t i = 0; i < count; i++) {
        sizes[partition_of(hashed[i])]++;
        firsts[(hashed[i] & OFFSET_MASK) / 64].bits |= UINT64_C(1) << hashed[i] % 64;
    }
    uint64_t *next[HB_PARTITIONS];
    for (size_t partition = 0; partition < HB_PARTITIONS; partition++) {
        own->partition_starts[partition + 1] = own->partition_starts[partition] + sizes[partition];
        next[partition] = own->repeats + own->partition_starts[partition];
    }
    /* Written in order first, so that the scattered writes find their lines in the cache. */
    memset(own->repeats, 0, count * sizeof *own->repeats);
    const uint64_t base = own->base;
    for (size_t i = 0; i < count; i++) {
        *next[partition_of(hashed[i])]++ =
            (hashed[i] >> HB_OFFSET_BITS << HB_POSITION_BITS) + base + (hashed[i] & OFFSET_MASK);
    }
}

static bool partition_batch(void *context, size_t index)
{
    hb_repeats *all = context;
    hb_batch_repeats *own = &all->of_batch[index];
    const uint32_t *starts = (const uint32_t *)own->batch->starts.data;
    const size_t mark_bytes = hb_marks_count(own->batch) * sizeof *own->firsts;
    hb_buffer hashed = {0};
    const bool done =
        hb_hash_shingles(all->shingling, own->text, starts, own->batch->count, &hashed) &&
        (own->repeats = hb_slabs_take(&all->repeat_memory, hashed.size)) != NULL &&
        (own->firsts = hb_slabs_take(&all->mark_memory, mark_bytes)) != NULL;
    if (done) {
        memset(own->firsts, 0, mark_bytes);
        scatter(own, (const uint64_t *)hashed.data, hashed.size / sizeof(uint64_t));
    }
    hb_buffer_free(&hashed);
    return done;
}

static inline size_t home_slot(uint64_t shingle, size_t slot_count)
{
    return (size_t)((shingle >> HB_POSITION_BITS) * slot_count >> KEY_BITS);
}

/* An earlier shingle with this one's key, or else 0, which is no position. */
static inline uint64_t find_or_add(uint64_t *slots, size_t slot_count, uint64_t shingle)
{
    size_t at = home_slot(shingle, slot_count);
    for (; slots[at]; at = at + 1 < slot_count ? at + 1 : 0) {
        if ((slots[at] ^ shingle) >> HB_POSITION_BITS == 0) {
            return slots[at];
        }
    }
    slots[at] = shingle;
    return 0;
}

/* A partition's share of a batch is too short for the processor to see that it is read in order. */
static void fetch_ahead(const hb_repeats *all, size_t index, size_t partition)
{
    if (index + 4 < all->count) {
        __builtin_prefetch(&all->of_batch[index + 4].partition_starts[partition]);
        __builtin_prefetch(&all->of_batch[index + 4].repeats);
        const hb_batch_repeats *next = &all->of_batch[index + 2];
        const uint32_t *start = &next->partition_starts[partition];
        for (uint32_t i = start[0]; i < start[1]; i += SHINGLES_PER_LINE) {
            __builtin_prefetch(&next->repeats[i], 0, 2);
        }
        __builtin_prefetch(&next->repeats[start[1]], 0, 2);
    }
}

/* Leaves only the repeats in each batch's share, and a 0 after them if there is room. */
static bool match_partition(void *context, size_t partition)
{
    const hb_repeats *all = context;
    size_t slot_count = 1;
    for (size_t index = 0; index < all->count; index++) {
        const uint32_t *start = &all->of_batch[index].partition_starts[partition];
        slot_count += SLOTS_PER_SHINGLE * (size_t)(start[1] - start[0]);
    }
    if (slot_count == 1) {
        return true;
    }
    uint64_t *slots = calloc(slot_count, sizeof *slots);
    for (size_t index = 0; slots && index < all->count; index++) {
        const hb_batch_repeats *own = &all->of_batch[index];
        uint64_t *shingles = own->repeats + own->partition_starts[partition];
        const size_t count =
            own->partition_starts[partition + 1] - own->partition_starts[partition];
        const uint64_t base = own->base;
        for (size_t i = 0; slot_count > CACHED_SLOTS && i < count; i++) {
            __builtin_prefetch(&slots[home_slot(shingles[i], slot_count)]);
        }
        fetch_ahead(all, index, partition);
        size_t kept = 0;
        for (size_t i = 0; i < count; i++) {
            const uint64_t first = find_or_add(slots, slot_count, shingles[i]);
            if (first) {
                shingles[kept++] =
                    (shingles[i] - base) << HB_POSITION_BITS | hb_repeat_first(first);
            }
        }
        if (kept < count) {
            shingles[kept] = 0;
        }
    }
    const bool done = slots != NULL;
    free(slots);
    return done;
}

static inline const char *text_at(const hb_repeats *all, uint64_t position)
{
    const hb_batch_repeats *own = all->of_page[position >> HB_PAGE_BITS];
    return own->text + (position - own->base);
}

/* Moves the repeats together, takes their marks away, and returns their number. */
static size_t gather_repeats(const hb_batch_repeats *own)
{
    const uint32_t *starts = own->partition_starts;
    uint64_t *repeats = own->repeats;
    size_t count = 0;
    for (size_t partition = 0; partition < HB_PARTITIONS; partition++) {
        __builtin_prefetch(&repeats[starts[(partition + LOOK_AHEAD) % HB_PARTITIONS]]);
        for (uint32_t i = starts[partition]; i < starts[partition + 1] && repeats[i]; i++) {
            const uint32_t offset = hb_repeat_offset(repeats[i]);
            repeats[count++] = repeats[i];
            own->firsts[offset / 64].bits &= ~(UINT64_C(1) << offset % 64);
        }
    }
    return count;
}

static bool check_batch(void *context, size_t index)
{
    const hb_repeats *all = context;
    hb_batch_repeats *own = &all->of_batch[index];
    const size_t count = gather_repeats(own);
    uint64_t *repeats = own->repeats;
    const char *text = own->text;
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (i + LOOK_AHEAD < count) {
            const char *ahead = text_at(all, hb_repeat_first(repeats[i + LOOK_AHEAD]));
            __builtin_prefetch(ahead);
            __builtin_prefetch(ahead + HB_TEXT_PADDING);
            __builtin_prefetch(text + hb_repeat_offset(repeats[i + LOOK_AHEAD]));
        }
        if (hb_shingles_match(all->shingling, text + hb_repeat_offset(repeats[i]),
                              text_at(all, hb_repeat_first(repeats[i]))) > 0) {
            repeats[kept++] = repeats[i];
        } else {
            hb_buffer_append(&own->clashes, &repeats[i], sizeof *repeats);
        }
    }
    own->repeat_count = kept;
    return !own->clashes.failed;
}

/* Equal shingles have one hash, so if one of them clashed then all did. `positions` is by id. */
static bool settle_clashes(hb_shingling shingling, hb_batch_repeats *own, hb_vocabulary *seen,
                           hb_buffer *positions, hb_error *error)
{
    uint64_t *clashes = (uint64_t *)own->clashes.data;
    const size_t count = own->clashes.size / sizeof *clashes;
    if (count > 1) {
        qsort(clashes, count, sizeof *clashes, hb_order_u64);
    }
    for (size_t i = 0; i < count; i++) {
        const uint64_t offset = hb_repeat_offset(clashes[i]);
        const char *shingle = own->text + offset;
        const size_t size = hb_shingles_match(shingling, shingle, shingle);
        uint32_t id = 0;
        if (!hb_vocabulary_add(seen, shingle, size, &id, error)) {
            return false;
        }
        if (id < positions->size / sizeof(uint64_t)) {
            own->repeats[own->repeat_count++] =
                offset << HB_POSITION_BITS | ((const uint64_t *)positions->data)[id];
        } else if (hb_buffer_append(positions, &(uint64_t){own->base + offset}, sizeof(uint64_t))) {
            own->firsts[offset / 64].bits |= UINT64_C(1) << offset % 64;
        } else {
            return hb_fail_memory(error);
        }
    }
    return true;
}

static bool settle_all_clashes(const hb_repeats *all, hb_error *error)
{
    hb_vocabulary seen = {0};
    hb_buffer positions = {0};
    bool done = true;
    for (size_t index = 0; done && index < all->count; index++) {
        done = settle_clashes(all->shingling, &all->of_batch[index], &seen, &positions, error);
    }
    hb_vocabulary_free(&seen);
    hb_buffer_free(&positions);
    return done;
}

static size_t pages_of(const hb_text_batch *batch)
{
    return (hb_batch_text_size(batch) >> HB_PAGE_BITS) + 1;
}

static bool place_batches(hb_repeats *all, hb_batches batches, hb_error *error)
{
    size_t pages = 1;
    for (size_t index = 0; index < batches.count; index++) {
        pages += pages_of(batches.at[index]);
    }
    if (pages >> (HB_POSITION_BITS - HB_PAGE_BITS) > 0) {
        return hb_fail_input(error, "more text than the limit of about 48 GiB; read fewer shards");
    }
    all->of_batch = calloc(batches.count + 1, sizeof *all->of_batch);
    all->of_page = calloc(pages, sizeof(hb_batch_repeats *));
    if (!all->of_batch || !all->of_page) {
        return hb_fail_memory(error);
    }
    for (size_t page = 1; all->count < batches.count; all->count++) {
        hb_batch_repeats *own = &all->of_batch[all->count];
        own->batch = batches.at[all->count];
        own->text = own->batch->text;
        own->base = (uint64_t)page << HB_PAGE_BITS;
        for (const size_t end = page + pages_of(own->batch); page < end; page++) {
            all->of_page[page] = own;
        }
    }
    return true;
}

bool hb_repeats_find(hb_repeats *repeats, hb_batches batches, hb_shingling shingling,
                     size_t threads, hb_error *error)
{
    *repeats = (hb_repeats){
        .shingling = shingling, .repeat_memory = HB_NO_SLABS, .mark_memory = HB_NO_SLABS};
    if (!place_batches(repeats, batches, error)) {
        return false;
    }
    threads = threads < batches.count ? threads : batches.count;
    const bool is_matched = hb_run_jobs(threads, batches.count, partition_batch, repeats) &&
                            hb_run_jobs(threads, HB_PARTITIONS, match_partition, repeats) &&
                            hb_run_jobs(threads, batches.count, check_batch, repeats);
    return is_matched ? settle_all_clashes(repeats, error) : hb_fail_memory(error);
}

void hb_repeats_free(hb_repeats *repeats)
{
    for (size_t index = 0; index < repeats->count; index++) {
        hb_buffer_free(&repeats->of_batch[index].clashes);
    }
    hb_slabs_free(&repeats->repeat_memory);
    hb_slabs_free(&repeats->mark_memory);
    free(repeats->of_batch);
    free(repeats->of_page);
    *repeats = (hb_repeats){0};
}
