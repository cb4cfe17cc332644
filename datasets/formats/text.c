/* Documents as the sets of their shingles: one a line, one a file, or in the columns of a table. */
#include "datasets/delimited/fields.h"
#include "datasets/text/probes.h"
#include "datasets/text/records/csv_reader.h"
#include "datasets/text/records/csv_sample.h"
#include "datasets/text/records/json_reader.h"

typedef enum { DOCUMENT_LINE, DOCUMENT_FILE, DOCUMENT_RECORD, DOCUMENT_OBJECT } document_kind;

#define FEWEST_ROWS_FOR_A_PATTERN 4

static const char *const document_choices[] = {"line", "file", "record", NULL};
static const char *const record_options[] = {"column",    "id_column", "label_column",
                                             "separator", "header",    "quotes"};

static const hb_param options[] = {
    HB_OPTIONS_CORPUS,
    {.name = "document",
     .type = HB_PARAM_CHOICE,
     .choices = document_choices,
     .when_unset = "a table's record, else a folder's file, else a line",
     .help = "What one document is."},
    {.name = "column",
     .type = HB_PARAM_LIST,
     .when_unset = "\"text\", or else the prose",
     .help = "A table's column of documents, by name or by index from 0. Several are joined by a "
             "space."},
    {.name = "id_column",
     .type = HB_PARAM_TEXT,
     .when_unset = "ids count from 0",
     .help = "A table's column of ids."},
    {.name = "label_column",
     .type = HB_PARAM_TEXT,
     .when_unset = "none",
     .help = "A table's column of labels: classes, or clusters of duplicates."},
    {.name = "path_ids",
     .type = HB_PARAM_BOOLEAN,
     .when_unset = "ids count from 0",
     .help = "Whether a document that is a file has its path as its id."},
    {.name = "separator",
     .type = HB_PARAM_CHOICE,
     .choices = hb_csv_separator_choices,
     .when_unset = "detected",
     .help = "What divides a table's fields. With \"space\", a line has two: its first word, and "
             "the rest."},
    {.name = "header",
     .type = HB_PARAM_BOOLEAN,
     .when_unset = "detected",
     .help = "Whether a table's first row names its columns."},
    {.name = "quotes",
     .type = HB_PARAM_BOOLEAN,
     .when_unset = "detected",
     .help = "Whether double quotes enclose a table's fields."},
    HB_OPTIONS_LINES,
};

/* Of the file in hand. */
typedef struct {
    const char *name; /* NULL once it has been cut as one document */
    uint64_t last_line, documents;
} plain_file;

static bool open_plain(void *state, hb_lines *lines, const hb_shard_file *shard)
{
    *(plain_file *)state = (plain_file){.name = shard->name, .last_line = lines->skipped_lines};
    return true;
}

static bool cut_line(void *state, hb_lines *lines, hb_buffer *records, uint64_t *line)
{
    plain_file *file = state;
    while (hb_lines_next(lines)) {
        if (*hb_skip_word_gaps(lines->line)) {
            *line = file->last_line = lines->number;
            file->documents++;
            hb_append_name(records, lines->line);
            return true;
        }
    }
    const uint64_t blank = file->last_line - lines->skipped_lines - file->documents;
    if (blank > 0) {
        hb_reading_note(lines->reading, "%" PRIu64 " blank line%s skipped, with no row number",
                        blank, hb_plural(blank));
    }
    return false;
}

static bool cut_file(void *state, hb_lines *lines, hb_buffer *records, uint64_t *line)
{
    plain_file *file = state;
    if (!file->name) {
        return false;
    }
    const size_t start = records->size;
    while (records->size - start <= HB_MAX_DOCUMENT_BYTES && hb_lines_next(lines)) {
        hb_buffer_puts(records, lines->line);
        hb_buffer_puts(records, "\n");
    }
    hb_buffer_printf(records, "%c%s%c%c", '\0', file->name, '\0', '\0');
    file->name = NULL;
    *line = 1;
    return !lines->failed;
}

