#include "datasets/detect/edge_layout.h"

#include <ctype.h>
#include <strings.h>

#include "datasets/delimited/columns.h"
#include "datasets/delimited/numbering.h"
#include "datasets/delimited/numbers.h"

static const char source_names[] =
    "source src from fromnode fromnodeid fromid sourceid sourcenode srcid node1 nodea nodeid1 id1 "
    "vertex1 start startnode startid numericid1";
static const char target_names[] =
    "target dst dest destination to tonode tonodeid toid targetid targetnode dstid tgt trg node2 "
    "nodeb nodeid2 id2 vertex2 end endnode endid numericid2";
static const char attribute_names[] = "weight value time timestamp";

static size_t find_column(const hb_row *row, const char *names)
{
    for (size_t column = 0; column < row->fields.count; column++) {
        char name[32];
        size_t size = 0;
        for (const char *at = row->fields.at[column]; *at && size + 1 < sizeof name; at++) {
            if (isalnum((unsigned char)*at)) {
                name[size++] = *at;
            }
        }
        name[size] = '\0';
        if (hb_is_one_of(name, names)) {
            return column;
        }
    }
    return SIZE_MAX;
}

bool hb_is_edge_header(const hb_row *row)
{
    return row->numbers == 0 && find_column(row, source_names) != SIZE_MAX &&
           find_column(row, target_names) != SIZE_MAX;
}

/* If the nodes themselves are called node1, node2 and so on, such a row is no header. */
static bool has_numbered_names(const hb_text_sample *sample)
{
    const char *name = sample->count ? hb_row_field(&sample->rows[sample->count - 1], 0) : "";
    return sample->count > 1 &&
           (strncasecmp(name, "node", 4) == 0 || strncasecmp(name, "id", 2) == 0 ||
            strncasecmp(name, "vertex", 6) == 0);
}

static bool is_unnumbered_edge_header(const hb_row *row)
{
    return hb_is_edge_header(row) && find_column(row, "node1 nodea id1 vertex1") == SIZE_MAX;
}

bool hb_is_matrix_market(const hb_text_sample *sample)
{
    const char *banner = hb_buffer_text(&sample->comments);
    return *banner == '%' && strncasecmp(banner + strspn(banner, "%"), "MatrixMarket", 12) == 0;
}

bool hb_comments_tell_of_a_graph(const hb_text_sample *sample)
{
    static const char *const words[] = {"edges", "nodeid", " graph", "% sym ", "% asym ", "% bip "};
    for (size_t i = 0; i < HB_COUNT(words); i++) {
        if (strcasestr(hb_buffer_text(&sample->comments), words[i])) {
            return true;
        }
    }
    return false;
}

static bool start_matrix_market(hb_edge_layout *layout, hb_records *records)
{
    const hb_reading *reading = records->reading;
    const hb_text_sample *sample = &records->sample;
    const char *banner = hb_buffer_text(&sample->comments);
    const char *kind = strcasestr(banner, "coordinate");
    if (!kind || kind > strchr(banner, '\n')) {
        return hb_fail_input(reading->error, "is a dense Matrix Market array; only the "
                                             "coordinate form lists edges");
    }
    if (sample->count < 2) {
        return hb_fail_input(reading->error, "holds no data");
    }
    layout->matrix_size = hb_parse_counts(sample->rows[0].text);
    if (layout->matrix_size.count != 3) {
        return hb_fail_line(reading, sample->rows[0].line,
                            "Matrix Market needs its rows, columns and entries here; remove the "
                            "banner if the file is a plain edge list");
    }
    layout->is_settled = true;
    layout->is_bipartite = layout->matrix_size.numbers[0] != layout->matrix_size.numbers[1];
    records->first_row = 1;
    return true;
}

static bool take_column_option(const hb_records *records, const char *option, size_t *column,
                               bool *is_given)
{
    const hb_value value = hb_reading_option(records->reading, option);
    *is_given |= value.is_set;
    return !value.is_set || hb_records_column(records, option, value.text, column);
}

