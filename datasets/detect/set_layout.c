#include "datasets/detect/set_layout.h"

#include "datasets/delimited/columns.h"
#include "datasets/delimited/numbering.h"
#include "datasets/delimited/numbers.h"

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

/* pandas and R give the rows' index no name. */
static bool has_index_header(const hb_text_sample *sample)
{
    return sample->count > 1 && sample->rows[0].fields.count > 1 &&
           *hb_row_field(&sample->rows[0], 0) == '\0' &&
           (hb_is_indexed_number_header(&sample->rows[0]) || hb_column_counts_up(sample, 1, 0));
}

/* As pandas does, with a number for each column of the widest row. */
static bool may_number_columns(const hb_text_sample *sample)
{
    size_t widest = 0;
    for (size_t i = 1; i < sample->count; i++) {
        widest = sample->rows[i].fields.count > widest ? sample->rows[i].fields.count : widest;
    }
    return sample->count > 1 && sample->dialect.separator != HB_WHITESPACE &&
           hb_row_counts_up(&sample->rows[0], 0, 0) && sample->rows[0].fields.count >= widest;
}

static size_t count_headings(const hb_text_sample *sample)
{
    size_t later_numbers = 0;
    for (size_t i = 1; i < sample->count; i++) {
        later_numbers += sample->rows[i].numbers;
    }
    if (has_index_header(sample) || (later_numbers == 0 && may_number_columns(sample))) {
        return 1;
    }
    size_t words = 0;
    while (words < sample->count && words < HB_MOST_HEADINGS &&
           sample->rows[words].fields.count > 0 &&
           2 * sample->rows[words].numbers < sample->rows[words].fields.count &&
           !hb_is_value(hb_row_field(&sample->rows[words], 0))) {
        words++;
    }
    if (sample->is_all_numeric && words < HB_MOST_HEADINGS) {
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
    const hb_text_sample *sample = &records->sample;
    const hb_reading *reading = records->reading;
    const size_t rows = sample->count - records->first_row;
    size_t sized = 0;
    size_t keyed = 0;
    size_t spaced = 0;
    for (size_t i = records->first_row; i < sample->count; i++) {
        sized += starts_with_its_size(&sample->rows[i]);
        keyed += starts_with_a_key(&sample->rows[i]);
        spaced += strchr(sample->rows[i].text, ' ') != NULL;
    }
    const char *first = hb_row_field(hb_records_first(records), 0);
    const bool has_colon = *first && first[strlen(first) - 1] == ':';
    const bool has_pattern = rows >= HB_ROWS_FOR_A_PATTERN || has_colon;
    const bool has_id_header =
        records->header && records->header->fields.count > 1 &&
        (hb_records_is_index(records, 0) ||
         hb_is_one_of(hb_row_field(records->header, 0), "tid transaction transaction_id basket"));
    if (has_id_header || (has_pattern && (sized == rows || (keyed == rows && 2 * spaced > rows)))) {
        hb_reading_offer(reading, HB_OFFER_CHOICE, NULL, "skip_columns=1");
        hb_reading_offer(reading, HB_OFFER_CHOICE, "that is a token", "skip_columns=0");
        return hb_fail_line(reading, hb_records_first(records)->line,
                            "each row seems to start with its %s", sized == rows ? "size" : "id");
    }
    if (has_pattern && hb_column_counts_up(sample, records->first_row, 0)) {
        hb_reading_note(reading, "the first tokens count up");
        hb_reading_offer(reading, HB_OFFER_ALTERNATIVE, "they are ids", "skip_columns=1");
    }
    return true;
}

/* A mark such as NA is padding if it stands only at the ends of rows of one width, and either
 * twice in some row or in many rows. */
static const char *find_padding(const hb_records *records)
{
    const hb_text_sample *sample = &records->sample;
    const char *mark = NULL;
    size_t padded = 0;
    bool repeats = false;
    for (size_t i = records->first_row; i < sample->count; i++) {
        const hb_fields *fields = &sample->rows[i].fields;
        size_t column = 0;
        while (column < fields->count && !hb_is_gap_mark(fields->at[column])) {
            column++;
        }
        padded += column < fields->count;
        repeats |= column + 1 < fields->count;
        for (; column < fields->count; column++) {
            mark = mark ? mark : fields->at[column];
            if (fields->count != sample->width || strcmp(fields->at[column], mark) != 0) {
                return NULL;
            }
        }
    }
    return repeats || padded >= HB_ROWS_FOR_A_PATTERN ? mark : NULL;
}

/* "0,1,2" is as good a set as any, unless it spans a table that others leave partly empty. */
static bool check_first_row(const hb_records *records)
{
    const hb_text_sample *sample = &records->sample;
    if (records->first_row > 0 || hb_records_header_is_settled(records) ||
        !may_number_columns(sample)) {
        return true;
    }
    for (size_t i = 1; i < sample->count; i++) {
        const char *text = sample->rows[i].text;
        if (text[strlen(text) - 1] == sample->dialect.separator) {
            return hb_records_refuse_first(records, "the columns' numbers");
        }
    }
    hb_records_note_first(records, "it numbers the columns");
    return true;
}

bool hb_set_layout_find(hb_set_layout *layout, hb_records *records)
{
    const hb_reading *reading = records->reading;
    const hb_value skipped = hb_reading_option(reading, "skip_columns");
    if (!hb_records_start(records, count_headings(&records->sample)) || !check_first_row(records)) {
        return false;
    }
    *layout = (hb_set_layout){.first_column = (size_t)skipped.integer};
    layout->padding = hb_reading_option(reading, "names").integer ? NULL : find_padding(records);
    if (layout->padding) {
        hb_reading_note(reading, "\"%s\" was left out as padding", layout->padding);
        hb_reading_offer(reading, HB_OFFER_ALTERNATIVE, "it is a token", "names=true");
    }
    if (!skipped.is_set && records->first_row == 1 && has_index_header(&records->sample)) {
        layout->first_column = 1;
        hb_reading_note(reading, "column 0 was left out as the rows' ids; see `skip_columns`");
        return true;
    }
    return skipped.is_set || check_first_column(records);
}
