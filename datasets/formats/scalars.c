/* One real or complex number a line. */
#include "datasets/delimited/columns.h"
#include "datasets/delimited/numbering.h"
#include "datasets/delimited/numbers.h"
#include "datasets/delimited/records.h"
#include "datasets/scalar_text.h"

static const hb_param options[] = {
    {.name = "skip_columns",
     .type = HB_PARAM_INTEGER,
     .maximum = HB_MAX_COLUMNS,
     .when_unset = "a first column called id or index",
     .help = "Fields at the start of each line that are no part of the number."},
    HB_OPTION_DECIMAL,
    HB_OPTIONS_RECORDS,
};

/* The columns that a header calls the real and the imaginary part, or else all from `first` on. */
typedef struct {
    size_t first;
    size_t re, im;
    bool are_named;
} scalar_columns;

static bool is_words(const hb_row *row)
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

/* A row such as "about 5" or "x 5" is a title only if it stands apart or a header follows. */
static size_t count_headings(const hb_text_sample *sample)
{
    size_t headings = 0;
    for (size_t i = 0; i < sample->count && i < HB_MOST_HEADINGS && is_words(&sample->rows[i]);
         i++) {
        const hb_row *row = &sample->rows[i];
        const bool may_be_damaged = hb_holds_number(row->text) && *hb_row_field(row, 0) &&
                                    row->fields.count <= 2 && !row->precedes_blank;
        headings = may_be_damaged ? headings : i + 1;
    }
    return headings;
}

typedef enum { COMMA_DIVIDES, COMMA_IS_DECIMAL, COMMA_IS_DOUBTFUL } comma_role;

/* "1,5" is one number or two, until some row shows "1,05", "1.5", "1.5,2", "1,-2" or "1, 5". */
static comma_role judge_commas(const hb_text_sample *sample)
{
    const size_t headings = count_headings(sample);
    comma_role role = COMMA_IS_DOUBTFUL;
    for (size_t i = headings; i < sample->count; i++) {
        const char *text = sample->rows[i].text;
        const char *comma = strchr(text, ',');
        if (comma && (strchr(text, '.') || strchr(text, '"') || !hb_is_digit(comma[1]))) {
            return COMMA_DIVIDES;
        }
        if (comma ? (comma[1] == '0' && hb_is_digit(comma[2])) || strpbrk(comma, "ij")
                  : strchr(text, '.') != NULL) {
            role = COMMA_IS_DECIMAL;
        }
    }
    const bool has_two_names = headings > 0 && sample->rows[headings - 1].fields.count > 1;
    return has_two_names || sample->dialect.in_brackets ? COMMA_DIVIDES : role;
}

