/* Whether two columns hold the nodes of one graph, users and their items, or neither. */
#ifndef HB_DATASETS_DETECT_NODE_KINDS_H
#define HB_DATASETS_DETECT_NODE_KINDS_H

#include "datasets/delimited/sample.h"

/* In fields. KONECT's rows have two nodes, a weight and a time. */
#define HB_WIDEST_EDGE 4
#define HB_EDGES_FOR_A_PATTERN 8

typedef struct {
    const char *owner, *member; /* such as "user" and "movie"; NULL for nodes of no known kind */
    bool are_in_doubt;          /* whether they are one kind or two */
} hb_node_kinds;

/* Whether the row names users and their items, as "userId,movieId,rating" does. */
bool hb_is_user_item_header(const hb_row *row);
/* The same, and if so where. */
bool hb_find_user_and_item(const hb_row *row, size_t *user, size_t *item, hb_node_kinds *kinds);

/* Whether it starts with two words such as "user" and "friend", which may also be nodes. */
bool hb_names_kinds_of_node(const hb_row *row);

/* These judge the first two columns of the rows from `first` on. `header` may be NULL. */

/* Whether they share values, or are written and named alike. */
bool hb_columns_hold_nodes(const hb_text_sample *sample, size_t first, const hb_row *header);
/* Whether one of them goes back and forth between a few values that the other lacks. */
bool hb_columns_hold_labels(const hb_text_sample *sample, size_t first);
/* Whether their names differ, or they share no value. */
bool hb_columns_may_differ(const hb_text_sample *sample, size_t first, const hb_row *header);
/* Whether one to five stars follow them, and then a time or nothing, as in MovieLens. */
bool hb_holds_ratings(const hb_text_sample *sample, size_t first);

#endif
