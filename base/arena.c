#include "base/arena.h"

#include <setjmp.h>
#include <stddef.h>

enum { BLOCK_BYTES = 1 << 18, FIRST_CAPACITY = 4 };

typedef struct pool_block {
    struct pool_block *previous;
    size_t used, size;
    max_align_t bytes[];
} pool_block;

struct hb_arena {
    pool_block *last;
    hb_buffer scratch;
    jmp_buf out_of_memory;
};

bool hb_arena_run(bool (*work)(hb_arena *arena, const void *argument, hb_error *error),
                  const void *argument, hb_error *error)
{
    hb_arena *volatile arena = calloc(1, sizeof *arena);
    if (!arena) {
        return hb_fail_memory(error);
    }
    bool done;
    if (setjmp(arena->out_of_memory) == 0) {
        done = work(arena, argument, error);
    } else {
        done = hb_fail_memory(error);
    }
    while (arena->last) {
        pool_block *previous = arena->last->previous;
        free(arena->last);
        arena->last = previous;
    }
    hb_buffer_free(&arena->scratch);
    free(arena);
    return done;
}

void *hb_arena_array(hb_arena *arena, size_t count, size_t size)
{
    if (size > 0 && count > SIZE_MAX / 4 / size) {
        longjmp(arena->out_of_memory, 1);
    }
    const size_t align = _Alignof(max_align_t);
    const size_t bytes = (count * size / align + 1) * align;
    if (!arena->last || arena->last->size - arena->last->used < bytes) {
        const size_t room = bytes > BLOCK_BYTES ? bytes : BLOCK_BYTES;
        pool_block *block = calloc(1, sizeof *block + room);
        if (!block) {
            longjmp(arena->out_of_memory, 1);
        }
        block->previous = arena->last;
        block->size = room;
        arena->last = block;
    }
    void *memory = (char *)arena->last->bytes + arena->last->used;
    arena->last->used += bytes;
    return memory;
}

static const char *copy_text(hb_arena *arena, const hb_buffer *buffer)
{
    if (buffer->failed) {
        longjmp(arena->out_of_memory, 1);
    }
    return memcpy(hb_arena_array(arena, buffer->size + 1, 1), hb_buffer_text(buffer), buffer->size);
}

const char *hb_arena_vprintf(hb_arena *arena, const char *format, va_list arguments)
{
    hb_buffer_truncate(&arena->scratch, 0);
    hb_buffer_vprintf(&arena->scratch, format, arguments);
    return copy_text(arena, &arena->scratch);
}

const char *hb_arena_printf(hb_arena *arena, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *text = hb_arena_vprintf(arena, format, arguments);
    va_end(arguments);
    return text;
}

const char *hb_arena_take(hb_arena *arena, hb_buffer *buffer)
{
    hb_buffer_free(&arena->scratch);
    arena->scratch = *buffer;
    *buffer = (hb_buffer){0};
    return copy_text(arena, &arena->scratch);
}

void *hb_arena_grow(hb_arena *arena, void *items, size_t count, size_t size)
{
    if (count == 0) {
        return hb_arena_array(arena, FIRST_CAPACITY, size);
    }
    const bool full = count >= FIRST_CAPACITY && (count & (count - 1)) == 0;
    return full ? memcpy(hb_arena_array(arena, 2 * count, size), items, count * size) : items;
}
