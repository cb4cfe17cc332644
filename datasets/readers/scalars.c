/* One real or complex number a line. */
#include "datasets/readers/numbers.h"
#include "datasets/readers/records.h"
#include "datasets/scalar_text.h"

#define MOST_HEADINGS 20
#define FEWEST_ROWS_FOR_A_PATTERN 10

static const hb_param options[] = {
    {.name = "skip_columns",
     .type = HB_PARAM_INTEGER,
     .maximum = HB_MAX_COLUMNS,
     .when_unset = "a first column called id or index",
     .help = "Fields at the start of each line that are no part of the number."},
    HB_OPTION_DECIMAL,
    HB_OPTIONS_RECORDS,
};

static bool is_heading(const hb_row *row)
{
    for (size_t column = 0; column < row->fields.count; column++) {
        const char *field = row->fields.at[column];
        hb_complex plain;
        hb_long_complex extended;
        hb_error ignored;
        if (*field) {
            const bool is_unnamed_column = column > 0 && strcmp(field, "0") == 0; /* pandas */
            return is_unnamed_column || (!hb_is_value(field + (*field == '(')) &&
                                         !hb_scalar_parse(field, &plain, &extended, &ignored));
        }
    }
    return false;
}

static size_t count_headings(const hb_sample *sample)
{
    size_t headings = 0;
    while (headings < sample->count && headings < MOST_HEADINGS &&
           is_heading(&sample->rows[headings])) {
        headings++;
    }
    return headings;
}

typedef enum { COMMA_DIVIDES, COMMA_IS_DECIMAL, COMMA_IS_DOUBTFUL } comma_role;

/* "1,5" is one number or two, until some row shows "1,05", "1.5,2", "1,-2" or "1, 5". */
static comma_role judge_commas(const hb_sample *sample)
{
    const size_t headings = count_headings(sample);
    comma_role role = COMMA_IS_DOUBTFUL;
    for (size_t i = headings; i < sample->count; i++) {
        const char *text = sample->rows[i].text;
        const char *comma = strchr(text, ',');
        if (comma && (strchr(text, '.') || strchr(text, '"') || !hb_is_digit(comma[1]))) {
            return COMMA_DIVIDES;
        }
        if (comma && ((comma[1] == '0' && hb_is_digit(comma[2])) || strpbrk(comma, "ij"))) {
            role = COMMA_IS_DECIMAL;
        }
    }
    const bool has_two_names = headings > 0 && sample->rows[headings - 1].fields.count > 1;
    return has_two_names || sample->dialect.in_brackets ? COMMA_DIVIDES : role;
}

static bool settle_commas(hb_records *records)
{
    const hb_reading *reading = records->lines.reading;
    hb_sample *sample = &records->sample;
    if (sample->dialect.separator != ',' || hb_reading_option(reading, "separator").is_set) {
        return true;
    }
    const hb_decimal given = hb_notation_of(reading).given;
    const comma_role role = given == HB_DECIMAL_COMMA   ? COMMA_IS_DECIMAL
                            : given == HB_DECIMAL_POINT ? COMMA_DIVIDES
                                                        : judge_commas(sample);
    if (role == COMMA_IS_DECIMAL) {
        sample->dialect.separator = HB_WHITESPACE;
    }
    const hb_row *last = &sample->rows[sample->count - 1];
    while (last > sample->rows && !strchr(last->text, ',')) {
        last--;
    }
    return role != COMMA_IS_DOUBTFUL ||
           hb_fail_line(
               reading, last->line,
               "\"%.40s\" may be one number or two; set `decimal` or `separator` to \"comma\"",
               last->text);
}

static bool add_scalar(const hb_records *records, size_t skipped, hb_notation *notation,
                       hb_buffer *text)
{
    const hb_reading *reading = records->lines.reading;
    hb_buffer_truncate(text, 0);
    for (size_t i = skipped; i < records->fields.count; i++) {
        char *field = records->fields.at[i];
        if (*field == '\0') {
            return hb_fail_line(reading, records->line,
                                "field %zu is empty; write 0 for a part that is zero", i + 1);
        }
        if (!hb_notation_rewrite(notation, field, records->line)) {
            return false;
        }
        hb_buffer_append(text, " ", i > skipped);
        hb_buffer_puts(text, field);
    }
    hb_complex plain;
    hb_long_complex extended;
    if (!text->failed &&
        !hb_scalar_parse(hb_buffer_text(text), &plain, &extended, reading->error)) {
        return hb_fail_at(reading->error, "line %" PRIu64, records->line);
    }
    return (!text->failed && hb_dataset_add_scalar(reading->dataset, plain, extended)) ||
           hb_fail_memory(reading->error);
}

static size_t choose_skipped_columns(const hb_records *records)
{
    const hb_reading *reading = records->lines.reading;
    const hb_value given = hb_reading_option(reading, "skip_columns");
    if (given.is_set) {
        return (size_t)given.integer;
    }
    if (hb_records_has_row_numbers(records)) {
        hb_reading_note(reading, "column 0 was left out as the rows' ids; see `skip_columns`");
        return 1;
    }
    if (records->sample.width == 2) {
        hb_reading_note(reading, "the two fields of a line are its real and imaginary part; set "
                                 "`skip_columns` to 1 if the first is an id");
    }
    return 0;
}

/* A whole number above fractions, which equals their count. */
static bool check_count_line(const hb_records *records)
{
    const hb_counts counts = hb_records_possible_counts(records);
    const hb_sample *sample = &records->sample;
    if (counts.count == 1 && counts.numbers[0] + 1 == records->count && records->count > 3 &&
        (records->count > FEWEST_ROWS_FOR_A_PATTERN ||
         !hb_is_integer(sample->rows[sample->count - 1].text))) {
        return hb_records_refuse_first(records, "a count of the rows below it");
    }
    return true;
}

static bool read_rows(hb_records *records)
{
    hb_notation notation = hb_notation_of(records->lines.reading);
    const size_t skipped = choose_skipped_columns(records);
    hb_buffer text = {0};
    bool done = true;
    while (done && hb_records_next(records)) {
        done = add_scalar(records, skipped, &notation, &text);
    }
    hb_buffer_free(&text);
    return done && hb_records_finish(records) && hb_notation_check(&notation) &&
           check_count_line(records);
}

static bool read_file(hb_reading *reading, void *state)
{
    (void)state;
    if (reading->request->query_path) {
        return hb_fail_input(reading->error, "scalars have no queries; leave out `queries`");
    }
    hb_records records;
    const bool done = hb_records_open(&records, reading) &&
                      hb_records_start(&records, count_headings(&records.sample)) &&
                      settle_commas(&records) && read_rows(&records);
    hb_records_close(&records);
    return done;
}

static bool read_scalars(const hb_read_request *request, hb_dataset *dataset, hb_error *error)
{
    return hb_reading_run(hb_reading_of(&hb_format_scalars, request, dataset, error), read_file,
                          NULL, NULL);
}

const hb_format hb_format_scalars = {
    .name = "scalars",
    .summary = "One real or complex number a line: re, \"re im\" or a+bi, in decimal or hex",
    .options = options,
    .option_count = HB_COUNT(options),
    .read = read_scalars,
};
