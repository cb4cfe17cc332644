#include "harness/tune/model/explorer.h"

#include <math.h>

#include "analysis/timing/drift.h"

#define RECALL_NOISE 0.05
#define SLACK_NOISE 0.2
#define DOUBT_OF_SLACK 0.5
#define DOUBT_OF_THEORY 0.15
/* A trial must promise this relative gain in speed or, while nothing reaches the target, have this
 * chance of reaching it. */
#define LEAST_GAIN 0.0005
#define LEAST_CHANCE 0.005
/* While nothing reaches the target, reaching it counts for more than speed. */
#define EARLY_WEIGHT_OF_SPEED 0.5

/* With fewer trials than this, the regressions know too little to call the search off. */
enum { LEAST_TRIALS = 5 };

/* log(-log(miss rate)), which for independent tables grows as the log of their number. Recall far
 * beyond the target is cut off, since a few misses decide it. */
static double strength(double recall, double target)
{
    const double least_miss = fmax((1 - target) / 16, 1e-5);
    return log(-log(fmin(fmax(1 - recall, least_miss), 0.98)));
}

static double needed_strength(double target)
{
    return strength(fmin(target, 1 - 1e-4), target);
}

static hb_fit_point recall_point(const hb_grid_setting *setting, double target)
{
    const double guess = isnan(setting->expected_recall)
                             ? needed_strength(target)
                             : strength(setting->expected_recall, target);
    return (hb_fit_point){setting->features, guess, setting->theory_is_exact ? DOUBT_OF_THEORY : 1};
}

static hb_fit_point time_point(const hb_grid_setting *setting, double log_seconds_per_work)
{
    return (hb_fit_point){setting->features, log(setting->expected_work) + log_seconds_per_work, 1};
}

static hb_fit_point slack_point(const hb_grid_setting *setting)
{
    return isnan(setting->expected_slack)
               ? (hb_fit_point){setting->features, 0, 1}
               : (hb_fit_point){setting->features, setting->expected_slack, DOUBT_OF_SLACK};
}

static double time_noise(void)
{
    return sqrt(hb_drift_variance((hb_drift){0}));
}

static bool is_measured(const hb_grid_setting *setting)
{
    return setting->is_tried && !isnan(setting->recall);
}

static double log_seconds_per_work(const hb_explorer *explorer)
{
    double sum = 0;
    double count = 0;
    for (const hb_grid_setting *at = explorer->settings; at < explorer->settings + explorer->count;
         at++) {
        if (is_measured(at)) {
            sum += log(at->seconds / at->expected_work);
            count++;
        }
    }
    return sum / fmax(count, 1);
}

static void observe(hb_regression *model, hb_fit_point point, double value)
{
    if (model->count < HB_MAX_OBSERVATIONS) {
        model->points[model->count] = point;
        model->values[model->count++] = value;
    }
}

static void learn(hb_explorer *explorer, double time_scale)
{
    explorer->recall.count = explorer->time.count = explorer->slack.count = 0;
    explorer->recall.noise = RECALL_NOISE;
    explorer->slack.noise = SLACK_NOISE;
    /* The search times one setting after another, so each time has the drift in it. */
    explorer->time.noise = time_noise();
    for (const hb_grid_setting *at = explorer->settings; at < explorer->settings + explorer->count;
         at++) {
        if (is_measured(at)) {
            observe(&explorer->recall, recall_point(at, explorer->target),
                    strength(at->recall, explorer->target));
            observe(&explorer->time, time_point(at, time_scale), log(at->seconds));
        }
        if (is_measured(at) && !isnan(at->slack)) {
            observe(&explorer->slack, slack_point(at), at->slack);
        }
    }
    hb_regression_fit(&explorer->recall);
    hb_regression_fit(&explorer->time);
    hb_regression_fit(&explorer->slack);
}

static double normal_below(double z)
{
    return erfc(-z / M_SQRT2) / 2;
}

/* The expectation of max(0, best - time). */
static double expected_gain(hb_belief time, double best)
{
    const double z = (best - time.mean) / time.deviation;
    return time.deviation * (z * normal_below(z) + exp(-z * z / 2) / sqrt(2 * M_PI));
}

