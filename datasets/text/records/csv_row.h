/* One record of a delimited file whose quoted fields may span lines (RFC 4180). Its fields are
 * prose, so nothing in them is taken for a comment, a list or a number. */
#ifndef HB_DATASETS_TEXT_RECORDS_CSV_ROW_H
#define HB_DATASETS_TEXT_RECORDS_CSV_ROW_H

#include "hashbench/buffer.h"

typedef struct {
    char separator;  /* a space divides a line only once, after its first word */
    bool has_quotes; /* if not, a quote is a character like any other */
} hb_csv_dialect;

typedef enum {
    HB_CSV_WHOLE,
    HB_CSV_OPEN,   /* a quoted field goes on in the next line */
    HB_CSV_BROKEN, /* something follows a closing quote */
} hb_csv_state;

/* Start from {0}. */
typedef struct {
    hb_csv_state state;
    size_t count;
    size_t filled;    /* the same, without the empty fields at the end */
    hb_buffer text;   /* the fields, trimmed, each with a NUL */
    hb_buffer starts; /* size_t */
} hb_csv_row;

/* Goes on with an open row, and otherwise starts a new one. False if memory runs out. */
bool hb_csv_row_feed(hb_csv_row *row, hb_csv_dialect dialect, const char *line);
void hb_csv_row_free(hb_csv_row *row);

/* Of a whole row; "" beyond its end. */
static inline const char *hb_csv_field(const hb_csv_row *row, size_t column)
{
    return column < row->count ? row->text.data + ((const size_t *)row->starts.data)[column] : "";
}

/* Whether the row is whole and has that many fields; empty ones at its end may count or not. */
static inline bool hb_csv_row_fits(const hb_csv_row *row, size_t fewest, size_t most)
{
    return row->state == HB_CSV_WHOLE && row->count >= fewest && row->filled <= most;
}

#endif
