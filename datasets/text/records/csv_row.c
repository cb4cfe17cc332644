#include "datasets/text/records/csv_row.h"

#include "datasets/io/lines.h"

/* Appends what is inside the quotes, and returns what follows them, or NULL at the line's end. */
static const char *take_quoted(hb_csv_row *row, const char *at)
{
    for (;; at += 2) {
        const char *quote = strchrnul(at, '"');
        const bool is_doubled = *quote && quote[1] == '"';
        hb_buffer_append(&row->text, at, (size_t)(quote - at) + is_doubled);
        if (!is_doubled) {
            return *quote ? quote + 1 : NULL;
        }
        at = quote;
    }
}

static bool end_field(hb_csv_row *row)
{
    if (!hb_buffer_append(&row->text, "", 1) || row->starts.failed) {
        return false;
    }
    size_t *start = (size_t *)row->starts.data + row->count++;
    const char *field = hb_trim(row->text.data + *start);
    *start = (size_t)(field - row->text.data);
    row->filled = *field ? row->count : row->filled;
    return true;
}

/* Returns where the field ends, or NULL if it goes on in the next line. */
static const char *take_field(hb_csv_row *row, hb_csv_dialect dialect, const char *at)
{
    if (row->state == HB_CSV_OPEN) {
        hb_buffer_puts(&row->text, "\n");
    } else {
        hb_buffer_append(&row->starts, &row->text.size, sizeof row->text.size);
        while (*at == ' ') {
            at++;
        }
        if (*at != '"' || !dialect.has_quotes || dialect.separator == ' ') {
            const bool takes_rest = dialect.separator == ' ' && row->count > 0;
            const char *end = strchrnul(at, takes_rest ? '\0' : dialect.separator);
            hb_buffer_append(&row->text, at, (size_t)(end - at));
            return end;
        }
        at++;
    }
    at = take_quoted(row, at);
    return at ? at + strspn(at, dialect.separator == '\t' ? " " : " \t") : NULL;
}

bool hb_csv_row_feed(hb_csv_row *row, hb_csv_dialect dialect, const char *line)
{
    if (row->state != HB_CSV_OPEN) {
        hb_buffer_truncate(&row->text, 0);
        hb_buffer_truncate(&row->starts, 0);
        row->count = row->filled = 0;
    }
    for (const char *at = line;; at++) {
        at = take_field(row, dialect, at);
        row->state = !at                               ? HB_CSV_OPEN
                     : *at && *at != dialect.separator ? HB_CSV_BROKEN
                                                       : HB_CSV_WHOLE;
        if (row->state != HB_CSV_WHOLE) {
            return !row->text.failed;
        }
        if (!end_field(row)) {
            return false;
        }
        if (!*at) {
            return true;
        }
    }
}

void hb_csv_row_free(hb_csv_row *row)
{
    hb_buffer_free(&row->text);
    hb_buffer_free(&row->starts);
    *row = (hb_csv_row){0};
}
