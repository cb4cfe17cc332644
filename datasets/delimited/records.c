#include "datasets/delimited/records.h"

#include "datasets/delimited/numbers.h"

const char *const hb_separator_choices[] = {"whitespace", "tab",    "comma", "semicolon",
                                            "pipe",       "colons", NULL};

bool hb_records_open(hb_records *records, const hb_reading *reading)
{
    *records = (hb_records){.reading = reading, .comments = hb_reading_option(reading, "comments")};
    return hb_input_check_rereadable(reading->path, reading->error) &&
           hb_sample_take(&records->sample, reading) && hb_lines_open(&records->lines, reading);
}

hb_counts hb_parse_counts(const char *line)
{
    static const char gaps[] = " \t,;\"";
    hb_counts counts = {0};
    while (*(line += strspn(line, gaps))) {
        char *end = NULL;
        if (!hb_is_digit(*line) || counts.count == HB_COUNT(counts.numbers)) {
            return (hb_counts){0};
        }
        counts.numbers[counts.count++] = strtoull(line, &end, 10);
        line = end;
    }
    return counts;
}

/* The last of the headings that fits the columns, but before a row of units. */
static const hb_row *choose_header(const hb_text_sample *sample, size_t headings)
{
    const hb_row *header = NULL;
    size_t most_names = 0;
    for (size_t i = 0; i < headings; i++) {
        const hb_row *row = &sample->rows[i];
        size_t names = 0;
        for (size_t column = 0; column < row->fields.count; column++) {
            names += *row->fields.at[column] != '\0';
        }
        const bool is_near = row->fields.count + 1 >= sample->width ||
                             (row->numbers == 0 && 2 * row->fields.count >= sample->width &&
                              sample->dialect.separator != HB_WHITESPACE);
        const bool fits = is_near && !row->precedes_blank;
        const bool is_exact = row->fields.count == sample->width;
        names = is_exact ? names + HB_MAX_LINE_BYTES : names;
        if ((fits || is_exact) && names > most_names) {
            header = row;
            most_names = names;
        }
    }
    return header;
}

bool hb_records_start(hb_records *records, size_t headings)
{
    const hb_reading *reading = records->reading;
    const hb_text_sample *sample = &records->sample;
    const hb_value header = hb_reading_option(reading, "header");
    if (header.is_set) {
        headings = !header.integer ? 0 : headings > 0 ? headings : 1;
    }
    if (headings >= sample->count) {
        if (sample->count == 0 && sample->comments.size > 0) {
            hb_reading_offer(reading, HB_OFFER_WORKAROUND, "they are data", "comments=false");
        }
        return hb_fail_input(reading->error, "holds no data%s",
                             sample->count > 0           ? " below its header"
                             : sample->comments.size > 0 ? ", only comments"
                                                         : "");
    }
    records->first_row = headings;
    records->header = choose_header(sample, headings);
    for (size_t i = 0; i < headings && !header.is_set; i++) {
        hb_reading_note(reading, "line %" PRIu64 " was skipped as a title or header: %.60s",
                        sample->rows[i].line, sample->rows[i].text);
    }
    return true;
}

bool hb_records_start_columns(hb_records *records, size_t headings)
{
    if (!hb_records_start(records, headings)) {
        return false;
    }
    const hb_text_sample *sample = &records->sample;
    const hb_row *first = hb_records_first(records);
    const bool others_agree = sample->count - records->first_row == sample->width_rows + 1;
    if (first->fields.count != sample->width && others_agree) {
        hb_records_skip_counts(records);
    }
    return true;
}

void hb_records_skip_counts(hb_records *records)
{
    if (hb_records_possible_counts(records).count > 0 &&
        records->first_row + 1 < records->sample.count) {
        records->count_line = &records->sample.rows[records->first_row++];
    }
}

bool hb_records_header_is_settled(const hb_records *records)
{
    return records->header || hb_reading_option(records->reading, "header").is_set;
}

