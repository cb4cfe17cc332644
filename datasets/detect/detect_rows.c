#include <ctype.h>

#include "datasets/delimited/numbering.h"
#include "datasets/delimited/numbers.h"
#include "datasets/detect/detect.h"
#include "datasets/detect/edge_layout.h"
#include "datasets/formats/code_text.h"
#include "datasets/scalar_text.h"

#define SHORTEST_CODE_DIGITS 8
#define SHORTEST_SENTENCE_WORDS 3
#define PARAGRAPH_WORDS 30
#define WIDEST_EDGE_ROW 4
#define FIELDS_TO_COMPARE 64
#define FEWEST_ROWS_FOR_A_PATTERN 8

/* How many of the rows below the headings show each trait. */
typedef struct {
    const hb_text_sample *sample;
    const hb_row *header; /* or NULL */
    size_t rows;
    size_t usual_width;
    size_t prose, bits, hex, hex_letters, scalar, imaginary;
    size_t integers; /* nothing else */
    size_t numbers;  /* the same */
    size_t negative, repeating, ascending, with_digits, starts_with_two_ids;
    size_t with_attributes;        /* in braces after two nodes, as NetworkX writes them */
    size_t starts_with_two_wholes; /* also ids written as reals, as numpy.savetxt does */
} traits;

static bool is_prose(const char *text)
{
    size_t words = 0;
    size_t letters = 0;
    size_t size = 0;
    char last = '\0';
    for (; text[size]; size++) {
        const unsigned char c = text[size] == '\t' ? ' ' : (unsigned char)text[size];
        words += c != ' ' && (size == 0 || text[size - 1] == ' ');
        letters += isalpha(c) || c == ' ' || c >= 0x80;
        last = (char)(c == ' ' || c == '"' ? last : c);
    }
    const bool ends_a_sentence = last && strchr(".!?", last);
    return 10 * letters >= 9 * size - 10 &&
           words >= (ends_a_sentence ? SHORTEST_SENTENCE_WORDS : PARAGRAPH_WORDS);
}

static void weigh_codes(const hb_row *row, traits *seen)
{
    bool has_bits = false;
    bool has_hex = false;
    bool has_letters = false;
    bool is_bytes = row->fields.count >= SHORTEST_CODE_DIGITS / 2;
    size_t long_fields = 0;
    for (size_t column = 0; column < row->fields.count; column++) {
        const char *field = row->fields.at[column];
        const size_t digits = strchr(field, '-') ? 0 : hb_count_code_digits(field, 16);
        is_bytes &= digits == 2;
        has_letters |= digits > 0 && !hb_is_number(field);
        if (digits >= SHORTEST_CODE_DIGITS) {
            long_fields++;
            has_bits = hb_count_code_digits(field, 2) > 0;
            has_hex = !has_bits;
        }
    }
    seen->bits += has_bits && (long_fields == 1 || long_fields == row->fields.count);
    seen->hex += (has_hex && long_fields == 1) || is_bytes;
    seen->hex_letters += has_letters;
}

static void weigh_scalar(const hb_row *row, traits *seen)
{
    char text[256] = "";
    for (size_t column = 0; column < row->fields.count && column < WIDEST_EDGE_ROW; column++) {
        snprintf(text + strlen(text), sizeof text - strlen(text), " %s", row->fields.at[column]);
    }
    for (char *comma = strchr(text, ','); comma; comma = strchr(comma, ',')) {
        *comma = '.';
    }
    hb_complex plain;
    hb_long_complex extended;
    hb_error ignored;
    if (hb_scalar_parse(text, &plain, &extended, &ignored)) {
        seen->scalar++;
        seen->imaginary += strpbrk(text, "ijIJpP") != NULL;
    }
}

static bool is_whole(const char *text)
{
    hb_whole whole;
    return hb_is_digit(*text) && hb_spell_whole(text, &whole) == HB_SPELLS_WHOLE;
}

static void weigh_fields(const hb_row *row, traits *seen)
{
    const hb_fields *fields = &row->fields;
    size_t integers = 0;
    bool is_negative = false;
    bool repeats = false;
    bool ascends = true;
    for (size_t i = 0; i < fields->count; i++) {
        integers += hb_is_integer(fields->at[i]);
        is_negative |= *fields->at[i] == '-';
        ascends &= i == 0 || strtod(fields->at[i - 1], NULL) < strtod(fields->at[i], NULL);
        for (size_t j = 0; j < i && j < FIELDS_TO_COMPARE; j++) {
            repeats |= strcmp(fields->at[i], fields->at[j]) == 0;
        }
    }
    seen->integers += integers == fields->count;
    seen->numbers += row->numbers == fields->count;
    seen->negative += is_negative;
    seen->repeating += repeats;
    seen->ascending += ascends;
    seen->starts_with_two_ids +=
        hb_is_digit(*hb_row_field(row, 0)) && hb_is_integer(hb_row_field(row, 0)) &&
        hb_is_digit(*hb_row_field(row, 1)) && hb_is_integer(hb_row_field(row, 1));
    seen->with_attributes += *hb_row_field(row, 2) == '{';
    seen->starts_with_two_wholes +=
        is_whole(hb_row_field(row, 0)) && is_whole(hb_row_field(row, 1));
}

