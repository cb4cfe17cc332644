/* Splits a line into fields. */
#ifndef HB_DATASETS_DELIMITED_FIELDS_H
#define HB_DATASETS_DELIMITED_FIELDS_H

#include "hashbench/buffer.h"

#define HB_WHITESPACE ' '

typedef struct {
    char separator;   /* HB_WHITESPACE stands for any run of spaces and tabs, and ':' for two */
    bool in_brackets; /* lines are printed lists, such as [1, 2] or ('a', 'b') */
    size_t indent;    /* empty fields that start every line */
} hb_dialect;

/* Start from {0}. The fields point into the line that was split. */
typedef struct {
    char **at;
    size_t count; /* without the empty ones at the end */
    hb_buffer storage;
} hb_fields;

/* Splits in place, and takes off padding and quotes. */
bool hb_fields_split(hb_fields *fields, char *line, const hb_dialect *dialect, hb_error *error);
void hb_fields_free(hb_fields *fields);

/* Whether a trimmed line is one list in brackets, with a comma after it at most. */
bool hb_is_in_brackets(const char *line);
/* For messages: "commas", "tabs" and so on. */
const char *hb_separator_name(char separator);

#endif
