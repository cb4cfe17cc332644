/* Memory that lives as long as one report, and is freed at once. */
#ifndef HB_PLOTS_POOL_H
#define HB_PLOTS_POOL_H

#include "hashbench/buffer.h"

typedef struct hb_pool hb_pool;

/* Calls `work` with a fresh pool. When the pool runs out of memory, `work` is abandoned and this
 * fails, so nothing below returns NULL. */
bool hb_pool_run(bool (*work)(hb_pool *pool, const void *argument, hb_error *error),
                 const void *argument, hb_error *error);

/* Zeroed. */
__attribute__((returns_nonnull)) void *hb_pool_array(hb_pool *pool, size_t count, size_t size);
HB_PRINTF(2, 3)
__attribute__((returns_nonnull)) const char *hb_pool_printf(hb_pool *pool, const char *format, ...);
HB_PRINTF(2, 0)
__attribute__((returns_nonnull)) const char *hb_pool_vprintf(hb_pool *pool, const char *format,
                                                             va_list arguments);
/* Moves the buffer's text into the pool, and frees the buffer. */
__attribute__((returns_nonnull)) const char *hb_pool_take(hb_pool *pool, hb_buffer *buffer);

/* Returns `items`, or a copy of it, with room for one more than `count`. */
__attribute__((returns_nonnull)) void *hb_pool_grow(hb_pool *pool, void *items, size_t count,
                                                    size_t size);

/* Appends a value to an array that started as NULL and has only ever grown this way. */
#define HB_PUSH(pool, items, count, ...)                                                           \
    do {                                                                                           \
        (items) = hb_pool_grow((pool), (void *)(items), (count), sizeof *(items));                 \
        (items)[(count)] = (__VA_ARGS__);                                                          \
        (count)++;                                                                                 \
    } while (0)

#endif