static traits weigh_rows(const hb_text_sample *sample)
{
    size_t first = hb_sample_headings(sample, hb_is_edge_header);
    first = first < sample->count ? first : 0;
    traits seen = {.sample = sample, .rows = sample->count - first};
    if (first > 0 && sample->rows[first - 1].fields.count == sample->width) {
        seen.header = &sample->rows[first - 1];
    }
    for (size_t i = first; i < sample->count; i++) {
        const hb_row *row = &sample->rows[i];
        seen.usual_width += row->fields.count == sample->width;
        seen.prose += is_prose(row->text);
        seen.with_digits += strpbrk(row->text, HB_DIGITS) != NULL;
        weigh_codes(row, &seen);
        weigh_scalar(row, &seen);
        weigh_fields(row, &seen);
    }
    return seen;
}

static bool most(const traits *seen, size_t rows)
{
    return 2 * rows > seen->rows;
}

/* All but what a title or some damage explains, which the reader will then point at. */
static bool nearly_all(const traits *seen, size_t rows)
{
    return most(seen, rows) && seen->rows - rows <= (seen->rows + 15) / 20;
}

static bool comments_tell_of_a_graph(const hb_text_sample *sample)
{
    static const char *const words[] = {"edges", "nodeid", " graph", "% sym ", "% asym ", "% bip "};
    for (size_t i = 0; i < HB_COUNT(words); i++) {
        if (strcasestr(hb_buffer_text(&sample->comments), words[i])) {
            return true;
        }
    }
    return false;
}

static bool has_complex_header(const traits *seen)
{
    return seen->header &&
           hb_is_one_of(hb_row_field(seen->header, seen->sample->width - 1), "im imag imaginary");
}

/* Node numbers written as reals look just like scalars or coordinates that happen to be whole. */
static bool may_start_with_ids_as_reals(const traits *seen)
{
    return !seen->header && nearly_all(seen, seen->starts_with_two_wholes) &&
           !nearly_all(seen, seen->starts_with_two_ids);
}

static const hb_format *judge_one_column(const traits *seen, const char **choices)
{
    if (nearly_all(seen, seen->scalar) && seen->integers < seen->scalar) {
        return &hb_format_scalars;
    }
    *choices = "scalars, hex, bits or text";
    return most(seen, seen->with_digits) ? NULL : &hb_format_text;
}

static bool names_coordinates(const traits *seen, size_t column)
{
    return seen->header && hb_is_one_of(hb_row_field(seen->header, column),
                                        "x x0 x1 f0 f1 c0 c1 col0 col1 dim0 dim1");
}

static const hb_format *judge_two_columns(const traits *seen, const char **choices)
{
    const hb_text_sample *sample = seen->sample;
    if (names_coordinates(seen, 0)) {
        return &hb_format_text_table;
    }
    if (nearly_all(seen, seen->starts_with_two_ids) ||
        (!sample->is_numeric[0] && !sample->is_numeric[1])) {
        return &hb_format_edges;
    }
    if (nearly_all(seen, seen->scalar) && seen->integers < seen->scalar && !seen->header &&
        !may_start_with_ids_as_reals(seen)) {
        return &hb_format_scalars;
    }
    *choices = "edges, table or scalars";
    return NULL;
}

/* One word throughout, such as the arrow of "1 -> 2", labels nothing. */
static bool has_keyword(const traits *seen)
{
    const hb_text_sample *sample = seen->sample;
    for (size_t column = 0; column < sample->width; column++) {
        const size_t rows =
            sample->is_numeric[column] ? 0 : hb_sample_count_like_last(sample, 0, column);
        if (rows >= FEWEST_ROWS_FOR_A_PATTERN && rows >= seen->usual_width) {
            return true;
        }
    }
    return false;
}