hb_counts hb_records_possible_counts(const hb_records *records)
{
    if (hb_records_header_is_settled(records) || records->count_line) {
        return (hb_counts){0};
    }
    return hb_parse_counts(hb_records_first(records)->text);
}

bool hb_records_refuse_first(const hb_records *records, const char *what)
{
    const hb_row *row = hb_records_first(records);
    hb_reading_offer(records->reading, HB_OFFER_CHOICE, "it is no data", "header=true");
    hb_reading_offer(records->reading, HB_OFFER_CHOICE, "it is data", "header=false");
    return hb_fail_line(records->reading, row->line, "\"%.60s\" may be data or %s", row->text,
                        what);
}

void hb_records_note_first(const hb_records *records, const char *condition)
{
    hb_reading_note(records->reading, "line %" PRIu64 " was read as data",
                    hb_records_first(records)->line);
    hb_reading_offer(records->reading, HB_OFFER_ALTERNATIVE, condition, "header=true");
}

static bool takes_names(const hb_records *records)
{
    const hb_format *format = records->reading->format;
    return hb_format_option(format, "names") >= 0 || hb_format_option(format, "label_column") >= 0;
}

static void offer_comments(const hb_records *records)
{
    hb_reading_offer(records->reading, HB_OFFER_CHOICE, "it is a comment", "comments=true");
    hb_reading_offer(records->reading, HB_OFFER_CHOICE, "it is data", "comments=false");
}

/* In a file of names, "#word" may be a name and no comment. */
static bool check_tag(const hb_records *records)
{
    const hb_text_sample *sample = &records->sample;
    if (records->comments.is_set || !takes_names(records) || sample->is_all_numeric ||
        sample->is_numeric[0]) {
        return true;
    }
    if (sample->has_tags || records->count > 0) {
        offer_comments(records);
        return hb_fail_record(records, "\"%.40s\" may be a comment or data", records->lines.line);
    }
    if (records->line + 1 == hb_records_first(records)->line) {
        hb_reading_note(records->reading,
                        "line %" PRIu64 " was skipped as a comment; see `comments`", records->line);
    }
    return true;
}

/* Within a name between separators, as in "Room # 5", the mark may be no comment. */
static bool cut_trailing_comment(const hb_records *records, char *line)
{
    char *mark = strchr(line, '#');
    if (!mark || mark == line || (mark[-1] != ' ' && mark[-1] != '\t')) {
        return true;
    }
    const hb_text_sample *sample = &records->sample;
    const char separator = sample->dialect.separator;
    size_t quotes = 0;
    for (const char *at = line; at < mark; at++) {
        quotes += *at == '"';
    }
    const bool is_among_numbers = sample->is_all_numeric && !sample->has_tags;
    if (!is_among_numbers && (mark[1] != ' ' || quotes % 2 == 1)) {
        return true;
    }
    const bool ends_in_numbers = sample->width > 0 && sample->is_numeric[sample->width - 1];
    const bool is_clear = is_among_numbers || separator == HB_WHITESPACE ||
                          (ends_in_numbers && !strchr(mark, separator));
    if (!is_clear && !records->comments.is_set && takes_names(records)) {
        offer_comments(records);
        return hb_fail_record(records, "\"%.40s\" may be a comment or part of a name", mark);
    }
    *mark = '\0';
    return true;
}

static bool take_record(hb_records *records, hb_line_kind kind, bool allow_comments)
{
    const hb_reading *reading = records->reading;
    char *line = records->lines.line;
    records->blank_lines += records->pending_blank_lines;
    records->pending_blank_lines = 0;
    if (++records->count > HB_MAX_ROWS) {
        return hb_fail_record(records, "more rows than the limit of %d", HB_MAX_ROWS);
    }
    if (kind == HB_LINE_BLANK) {
        records->fields.count = 0;
        return true;
    }
    if (allow_comments && !cut_trailing_comment(records, line)) {
        return false;
    }
    return hb_fields_split(&records->fields, line, &records->sample.dialect, reading->error) ||
           hb_fail_at(reading->error, "line %" PRIu64, records->line);
}

