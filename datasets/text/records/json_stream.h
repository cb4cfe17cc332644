/* Cuts a file into JSON objects without checking their insides. They may be one a line, the members
 * of an array, or printed one after another over many lines. */
#ifndef HB_DATASETS_TEXT_RECORDS_JSON_STREAM_H
#define HB_DATASETS_TEXT_RECORDS_JSON_STREAM_H

#include "datasets/io/lines.h"

/* Start from {0} for each file. */
typedef struct {
    const char *rest; /* of the line in hand, or NULL */
    char last_mark;   /* outside the objects: one of [ , ] or the } that ended one; 0 at first */
    bool is_in_array;
    bool has_one_a_line; /* so it need not look for their ends */
    uint64_t objects;
} hb_json_stream;

extern const char *const hb_json_extensions[];

/* Appends the next object and a NUL, as a document reader's `cut` does. */
bool hb_json_stream_cut(hb_json_stream *stream, hb_lines *lines, hb_buffer *records,
                        uint64_t *line);

#endif
