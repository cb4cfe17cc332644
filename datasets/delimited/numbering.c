#include "datasets/delimited/numbering.h"

#include <strings.h>

#include "datasets/delimited/numbers.h"

#define FIRST_YEAR 1800
#define LAST_YEAR 2100

bool hb_row_counts_up(const hb_row *row, size_t column, long start)
{
    size_t end = row->fields.count;
    end -= end > 0 && !hb_is_value(row->fields.at[end - 1]);
    for (size_t i = column; i < end; i++) {
        const char *field = row->fields.at[i];
        const long value = strtol(field, NULL, 10);
        if (!hb_is_integer(field) || value < start || value - (long)(i - column) != start) {
            return false;
        }
    }
    return end > column + 1;
}

bool hb_row_counts_years(const hb_row *row, size_t column)
{
    const long start = strtol(hb_row_field(row, column), NULL, 10);
    return start >= FIRST_YEAR && start <= LAST_YEAR && hb_row_counts_up(row, column, start);
}

bool hb_is_indexed_number_header(const hb_row *row)
{
    return *hb_row_field(row, 0) == '\0' &&
           (hb_row_counts_up(row, 1, 0) || hb_row_counts_years(row, 1));
}

bool hb_column_counts_up(const hb_text_sample *sample, size_t first, size_t column)
{
    if (first + 2 > sample->count) {
        return false;
    }
    const size_t start = strcmp(hb_row_field(&sample->rows[first], column), "1") == 0;
    for (size_t i = first; i < sample->count; i++) {
        const char *field = hb_row_field(&sample->rows[i], column);
        if (!hb_is_integer(field) || strtoull(field, NULL, 10) != start + i - first) {
            return false;
        }
    }
    return true;
}

bool hb_is_unnamed_index(const char *name)
{
    return *name == '\0' || hb_starts_with(name, "Unnamed: 0");
}

bool hb_is_index_name(const char *name)
{
    return hb_is_unnamed_index(name) || hb_is_one_of(name, "id index idx row rowid row_id");
}

bool hb_may_name_index(const char *name)
{
    const size_t size = strlen(name);
    return hb_is_index_name(name) || hb_is_one_of(name, "no no. nr nr. # ...1") ||
           (size > 2 && strcasecmp(name + size - 2, "id") == 0);
}
