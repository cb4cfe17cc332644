/* One binary code a line, in hex digits or as zeros and ones. */
#include "datasets/formats/code_text.h"

#include "datasets/builders/codes.h"
#include "datasets/delimited/columns.h"
#include "datasets/delimited/numbers.h"

#define MOST_HEADINGS 20
#define ALL_COLUMNS SIZE_MAX

static const hb_param options[] = {
    {.name = "bits",
     .type = HB_PARAM_INTEGER,
     .minimum = 1,
     .maximum = HB_MAX_COLUMNS,
     .when_unset = "from the first code",
     .help = "The length of a code. With it, codes are numbers that may lack their leading zeros."},
    {.name = "column",
     .type = HB_PARAM_TEXT,
     .when_unset = "detected",
     .help = "The column that holds the code: a name, or an index from 0."},
    HB_OPTION_HOLDOUT,
    HB_OPTION_LABEL_PAIRS,
    HB_OPTIONS_RECORDS,
};

enum { DIGIT_INVALID = -1, DIGIT_GAP = -2 };

static int digit_value(char c, int base)
{
    /* Each digit's value plus one. A table, since branches on random digits are mispredicted. */
    static const signed char values[256] = {
        ['0'] = 1, 2,          3,  4,  5,          6,          7,          8,          9,
        10,        ['A'] = 11, 12, 13, 14,         15,         16,         ['a'] = 11, 12,
        13,        14,         15, 16, [' '] = -1, [':'] = -1, ['_'] = -1, ['-'] = -1,
    };
    const int value = values[(unsigned char)c] - 1;
    return value < base ? value : DIGIT_INVALID;
}

static const char *skip_prefix(const char *field, int base)
{
    const bool has_prefix = field[0] && field[1] && strchr(base == 16 ? "xX" : "bB", field[1]) &&
                            (field[0] == '0' || field[0] == '\\');
    return has_prefix ? field + 2 : field;
}

size_t hb_count_code_digits(const char *field, int base)
{
    size_t digits = 0;
    for (const char *at = skip_prefix(field, base); *at; at++) {
        const int value = digit_value(*at, base);
        if (value == DIGIT_INVALID || (value == DIGIT_GAP && digits == 0)) {
            return 0;
        }
        digits += value >= 0;
    }
    return digits;
}

typedef struct {
    int base;
    size_t column;    /* or ALL_COLUMNS, for a code in groups */
    size_t digits;    /* of a usual row */
    hb_buffer values; /* the current row's digits */
} code_layout;

static size_t bits_per_digit(const code_layout *layout)
{
    return layout->base == 16 ? 4 : 1;
}

/* A code is either in groups of one length, or the one longest field of digits. */
static bool find_column(code_layout *layout, const hb_text_sample *sample)
{
    const hb_row *row = &sample->rows[sample->count - 1];
    while (row->fields.count != sample->width) {
        row--;
    }
    size_t longest = 0;
    size_t ties = 0;
    for (size_t column = 0; column < sample->width; column++) {
        const size_t digits = hb_count_code_digits(row->fields.at[column], layout->base);
        if (digits > longest) {
            layout->column = column;
            longest = digits;
            ties = 0;
        }
        ties += digits == longest;
    }
    const bool ends_in_short_group = ties > 1 && ties + 1 == sample->width && layout->column == 0 &&
                                     sample->dialect.separator == HB_WHITESPACE &&
                                     hb_count_code_digits(row->fields.at[ties], layout->base) > 0;
    const bool is_grouped = ties == sample->width || ends_in_short_group;
    layout->column = is_grouped ? ALL_COLUMNS : layout->column;
    layout->digits = is_grouped ? ties * longest : longest;
    return is_grouped || ties == 1;
}

/* Half its characters being digits marks a damaged code, which must not pass for a header. */
static bool is_heading(const code_layout *layout, const hb_row *row)
{
    const size_t column = layout->column == ALL_COLUMNS ? 0 : layout->column;
    const char *text = layout->column == ALL_COLUMNS ? row->text : hb_row_field(row, column);
    size_t digits = 0;
    for (const char *at = text; *at; at++) {
        digits += digit_value(*at, layout->base) >= 0;
    }
    const bool is_damaged_code = 2 * digits > layout->digits && 4 * digits >= 3 * strlen(text);
    return hb_count_code_digits(hb_row_field(row, column), layout->base) == 0 && !is_damaged_code &&
           !hb_is_missing(hb_row_field(row, 0)) && hb_parse_counts(row->text).count == 0;
}

static bool start_rows(code_layout *layout, hb_records *records)
{
    const hb_text_sample *sample = &records->sample;
    const hb_reading *reading = records->lines.reading;
    const bool is_clear = sample->count == 0 || find_column(layout, sample);
    size_t headings = 0;
    while (
        headings + 1 < sample->count && headings < MOST_HEADINGS &&
        (is_heading(layout, &sample->rows[headings]) ||
         (headings == 0 && *hb_row_field(sample->rows, 0) == '\0' && sample->rows->numbers == 0))) {
        headings++;
    }
    if (!hb_records_start(records, headings)) {
        return false;
    }
    const hb_row *first = &sample->rows[records->first_row];
    if (2 * strlen(first->text) < layout->digits && !hb_reading_option(reading, "bits").is_set) {
        hb_records_skip_counts(records);
    }
    const hb_value column = hb_reading_option(reading, "column");
    if (column.is_set) {
        return hb_records_column(records, "column", column.text, &layout->column);
    }
    if (!is_clear) {
        return hb_fail_line(reading, first->line,
                            "more than one field may be the code; set `column`");
    }
    if (sample->width > 1 && layout->column != ALL_COLUMNS) {
        hb_reading_note(reading, "the codes are column %zu, from 0; set `column` for another",
                        layout->column);
    } else if (sample->width > 1) {
        hb_reading_note(reading,
                        "a line's %zu fields were joined into one code; set `column` to take one",
                        sample->width);
    }
    return true;
}

