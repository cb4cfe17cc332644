#include "harness/tasks/search/scoring/brute_force.h"

static uint32_t kept_count(const hb_shortlist *list)
{
    return (uint32_t)(list->kept.size / sizeof(hb_neighbour));
}

static void forget_ties(hb_ties *ties)
{
    ties->count = 0;
    hb_buffer_truncate(&ties->rows, 0);
}

static void sort_and_cut(hb_shortlist *list, uint32_t k)
{
    hb_neighbour *kept = (hb_neighbour *)list->kept.data;
    hb_neighbours_sort(kept, kept_count(list));
    if (k > 0 && kept_count(list) >= k) {
        if (hb_distance_compare(kept[k - 1].distance, list->bound) < 0) {
            list->bound = kept[k - 1].distance;
            forget_ties(&list->ties);
        }
        for (uint32_t i = k; i < kept_count(list); i++) {
            if (hb_distance_compare(kept[i].distance, list->bound) == 0 &&
                list->ties.count++ < HB_MOST_LISTED_TIES) {
                hb_buffer_append(&list->ties.rows, &kept[i].row, sizeof kept[i].row);
            }
        }
        hb_buffer_truncate(&list->kept, k * sizeof *kept);
    }
}

void hb_shortlist_start(hb_shortlist *list, const hb_brute_force *search, uint32_t query)
{
    list->query = query;
    list->bound = search->limit;
    forget_ties(&list->ties);
    hb_buffer_truncate(&list->kept, 0);
}

void hb_shortlist_add(hb_shortlist *list, const hb_brute_force *search, hb_neighbour neighbour)
{
    if (neighbour.row == search->queries->own_rows[list->query]) {
        return;
    }
    hb_buffer_append(&list->kept, &neighbour, sizeof neighbour);
    if (search->k > 0 && kept_count(list) >= 2 * search->k) {
        sort_and_cut(list, search->k);
    }
}

bool hb_shortlist_finish(hb_shortlist *list, const hb_brute_force *search)
{
    sort_and_cut(list, search->k);
    if (list->kept.failed || list->ties.rows.failed) {
        return false;
    }
    search->found(search->context, list->query, (const hb_neighbour *)list->kept.data,
                  kept_count(list), &list->ties);
    return true;
}

void hb_shortlist_free(hb_shortlist *list)
{
    hb_buffer_free(&list->kept);
    hb_buffer_free(&list->ties.rows);
}
