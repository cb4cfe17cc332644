/* The summary at the end of a run. The experiments come first and the conclusions last, where the
 * eye rests. */
#include "base/text.h"
#include "plots/report/outputs/outputs.h"

enum { WIDE_LINE = 124, MAX_CELL = 72 };

static const char *cell_text(hb_arena *arena, const hb_cell *cell, bool with_aside)
{
    const bool aside = with_aside && cell->aside && *cell->aside;
    return hb_text_shorten(
        arena, aside ? hb_arena_printf(arena, "%s (%s)", cell->text, cell->aside) : cell->text,
        MAX_CELL);
}

/* A column with no text at all gets no width. Returns the width of a line. */
static size_t measure(hb_arena *arena, const hb_table *table, bool with_asides, size_t *widths)
{
    size_t total = 0;
    for (size_t column = 0; column < table->column_count; column++) {
        size_t width = 0;
        for (size_t row = 0; row < hb_table_rows(table); row++) {
            const size_t length = hb_text_length(
                cell_text(arena, &table->cells[row * table->column_count + column], with_asides));
            width = length > width ? length : width;
        }
        const size_t heading = hb_text_length(table->columns[column]);
        widths[column] = width > 0 && heading > width ? heading : width;
        total += widths[column] + 2;
    }
    return total;
}

void hb_write_terminal_table(hb_buffer *out, hb_arena *arena, const hb_table *table)
{
    size_t *widths = hb_arena_array(arena, table->column_count, sizeof *widths);
    const bool with_asides = measure(arena, table, true, widths) <= WIDE_LINE;
    measure(arena, table, with_asides, widths);
    for (size_t line = 0; line <= hb_table_rows(table) && table->cell_count > 0; line++) {
        size_t gap = 2;
        for (size_t column = 0; column < table->column_count; column++) {
            if (widths[column] == 0) {
                continue;
            }
            const char *text =
                line ? cell_text(arena, &table->cells[(line - 1) * table->column_count + column],
                                 with_asides)
                     : table->columns[column];
            const size_t slack = widths[column] - hb_text_length(text);
            const bool right = table->cells[column].numeric;
            hb_buffer_printf(out, "%*s", (int)(gap + (right ? slack : 0)), "");
            hb_put_plain(out, text);
            gap = 2 + (right ? 0 : slack);
        }
        hb_buffer_puts(out, "\n");
    }
}

static void put_line(hb_buffer *out, const char *before, const char *text)
{
    if (text && *text) {
        hb_buffer_puts(out, before);
        hb_put_plain(out, text);
        hb_buffer_puts(out, "\n");
    }
}

static void put_section(hb_buffer *out, hb_arena *arena, const hb_section *section)
{
    const size_t start = out->size;
    put_line(out, "", section->title);
    const size_t after_title = out->size;
    for (size_t i = 0; i < section->table_count; i++) {
        if (section->tables[i]->in_terminal && hb_table_rows(section->tables[i]) > 0) {
            put_line(out, "  ", section->tables[i]->title);
            hb_write_terminal_table(out, arena, section->tables[i]);
        }
    }
    for (size_t i = 0, topic = 0; i < section->sentence_count; i++) {
        if (topic < section->topic_count && section->topics[topic].first_sentence == i) {
            put_line(out, "  ", section->topics[topic++].experiment->title);
        }
        put_line(out, "  - ", section->sentences[i]);
    }
    if (out->size == after_title) {
        hb_buffer_truncate(out, start);
    } else {
        hb_buffer_puts(out, "\n");
    }
}

void hb_write_summary(hb_buffer *out, const hb_document *document)
{
    if (document->overview) {
        hb_write_terminal_table(out, document->arena, document->overview);
        hb_buffer_puts(out, "\n");
    }
    for (size_t i = 0; i < document->section_count; i++) {
        if (document->sections[i]->experiment) {
            put_section(out, document->arena, document->sections[i]);
        }
    }
    for (size_t i = document->section_count; i-- > 0;) {
        if (!document->sections[i]->experiment) {
            put_section(out, document->arena, document->sections[i]);
        }
    }
    for (size_t i = 0; i < document->warning_count; i++) {
        put_line(out, "Warning: ", document->warnings[i]);
    }
    for (size_t i = document->section_count; i-- > 0;) {
        put_line(out, "", document->sections[i]->conclusion);
    }
}
