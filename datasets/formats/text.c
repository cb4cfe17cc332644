/* One document a line, as the set of its shingles: runs of words or characters. */
#include "datasets/builders/set_rows.h"
#include "datasets/builders/vocabulary.h"
#include "datasets/io/lines.h"

typedef enum { UNIT_WORDS, UNIT_CHARACTERS } shingle_unit;

static const char *const unit_choices[] = {"words", "characters", NULL};

static const hb_param options[] = {
    {.name = "shingle",
     .type = HB_PARAM_INTEGER,
     .fallback = 3,
     .minimum = 1,
     .maximum = 64,
     .help = "Units in a shingle. A shorter document is one shingle."},
    {.name = "unit",
     .type = HB_PARAM_CHOICE,
     .choices = unit_choices,
     .when_unset = "words, or characters if no line has two words",
     .help = "What a shingle is made of. Any run of spaces counts as one space."},
    HB_OPTION_HOLDOUT,
    HB_OPTIONS_LINES,
};

typedef struct {
    shingle_unit unit;
    hb_vocabulary shingles;
    hb_set_rows rows[HB_SIDE_COUNT];
    hb_buffer starts; /* uint32_t: where each unit of the current line starts */
} documents;

static char *squeeze_spaces(char *line)
{
    line = hb_trim(line);
    char *out = line;
    for (const char *at = line; *at;) {
        const size_t space = hb_space_length(at);
        if (space == 0) {
            *out++ = *at++;
        } else {
            at += space;
            if (out[-1] != ' ') {
                *out++ = ' ';
            }
        }
    }
    *out = '\0';
    return line;
}

static bool choose_unit(const hb_reading *reading, shingle_unit *unit)
{
    const hb_value given = hb_reading_option(reading, "unit");
    *unit = given.is_set ? (shingle_unit)given.integer : UNIT_CHARACTERS;
    if (given.is_set) {
        return true;
    }
    hb_lines lines = {0};
    const bool opened =
        hb_input_check_rereadable(reading->path, reading->error) && hb_lines_open(&lines, reading);
    while (opened && *unit == UNIT_CHARACTERS && hb_lines_next(&lines)) {
        *unit = strchr(squeeze_spaces(lines.line), ' ') ? UNIT_WORDS : UNIT_CHARACTERS;
    }
    hb_lines_close(&lines);
    if (*unit == UNIT_CHARACTERS) {
        hb_reading_note(reading, "no line has two words, so the shingles are of characters");
    }
    return opened && !lines.failed;
}

/* The last start is where one more unit would begin. */
static bool find_units(documents *state, const char *line)
{
    const bool by_words = state->unit == UNIT_WORDS;
    hb_buffer_truncate(&state->starts, 0);
    uint32_t at = 0;
    for (; line[at]; at++) {
        if (at == 0 || (by_words ? line[at - 1] == ' ' : (line[at] & 0xc0) != 0x80)) {
            hb_buffer_append(&state->starts, &at, sizeof at);
        }
    }
    at += by_words;
    return hb_buffer_append(&state->starts, &at, sizeof at);
}

static bool add_document(documents *state, const hb_reading *reading, const char *line,
                         size_t shingle)
{
    hb_set_rows *rows = &state->rows[reading->side];
    if (rows->count == HB_MAX_ROWS) {
        return hb_fail_input(reading->error, "more rows than the limit of %d", HB_MAX_ROWS);
    }
    if (!find_units(state, line)) {
        return hb_fail_memory(reading->error);
    }
    const uint32_t *starts = (const uint32_t *)state->starts.data;
    const size_t units = state->starts.size / sizeof *starts - 1;
    const size_t length = shingle < units ? shingle : units;
    for (size_t i = 0; i + length <= units; i++) {
        const size_t size = starts[i + length] - starts[i] - (state->unit == UNIT_WORDS);
        uint32_t id = 0;
        if (!hb_vocabulary_add(&state->shingles, line + starts[i], size, &id, reading->error)) {
            return false;
        }
        hb_set_rows_add(rows, id);
    }
    hb_set_rows_end(rows);
    return true;
}

static bool read_documents(documents *state, hb_lines *lines)
{
    const hb_reading *reading = lines->reading;
    const size_t shingle = (size_t)hb_reading_option(reading, "shingle").integer;
    uint64_t last_line = 0;
    while (hb_lines_next(lines)) {
        const char *line = squeeze_spaces(lines->line);
        if (*line && !add_document(state, reading, line, shingle)) {
            return false;
        }
        last_line = *line ? lines->number : last_line;
    }
    const uint32_t count = state->rows[reading->side].count;
    if (lines->failed || (count == 0 && !hb_fail_input(reading->error, "holds no data"))) {
        return false;
    }
    const uint64_t blank = last_line - lines->skipped_lines - count;
    if (blank > 0) {
        hb_reading_note(reading, "%" PRIu64 " blank line%s skipped, with no row number", blank,
                        hb_plural(blank));
    }
    hb_lines_note_encoding(lines);
    return true;
}

static bool read_file(hb_reading *reading, void *context)
{
    documents *state = context;
    if (reading->side == HB_SIDE_ITEMS && !choose_unit(reading, &state->unit)) {
        return false;
    }
    hb_lines lines;
    const bool done = hb_lines_open(&lines, reading) && read_documents(state, &lines);
    hb_lines_close(&lines);
    hb_set_rows_store(&state->rows[reading->side], NULL, reading->dataset, reading->side);
    reading->dataset->shape.universe = state->shingles.count;
    return done;
}

static bool read_text(const hb_read_request *request, hb_dataset *dataset, hb_error *error)
{
    documents state = {0};
    const bool done = hb_reading_run(hb_reading_of(&hb_format_text, request, dataset, error),
                                     read_file, NULL, &state);
    hb_vocabulary_free(&state.shingles);
    hb_buffer_free(&state.starts);
    for (hb_side side = 0; side < HB_SIDE_COUNT; side++) {
        hb_set_rows_free(&state.rows[side]);
    }
    return done;
}

const hb_format hb_format_text = {
    .name = "text",
    .summary = "One document a line, as the set of its shingles, under Jaccard distance",
    .options = options,
    .option_count = HB_COUNT(options),
    .read = read_text,
};