/* Without the rows' index, they would be taken as edges. */
static bool has_index_and_two_ids(const traits *seen)
{
    const size_t first = seen->sample->width - 2;
    for (size_t column = 0; column < first; column++) {
        if (!hb_may_name_index(hb_row_field(seen->header, column))) {
            return false;
        }
    }
    return nearly_all(seen, seen->integers) && seen->negative == 0 &&
           !names_coordinates(seen, first);
}

static const hb_format *judge_more_columns(const traits *seen, const char **choices)
{
    const hb_text_sample *sample = seen->sample;
    size_t text_columns = 0;
    for (size_t column = 0; column < sample->width; column++) {
        text_columns += !sample->is_numeric[column];
    }
    const bool may_be_edges = sample->width <= WIDEST_EDGE_ROW;
    const bool starts_with_ids = may_be_edges && nearly_all(seen, seen->starts_with_two_ids);
    const bool has_weights =
        sample->is_numeric[2] &&
        (starts_with_ids ? !most(seen, seen->integers) && text_columns == 0
                         : may_be_edges && !sample->is_numeric[0] && !sample->is_numeric[1]);
    if (has_weights && (sample->width == 3 || !seen->header)) {
        return &hb_format_edges;
    }
    *choices = may_be_edges       ? "edges, table or sets"
               : text_columns > 1 ? "sets, table or text"
                                  : "table or sets";
    const bool may_name_nodes =
        starts_with_ids && seen->header &&
        (hb_names_kinds_of_node(seen->header) || has_index_and_two_ids(seen));
    if (may_name_nodes || (may_be_edges && !seen->header && has_keyword(seen)) ||
        (may_be_edges && text_columns == 0 && may_start_with_ids_as_reals(seen))) {
        return NULL;
    }
    if (text_columns > 1) {
        return seen->header ? &hb_format_text_table : NULL;
    }
    if (seen->header || text_columns == 1 || !most(seen, seen->integers) ||
        (!starts_with_ids && (seen->negative > 0 || seen->repeating > 0))) {
        return &hb_format_text_table;
    }
    return seen->ascending == seen->rows && !may_be_edges ? &hb_format_sets : NULL;
}

static const hb_format *judge_ragged_rows(const traits *seen, const char **choices)
{
    if (most(seen, seen->repeating) && most(seen, seen->usual_width) &&
        most(seen, seen->with_digits)) {
        return &hb_format_text_table;
    }
    if (nearly_all(seen, seen->scalar) && seen->integers < seen->scalar) {
        return &hb_format_scalars;
    }
    *choices = most(seen, seen->numbers) ? "sets, table or scalars" : "sets or text";
    if (most(seen, seen->numbers)) {
        return most(seen, seen->integers) ? &hb_format_sets : NULL;
    }
    const char *last = seen->sample->rows[seen->sample->count - 1].text;
    const bool is_listed = seen->sample->dialect.separator != HB_WHITESPACE && !is_prose(last);
    return is_listed || nearly_all(seen, seen->with_digits) ? &hb_format_sets : NULL;
}

const hb_format *hb_detect_rows(const hb_text_sample *sample, const char **choices)
{
    *choices = "qasm";
    if (strncmp(hb_row_field(&sample->rows[0], 0), "OPENQASM", strlen("OPENQASM")) == 0) {
        return &hb_format_qasm;
    }
    const traits seen = weigh_rows(sample);
    const bool is_regular = nearly_all(&seen, seen.usual_width);
    if (hb_is_matrix_market(sample) || nearly_all(&seen, seen.with_attributes) ||
        (!seen.header && hb_is_edge_header(&sample->commented)) ||
        (seen.header && hb_is_edge_header(seen.header)) ||
        (sample->width > 1 && sample->width <= WIDEST_EDGE_ROW && is_regular &&
         comments_tell_of_a_graph(sample))) {
        return &hb_format_edges;
    }
    if (most(&seen, seen.prose) &&
        (sample->dialect.separator == HB_WHITESPACE || !is_regular || sample->width <= 2)) {
        return &hb_format_text;
    }
    if (has_complex_header(&seen) ||
        (nearly_all(&seen, seen.scalar) && most(&seen, seen.imaginary))) {
        return &hb_format_scalars;
    }
    if (nearly_all(&seen, seen.bits)) {
        return &hb_format_bits;
    }
    if (nearly_all(&seen, seen.hex + seen.bits) && 4 * seen.hex_letters > seen.rows &&
        (is_regular || sample->width == 1)) {
        return &hb_format_hex;
    }
    if (!is_regular || sample->width == 0) {
        return judge_ragged_rows(&seen, choices);
    }
    return sample->width == 1   ? judge_one_column(&seen, choices)
           : sample->width == 2 ? judge_two_columns(&seen, choices)
                                : judge_more_columns(&seen, choices);
}
