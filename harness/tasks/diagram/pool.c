#include "harness/tasks/diagram/pool.h"

bool hb_pool_add_chunk(hb_pool *pool, hb_error *error)
{
    if (pool->created == HB_POOL_MAX_RECORDS) {
        return hb_fail(error, HB_ERROR_MEMORY, "more records were made than the limit of 2^30");
    }
    const uint32_t position = pool->created / HB_CHUNK_RECORDS;
    if (position == pool->directory_size) {
        const uint32_t size = position + position / 2 + 4;
        hb_chunk_entry *directory =
            hb_reallocate(pool->allocator, pool->directory, position, size, sizeof *directory);
        if (!directory) {
            return hb_fail_memory(error);
        }
        pool->directory = directory;
        pool->directory_size = size;
    }
    hb_chunk *chunk =
        hb_allocate(pool->allocator, 1, sizeof *chunk + HB_CHUNK_RECORDS * pool->record_bytes);
    if (!chunk) {
        return hb_fail_memory(error);
    }
    *chunk = (hb_chunk){.older = pool->newest, .first = pool->created};
    pool->newest = chunk;
    pool->directory[position] = (hb_chunk_entry){chunk, 0};
    return true;
}

void hb_pool_unmark(hb_pool *pool)
{
    for (hb_chunk *chunk = pool->newest; chunk; chunk = chunk->older) {
        memset(chunk->marks, 0, sizeof chunk->marks);
    }
}

void hb_pool_sweep(hb_pool *pool, void (*farewell)(void *context, uint32_t number), void *context)
{
    for (hb_chunk **link = &pool->newest; *link;) {
        hb_chunk *chunk = *link;
        hb_chunk_entry *entry = &pool->directory[chunk->first / HB_CHUNK_RECORDS];
        uint64_t dead = entry->living & ~chunk->marks[0];
        entry->living ^= dead;
        pool->freed += (uint32_t)__builtin_popcountll(dead);
        for (; farewell && dead; dead &= dead - 1) {
            farewell(context, chunk->first + (uint32_t)__builtin_ctzll(dead));
        }
        /* The newest chunk may still be filling. */
        if (entry->living || chunk == pool->newest) {
            link = &chunk->older;
        } else {
            *link = chunk->older;
            entry->chunk = NULL;
            hb_release(pool->allocator, chunk);
        }
    }
}

void hb_pool_free(hb_pool *pool)
{
    while (pool->newest) {
        hb_chunk *older = pool->newest->older;
        hb_release(pool->allocator, pool->newest);
        pool->newest = older;
    }
    hb_release(pool->allocator, pool->directory);
}
