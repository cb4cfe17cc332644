/* Rows and columns that only count, as pandas, R and spreadsheets add them to a file. */
#ifndef HB_DATASETS_DELIMITED_NUMBERING_H
#define HB_DATASETS_DELIMITED_NUMBERING_H

#include "datasets/delimited/sample.h"

/* Whether the row's numbers, from `column` on, are `start`, `start` + 1 and so on. A word may end
 * the row. */
bool hb_row_counts_up(const hb_row *row, size_t column, long start);
/* The same, from a year. */
bool hb_row_counts_years(const hb_row *row, size_t column);
/* ",0,1,2" or ",2020,2021": numbers for names, after the empty name of the rows' index. */
bool hb_is_indexed_number_header(const hb_row *row);

/* Whether the rows from `first` on hold 0, 1, 2 ... or 1, 2, 3 ... in the column. */
bool hb_column_counts_up(const hb_text_sample *sample, size_t first, size_t column);
/* No name, or the one that pandas gives an index that it has read back as data. */
bool hb_is_unnamed_index(const char *name);
/* "id", "index" and the like. */
bool hb_is_index_name(const char *name);
/* Also "edge_id" or "SampleID", which may hold data unless the column counts up. */
bool hb_may_name_index(const char *name);

#endif
