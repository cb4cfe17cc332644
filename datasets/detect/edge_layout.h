/* Where an edge list keeps its two nodes, and what its top says about the graph. */
#ifndef HB_DATASETS_DETECT_EDGE_LAYOUT_H
#define HB_DATASETS_DETECT_EDGE_LAYOUT_H

#include "datasets/delimited/records.h"
#include "datasets/detect/node_kinds.h"

typedef struct {
    size_t source, target; /* columns */
    bool is_settled;       /* by options or a banner, so that other columns need no checks */
    bool is_bipartite;
    hb_node_kinds kinds;
    hb_counts matrix_size; /* Matrix Market's rows, columns and entries; no counts otherwise */
} hb_edge_layout;

/* Also starts the records. */
bool hb_edge_layout_find(hb_edge_layout *layout, hb_records *records);

/* Whether the row names two ends of an edge, as "source,target" does. */
bool hb_is_edge_header(const hb_row *row);
bool hb_is_matrix_market(const hb_text_sample *sample);
bool hb_comments_tell_of_a_graph(const hb_text_sample *sample);

#endif