/* False for two columns that look like a node and its weight. */
static bool may_be_ends(const hb_records *records, size_t source, size_t target)
{
    const hb_text_sample *sample = &records->sample;
    for (size_t i = records->first_row; i < sample->count; i++) {
        hb_whole whole;
        if (hb_spell_whole(hb_row_field(&sample->rows[i], target), &whole) == HB_SPELLS_FRACTION) {
            return false;
        }
    }
    return target < sample->width && sample->is_numeric[source] == sample->is_numeric[target];
}

/* The list of a path or a tree may count up in the same way. */
static bool may_start_with_row_numbers(const hb_records *records)
{
    return records->sample.count > HB_EDGES_FOR_A_PATTERN &&
           hb_column_counts_up(&records->sample, records->first_row, 0) &&
           may_be_ends(records, 1, 2);
}

/* By the names of an edge's ends, or of users and their items. Those are numbered apart, so user 1
 * and item 1 must not become one node. */
static bool choose_named_ends(hb_edge_layout *layout, const hb_records *records)
{
    const hb_text_sample *sample = &records->sample;
    const hb_row *names = records->header ? records->header : &sample->commented;
    /* R's header has no name for the column of row numbers. */
    const size_t shift =
        names->fields.count + 1 == sample->width && may_start_with_row_numbers(records);
    if (hb_is_edge_header(names) && names->fields.count + shift >= sample->width) {
        layout->source = find_column(names, source_names);
        layout->target = find_column(names, target_names);
    } else if (hb_find_user_and_item(names, &layout->source, &layout->target, &layout->kinds)) {
        layout->is_bipartite = true;
    } else {
        return false;
    }
    layout->source += shift;
    layout->target += shift;
    return true;
}

/* A column called "id" may well hold nodes, unless it counts the rows. */
static bool holds_no_nodes(const hb_records *records, size_t column)
{
    const char *name = hb_records_column_name(records, column);
    return hb_is_one_of(name, attribute_names) || hb_is_one_of(name, "edge_id edgeid eid") ||
           (hb_records_is_index(records, column) && hb_is_index_name(name) &&
            (hb_is_unnamed_index(name) ||
             hb_column_counts_up(&records->sample, records->first_row, column)));
}

static void choose_likely_ends(hb_edge_layout *layout, const hb_records *records)
{
    size_t ends[2];
    size_t found = 0;
    for (size_t column = 0; column < records->sample.width && found < 2; column++) {
        if (!holds_no_nodes(records, column)) {
            ends[found++] = column;
        }
    }
    if (found == 2 && may_be_ends(records, ends[0], ends[1])) {
        layout->source = ends[0];
        layout->target = ends[1];
    }
}

static void judge_kinds(hb_edge_layout *layout, const hb_records *records)
{
    const hb_text_sample *sample = &records->sample;
    const hb_row *header = records->header;
    if (layout->is_bipartite || hb_comments_tell_of_a_graph(sample) ||
        (header && hb_is_edge_header(header))) {
        return;
    }
    const bool has_ratings = hb_holds_ratings(sample, records->first_row);
    if (has_ratings && sample->width == HB_WIDEST_EDGE && !header && !layout->is_settled) {
        layout->is_bipartite = true;
        layout->kinds = (hb_node_kinds){.owner = "user", .member = "item"};
    }
    layout->kinds.are_in_doubt =
        has_ratings || hb_columns_may_differ(sample, records->first_row, header);
}

static bool choose_columns(hb_edge_layout *layout, const hb_records *records)
{
    const hb_row *header = records->header;
    const bool are_named = choose_named_ends(layout, records);
    const size_t named_source = layout->source;
    if (!are_named) {
        choose_likely_ends(layout, records);
    }
    if (!take_column_option(records, "source_column", &layout->source, &layout->is_settled) ||
        !take_column_option(records, "target_column", &layout->target, &layout->is_settled)) {
        return false;
    }
    if (layout->source != named_source) {
        layout->kinds = (hb_node_kinds){0};
    }
    judge_kinds(layout, records);
    if (header && !are_named && !layout->is_settled &&
        hb_is_one_of(hb_records_column_name(records, layout->target), attribute_names)) {
        return hb_fail_line(records->reading, header->line,
                            "column %zu is called \"%s\", and so is no node; see `source_column` "
                            "and `target_column`",
                            layout->target, hb_records_column_name(records, layout->target));
    }
    return layout->source != layout->target ||
           hb_fail_input(records->reading->error,
                         "`source_column` and `target_column` are both column %zu", layout->source);
}

