#include "plots/pool.h"

#include <setjmp.h>
#include <stddef.h>

enum { BLOCK_BYTES = 1 << 18, FIRST_CAPACITY = 4 };

typedef struct pool_block {
    struct pool_block *previous;
    size_t used, size;
    max_align_t bytes[];
} pool_block;

struct hb_pool {
    pool_block *last;
    hb_buffer scratch;
    jmp_buf out_of_memory;
};

bool hb_pool_run(bool (*work)(hb_pool *pool, const void *argument, hb_error *error),
                 const void *argument, hb_error *error)
{
    hb_pool *volatile pool = calloc(1, sizeof *pool);
    if (!pool) {
        return hb_fail_memory(error);
    }
    bool done;
    if (setjmp(pool->out_of_memory) == 0) {
        done = work(pool, argument, error);
    } else {
        done = hb_fail_memory(error);
    }
    while (pool->last) {
        pool_block *previous = pool->last->previous;
        free(pool->last);
        pool->last = previous;
    }
    hb_buffer_free(&pool->scratch);
    free(pool);
    return done;
}

void *hb_pool_array(hb_pool *pool, size_t count, size_t size)
{
    if (size > 0 && count > SIZE_MAX / 4 / size) {
        longjmp(pool->out_of_memory, 1);
    }
    const size_t align = _Alignof(max_align_t);
    const size_t bytes = (count * size / align + 1) * align;
    if (!pool->last || pool->last->size - pool->last->used < bytes) {
        const size_t room = bytes > BLOCK_BYTES ? bytes : BLOCK_BYTES;
        pool_block *block = calloc(1, sizeof *block + room);
        if (!block) {
            longjmp(pool->out_of_memory, 1);
        }
        block->previous = pool->last;
        block->size = room;
        pool->last = block;
    }
    void *memory = (char *)pool->last->bytes + pool->last->used;
    pool->last->used += bytes;
    return memory;
}

static const char *copy_text(hb_pool *pool, const hb_buffer *buffer)
{
    if (buffer->failed) {
        longjmp(pool->out_of_memory, 1);
    }
    return memcpy(hb_pool_array(pool, buffer->size + 1, 1), hb_buffer_text(buffer), buffer->size);
}

const char *hb_pool_vprintf(hb_pool *pool, const char *format, va_list arguments)
{
    hb_buffer_truncate(&pool->scratch, 0);
    hb_buffer_vprintf(&pool->scratch, format, arguments);
    return copy_text(pool, &pool->scratch);
}

const char *hb_pool_printf(hb_pool *pool, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *text = hb_pool_vprintf(pool, format, arguments);
    va_end(arguments);
    return text;
}

const char *hb_pool_take(hb_pool *pool, hb_buffer *buffer)
{
    hb_buffer_free(&pool->scratch);
    pool->scratch = *buffer;
    *buffer = (hb_buffer){0};
    return copy_text(pool, &pool->scratch);
}

void *hb_pool_grow(hb_pool *pool, void *items, size_t count, size_t size)
{
    if (count == 0) {
        return hb_pool_array(pool, FIRST_CAPACITY, size);
    }
    const bool full = count >= FIRST_CAPACITY && (count & (count - 1)) == 0;
    return full ? memcpy(hb_pool_array(pool, 2 * count, size), items, count * size) : items;
}
