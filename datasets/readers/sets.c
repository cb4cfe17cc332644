/* One set of tokens a line, as in the FIMI collection. */
#include <strings.h>

#include "datasets/readers/numbers.h"
#include "datasets/readers/tokens.h"

#define FEWEST_ROWS_FOR_A_PATTERN 10
#define MOST_HEADINGS 20

static const char *const blank_line_choices[] = {"skip", "empty", NULL};

static const hb_param options[] = {
    HB_OPTION_HOLDOUT,
    {.name = "blank_lines",
     .type = HB_PARAM_CHOICE,
     .choices = blank_line_choices,
     .help = "Whether a blank line is skipped, or is an empty set with a row of its own."},
    {.name = "skip_columns",
     .type = HB_PARAM_INTEGER,
     .maximum = HB_MAX_COLUMNS,
     .when_unset = "none",
     .help = "Fields at the start of each line that are no tokens, such as an id or a size."},
    HB_OPTION_NAMES,
    HB_OPTIONS_RECORDS,
};

/* "items" or "item1,item2,item3", above rows that have no such tokens. */
static bool names_its_columns(const hb_row *row, const hb_row *next)
{
    for (size_t column = 0; column < row->fields.count; column++) {
        char stem[32];
        const char *field = row->fields.at[column];
        snprintf(stem, sizeof stem, "%.*s", (int)strcspn(field, HB_DIGITS " _"), field);
        if (!hb_is_one_of(stem, "id tid item items token tokens product products basket "
                                "transaction set elements tags") ||
            strcasestr(next->text, stem)) {
            return false;
        }
    }
    return row->fields.count > 0;
}

static size_t count_headings(const hb_sample *sample)
{
    size_t words = 0;
    while (words < sample->count && words < MOST_HEADINGS && sample->rows[words].fields.count > 0 &&
           2 * sample->rows[words].numbers < sample->rows[words].fields.count &&
           !hb_is_value(hb_row_field(&sample->rows[words], 0))) {
        words++;
    }
    if (sample->is_all_numeric && words < MOST_HEADINGS) {
        return hb_sample_true_headings(sample, words);
    }
    for (size_t i = 0; i < 3 && i + 1 < sample->count; i++) {
        if (names_its_columns(&sample->rows[i], &sample->rows[i + 1])) {
            return i + 1;
        }
        if (!sample->rows[i].precedes_blank && sample->rows[i].fields.count > 1) {
            break;
        }
    }
    return 0;
}

static bool starts_with_its_size(const hb_row *row)
{
    const char *first = hb_row_field(row, 0);
    return hb_is_integer(first) && strtoull(first, NULL, 10) + 1 == row->fields.count;
}

static bool starts_with_a_key(const hb_row *row)
{
    const size_t size = strcspn(row->text, " \t");
    const char *rest = row->text + size;
    return size > 0 && *rest && (rest[-1] == ':' || (*rest == '\t' && !strchr(rest + 1, '\t')));
}

static bool check_first_column(const hb_records *records)
{
    const hb_sample *sample = &records->sample;
    const hb_reading *reading = records->lines.reading;
    const size_t rows = sample->count - records->first_row;
    size_t sized = 0;
    size_t keyed = 0;
    size_t spaced = 0;
    for (size_t i = records->first_row; i < sample->count; i++) {
        sized += starts_with_its_size(&sample->rows[i]);
        keyed += starts_with_a_key(&sample->rows[i]);
        spaced += strchr(sample->rows[i].text, ' ') != NULL;
    }
    const char *first = hb_row_field(&sample->rows[records->first_row], 0);
    const bool has_colon = *first && first[strlen(first) - 1] == ':';
    const bool has_pattern = rows >= FEWEST_ROWS_FOR_A_PATTERN || has_colon;
    const bool has_id_header =
        records->header && records->header->fields.count > 1 &&
        (hb_records_has_row_numbers(records) ||
         hb_is_one_of(hb_row_field(records->header, 0), "tid transaction transaction_id basket"));
    if (has_id_header || (has_pattern && (sized == rows || (keyed == rows && 2 * spaced > rows)))) {
        return hb_fail_line(reading, sample->rows[records->first_row].line,
                            "each row seems to start with its %s; set `skip_columns` to 1 to leave "
                            "that out, or to 0 if it is a token",
                            sized == rows ? "size" : "id");
    }
    if (has_pattern && hb_sample_is_numbered(sample, records->first_row)) {
        hb_reading_note(reading,
                        "the first tokens count up; set `skip_columns` to 1 if they are ids");
    }
    return true;
}