static bool repeats_header(const hb_records *records)
{
    return records->header && strcmp(records->lines.line, records->header->text) == 0 &&
           records->header->numbers == 0;
}

bool hb_records_next(hb_records *records)
{
    const bool allow_comments = !records->comments.is_set || records->comments.integer;
    const uint64_t first_line = hb_records_first(records)->line;
    const uint64_t last_heading =
        records->first_row ? records->sample.rows[records->first_row - 1].line : 0;
    while (!records->failed && hb_lines_next(&records->lines)) {
        records->line = records->lines.number;
        const hb_line_kind kind = hb_classify_line(records->lines.line, allow_comments);
        if (kind == HB_LINE_COMMENT || kind == HB_LINE_TAG) {
            records->comment_lines += records->count > 0;
            records->failed = kind == HB_LINE_TAG && !check_tag(records);
        } else if (kind == HB_LINE_BLANK && !records->keeps_blank_lines) {
            records->pending_blank_lines += records->count > 0;
        } else if (kind == HB_LINE_BLANK
                       ? records->line > last_heading
                       : records->line >= first_line && !repeats_header(records)) {
            records->failed = !take_record(records, kind, allow_comments);
            return !records->failed;
        }
    }
    records->failed |= records->lines.failed;
    return false;
}

/* Edge lists give "[nodes [nodes]] edges", and may list twice what they count once. Other files
 * give their rows first, and a table then its columns, with or without the label. */
static bool counts_the_rows(const hb_records *records, hb_counts counts)
{
    const hb_format *format = records->reading->format;
    if (hb_format_option(format, "source_column") >= 0) {
        const uint64_t edges = counts.numbers[counts.count - 1];
        return (edges == records->count || 2 * edges == records->count) &&
               (counts.count < 3 || counts.numbers[0] == counts.numbers[1]);
    }
    const bool gives_columns = counts.count > 1 && hb_format_option(format, "label_column") >= 0;
    return counts.numbers[0] == records->count &&
           (!gives_columns || counts.numbers[1] == records->sample.width ||
            counts.numbers[1] + 1 == records->sample.width);
}

static bool check_count_line(const hb_records *records)
{
    const hb_row *row = records->count_line;
    if (counts_the_rows(records, hb_parse_counts(row->text))) {
        hb_reading_note(records->reading, "line %" PRIu64 " was skipped as a line of counts: %.60s",
                        row->line, row->text);
        return true;
    }
    hb_reading_offer(records->reading, HB_OFFER_WORKAROUND,
                     "the file is whole and the line is no data", "header=true");
    return hb_fail_line(records->reading, row->line,
                        "\"%.60s\" is unlike the %" PRIu64
                        " rows below it, and does not count them",
                        row->text, records->count);
}

bool hb_records_finish(hb_records *records)
{
    const hb_reading *reading = records->reading;
    if (records->failed || (records->count_line && !check_count_line(records))) {
        return false;
    }
    if (records->count == 0) {
        return hb_fail_input(reading->error, "holds no data");
    }
    if (records->comment_lines + records->blank_lines > 0) {
        hb_reading_note(reading,
                        "%" PRIu64 " blank line%s and %" PRIu64 " comment%s between the rows were "
                        "skipped, and take no row number",
                        records->blank_lines, hb_plural(records->blank_lines),
                        records->comment_lines, hb_plural(records->comment_lines));
    }
    hb_lines_note_encoding(&records->lines);
    return true;
}

void hb_records_close(hb_records *records)
{
    hb_lines_close(&records->lines);
    hb_sample_free(&records->sample);
    hb_buffer_free(&records->fields.storage);
}
