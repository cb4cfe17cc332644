/* A delimited file record by record, without its comments, blank lines, titles and header. */
#ifndef HB_DATASETS_DELIMITED_RECORDS_H
#define HB_DATASETS_DELIMITED_RECORDS_H

#include "datasets/delimited/sample.h"

/* A line of nothing but a few whole numbers, which may count the rows below it. */
typedef struct {
    uint64_t numbers[3];
    size_t count; /* 0 if the line is no such thing */
} hb_counts;

typedef struct {
    const hb_reading *reading;
    hb_fields fields; /* of the current record */
    uint64_t line;
    uint64_t count; /* records so far */
    bool failed;

    hb_text_sample sample;
    size_t first_row;     /* of the sample: the first record */
    const hb_row *header; /* or NULL */
    bool keeps_blank_lines;

    hb_lines lines;
    hb_value comments;
    const hb_row *count_line; /* skipped above the records, or NULL */
    uint64_t comment_lines, blank_lines, pending_blank_lines;
} hb_records;

/* Opens and samples the file in hand. Close the records after a failure too. */
bool hb_records_open(hb_records *records, const hb_reading *reading);
/* Skips the `headings` rows that the format found at the top, as far as the `header` option
 * agrees. Refuses a file with no other rows. */
bool hb_records_start(hb_records *records, size_t headings);
/* The same, and also skips a line of counts that is too short or long to be a record. */
bool hb_records_start_columns(hb_records *records, size_t headings);
/* If the first record is nothing but counts, skips it, to be checked against the rows at the end.
 */
void hb_records_skip_counts(hb_records *records);
/* False at the end, and after an error, which sets `failed`. */
bool hb_records_next(hb_records *records);
/* After the last record: checks a line of counts, and notes what was skipped. */
bool hb_records_finish(hb_records *records);
void hb_records_close(hb_records *records);

/* For `return hb_fail_record(...)`, about the current record. */
#define hb_fail_record(records, ...) hb_fail_line((records)->reading, (records)->line, __VA_ARGS__)

/* The first record, as it was sampled. */
static inline const hb_row *hb_records_first(const hb_records *records)
{
    return &records->sample.rows[records->first_row];
}

hb_counts hb_parse_counts(const char *line);
/* Whether a header or the `header` option has settled that the first record is data. */
bool hb_records_header_is_settled(const hb_records *records);
/* The first record as counts, unless it is settled. */
hb_counts hb_records_possible_counts(const hb_records *records);
/* Refuses a first record that may also be `what`, and offers the `header` option. */
bool hb_records_refuse_first(const hb_records *records, const char *what);
/* The same doubt where the record is likelier to be data, as a note. */
void hb_records_note_first(const hb_records *records, const char *condition);

extern const char *const hb_separator_choices[];

#define HB_OPTIONS_RECORDS                                                                         \
    {.name = "separator",                                                                          \
     .type = HB_PARAM_CHOICE,                                                                      \
     .choices = hb_separator_choices,                                                              \
     .when_unset = "detected",                                                                     \
     .help = "What divides the fields of a line."},                                                \
        {.name = "header",                                                                         \
         .type = HB_PARAM_BOOLEAN,                                                                 \
         .when_unset = "detected",                                                                 \
         .help = "Whether the first row is a header, a title or counts, and no data."},            \
        {.name = "comments",                                                                       \
         .type = HB_PARAM_BOOLEAN,                                                                 \
         .when_unset = "detected",                                                                 \
         .help = "Whether lines that start with #, % or // are comments."},                        \
        HB_OPTIONS_LINES

#endif
