/* A text file line by line, in UTF-8, whatever its encoding and line ends. */
#ifndef HB_DATASETS_IO_LINES_H
#define HB_DATASETS_IO_LINES_H

#include "datasets/io/decoder.h"
#include "datasets/reading.h"

typedef struct {
    char *line; /* without its end; the caller may change it in place */
    uint64_t number;
    bool failed;
    /* The caller may set this, to get a line of any length in parts, which all have its number. */
    bool takes_parts;
    bool is_unfinished; /* another part follows */

    const hb_reading *reading;
    hb_decoder decoder;
    hb_buffer text, repaired;
    size_t next; /* in `text` */
    char held;   /* the byte there, while a NUL ends an unfinished line */
    uint64_t skipped_lines;
    uint64_t first_repaired_line;
} hb_lines;

/* Opens the file in hand. Close the lines after a failure too. */
bool hb_lines_open(hb_lines *lines, const hb_reading *reading);
/* False at the end, and after an error, which sets `failed`. */
bool hb_lines_next(hb_lines *lines);
/* Notes it if some line was read as Windows-1252. */
void hb_lines_note_encoding(const hb_lines *lines);
void hb_lines_close(hb_lines *lines);

/* The bytes of the space at `text`, be it a no-break or a wide one, or 0. */
size_t hb_space_length(const char *text);
/* Cuts spaces off both ends, in place. */
char *hb_trim(char *text);

#define HB_OPTIONS_LINES                                                                           \
    {.name = "encoding",                                                                           \
     .type = HB_PARAM_TEXT,                                                                        \
     .when_unset = "UTF-8, UTF-16 or Windows-1252",                                                \
     .help = "The encoding of a file with no byte-order mark, such as CP1251."},                   \
    {                                                                                              \
        .name = "skip_lines", .type = HB_PARAM_INTEGER, .maximum = HB_MAX_ROWS,                    \
        .help = "Lines to skip at the top of each file, whatever they hold."                       \
    }

#endif