/* As the "e" of DIMACS's "e 1 2", or the "pp" of SIF's "a pp b". */
static bool is_keyword_column(const hb_records *records, size_t column)
{
    const hb_text_sample *sample = &records->sample;
    const char *word = hb_row_field(&sample->rows[sample->count - 1], column);
    const size_t rows = hb_sample_count_like_last(sample, records->first_row, column);
    return !hb_is_number(word) && strlen(word) <= 2 && rows >= HB_EDGES_FOR_A_PATTERN &&
           rows == sample->width_rows;
}

static bool check_other_columns(const hb_edge_layout *layout, const hb_records *records)
{
    const hb_text_sample *sample = &records->sample;
    const hb_row *first = hb_records_first(records);
    if (layout->source == 0 && may_start_with_row_numbers(records)) {
        hb_reading_note(records->reading, "column 0 counts up, and was read as nodes");
        hb_reading_offer(records->reading, HB_OFFER_ALTERNATIVE, "it numbers the rows",
                         "source_column=1 target_column=2");
    }
    const bool has_names =
        records->header && !(records->header->numbers > 0 && is_keyword_column(records, 0));
    if (has_names || hb_is_edge_header(&sample->commented) || sample->width <= 2 ||
        strstr(first->text, " {") || strstr(first->text, " # ")) {
        return true;
    }
    const bool may_be_split_names = sample->dialect.separator == HB_WHITESPACE &&
                                    !sample->is_numeric[2] && !strchr(first->text, '"') &&
                                    !(sample->is_numeric[0] && sample->is_numeric[1]);
    if (sample->width > HB_WIDEST_EDGE || may_be_split_names || is_keyword_column(records, 0) ||
        is_keyword_column(records, 1)) {
        const size_t source = is_keyword_column(records, 0);
        const size_t target = source || is_keyword_column(records, 1) ? 2 : 1;
        hb_reading_offer(records->reading, target == 2 ? HB_OFFER_CHOICE : HB_OFFER_WORKAROUND,
                         "those are the nodes", "source_column=%zu target_column=%zu", source,
                         target);
        return hb_fail_line(
            records->reading, first->line,
            "it is unclear which two of the %zu fields are the nodes; quote names that hold spaces",
            sample->width);
    }
    return true;
}

bool hb_edge_layout_find(hb_edge_layout *layout, hb_records *records)
{
    const hb_text_sample *sample = &records->sample;
    *layout = (hb_edge_layout){.source = 0, .target = 1};
    if (hb_is_matrix_market(sample)) {
        return start_matrix_market(layout, records);
    }
    layout->is_bipartite = hb_starts_with(hb_buffer_text(&sample->comments), "% bip ");
    size_t headings = hb_sample_headings(
        sample, has_numbered_names(sample) ? is_unnumbered_edge_header : hb_is_edge_header);
    const size_t unrepeated = hb_sample_true_headings(sample, headings);
    if (unrepeated + 1 != headings || !hb_is_edge_header(&sample->rows[unrepeated])) {
        headings = unrepeated;
    }
    const size_t above_items = hb_sample_headings(sample, hb_is_user_item_header);
    if (above_items > headings && hb_is_user_item_header(&sample->rows[above_items - 1])) {
        headings = above_items;
    }
    if (sample->count > 0 && hb_is_indexed_number_header(&sample->rows[0])) {
        headings = 1;
    }
    if (headings == sample->count && sample->width_rows > 1) {
        headings = 0; /* an edge from "source" to "target" */
    }
    return hb_records_start_columns(records, headings) && choose_columns(layout, records) &&
           (layout->is_settled || check_other_columns(layout, records));
}
