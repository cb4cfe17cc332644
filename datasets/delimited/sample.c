#include "datasets/delimited/sample.h"

#include <ctype.h>

#include "datasets/delimited/numbers.h"

#define SAMPLE_ROWS 1000
#define SAMPLE_BYTES (1 << 18)
#define FEWEST_SAMPLE_ROWS 5
#define FIELDS_TO_COMPARE 64

static bool starts_with_missing_value(const char *line)
{
    char field[16];
    snprintf(field, sizeof field, "%.*s", (int)strcspn(line, " \t,;|"), line);
    return hb_is_missing(field);
}

hb_line_kind hb_classify_line(const char *line, bool allow_comments)
{
    for (size_t space = 0; (space = hb_space_length(line)) > 0;) {
        line += space;
    }
    if (hb_is_digit(*line)) {
        return HB_LINE_DATA;
    }
    if (line[strspn(line, " \t,;|\"")] == '\0') {
        return HB_LINE_BLANK;
    }
    if (!allow_comments) {
        return HB_LINE_DATA;
    }
    if (hb_starts_with(line, "```")) {
        return HB_LINE_COMMENT;
    }
    const size_t mark = *line == '#' || *line == '%' ? 1 : hb_starts_with(line, "//") ? 2 : 0;
    if (mark == 0 || starts_with_missing_value(line)) {
        return HB_LINE_DATA;
    }
    const unsigned char next = (unsigned char)line[mark];
    return isalnum(next) || next >= 0x80 ? HB_LINE_TAG : HB_LINE_COMMENT;
}

static bool add_row(hb_text_sample *sample, const hb_lines *lines)
{
    hb_row *row = &sample->rows[sample->count++];
    *row = (hb_row){
        .line = lines->number,
        .text = strdup(lines->line),
        .split_text = strdup(lines->line),
    };
    return (row->text && row->split_text) || hb_fail_memory(lines->reading->error);
}

/* Excel takes the separator from a first line of "sep=;". */
static bool take_separator_line(hb_text_sample *sample, const char *line)
{
    if (sample->count > 0 || !hb_starts_with(line, "sep=") || strlen(line) != strlen("sep=;")) {
        return false;
    }
    sample->dialect.separator = line[strlen("sep=")];
    sample->names_separator = true;
    return true;
}

static bool collect_rows(hb_text_sample *sample, hb_lines *lines)
{
    const hb_value comments = hb_reading_option(lines->reading, "comments");
    size_t bytes = 0;
    while (sample->count < SAMPLE_ROWS &&
           (bytes < SAMPLE_BYTES || sample->count < FEWEST_SAMPLE_ROWS) && hb_lines_next(lines)) {
        const hb_line_kind kind =
            hb_classify_line(lines->line, !comments.is_set || comments.integer);
        if (kind == HB_LINE_BLANK && sample->count > 0) {
            sample->rows[sample->count - 1].precedes_blank = true;
        } else if (kind == HB_LINE_DATA && !take_separator_line(sample, lines->line)) {
            bytes += strlen(lines->line);
            if (!add_row(sample, lines)) {
                return false;
            }
        } else if (kind != HB_LINE_BLANK && sample->count == 0 &&
                   sample->comments.size < SAMPLE_BYTES) {
            hb_buffer_printf(&sample->comments, "%s\n", hb_trim(lines->line));
        }
    }
    return !lines->failed;
}

static bool choose_dialect(hb_text_sample *sample, const hb_reading *reading)
{
    size_t in_brackets = 0;
    for (size_t i = 0; i < sample->count; i++) {
        in_brackets += hb_closing_bracket(hb_trim(sample->rows[i].split_text)) != NULL;
        memcpy(sample->rows[i].split_text, sample->rows[i].text, strlen(sample->rows[i].text) + 1);
    }
    sample->dialect.in_brackets = 2 * in_brackets > sample->count;
    const hb_value given = hb_reading_option(reading, "separator");
    if (given.is_set) {
        sample->dialect.separator = HB_SEPARATORS[given.integer];
    }
    return sample->dialect.separator || hb_sample_find_separator(sample, reading);
}