/* An unreadable file is no table, and its reader will say why. */
static bool is_table(const hb_reading *reading, const char *path)
{
    hb_error ignored;
    hb_reading file = *reading;
    file.path = path;
    file.error = &ignored;
    hb_csv_sample sample;
    size_t chosen[HB_MAX_CHOSEN];
    const bool is_sampled = hb_csv_sample_take(&sample, &file, false);
    const bool verdict = is_sampled && hb_csv_sample_prose(&sample, path, chosen) > 0;
    if (is_sampled && !verdict && sample.fit.rows >= FEWEST_ROWS_FOR_A_PATTERN &&
        sample.fit.fitting_rows == sample.fit.rows) {
        hb_reading_note(&file,
                        "whole lines are read, though %s divide them into %zu fields; `column` "
                        "picks some",
                        hb_separator_name(sample.dialect.separator), sample.width);
    }
    hb_csv_sample_free(&sample);
    return verdict;
}

static bool is_folder_of_tables(const hb_reading *reading)
{
    hb_shards shards = {0};
    hb_error ignored;
    const bool verdict = hb_shards_add(&shards, reading->path, hb_csv_extensions, &ignored) &&
                         2 * shards.count >= shards.skipped &&
                         hb_has_any_extension(shards.at[0].path, hb_csv_extensions) &&
                         is_table(reading, shards.at[0].path);
    hb_shards_free(&shards);
    return verdict;
}

static bool choose_kind(const hb_reading *reading, document_kind *kind)
{
    const hb_value given = hb_reading_option(reading, "document");
    *kind = given.is_set ? (document_kind)given.integer : DOCUMENT_RECORD;
    for (size_t i = 0; i < HB_COUNT(record_options); i++) {
        if (hb_reading_option(reading, record_options[i]).is_set) {
            return *kind == DOCUMENT_RECORD ||
                   hb_fail_input(reading->error, "`%s` is for tables, but `document` is \"%s\"",
                                 record_options[i], document_choices[*kind]);
        }
    }
    if (given.is_set) {
        return true;
    }
    if (hb_is_folder(reading->path)) {
        *kind = is_folder_of_tables(reading) ? DOCUMENT_RECORD : DOCUMENT_FILE;
        return true;
    }
    /* A pipe cannot be sampled first; with a `unit`, it is read as lines. */
    const bool is_file = hb_input_check_rereadable(reading->path, reading->error);
    *kind = !is_file                               ? DOCUMENT_LINE
            : hb_holds_json_objects(reading->path) ? DOCUMENT_OBJECT
            : is_table(reading, reading->path)     ? DOCUMENT_RECORD
                                                   : DOCUMENT_LINE;
    return is_file || hb_reading_option(reading, "unit").is_set;
}

static bool read_text(hb_reading reading)
{
    const bool has_path_ids = hb_reading_option(&reading, "path_ids").integer;
    document_kind kind = DOCUMENT_LINE;
    hb_error cause = {0};
    hb_reading choosing = reading;
    choosing.error = &cause;
    if (!choose_kind(&choosing, &kind)) {
        return hb_fail(reading.error, cause.kind, "%s: %s", reading.path, cause.message);
    }
    if (has_path_ids && kind != DOCUMENT_FILE) {
        return hb_fail_input(reading.error, "%s: `path_ids` needs `document` to be \"file\"",
                             reading.path);
    }
    if (kind == DOCUMENT_RECORD) {
        return hb_read_csv_corpus(reading);
    }
    if (kind == DOCUMENT_OBJECT) {
        hb_reading_note(&reading,
                        "read as jsonl, since it holds JSON objects; `document` changes that");
        return hb_read_json_corpus(reading);
    }
    plain_file file = {0};
    const hb_document_reader reader = {
        .state = &file,
        .has_ids = has_path_ids,
        .open = open_plain,
        .cut = kind == DOCUMENT_FILE ? cut_file : cut_line,
    };
    return hb_corpus_read(reading, &reader);
}

const hb_format hb_format_text = {
    .name = "text",
    .summary = "Documents in lines, files or a table's columns, as sets of shingles under Jaccard "
               "distance",
    .options = options,
    .option_count = HB_COUNT(options),
    .reads_shards = true,
    .read = read_text,
};
