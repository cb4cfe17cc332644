/* One JSON object, checked whole and walked without building a tree. cJSON would take several times
 * as long, and cut a string short at \u0000. */
#ifndef HB_DATASETS_TEXT_RECORDS_JSON_RECORD_H
#define HB_DATASETS_TEXT_RECORDS_JSON_RECORD_H

#include "hashbench/buffer.h"

#define HB_MAX_JSON_RECORD_DEPTH 128

typedef struct {
    const char *start, *end; /* NULL if there is no such value */
} hb_json_span;

/* `name` has a dot between the keys of nested objects. Lists are not entered. */
typedef void (*hb_json_visitor)(void *context, const char *name, hb_json_span value);

/* Visits each member of the object, which starts in `line`. NaN and Infinity pass, as Python writes
 * them. Errors name the line. HB_LANES bytes after the text's NUL must be readable. */
bool hb_json_record_walk(const char *text, uint64_t line, hb_json_visitor visit, void *context,
                         hb_error *error);

/* Whether a walked value is absent, null or NaN. */
bool hb_json_span_is_missing(hb_json_span value);
/* Appends a walked string, or the strings of a list with spaces between; otherwise false. A NUL and
 * half of a surrogate pair become U+FFFD. */
bool hb_json_span_append(hb_json_span value, hb_buffer *text);

#endif
