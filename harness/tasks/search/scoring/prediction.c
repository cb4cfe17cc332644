#include "harness/tasks/search/scoring/prediction.h"

#include <math.h>

/* Whole multiples of this add up alike in any order, and the runs come in their threads' order. */
#define GRAIN 0x1p-24

typedef struct {
    const hb_truth *truth;
    uint32_t k;
    double *chances;  /* by level */
    double *at_least; /* [j]: the chance that j or more of a query's neighbours are missed */
} theory;

static int compare_with_level(const void *distance, const void *level)
{
    const double a = *(const double *)distance;
    const double b = ((const hb_truth_level *)level)->distance;
    return (a > b) - (a < b);
}

static double chance_at(const theory *model, double distance)
{
    const hb_truth *truth = model->truth;
    const hb_truth_level *level = bsearch(&distance, truth->levels, truth->header->level_count,
                                          sizeof *level, compare_with_level);
    return level ? model->chances[level - truth->levels] : 0;
}

/* With M neighbours missed and T tied items found, min(M, T) of the misses are made good. Its
 * expectation is the sum over j of P(M >= j) P(T >= j), where T is binomial. */
static double misses_made_good(const theory *model, const hb_truth_run *first,
                               const hb_truth_run *last)
{
    const uint32_t most = last->ties < model->k ? last->ties : model->k;
    double *at_least = model->at_least;
    memset(at_least, 0, (most + 1) * sizeof *at_least);
    at_least[0] = 1;
    for (const hb_truth_run *run = first; run <= last; run++) {
        const double miss = 1 - chance_at(model, run->distance);
        for (uint32_t neighbour = 0; neighbour < run->count && miss > 0; neighbour++) {
            for (uint32_t j = most; j > 0; j--) {
                at_least[j] += miss * (at_least[j - 1] - at_least[j]);
            }
        }
    }
    const double chance = fmin(chance_at(model, last->distance), 1 - 0x1p-50);
    double log_exactly = last->ties * log1p(-chance);
    double tail = 1;
    double expected = 0;
    for (uint32_t j = 1; j <= most && chance > 0; j++) {
        tail -= exp(log_exactly);
        expected += at_least[j] * fmax(tail, 0);
        log_exactly += log((last->ties - j + 1.0) / j * chance / (1 - chance));
    }
    return expected;
}

static double gain_from_ties(const theory *model)
{
    const hb_truth_run *first = model->truth->runs;
    const hb_truth_run *end = first + model->truth->header->run_count;
    double gain = 0;
    for (const hb_truth_run *run = first; run < end; run++) {
        if (run->ties > 0) {
            gain += floor(misses_made_good(model, first, run) / model->k / GRAIN) * GRAIN;
            first = run + 1;
        }
    }
    return gain;
}

hb_prediction hb_predict(const hb_algorithm *algorithm, const hb_problem *problem,
                         const hb_value *params, const hb_truth *truth)
{
    const size_t levels = truth->header->level_count;
    /* Theory speaks of finding a given item, which a ladder that stops early does not try to do. */
    const bool takes_substitutes = problem->goal.kind != HB_GOAL_NEAREST && problem->goal.c > 0;
    const bool applies = algorithm->predict_recall && !takes_substitutes;
    double *room = applies && levels ? calloc(levels + problem->goal.k + 1, sizeof *room) : NULL;
    if (!room) {
        return (hb_prediction){NAN, NAN};
    }
    const theory model = {truth, problem->goal.k, room, room + levels};
    double found = 0;
    double queries = 0;
    for (size_t i = 0; i < levels && !isnan(found); i++) {
        const hb_truth_level *level = &truth->levels[i];
        model.chances[i] = algorithm->predict_recall(problem, params, level->distance);
        found += model.chances[i] >= 0 ? model.chances[i] * level->weight : NAN;
        queries += level->weight;
    }
    const double gain = isnan(found) ? 0 : gain_from_ties(&model);
    free(room);
    return (hb_prediction){(found + gain) / queries, found / queries};
}
