/* What the first records of a delimited file of documents show: its dialect, header and columns. */
#ifndef HB_DATASETS_TEXT_RECORDS_CSV_SAMPLE_H
#define HB_DATASETS_TEXT_RECORDS_CSV_SAMPLE_H

#include "datasets/reading.h"
#include "datasets/text/records/choice.h"
#include "datasets/text/records/csv_row.h"

/* How well a dialect explains the rows, from the best row to start at. */
typedef struct {
    size_t titles; /* rows above that one */
    size_t width, rows, fitting_rows;
} hb_csv_fit;

typedef struct {
    hb_csv_dialect dialect;
    hb_csv_fit fit;
    size_t fewest_fields, width;
    bool has_header;
    uint64_t top_line;        /* of the header, or else of the first record */
    uint64_t first_data_line; /* no earlier line is a record's */
    hb_column_tally *columns; /* `width` of them, called "" without a header */
    hb_csv_row top;
} hb_csv_sample;

extern const char *const hb_csv_extensions[];
extern const char *const hb_csv_separator_choices[];

/* Samples the file in hand, as far as the options `separator`, `quotes` and `header` leave anything
 * open. Free the sample after a failure too. */
bool hb_csv_sample_take(hb_csv_sample *sample, const hb_reading *reading, bool needs_header);
void hb_csv_sample_free(hb_csv_sample *sample);

/* The columns of documents, if the file is a table under a header; 0 if it is plain lines. */
size_t hb_csv_sample_prose(const hb_csv_sample *sample, const char *path,
                           size_t chosen[HB_MAX_CHOSEN]);
/* Whether people call a column of documents so. */
bool hb_names_documents(const char *name);

#endif