static bool settle_commas(hb_records *records)
{
    const hb_reading *reading = records->reading;
    hb_text_sample *sample = &records->sample;
    if (sample->dialect.separator != ',' || sample->names_separator ||
        hb_reading_option(reading, "separator").is_set) {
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
    if (role != COMMA_IS_DOUBTFUL) {
        return true;
    }
    hb_reading_offer(reading, HB_OFFER_CHOICE, NULL, "decimal=comma");
    hb_reading_offer(reading, HB_OFFER_CHOICE, NULL, "separator=comma");
    return hb_fail_line(reading, last->line, "\"%.40s\" may be one number or two", last->text);
}

static bool append_field(const hb_records *records, size_t column, hb_notation *notation,
                         hb_buffer *text)
{
    char *field = column < records->fields.count ? records->fields.at[column] : NULL;
    if (!field || *field == '\0') {
        return hb_fail_record(records, "field %zu is empty; write 0 for a part that is zero",
                              column + 1);
    }
    if (!hb_notation_rewrite(notation, field, records->line)) {
        return false;
    }
    hb_buffer_append(text, " ", text->size > 0);
    return hb_buffer_puts(text, field) || hb_fail_memory(records->reading->error);
}

static bool join_fields(const hb_records *records, const scalar_columns *columns,
                        hb_notation *notation, hb_buffer *text)
{
    hb_buffer_truncate(text, 0);
    if (columns->are_named) {
        return append_field(records, columns->re, notation, text) &&
               (columns->im >= records->fields.count ||
                append_field(records, columns->im, notation, text));
    }
    bool done = true;
    for (size_t column = columns->first; done && column < records->fields.count; column++) {
        done = append_field(records, column, notation, text);
    }
    return done;
}

static bool add_scalar(const hb_records *records, const char *text)
{
    const hb_reading *reading = records->reading;
    hb_complex plain;
    hb_long_complex extended;
    if (!hb_scalar_parse(text, &plain, &extended, reading->error)) {
        if (records->count == 1 && !records->header && !hb_is_value(text)) {
            hb_reading_offer(reading, HB_OFFER_WORKAROUND, "the line is a header", "header=true");
        }
        return hb_fail_at(reading->error, "line %" PRIu64, records->line);
    }
    return hb_dataset_add_scalar(reading->dataset, plain, extended) ||
           hb_fail_memory(reading->error);
}

static size_t find_named(const hb_records *records, const char *names)
{
    size_t column = 0;
    while (column < records->sample.width &&
           !hb_is_one_of(hb_records_column_name(records, column), names)) {
        column++;
    }
    return column;
}

static scalar_columns choose_columns(const hb_records *records)
{
    const hb_reading *reading = records->reading;
    const hb_text_sample *sample = &records->sample;
    const hb_value given = hb_reading_option(reading, "skip_columns");
    if (given.is_set) {
        return (scalar_columns){.first = (size_t)given.integer};
    }
    const size_t re = find_named(records, "re real");
    const size_t im = find_named(records, "im imag imaginary");
    if (re < sample->width && im < sample->width &&
        hb_records_names(records)->fields.count == sample->width) {
        return (scalar_columns){.re = re, .im = im, .are_named = true};
    }
    if (hb_records_is_index(records, 0)) {
        hb_reading_note(reading, "column 0 was left out as the rows' ids; see `skip_columns`");
        return (scalar_columns){.first = 1};
    }
    if (sample->width == 2 &&
        (records->header || hb_column_counts_up(sample, records->first_row, 0))) {
        hb_reading_note(reading, "a line's two fields were read as a real and an imaginary part");
        hb_reading_offer(reading, HB_OFFER_ALTERNATIVE, "the first is an id", "skip_columns=1");
    }
    return (scalar_columns){0};
}

/* A whole number above fractions, which equals their count. */
static bool check_count_line(const hb_records *records)
{
    const hb_counts counts = hb_records_possible_counts(records);
    const hb_text_sample *sample = &records->sample;
    if (counts.count == 1 && counts.numbers[0] + 1 == records->count && records->count > 3 &&
        (records->count > HB_ROWS_FOR_A_PATTERN ||
         !hb_is_integer(sample->rows[sample->count - 1].text))) {
        return hb_records_refuse_first(records, "a count of the rows below it");
    }
    return true;
}

static bool read_rows(hb_records *records)
{
    hb_notation notation = hb_notation_of(records->reading);
    const scalar_columns columns = choose_columns(records);
    hb_buffer text = {0};
    bool done = true;
    while (done && hb_records_next(records)) {
        done = join_fields(records, &columns, &notation, &text) &&
               add_scalar(records, hb_buffer_text(&text));
    }
    hb_buffer_free(&text);
    return done && hb_records_finish(records) && hb_notation_check(&notation) &&
           check_count_line(records);
}

static bool read_file(hb_reading *reading)
{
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

const hb_format hb_format_scalars = {
    .name = "scalars",
    .summary = "One real or complex number a line: re, \"re im\" or a+bi, in decimal or hex",
    .options = options,
    .option_count = HB_COUNT(options),
    .read_file = read_file,
};
