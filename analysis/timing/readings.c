#include "analysis/timing/readings.h"

#include <math.h>

#include "base/order.h"

/* The standard deviation of a ratio over fresh processes, whose memory lies differently each time.
 */
#define PROCESS_LUCK 0.03

/* One block in this many is set aside at either end, so a burst of other work decides nothing. */
enum { TRIMMED_ONE_IN = 5 };

static int by_block(const void *left, const void *right)
{
    const size_t a = ((const hb_block_reading *)left)->block->number;
    const size_t b = ((const hb_block_reading *)right)->block->number;
    return (a > b) - (a < b);
}

/* The trimmed mean, with Yuen's variance. Overwrites the values. */
static hb_log_time trimmed_mean(double *values, size_t count)
{
    hb_sort(values, count);
    const size_t cut = count / TRIMMED_ONE_IN;
    const double kept = (double)(count - 2 * cut);
    double mean = 0;
    double clamped_mean = 0;
    for (size_t i = 0; i < count; i++) {
        mean += i >= cut && i < count - cut ? values[i] / kept : 0;
        values[i] = fmin(fmax(values[i], values[cut]), values[count - cut - 1]);
        clamped_mean += values[i] / (double)count;
    }
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        squares += pow(values[i] - clamped_mean, 2);
    }
    return (hb_log_time){mean, count > 1 ? squares / (kept * (kept - 1)) : 0, kept - 1, count};
}

static hb_log_time over_blocks(hb_arena *arena, hb_block_reading *readings, size_t count)
{
    qsort(readings, count, sizeof *readings, by_block);
    double *means = hb_arena_array(arena, count, sizeof *means);
    double *variances = hb_arena_array(arena, count, sizeof *variances);
    size_t blocks = 0;
    for (size_t start = 0, end = 0; start < count; start = end, blocks++) {
        for (; end < count && readings[end].block == readings[start].block; end++) {
            means[blocks] += readings[end].value;
            variances[blocks] += readings[end].variance;
        }
        means[blocks] /= (double)(end - start);
        variances[blocks] /= pow((double)(end - start), 2);
    }
    hb_log_time time = trimmed_mean(means, blocks);
    /* A few blocks may agree by luck, but they cannot truly agree better than their rounds do. */
    time.variance = fmax(time.variance, hb_median(variances, blocks) / (double)blocks);
    return time;
}

/* A term of mean 0, for the spread of the seeds' means that the blocks' noise does not explain. */
static hb_log_time over_seeds(hb_arena *arena, hb_block_reading *readings, size_t count)
{
    qsort(readings, count, sizeof *readings, hb_order_doubles);
    double *values = hb_arena_array(arena, count, sizeof *values);
    double *means = hb_arena_array(arena, count, sizeof *means);
    double explained = 0;
    size_t seeds = 0;
    for (size_t start = 0, end = 0; start < count; start = end, seeds++) {
        for (; end < count && readings[end].seed == readings[start].seed; end++) {
            values[end] = readings[end].value;
        }
        const hb_log_time seed = trimmed_mean(values + start, end - start);
        means[seeds] = seed.mean;
        explained += seed.variance;
    }
    const double spread = hb_estimate_variance(hb_estimate_mean(means, seeds));
    return (hb_log_time){0, fmax(spread - explained / pow((double)seeds, 2), 0), (double)seeds - 1,
                         SIZE_MAX};
}

/* Blocks that kept their processes share those processes' luck, so their spread hides it. */
static hb_log_time hidden_luck(const hb_block_reading *readings, size_t count)
{
    double processes = 0;
    for (size_t i = 0; i < count; i++) {
        processes += !readings[i].is_same_process;
    }
    return hb_log_time_known(PROCESS_LUCK * PROCESS_LUCK *
                             (1 / fmax(processes, 1) - 1 / (double)count));
}

hb_log_time hb_readings_summarise(hb_arena *arena, hb_block_reading *readings, size_t count)
{
    if (count == 0) {
        return (hb_log_time){.mean = NAN};
    }
    const hb_log_time blocks =
        hb_log_time_add(over_blocks(arena, readings, count), hidden_luck(readings, count));
    return hb_log_time_add(blocks, over_seeds(arena, readings, count));
}

hb_log_time hb_log_time_add(hb_log_time a, hb_log_time b)
{
    /* Satterthwaite's degrees of freedom. */
    const double variance = a.variance + b.variance;
    const double share = variance > 0 ? a.variance / variance : 1;
    const double degrees =
        1 / (pow(share, 2) / fmax(a.degrees, 1) + pow(1 - share, 2) / fmax(b.degrees, 1));
    return (hb_log_time){a.mean + b.mean, variance, degrees,
                         a.blocks < b.blocks ? a.blocks : b.blocks};
}

hb_log_time hb_log_time_subtract(hb_log_time a, hb_log_time b)
{
    b.mean = -b.mean;
    return hb_log_time_add(a, b);
}

hb_log_time hb_log_time_known(double variance)
{
    return (hb_log_time){.variance = variance, .degrees = INFINITY, .blocks = SIZE_MAX};
}

hb_estimate hb_log_time_estimate(hb_log_time time, size_t tests)
{
    const double confidence = 1 - 0.05 / fmax((double)tests, 1);
    const double half = hb_student_quantile(confidence, time.degrees) * sqrt(time.variance);
    return (hb_estimate){exp(time.mean), exp(time.mean - half), exp(time.mean + half), time.blocks};
}