static void remove_indent(hb_text_sample *sample)
{
    size_t indent = SIZE_MAX;
    for (size_t i = 0; i < sample->count; i++) {
        const hb_fields *fields = &sample->rows[i].fields;
        if (fields->count <= 1 && i < sample->count / 4) {
            continue; /* a title */
        }
        size_t empty = 0;
        while (empty < fields->count && *fields->at[empty] == '\0') {
            empty++;
        }
        indent = empty < indent ? empty : indent;
    }
    sample->dialect.indent = indent == SIZE_MAX ? 0 : indent;
    for (size_t i = 0; i < sample->count; i++) {
        hb_fields *fields = &sample->rows[i].fields;
        for (size_t n = 0; n < indent && fields->count > 0 && *fields->at[0] == '\0'; n++) {
            fields->at++;
            fields->count--;
        }
    }
}

static void split_rows(hb_text_sample *sample)
{
    for (size_t i = 0; i < sample->count; i++) {
        hb_row *row = &sample->rows[i];
        hb_error reported_when_read;
        if (!hb_fields_split(&row->fields, row->split_text, &sample->dialect,
                             &reported_when_read)) {
            row->fields.count = 0;
        }
        for (size_t column = 0; column < row->fields.count; column++) {
            const char *field = row->fields.at[column];
            row->numbers += hb_is_number(field);
            sample->has_tags |= *field == '#' && hb_classify_line(field, true) == HB_LINE_TAG;
        }
    }
    remove_indent(sample);
}

/* A tie goes to the later rows, as titles come first. */
static void find_width(hb_text_sample *sample)
{
    for (size_t i = sample->count; i-- > sample->width_rows;) {
        size_t rows = 0;
        for (size_t j = 0; j <= i; j++) {
            rows += sample->rows[j].fields.count == sample->rows[i].fields.count;
        }
        if (rows > sample->width_rows) {
            sample->width = sample->rows[i].fields.count;
            sample->width_rows = rows;
        }
    }
}

static bool is_nearly_all(size_t part, size_t whole)
{
    return part > 0 && whole - part <= 1 + whole / 20;
}

static bool find_numeric_columns(hb_text_sample *sample)
{
    sample->is_numeric = calloc(sample->width + 1, sizeof *sample->is_numeric);
    const size_t first =
        sample->count / 2 < HB_MOST_HEADINGS ? sample->count / 2 : HB_MOST_HEADINGS;
    for (size_t column = 0; sample->is_numeric && column < sample->width; column++) {
        size_t numbers = 0;
        size_t present = 0;
        for (size_t i = first; i < sample->count; i++) {
            const char *field = hb_row_field(&sample->rows[i], column);
            const bool is_number = hb_is_number(field);
            numbers += is_number;
            present += is_number || !hb_is_missing(field);
        }
        sample->is_numeric[column] = is_nearly_all(numbers, present);
    }
    size_t numeric_rows = 0;
    for (size_t i = first; i < sample->count; i++) {
        numeric_rows += sample->rows[i].numbers == sample->rows[i].fields.count;
    }
    sample->is_all_numeric = is_nearly_all(numeric_rows, sample->count - first);
    return sample->is_numeric != NULL;
}

static bool find_commented_header(hb_text_sample *sample)
{
    const char *comments = hb_buffer_text(&sample->comments);
    if (sample->comments.size == 0 || sample->width < 2) {
        return true;
    }
    const char *end = comments + sample->comments.size - 1;
    const char *before = memrchr(comments, '\n', sample->comments.size - 1);
    const char *start = before ? before + 1 : comments;
    start += strspn(start, "#%/ ");
    hb_row *row = &sample->commented;
    row->split_text = strndup(start, (size_t)(end - start));
    hb_error ignored;
    if (row->split_text &&
        (!hb_fields_split(&row->fields, row->split_text, &sample->dialect, &ignored) ||
         row->fields.count != sample->width)) {
        row->fields.count = 0;
    }
    return row->split_text != NULL;
}

bool hb_sample_take(hb_text_sample *sample, const hb_reading *reading)
{
    *sample = (hb_text_sample){.rows = malloc(SAMPLE_ROWS * sizeof *sample->rows)};
    if (!sample->rows) {
        return hb_fail_memory(reading->error);
    }
    hb_lines lines;
    const bool collected = hb_lines_open(&lines, reading) && collect_rows(sample, &lines);
    hb_lines_close(&lines);
    if (!collected || !choose_dialect(sample, reading)) {
        return false;
    }
    split_rows(sample);
    find_width(sample);
    return (find_numeric_columns(sample) && find_commented_header(sample)) ||
           hb_fail_memory(reading->error);
}

