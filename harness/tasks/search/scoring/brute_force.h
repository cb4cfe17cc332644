/* The exact searches behind the ground truth. They run on all cores, and use no algorithm's index.
 */
#ifndef HB_HARNESS_TASKS_SEARCH_SCORING_BRUTE_FORCE_H
#define HB_HARNESS_TASKS_SEARCH_SCORING_BRUTE_FORCE_H

#include "harness/tasks/search/queries.h"
#include "harness/tasks/search/scoring/neighbour.h"

enum { HB_MOST_LISTED_TIES = 4096 };

/* The further items that are as near as a query's last true neighbour. */
typedef struct {
    uint32_t count;
    hb_buffer rows; /* of the first HB_MOST_LISTED_TIES, as uint32_t */
} hb_ties;

typedef struct {
    const hb_items *items;
    const hb_queries *queries;
    uint32_t k; /* 0 for all */
    hb_distance limit;
    /* Called once for each query, from any thread, with its true neighbours in order. */
    void (*found)(void *context, uint32_t query, const hb_neighbour *neighbours, uint32_t count,
                  const hb_ties *ties);
    void *context;
} hb_brute_force;

/* Both return false if memory runs out. */
bool hb_brute_force_sets(const hb_brute_force *search);
bool hb_brute_force_rows(const hb_brute_force *search);

/* Gathers one query's neighbours. Start from {0}, and free it after the last query. */
typedef struct {
    uint32_t query;
    hb_distance bound; /* nothing farther can be a neighbour any more */
    hb_ties ties;      /* items at the bound that were cut */
    hb_buffer kept;
} hb_shortlist;

void hb_shortlist_start(hb_shortlist *list, const hb_brute_force *search, uint32_t query);
/* The item must lie within `bound`. The query's own row is ignored. */
void hb_shortlist_add(hb_shortlist *list, const hb_brute_force *search, hb_neighbour neighbour);
/* Calls `found`, unless memory has run out. */
bool hb_shortlist_finish(hb_shortlist *list, const hb_brute_force *search);
void hb_shortlist_free(hb_shortlist *list);

#endif