/* Until some trial has missed a floor or a cap, none is taken to bind. */
static double chance_on_target(const hb_explorer *explorer, const hb_grid_setting *setting)
{
    bool has_any_missed = false;
    for (size_t i = 0; i < explorer->slack.count; i++) {
        has_any_missed |= explorer->slack.values[i] < 0;
    }
    if (!has_any_missed) {
        return 1;
    }
    const hb_fit_point point = slack_point(setting);
    const hb_belief belief = hb_regression_predict(&explorer->slack, &point);
    return normal_below(belief.mean / belief.deviation);
}

/* Of the settings that reached every target, apart from the `skipped_count` given. A time is taken
 * halfway to the regression, which tempers a lucky one with those of similar settings. */
static hb_grid_setting *fastest(const hb_explorer *explorer, double time_scale,
                                hb_grid_setting *const *skipped, size_t skipped_count,
                                double *log_seconds)
{
    hb_grid_setting *best = NULL;
    *log_seconds = INFINITY;
    for (hb_grid_setting *at = explorer->settings; at < explorer->settings + explorer->count;
         at++) {
        bool is_out = !is_measured(at) || at->is_ruled_out || at->is_off_target ||
                      at->recall < explorer->target;
        for (size_t i = 0; i < skipped_count; i++) {
            is_out |= skipped[i] == at;
        }
        if (is_out) {
            continue;
        }
        const hb_fit_point point = time_point(at, time_scale);
        const double believed =
            (hb_regression_predict(&explorer->time, &point).mean + log(at->seconds)) / 2;
        if (believed < *log_seconds) {
            *log_seconds = believed;
            best = at;
        }
    }
    return best;
}

hb_grid_setting *hb_explorer_next(hb_explorer *explorer)
{
    const double time_scale = log_seconds_per_work(explorer);
    learn(explorer, time_scale);
    double log_seconds = 0;
    const hb_grid_setting *best = fastest(explorer, time_scale, NULL, 0, &log_seconds);
    const bool may_stop = explorer->recall.count >= LEAST_TRIALS;
    hb_grid_setting *next = NULL;
    double greatest = -1;
    for (hb_grid_setting *at = explorer->settings; at < explorer->settings + explorer->count;
         at++) {
        if (at->is_tried || at->is_ruled_out) {
            continue;
        }
        const hb_fit_point for_recall = recall_point(at, explorer->target);
        const hb_fit_point for_time = time_point(at, time_scale);
        const hb_belief recall = hb_regression_predict(&explorer->recall, &for_recall);
        const hb_belief time = hb_regression_predict(&explorer->time, &for_time);
        const double chance =
            chance_on_target(explorer, at) *
            normal_below((recall.mean - needed_strength(explorer->target)) / recall.deviation);
        const double promise = chance * (best ? expected_gain(time, log_seconds)
                                              : exp(-EARLY_WEIGHT_OF_SPEED * time.mean));
        const bool is_worth_it = best ? promise >= LEAST_GAIN : chance >= LEAST_CHANCE;
        if (promise > greatest && (is_worth_it || !may_stop)) {
            greatest = promise;
            next = at;
        }
    }
    return next;
}

size_t hb_explorer_finalists(hb_explorer *explorer, hb_grid_setting **finalists, size_t most)
{
    const double time_scale = log_seconds_per_work(explorer);
    learn(explorer, time_scale);
    double reach = INFINITY;
    size_t count = 0;
    for (; count < most; count++) {
        double log_seconds = 0;
        hb_grid_setting *next = fastest(explorer, time_scale, finalists, count, &log_seconds);
        if (!next || log_seconds > reach) {
            break;
        }
        finalists[count] = next;
        /* Two standard deviations of the difference of two times. */
        reach = fmin(reach, log_seconds + 2 * M_SQRT2 * time_noise());
    }
    return count;
}

hb_grid_setting *hb_explorer_best(hb_explorer *explorer)
{
    hb_grid_setting *best = NULL;
    hb_explorer_finalists(explorer, &best, 1);
    return best;
}