static void free_row(hb_row *row)
{
    free(row->text);
    free(row->split_text);
    hb_buffer_free(&row->fields.storage);
}

void hb_sample_free(hb_text_sample *sample)
{
    for (size_t i = 0; i < sample->count; i++) {
        free_row(&sample->rows[i]);
    }
    free_row(&sample->commented);
    free(sample->rows);
    free(sample->is_numeric);
    hb_buffer_free(&sample->comments);
    *sample = (hb_text_sample){0};
}

bool hb_row_repeats_a_field(const hb_row *row)
{
    for (size_t i = 0; i < row->fields.count; i++) {
        for (size_t j = 0; j < i && j < FIELDS_TO_COMPARE; j++) {
            if (strcmp(row->fields.at[i], row->fields.at[j]) == 0) {
                return true;
            }
        }
    }
    return false;
}

typedef enum { ROW_DATA, ROW_UNCLEAR, ROW_TITLE, ROW_HEADING } row_role;

static row_role judge_row(const hb_text_sample *sample, const hb_row *row)
{
    const size_t width = row->fields.count;
    size_t values = 0;
    size_t words = 0;
    size_t damaged = 0;
    for (size_t column = 0; column < width && column < sample->width; column++) {
        const char *field = row->fields.at[column];
        if (sample->is_numeric[column] && *field) {
            values += hb_is_value(field);
            words += !hb_is_value(field);
            damaged += hb_holds_number(field);
        }
    }
    const bool is_odd = width != sample->width;
    if (words == 1 && values == 0 && damaged == 1 && !is_odd && !row->precedes_blank) {
        return ROW_UNCLEAR;
    }
    if (words > 0 && (values == 0 || (is_odd && 2 * row->numbers <= width))) {
        return ROW_HEADING;
    }
    if ((values > 0 && words == 0 && row->numbers > 0) || row->numbers == width) {
        return ROW_DATA;
    }
    return is_odd && values == 0 && (width == 1 || row->precedes_blank) ? ROW_TITLE : ROW_UNCLEAR;
}

size_t hb_sample_headings(const hb_text_sample *sample, bool (*is_header)(const hb_row *row))
{
    size_t headings = 0;
    for (size_t i = 0; i < sample->count && i < HB_MOST_HEADINGS; i++) {
        const row_role role = judge_row(sample, &sample->rows[i]);
        if (is_header(&sample->rows[i])) {
            return i + 1;
        }
        if (role == ROW_DATA) {
            break;
        }
        if (role == ROW_HEADING || (role == ROW_TITLE && headings == i)) {
            headings = i + 1;
        }
    }
    return headings;
}

static bool recurs(const hb_text_sample *sample, size_t first, const hb_row *heading,
                   const char *name)
{
    for (size_t i = first; i < sample->count && *name && !hb_is_number(name); i++) {
        const hb_row *row = &sample->rows[i];
        for (size_t column = 0; column < row->fields.count; column++) {
            if (strcmp(row->fields.at[column], name) == 0 &&
                strcmp(row->text, heading->text) != 0) {
                return true;
            }
        }
    }
    return false;
}

size_t hb_sample_true_headings(const hb_text_sample *sample, size_t headings)
{
    for (size_t i = 0; i < headings; i++) {
        const hb_row *row = &sample->rows[i];
        if (recurs(sample, headings, row, hb_row_field(row, 0)) ||
            recurs(sample, headings, row, hb_row_field(row, 1))) {
            return i;
        }
    }
    return headings;
}

size_t hb_sample_find(const hb_text_sample *sample, size_t first, size_t column, const char *value)
{
    while (first < sample->count &&
           strcmp(hb_row_field(&sample->rows[first], column), value) != 0) {
        first++;
    }
    return first;
}

size_t hb_sample_count_like_last(const hb_text_sample *sample, size_t first, size_t column)
{
    const char *last = hb_row_field(&sample->rows[sample->count - 1], column);
    size_t rows = 0;
    for (size_t i = first; i < sample->count; i++) {
        rows += strcmp(hb_row_field(&sample->rows[i], column), last) == 0;
    }
    return rows;
}
