/* Splits a line into fields. */
#ifndef HB_DATASETS_DELIMITED_FIELDS_H
#define HB_DATASETS_DELIMITED_FIELDS_H

#include "hashbench/buffer.h"

#define HB_WHITESPACE ' '
#define HB_SEPARATORS " \t,;|:" /* in the order of the option's choices */

typedef struct {
    char separator;   /* HB_WHITESPACE stands for any run of spaces and tabs, and ':' for two */
    bool in_brackets; /* lines are printed lists, such as [1, 2] or ('a', 'b') */
    size_t indent;    /* empty fields that start every line */
} hb_dialect;

/* Start from {0}, and free `storage`. The fields point into the line that was split. */
typedef struct {
    char **at;
    size_t count; /* without the empty ones at the end */
    hb_buffer storage;
} hb_fields;

/* Splits in place, and takes off padding and quotes. */
bool hb_fields_split(hb_fields *fields, char *line, const hb_dialect *dialect, hb_error *error);

/* Where a trimmed line ends if it is one list in brackets, with a comma after it at most; or NULL.
 */
const char *hb_closing_bracket(const char *line);
/* For messages: "commas", "tabs" and so on. */
const char *hb_separator_name(char separator);

#endif
