/* Separates each trial's time from the machine's state: its time in a block is taken to be its own
 * time multiplied by the block's slowness. */
#include <math.h>

#include "analysis/stats.h"
#include "analysis/timing/blocks.h"

/* A time that lies farther than this from the fit has no more influence than one at this distance
 * (Huber's rule), so one unlucky process hardly moves a trial's figure. */
#define FULL_PULL_DISTANCE 0.03

/* The plain steps settle what the average slowness is, before any outlier loses weight. */
enum { PLAIN_STEPS = 30, ROBUST_STEPS = 30 };

static double round_of(const hb_trial_part *part, size_t round)
{
    return round < part->round_count ? part->rounds[round] : NAN;
}

/* Takes out of each round what its trials have in common, and gives each trial its median. */
static void summarise_rounds(hb_arena *arena, const hb_fitted_block *block)
{
    size_t rounds = 0;
    for (size_t i = 0; i < block->part_count; i++) {
        rounds = block->parts[i]->round_count > rounds ? block->parts[i]->round_count : rounds;
    }
    double *common = hb_arena_array(arena, rounds, sizeof *common);
    double *values = hb_arena_array(arena, rounds + block->part_count, sizeof *values);
    for (size_t i = 0; i < block->part_count; i++) {
        hb_trial_part *part = block->parts[i];
        memcpy(values, part->rounds, part->round_count * sizeof *values);
        part->log_time = hb_median(values, part->round_count);
    }
    for (size_t round = 0; round < rounds; round++) {
        for (size_t i = 0; i < block->part_count; i++) {
            values[i] = round_of(block->parts[i], round) - block->parts[i]->log_time;
        }
        common[round] = hb_median(values, block->part_count);
    }
    for (size_t i = 0; i < block->part_count; i++) {
        hb_trial_part *part = block->parts[i];
        for (size_t round = 0; round < part->round_count; round++) {
            values[round] = part->rounds[round] - common[round];
        }
        part->log_time = hb_median(values, part->round_count);
    }
}

typedef struct {
    bool has_confirming;
    bool is_robust;
} fit_rule;

/* How far the parts lie from the fit, on average; 0 if the rule leaves them all out. */
static double mean_residual(hb_trial_part *const *parts, size_t count, fit_rule rule)
{
    double sum = 0;
    double weights = 0;
    for (size_t i = 0; i < count; i++) {
        const hb_trial_part *part = parts[i];
        if (rule.has_confirming || !part->block->is_confirming) {
            const double residual = part->log_time - part->trial->log_time - part->block->slowness;
            const double weight =
                rule.is_robust ? FULL_PULL_DISTANCE / fmax(fabs(residual), FULL_PULL_DISTANCE) : 1;
            sum += weight * residual;
            weights += weight;
        }
    }
    return weights > 0 ? sum / weights : 0;
}

/* Adjusts the trials and the blocks in turn. */
static void fit(const hb_run_timing *timing, bool has_confirming)
{
    for (size_t i = 0; i < timing->block_ids.count; i++) {
        timing->blocks[i]->slowness = 0;
    }
    for (size_t i = 0; i < timing->trial_ids.count; i++) {
        timing->trials[i]->log_time = 0;
    }
    for (int step = 0; step < PLAIN_STEPS + ROBUST_STEPS; step++) {
        const fit_rule rule = {has_confirming, step >= PLAIN_STEPS};
        for (size_t i = 0; i < timing->trial_ids.count; i++) {
            hb_fitted_trial *trial = timing->trials[i];
            trial->log_time += mean_residual(trial->parts, trial->part_count, rule);
        }
        for (size_t i = 0; i < timing->block_ids.count; i++) {
            hb_fitted_block *block = timing->blocks[i];
            /* A trial that is alone in a block cannot tell its own time from the machine's. */
            if (block->part_count > 1) {
                block->slowness += mean_residual(block->parts, block->part_count, rule);
            }
        }
    }
}

static bool was_surveyed(const hb_fitted_trial *trial)
{
    bool found = false;
    for (size_t i = 0; i < trial->part_count; i++) {
        found |= !trial->parts[i]->block->is_confirming;
    }
    return found;
}

const hb_run_timing *hb_run_timing_fit(hb_arena *arena, const hb_trials *settings, size_t count,
                                       const char *name)
{
    const hb_run_timing *timing = hb_run_timing_read(arena, settings, count, name);
    for (size_t i = 0; i < timing->block_ids.count; i++) {
        summarise_rounds(arena, timing->blocks[i]);
    }
    fit(timing, false);
    for (size_t i = 0; i < timing->trial_ids.count; i++) {
        timing->trials[i]->survey_log_time =
            was_surveyed(timing->trials[i]) ? timing->trials[i]->log_time : NAN;
    }
    fit(timing, true);
    return timing;
}
