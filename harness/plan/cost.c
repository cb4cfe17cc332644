/* What a plan's indexes are expected to cost, and their split into shards. */
#include <math.h>

#include "harness/plan/plan.h"

#define SECONDS_PER_WORKER 0.02
#define SECONDS_PER_BUILT_BYTE 3e-9
#define SECONDS_PER_OPERATION 2e-6
#define SECONDS_PER_QUERY_AND_ITEM 2e-10

bool hb_index_is_too_large(const hb_planned_index *index)
{
    return index->estimated_bytes > index->limits.memory_mb * HB_MEBIBYTE;
}

double hb_index_cost(const hb_planned_index *index, size_t trials)
{
    if (hb_index_is_too_large(index)) {
        return SECONDS_PER_WORKER / 100;
    }
    const hb_planned_question *question = index->question;
    const double items =
        question->task->shared ? hb_json_number(question->source->record, "shape.items", 0) : 0;
    const double bytes = fmax(index->estimated_bytes, 0) + (double)question->source->slot.size;
    const double build = bytes * SECONDS_PER_BUILT_BYTE / index->threads;
    const double pass = question->operations *
                        (SECONDS_PER_OPERATION + items * SECONDS_PER_QUERY_AND_ITEM) /
                        index->threads;
    const double least = index->timing.min_seconds;
    const double warm_up = build + (double)trials * pass;
    return SECONDS_PER_WORKER + warm_up +
           index->timing.repetitions * (fmax(build, least) + (double)trials * fmax(pass, least));
}

typedef struct {
    hb_planned_index *index;
    double cost;
} costed_index;

static int compare_costliest_first(const void *left, const void *right)
{
    const costed_index *a = left;
    const costed_index *b = right;
    return a->cost != b->cost ? (a->cost < b->cost) - (a->cost > b->cost)
                              : strcmp(a->index->key.text, b->index->key.text);
}

/* The costliest index goes to the least loaded shard, which ends within 4/3 of the best split. */
static void deal(costed_index *indexes, size_t count, double *loads, size_t shard_count,
                 size_t kept)
{
    qsort(indexes, count, sizeof *indexes, compare_costliest_first);
    for (size_t i = 0; i < count; i++) {
        size_t lightest = 0;
        for (size_t shard = 1; shard < shard_count; shard++) {
            lightest = loads[shard] < loads[lightest] ? shard : lightest;
        }
        loads[lightest] += indexes[i].cost;
        indexes[i].index->is_left_out = lightest != kept;
    }
}

bool hb_plan_keep_shard(hb_plan *plan, size_t shard, size_t shard_count, hb_error *error)
{
    const size_t count = hb_keyed_count(&plan->indexes);
    const size_t used_shards = shard_count < count ? shard_count : count;
    costed_index *indexes = calloc(count + 1, sizeof *indexes);
    double *loads = calloc(used_shards + 1, sizeof *loads);
    const bool has_memory = indexes && loads;
    if (has_memory) {
        for (size_t i = 0; i < count; i++) {
            hb_planned_index *index = hb_keyed_at(&plan->indexes, i);
            indexes[i] = (costed_index){index, hb_index_cost(index, index->trial_count)};
        }
        deal(indexes, count, loads, used_shards, shard - 1);
    }
    free(indexes);
    free(loads);
    return has_memory || hb_fail_memory(error);
}
