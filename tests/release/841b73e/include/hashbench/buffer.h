/* A growable array of bytes or text on the C heap, for readers, tasks and reports. Algorithms use
 * their hb_allocator instead. */
#ifndef HASHBENCH_BUFFER_H
#define HASHBENCH_BUFFER_H

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "hashbench/error.h"

/* Start from {0}. A failed append sets `failed` and makes later ones fail, so a writer may check
 * once, at its end. A NUL always follows the content. */
typedef struct {
    char *data;
    size_t size;
    size_t capacity;
    bool failed;
} hb_buffer;

/* Appends `size` uninitialised bytes and returns them, or NULL. */
static inline void *hb_buffer_extend(hb_buffer *buffer, size_t size)
{
    if (buffer->failed || size > SIZE_MAX / 4 - buffer->size) {
        buffer->failed = true;
        return NULL;
    }
    const size_t needed = buffer->size + size + 1;
    if (!buffer->data || needed > buffer->capacity) {
        const size_t doubled = 2 * buffer->capacity + 64;
        const size_t capacity = needed > doubled ? needed : doubled;
        char *data = (char *)realloc(buffer->data, capacity);
        if (!data) {
            buffer->failed = true;
            return NULL;
        }
        buffer->data = data;
        buffer->capacity = capacity;
    }
    char *added = buffer->data + buffer->size;
    buffer->size += size;
    buffer->data[buffer->size] = '\0';
    return added;
}

static inline bool hb_buffer_append(hb_buffer *buffer, const void *bytes, size_t size)
{
    void *added = hb_buffer_extend(buffer, size);
    if (added && size > 0) {
        memcpy(added, bytes, size);
    }
    return added != NULL;
}

static inline bool hb_buffer_puts(hb_buffer *buffer, const char *text)
{
    return hb_buffer_append(buffer, text, strlen(text));
}

HB_PRINTF(2, 0)
static inline bool hb_buffer_vprintf(hb_buffer *buffer, const char *format, va_list arguments)
{
    char short_text[256];
    va_list again;
    va_copy(again, arguments);
    const int length = vsnprintf(short_text, sizeof short_text, format, arguments);
    char *added = (char *)hb_buffer_extend(buffer, length < 0 ? SIZE_MAX : (size_t)length);
    if (added && (size_t)length < sizeof short_text) {
        memcpy(added, short_text, (size_t)length);
    } else if (added) {
        vsnprintf(added, (size_t)length + 1, format, again);
    }
    va_end(again);
    return added != NULL;
}

HB_PRINTF(2, 3) static inline bool hb_buffer_printf(hb_buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const bool done = hb_buffer_vprintf(buffer, format, arguments);
    va_end(arguments);
    return done;
}

/* The content as a string; never NULL. */
static inline const char *hb_buffer_text(const hb_buffer *buffer)
{
    return buffer->data ? buffer->data : "";
}

/* Drops all but the first `size` bytes, and keeps the memory. */
static inline void hb_buffer_truncate(hb_buffer *buffer, size_t size)
{
    if (size < buffer->size) {
        buffer->size = size;
        buffer->data[size] = '\0';
    }
}

static inline void hb_buffer_free(hb_buffer *buffer)
{
    free(buffer->data);
    memset(buffer, 0, sizeof *buffer);
}

#endif
