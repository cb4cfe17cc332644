/* Errors. A function that can fail returns false (or NULL) and fills an hb_error.
 *
 * Like every public header, this one needs no library: a plug-in links against nothing. */
#ifndef HASHBENCH_ERROR_H
#define HASHBENCH_ERROR_H

#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>

#define HB_PRINTF(format_at, arguments_at) __attribute__((format(printf, format_at, arguments_at)))
#define HB_COUNT(array) (sizeof(array) / sizeof((array)[0]))

typedef enum {
    HB_ERROR_NONE,
    HB_ERROR_INPUT,  /* the user's usage, config or data */
    HB_ERROR_MEMORY, /* an allocation was refused */
    HB_ERROR_SYSTEM, /* a file, process or library failed */
    HB_ERROR_FAULT,  /* an algorithm broke its contract */
} hb_error_kind;

typedef struct {
    hb_error_kind kind;
    char message[1024]; /* the place, the cause and, where there is one, the cure */
} hb_error;

HB_PRINTF(3, 4)
static inline void hb_error_set(hb_error *error, hb_error_kind kind, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error->kind = kind;
}

/* Puts "<place>: " before the message. */
HB_PRINTF(2, 3) static inline void hb_error_prefix(hb_error *error, const char *format, ...)
{
    hb_error place;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(place.message, sizeof place.message, format, arguments);
    va_end(arguments);
    const hb_error cause = *error;
    hb_error_set(error, cause.kind, "%s: %s", place.message, cause.message);
}

static inline bool hb_false(void)
{
    return false;
}

/* For `return hb_fail(...)`. Macros, since static analysers do not follow variadic functions. */
#define hb_fail(error, kind, ...) (hb_error_set((error), (kind), __VA_ARGS__), hb_false())
#define hb_fail_input(error, ...) hb_fail((error), HB_ERROR_INPUT, __VA_ARGS__)
#define hb_fail_memory(error) hb_fail((error), HB_ERROR_MEMORY, "out of memory")
#define hb_fail_at(error, ...) (hb_error_prefix((error), __VA_ARGS__), hb_false())

#endif
