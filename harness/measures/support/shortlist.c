#include "harness/measures/support/support.h"

static uint32_t kept_count(const hb_shortlist *list)
{
    return (uint32_t)(list->kept.size / sizeof(hb_neighbour));
}

static void set_bound(hb_shortlist *list, hb_neighbour bound)
{
    list->bound = bound;
    list->ties.count = 0;
    hb_buffer_truncate(&list->ties.rows, 0);
}

static void sort_and_cut(hb_shortlist *list)
{
    const uint32_t k = list->search->k;
    hb_neighbour *kept = (hb_neighbour *)list->kept.data;
    hb_neighbours_sort(kept, kept_count(list));
    if (k > 0 && kept_count(list) >= k) {
        if (hb_distance_compare(kept[k - 1], list->bound) < 0) {
            set_bound(list, kept[k - 1]);
        }
        for (uint32_t i = k; i < kept_count(list); i++) {
            if (hb_is_within(kept[i], list->bound) && list->ties.count++ < HB_MOST_LISTED_TIES) {
                hb_buffer_append(&list->ties.rows, &kept[i].row, sizeof kept[i].row);
            }
        }
        hb_buffer_truncate(&list->kept, k * sizeof *kept);
    }
}

void hb_shortlist_start(hb_shortlist *list, const hb_exact_search *search, uint32_t query)
{
    list->search = search;
    list->query = query;
    set_bound(list, search->limit);
    hb_buffer_truncate(&list->kept, 0);
}

void hb_shortlist_add(hb_shortlist *list, hb_neighbour neighbour)
{
    const hb_exact_search *search = list->search;
    if (neighbour.row == search->own_rows[list->query] || !hb_is_within(neighbour, list->bound)) {
        return;
    }
    hb_buffer_append(&list->kept, &neighbour, sizeof neighbour);
    if (search->k > 0 && kept_count(list) >= 2 * search->k) {
        sort_and_cut(list);
    }
}

bool hb_shortlist_finish(hb_shortlist *list)
{
    sort_and_cut(list);
    if (list->kept.failed || list->ties.rows.failed) {
        return false;
    }
    list->search->found(list->search->context, list->query, (const hb_neighbour *)list->kept.data,
                        kept_count(list), &list->ties);
    return true;
}

void hb_shortlist_free(hb_shortlist *list)
{
    hb_buffer_free(&list->kept);
    hb_buffer_free(&list->ties.rows);
}
