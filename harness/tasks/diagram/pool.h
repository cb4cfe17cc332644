/* Records of one size, numbered from 0. A number is never reused, so whoever holds an old one can
 * ask whether its record still lives. Records never move. */
#ifndef HB_HARNESS_TASKS_DIAGRAM_POOL_H
#define HB_HARNESS_TASKS_DIAGRAM_POOL_H

#include <stdint.h>

#include "hashbench/allocator.h"
#include "hashbench/error.h"

#define HB_POOL_MAX_RECORDS (UINT32_C(1) << 30)

enum { HB_CHUNK_RECORDS = 64, HB_MARK_COLOURS = 2 };

typedef struct hb_chunk hb_chunk;
struct hb_chunk {
    hb_chunk *older;
    uint32_t first;
    uint64_t marks[HB_MARK_COLOURS];
    _Alignas(32) char records[];
};

typedef struct {
    hb_chunk *chunk; /* NULL once all its records are gone */
    uint64_t living;
} hb_chunk_entry;

/* Start with the first two members set and the rest zero. */
typedef struct {
    hb_allocator *allocator;
    size_t record_bytes;
    hb_chunk_entry *directory;
    uint32_t directory_size;
    hb_chunk *newest;
    uint32_t created, freed;
} hb_pool;

static inline uint64_t hb_pool_bit(uint32_t number)
{
    return UINT64_C(1) << number % HB_CHUNK_RECORDS;
}

static inline void *hb_pool_at(const hb_pool *pool, uint32_t number)
{
    return pool->directory[number / HB_CHUNK_RECORDS].chunk->records +
           number % HB_CHUNK_RECORDS * pool->record_bytes;
}

static inline bool hb_pool_lives(const hb_pool *pool, uint32_t number)
{
    return pool->directory[number / HB_CHUNK_RECORDS].living & hb_pool_bit(number);
}

static inline uint32_t hb_pool_held(const hb_pool *pool)
{
    return pool->created - pool->freed;
}

bool hb_pool_add_chunk(hb_pool *pool, hb_error *error);

/* Returns the record numbered `created`, to be filled in, or NULL. */
static inline void *hb_pool_add(hb_pool *pool, hb_error *error)
{
    const uint32_t number = pool->created;
    if (number % HB_CHUNK_RECORDS == 0 && !hb_pool_add_chunk(pool, error)) {
        return NULL;
    }
    pool->directory[number / HB_CHUNK_RECORDS].living |= hb_pool_bit(number);
    pool->created++;
    return hb_pool_at(pool, number);
}

/* Returns whether the record lacked this mark. */
static inline bool hb_pool_mark(hb_pool *pool, uint32_t number, int colour)
{
    uint64_t *marks = &pool->directory[number / HB_CHUNK_RECORDS].chunk->marks[colour];
    const bool is_new = !(*marks & hb_pool_bit(number));
    *marks |= hb_pool_bit(number);
    return is_new;
}

void hb_pool_unmark(hb_pool *pool);
/* Frees the records without a mark of colour 0, and tells `farewell` of each, unless it is NULL. */
void hb_pool_sweep(hb_pool *pool, void (*farewell)(void *context, uint32_t number), void *context);
void hb_pool_free(hb_pool *pool);

#endif
