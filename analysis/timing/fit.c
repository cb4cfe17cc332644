#include "analysis/timing/fit.h"

#include <math.h>

#include "analysis/stats.h"

/* A cell that lies farther than this from the fit pulls no harder than one at this distance
 * (Huber's rule), so one unlucky process hardly moves a trial's figure. */
#define FULL_PULL_DISTANCE 0.03

/* The plain steps settle what the average slowness is, before any cell is discounted. */
enum { PLAIN_STEPS = 30, ROBUST_STEPS = 30 };

static double round_of(const hb_sheet_cell *cell, size_t round)
{
    return round < cell->round_count ? cell->rounds[round] : NAN;
}

/* Takes out of each round what its members have in common, and gives each cell its median. */
static void level_cells(hb_arena *arena, const hb_sheet_block *block)
{
    size_t rounds = 0;
    for (size_t i = 0; i < block->cell_count; i++) {
        rounds = block->cells[i]->round_count > rounds ? block->cells[i]->round_count : rounds;
    }
    double *common = hb_arena_array(arena, rounds, sizeof *common);
    double *values = hb_arena_array(arena, rounds + block->cell_count, sizeof *values);
    for (size_t i = 0; i < block->cell_count; i++) {
        hb_sheet_cell *cell = block->cells[i];
        memcpy(values, cell->rounds, cell->round_count * sizeof *values);
        cell->level = hb_median(values, cell->round_count);
    }
    for (size_t round = 0; round < rounds; round++) {
        for (size_t i = 0; i < block->cell_count; i++) {
            values[i] = round_of(block->cells[i], round) - block->cells[i]->level;
        }
        common[round] = hb_median(values, block->cell_count);
    }
    for (size_t i = 0; i < block->cell_count; i++) {
        hb_sheet_cell *cell = block->cells[i];
        for (size_t round = 0; round < cell->round_count; round++) {
            values[round] = cell->rounds[round] - common[round];
        }
        cell->level = hb_median(values, cell->round_count);
    }
}

typedef struct {
    bool has_confirming;
    bool is_robust;
} fit_rule;

/* How far the cells lie from the fit, on average; 0 if the rule leaves them all out. */
static double mean_residual(hb_sheet_cell *const *cells, size_t count, fit_rule rule)
{
    double sum = 0;
    double weights = 0;
    for (size_t i = 0; i < count; i++) {
        const hb_sheet_cell *cell = cells[i];
        if (rule.has_confirming || !cell->block->is_confirming) {
            const double residual = cell->level - cell->row->level - cell->block->slowness;
            const double weight =
                rule.is_robust ? FULL_PULL_DISTANCE / fmax(fabs(residual), FULL_PULL_DISTANCE) : 1;
            sum += weight * residual;
            weights += weight;
        }
    }
    return weights > 0 ? sum / weights : 0;
}

/* Adjusts the rows and the blocks in turn. */
static void fit(const hb_sheet *sheet, bool has_confirming)
{
    for (size_t i = 0; i < sheet->block_ids.count; i++) {
        sheet->blocks[i]->slowness = 0;
    }
    for (size_t i = 0; i < sheet->trial_ids.count; i++) {
        sheet->rows[i]->level = 0;
    }
    for (int step = 0; step < PLAIN_STEPS + ROBUST_STEPS; step++) {
        const fit_rule rule = {has_confirming, step >= PLAIN_STEPS};
        for (size_t i = 0; i < sheet->trial_ids.count; i++) {
            hb_sheet_row *row = sheet->rows[i];
            row->level += mean_residual(row->cells, row->cell_count, rule);
        }
        for (size_t i = 0; i < sheet->block_ids.count; i++) {
            hb_sheet_block *block = sheet->blocks[i];
            /* A trial that is alone in a block cannot tell its own time from the machine's. */
            if (block->cell_count > 1) {
                block->slowness += mean_residual(block->cells, block->cell_count, rule);
            }
        }
    }
}

static bool was_surveyed(const hb_sheet_row *row)
{
    bool found = false;
    for (size_t i = 0; i < row->cell_count; i++) {
        found |= !row->cells[i]->block->is_confirming;
    }
    return found;
}

void hb_sheet_fit(hb_arena *arena, hb_sheet *sheet)
{
    for (size_t i = 0; i < sheet->block_ids.count; i++) {
        level_cells(arena, sheet->blocks[i]);
    }
    fit(sheet, false);
    for (size_t i = 0; i < sheet->trial_ids.count; i++) {
        sheet->rows[i]->survey_level = was_surveyed(sheet->rows[i]) ? sheet->rows[i]->level : NAN;
    }
    fit(sheet, true);
}
