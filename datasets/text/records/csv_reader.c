#include "datasets/text/records/csv_reader.h"

#include <strings.h>

#include "datasets/delimited/fields.h"
#include "datasets/delimited/numbers.h"
#include "datasets/text/records/csv_sample.h"

#define NO_COLUMN SIZE_MAX

typedef struct {
    hb_chosen_names names; /* the option's, or those found in the first file */
    const char *id_name, *label_name;
    size_t files;

    hb_csv_sample sample; /* of the file in hand, like all that follows */
    size_t columns[HB_MAX_CHOSEN], id_column, label_column;
    hb_csv_row row;
} csv_reader;

static bool find_column(const hb_csv_sample *sample, const hb_reading *reading, const char *option,
                        const char *name, size_t *column)
{
    *column = NO_COLUMN;
    if (!name || hb_is_integer(name)) {
        return !name || hb_column_at(option, name, sample->width, column, reading->error);
    }
    if (!sample->has_header) {
        return hb_fail_input(reading->error,
                             "`%s` is \"%.60s\", but no header names the columns; give an index "
                             "from 0",
                             option, name);
    }
    size_t matches = 0;
    for (int is_exact = 1; is_exact >= 0 && matches == 0; is_exact--) {
        for (size_t i = 0; i < sample->width; i++) {
            if ((is_exact ? strcmp : strcasecmp)(sample->columns[i].name, name) == 0) {
                *column = i;
                matches++;
            }
        }
    }
    return matches == 1 ||
           hb_fail_line(reading, sample->top_line,
                        "`%s` is \"%.60s\", but %s column has that name among %s", option, name,
                        matches ? "more than one" : "no",
                        hb_quote_columns(sample->columns, sample->fewest_fields).text);
}

static bool is_name(const char *text)
{
    return text && !hb_is_integer(text);
}

static bool needs_header(const csv_reader *reader)
{
    bool has_name = is_name(reader->id_name) || is_name(reader->label_name);
    for (size_t i = 0; i < reader->names.count; i++) {
        has_name |= is_name(reader->names.at[i]);
    }
    return has_name;
}

/* By name where there is one, so that later shards may have their columns in another order. */
static bool adopt_prose(csv_reader *reader, const hb_reading *reading)
{
    const hb_csv_sample *sample = &reader->sample;
    size_t chosen[HB_MAX_CHOSEN];
    const size_t count = hb_choose_prose(sample->columns, sample->width, chosen);
    hb_quoted_names quoted = {""};
    for (size_t i = 0; i < count; i++) {
        char index[24];
        snprintf(index, sizeof index, "%zu", chosen[i]);
        const char *name = sample->columns[chosen[i]].name;
        name = *name && is_name(name) ? name : index;
        hb_quote_name(&quoted, name);
        if (!hb_chosen_add(&reader->names, name, strlen(name), reading->error)) {
            return false;
        }
    }
    if (count == 0) {
        return hb_fail_input(reading->error, "no column holds prose; see `column`");
    }
    hb_reading_note(reading, "the documents are the column%s %s; `column` names others",
                    hb_plural(count), quoted.text);
    return true;
}

static void note_layout(const csv_reader *reader, const hb_reading *reading, bool is_header_known)
{
    const hb_csv_sample *sample = &reader->sample;
    if (sample->has_header && sample->fit.titles > 0) {
        hb_reading_note(reading, "%zu line%s above the header skipped", sample->fit.titles,
                        hb_plural(sample->fit.titles));
    }
    if (!sample->dialect.has_quotes && !hb_reading_option(reading, "quotes").is_set) {
        hb_reading_note(reading, "quotes are read as text, since they do not enclose fields; "
                                 "`quotes` changes that");
    }
    if (!is_header_known && reader->files == 0) {
        hb_reading_note(reading, "line %" PRIu64 " is taken for %s; `header` changes that",
                        sample->top_line, sample->has_header ? "a header" : "a record");
    }
}