static bool check_count_line(const hb_tokens *tokens, const hb_records *records)
{
    const hb_counts counts = hb_records_possible_counts(records);
    const bool counts_rows = counts.count > 0 && counts.numbers[0] + 1 == records->count &&
                             records->count > FEWEST_ROWS_FOR_A_PATTERN;
    /* A second count would be the universe, which the line itself may have grown by two. */
    if (counts_rows && (counts.count == 1 || counts.numbers[1] + 3 >= tokens->vocabulary.count)) {
        return hb_records_refuse_first(records, "a count of the rows below it");
    }
    return true;
}

static bool read_rows(hb_tokens *tokens, hb_records *records)
{
    const hb_reading *reading = records->lines.reading;
    const hb_value skipped = hb_reading_option(reading, "skip_columns");
    if (!skipped.is_set && !check_first_column(records)) {
        return false;
    }
    records->keeps_blank_lines = hb_reading_option(reading, "blank_lines").integer;
    while (hb_records_next(records)) {
        for (size_t i = (size_t)skipped.integer; i < records->fields.count; i++) {
            if (*records->fields.at[i] && !hb_tokens_add(tokens, records, records->fields.at[i])) {
                return false;
            }
        }
        hb_set_rows_end(&tokens->rows[reading->side]);
    }
    if (!hb_records_finish(records)) {
        return false;
    }
    if (records->blank_lines > 0) {
        hb_reading_note(reading, "set `blank_lines` to \"empty\" if blank lines are empty sets");
    }
    if (tokens->names > 0 &&
        memchr(tokens->vocabulary.text.data, ' ', tokens->vocabulary.text.size)) {
        hb_reading_note(reading, "tokens are divided by %s, and some hold spaces",
                        hb_separator_name(records->sample.dialect.separator));
    }
    return hb_tokens_check(tokens, records) && check_count_line(tokens, records) &&
           (reading->side == HB_SIDE_QUERIES || hb_tokens_check_first(tokens, records));
}

static bool read_file(hb_reading *reading, void *state)
{
    hb_records records;
    const bool done = hb_records_open(&records, reading) &&
                      hb_records_start(&records, count_headings(&records.sample)) &&
                      read_rows(state, &records);
    hb_records_close(&records);
    return done;
}

static bool build(hb_reading *reading, void *state)
{
    hb_tokens *tokens = state;
    if (tokens->vocabulary.count == 0) {
        return hb_fail_input(reading->error, "holds no tokens");
    }
    hb_ranking ranking;
    const bool done = hb_vocabulary_rank(&tokens->vocabulary, reading, &ranking);
    uint64_t repeats = 0;
    for (hb_side side = 0; done && side < HB_SIDE_COUNT; side++) {
        repeats += hb_set_rows_store(&tokens->rows[side], ranking.rank_of, reading->dataset, side);
    }
    if (repeats > 0) {
        hb_reading_note(reading, "%" PRIu64 " repeated token%s within a set dropped", repeats,
                        hb_plural(repeats));
    }
    reading->dataset->shape.universe = ranking.count;
    hb_ranking_free(&ranking);
    return done;
}

static bool read_sets(const hb_read_request *request, hb_dataset *dataset, hb_error *error)
{
    hb_tokens tokens = {0};
    const bool done = hb_reading_run(hb_reading_of(&hb_format_sets, request, dataset, error),
                                     read_file, build, &tokens);
    hb_tokens_free(&tokens);
    return done;
}

const hb_format hb_format_sets = {
    .name = "sets",
    .summary = "One set of tokens a line (FIMI), under Jaccard distance",
    .options = options,
    .option_count = HB_COUNT(options),
    .read = read_sets,
};
