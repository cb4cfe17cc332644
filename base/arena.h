/* Memory that lives as long as one report, and is freed at once. */
#ifndef HB_BASE_ARENA_H
#define HB_BASE_ARENA_H

#include "hashbench/buffer.h"

typedef struct hb_arena hb_arena;

/* Calls `work` with a fresh arena. When the arena runs out of memory, `work` is abandoned and this
 * fails, so nothing below returns NULL. */
bool hb_arena_run(bool (*work)(hb_arena *arena, const void *argument, hb_error *error),
                  const void *argument, hb_error *error);

/* Zeroed. */
__attribute__((returns_nonnull)) void *hb_arena_array(hb_arena *arena, size_t count, size_t size);
HB_PRINTF(2, 3)
__attribute__((returns_nonnull)) const char *hb_arena_printf(hb_arena *arena, const char *format,
                                                             ...);
HB_PRINTF(2, 0)
__attribute__((returns_nonnull)) const char *hb_arena_vprintf(hb_arena *arena, const char *format,
                                                              va_list arguments);
/* Moves the buffer's text into the arena, and frees the buffer. */
__attribute__((returns_nonnull)) const char *hb_arena_take(hb_arena *arena, hb_buffer *buffer);

/* Returns `items`, or a copy of it, with room for one more than `count`. */
__attribute__((returns_nonnull)) void *hb_arena_grow(hb_arena *arena, void *items, size_t count,
                                                     size_t size);

/* Appends a value to an array that started as NULL and has only ever grown this way. */
#define HB_PUSH(arena, items, count, ...)                                                          \
    do {                                                                                           \
        (items) = hb_arena_grow((arena), (void *)(items), (count), sizeof *(items));               \
        (items)[(count)] = (__VA_ARGS__);                                                          \
        (count)++;                                                                                 \
    } while (0)

#endif