static bool open_table(void *state, hb_lines *lines, const hb_shard_file *shard)
{
    csv_reader *reader = state;
    const hb_reading *reading = lines->reading;
    hb_csv_sample *sample = &reader->sample;
    hb_csv_sample_free(sample);
    if (!hb_input_check_rereadable(shard->path, reading->error) ||
        !hb_csv_sample_take(sample, reading, needs_header(reader))) {
        return false;
    }
    if (sample->top_line == 0 || sample->top.state != HB_CSV_WHOLE) {
        sample->width = 0; /* there are no records, or the first will be refused */
        return true;
    }
    if (reader->names.count == 0 && !adopt_prose(reader, reading)) {
        return false;
    }
    note_layout(reader, reading,
                needs_header(reader) || hb_reading_option(reading, "header").is_set);
    reader->files++;
    bool done =
        find_column(sample, reading, "id_column", reader->id_name, &reader->id_column) &&
        find_column(sample, reading, "label_column", reader->label_name, &reader->label_column);
    for (size_t i = 0; done && i < reader->names.count; i++) {
        done = find_column(sample, reading, "column", reader->names.at[i], &reader->columns[i]);
        if (!done) {
            hb_offer_prose(sample->columns, sample->width, reading, "column");
        }
    }
    return done;
}

static bool check_row(const csv_reader *reader, const hb_reading *reading, uint64_t line)
{
    const hb_csv_sample *sample = &reader->sample;
    const hb_csv_row *row = &reader->row;
    if (row->state != HB_CSV_WHOLE) {
        hb_reading_offer(reading, HB_OFFER_WORKAROUND, "no field is quoted", "quotes=false");
        return hb_fail_line(reading, line,
                            "the quote that opens field %zu does not close %s; a quote within a "
                            "field is written \"\"",
                            row->count + 1,
                            row->state == HB_CSV_BROKEN              ? "at the field's end"
                            : row->text.size > HB_MAX_DOCUMENT_BYTES ? "within the limit of 16 MiB"
                                                                     : "before the file ends");
    }
    return hb_csv_row_fits(row, sample->fewest_fields, sample->width) ||
           hb_fail_line(reading, line,
                        "%zu field%s, but line %" PRIu64 " has %zu; a field that holds %s or line "
                        "breaks needs quotes",
                        row->count, hb_plural(row->count), sample->top_line, sample->width,
                        hb_separator_name(sample->dialect.separator));
}

/* False at the end. In a table of one column, "" is a record and a blank line is none. */
static bool read_row(csv_reader *reader, hb_lines *lines, uint64_t *line)
{
    hb_csv_row *row = &reader->row;
    while (row->state != HB_CSV_OPEN || row->text.size <= HB_MAX_DOCUMENT_BYTES) {
        if (!hb_lines_next(lines)) {
            return !lines->failed && row->state == HB_CSV_OPEN;
        }
        const bool starts_row = row->state != HB_CSV_OPEN;
        if (starts_row && (lines->number < reader->sample.first_data_line ||
                           !lines->line[strspn(lines->line, " ")])) {
            continue;
        }
        *line = starts_row ? lines->number : *line;
        if (!hb_csv_row_feed(row, reader->sample.dialect, lines->line)) {
            lines->failed = true;
            return hb_fail_memory(lines->reading->error);
        }
        if (row->state != HB_CSV_OPEN && (row->state != HB_CSV_WHOLE || row->filled > 0 ||
                                          (row->count == 1 && strchr(lines->line, '"')))) {
            break;
        }
    }
    return true;
}

static void append_field(const hb_csv_row *row, size_t column, char end, hb_buffer *records)
{
    hb_buffer_puts(records, hb_csv_field(row, column));
    hb_buffer_append(records, &end, 1);
}

static bool cut_row(void *state, hb_lines *lines, hb_buffer *records, uint64_t *line)
{
    csv_reader *reader = state;
    if (!read_row(reader, lines, line) ||
        (lines->failed = !check_row(reader, lines->reading, *line))) {
        return false;
    }
    for (size_t i = 0; i < reader->names.count; i++) {
        append_field(&reader->row, reader->columns[i], i + 1 < reader->names.count ? ' ' : '\0',
                     records);
    }
    append_field(&reader->row, reader->id_column, '\0', records);
    append_field(&reader->row, reader->label_column, '\0', records);
    return true;
}

bool hb_read_csv_corpus(hb_reading reading)
{
    csv_reader state = {.id_name = hb_reading_option(&reading, "id_column").text,
                        .label_name = hb_reading_option(&reading, "label_column").text};
    const hb_document_reader reader = {
        .state = &state,
        .has_ids = state.id_name != NULL,
        .has_labels = state.label_name != NULL,
        .extensions = hb_csv_extensions,
        .open = open_table,
        .cut = cut_row,
    };
    const char *given = hb_reading_option(&reading, "column").text;
    const bool done = (!given || hb_chosen_parse(&state.names, "column", given, reading.error)) &&
                      hb_corpus_read(reading, &reader);
    hb_chosen_free(&state.names);
    hb_csv_sample_free(&state.sample);
    hb_csv_row_free(&state.row);
    return done;
}