static bool collect_digits(code_layout *layout, const hb_records *records, const char *field)
{
    const char *digits = skip_prefix(field, layout->base);
    const size_t start = layout->values.size;
    char *out = hb_buffer_extend(&layout->values, strlen(digits));
    if (!out) {
        return hb_fail_memory(records->lines.reading->error);
    }
    const int base = layout->base;
    size_t count = 0;
    bool is_valid = true;
    for (const char *at = digits; *at; at++) {
        const int value = digit_value(*at, base);
        is_valid &= value >= 0 || (value == DIGIT_GAP && count > 0);
        out[count] = (char)value;
        count += value >= 0;
    }
    hb_buffer_truncate(&layout->values, start + count);
    return (is_valid && count > 0) ||
           hb_fail_line(records->lines.reading, records->line, "\"%.80s\" is not all %s", field,
                        base == 16 ? "hex digits" : "zeros and ones");
}

static bool collect_row(code_layout *layout, const hb_records *records)
{
    const hb_fields *fields = &records->fields;
    hb_buffer_truncate(&layout->values, 0);
    if (layout->column != ALL_COLUMNS) {
        return collect_digits(layout, records,
                              layout->column < fields->count ? fields->at[layout->column] : "");
    }
    for (size_t i = 0; i < fields->count; i++) {
        if (!collect_digits(layout, records, fields->at[i])) {
            return false;
        }
    }
    return true;
}

static void fill_exact(const code_layout *layout, uint64_t *code)
{
    static const uint8_t mirrored[] = {0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15};
    const size_t step = bits_per_digit(layout);
    const uint8_t *values = (const uint8_t *)layout->values.data;
    for (size_t i = 0, count = layout->values.size; i < count; i++) {
        const uint64_t bits = step == 1 ? values[i] : mirrored[values[i]];
        code[i * step / 64] |= bits << i * step % 64;
    }
}

/* As a number: the last digit is the code's end. */
static bool fill_aligned(const code_layout *layout, uint64_t *code, size_t bits)
{
    const size_t step = bits_per_digit(layout);
    const size_t written = layout->values.size * step;
    for (size_t i = 0; i < written; i++) {
        const bool bit = layout->values.data[i / step] >> (step - 1 - i % step) & 1;
        if (i + bits >= written) {
            hb_code_set_bit(code, i + bits - written, bit);
        } else if (bit) {
            return false;
        }
    }
    return true;
}

static bool add_code(code_layout *layout, const hb_records *records, size_t given_bits)
{
    const hb_reading *reading = records->lines.reading;
    const size_t written = layout->values.size * bits_per_digit(layout);
    if (records->count == 1 && !hb_codes_start(reading, given_bits ? given_bits : written)) {
        return hb_fail_at(reading->error, "line %" PRIu64, records->line);
    }
    const uint32_t bits = reading->dataset->shape.bits;
    uint64_t *code = hb_codes_add(reading);
    if (code && written == bits) {
        fill_exact(layout, code);
    } else if (code && !given_bits) {
        return hb_fail_line(reading, records->line,
                            "%zu digits, but line %" PRIu64
                            " has %zu; one is damaged, or set `bits` "
                            "if leading zeros were left out",
                            layout->values.size, records->sample.rows[records->first_row].line,
                            bits / bits_per_digit(layout));
    } else if (code && !fill_aligned(layout, code, bits)) {
        return hb_fail_line(reading, records->line, "the code is longer than `bits`, which is %u",
                            bits);
    }
    return code != NULL;
}

static bool read_codes(code_layout *layout, hb_records *records)
{
    const hb_reading *reading = records->lines.reading;
    const size_t given_bits = (size_t)hb_reading_option(reading, "bits").integer;
    uint64_t short_codes = 0;
    while (hb_records_next(records)) {
        if (!collect_row(layout, records) || !add_code(layout, records, given_bits)) {
            return false;
        }
        short_codes += layout->values.size * bits_per_digit(layout) < given_bits;
    }
    if (short_codes > 0) {
        hb_reading_note(reading, "leading zeros were added to %" PRIu64 " short code%s",
                        short_codes, hb_plural(short_codes));
    }
    return hb_records_finish(records);
}

static bool read_file(hb_reading *reading, void *state)
{
    (void)state;
    code_layout layout = {.base = reading->format == &hb_format_hex ? 16 : 2};
    hb_records records;
    const bool done = hb_records_open(&records, reading) && start_rows(&layout, &records) &&
                      read_codes(&layout, &records);
    hb_records_close(&records);
    hb_buffer_free(&layout.values);
    return done;
}

static bool read_hex(const hb_read_request *request, hb_dataset *dataset, hb_error *error)
{
    return hb_reading_run(hb_reading_of(&hb_format_hex, request, dataset, error), read_file, NULL,
                          NULL);
}

static bool read_bits(const hb_read_request *request, hb_dataset *dataset, hb_error *error)
{
    return hb_reading_run(hb_reading_of(&hb_format_bits, request, dataset, error), read_file, NULL,
                          NULL);
}

const hb_format hb_format_hex = {
    .name = "hex",
    .summary = "One binary code a line in hex digits, under Hamming distance",
    .options = options,
    .option_count = HB_COUNT(options),
    .read = read_hex,
};

const hb_format hb_format_bits = {
    .name = "bits",
    .summary = "One binary code a line as zeros and ones, under Hamming distance",
    .options = options,
    .option_count = HB_COUNT(options),
    .read = read_bits,
};
