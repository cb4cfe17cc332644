#include "analysis/lph/rule.h"

#include <math.h>

#include "analysis/lph/window.h"
#include "analysis/records/fields.h"

/* Read from the sources of Q-Sylvan c55cb75 and MQT Core 4.1.1. */
const hb_package hb_packages[HB_PACKAGE_COUNT] = {{"Q-Sylvan", 1e-14, false},
                                                  {"MQT Core", 0x1p-42, true}};

/* How far from the best the tolerances lie that show what a wrong one costs. */
enum { FAR_BITS = 8 };

double hb_package_bits(const hb_package *package, const hb_workload_verdict *workload)
{
    return -log2(package->tolerance / (package->probes ? workload->epsilon : 1));
}

/* The fewest peak nodes of any right setting; infinite if there is none. */
static double least_peak(const hb_workload_verdict *workload)
{
    double least = INFINITY;
    for (size_t i = 0; i < workload->store_count; i++) {
        const hb_store_verdict *store = &workload->stores[i];
        for (size_t at = 0; at < workload->bit_count; at++) {
            if (store->is_right[at]) {
                least = fmin(least, hb_setting_mean(store->settings[at], "peak_nodes"));
            }
        }
    }
    return least;
}

static bool decides_on_states(const hb_workload_verdict *workload)
{
    const hb_advice_ground ground = workload->advice.ground;
    return workload->standard == HB_STANDARD_STATE && ground != HB_GROUND_FEW_TOLERANCES &&
           ground != HB_GROUND_FEW_JUDGED && ground != HB_GROUND_ONE_SEED;
}

/* A tolerance means one thing only at one precision and epsilon. */
static bool has_sweep_of(const hb_workload_verdict *workload, const hb_workload_verdict *model)
{
    return workload->is_double == model->is_double && workload->epsilon == model->epsilon &&
           workload->bit_count == model->bit_count &&
           memcmp(workload->bits, model->bits, model->bit_count * sizeof *model->bits) == 0;
}

/* Those that were swept like the first. Doubles go first, as the packages use them. */
static void choose_circuits(hb_arena *arena, const hb_workload_verdict *workloads, size_t count,
                            hb_state_rule *rule)
{
    const hb_workload_verdict *model = NULL;
    for (const hb_workload_verdict *each = workloads; each < workloads + count; each++) {
        if (decides_on_states(each) && (!model || (each->is_double && !model->is_double))) {
            model = each;
        }
    }
    for (const hb_workload_verdict *each = workloads; model && each < workloads + count; each++) {
        if (each->standard != HB_STANDARD_STATE) {
            continue;
        }
        if (!decides_on_states(each) || !has_sweep_of(each, model)) {
            rule->left_out++;
        } else if (isinf(least_peak(each))) {
            rule->hopeless++;
        } else {
            HB_PUSH(arena, rule->workloads, rule->circuits, each);
        }
    }
}

static void count_costs(hb_store_choice *choice, const hb_setting *setting, double least)
{
    if (setting->unfinished > 0 || hb_setting_mean(setting, "abandoned") > 0) {
        choice->exploded++;
        return;
    }
    choice->worst_growth =
        fmax(choice->worst_growth, hb_setting_mean(setting, "peak_nodes") / least);
    for (size_t i = 0; i < setting->trial_count; i++) {
        choice->worst_distance =
            fmax(choice->worst_distance, hb_record_metric(setting->trials[i], "state_distance"));
    }
}

/* False if the choice was not judged on this circuit. */
static bool count_in(hb_store_choice *choice, const hb_workload_verdict *workload, double least)
{
    for (size_t i = 0; i < workload->store_count; i++) {
        const hb_store_verdict *store = &workload->stores[i];
        const bool is_chosen = strcmp(store->name, choice->store->name) == 0;
        for (size_t at = 0; is_chosen && at < workload->bit_count; at++) {
            if (workload->bits[at] == choice->bits && store->results[at] != HB_RESULT_UNKNOWN) {
                choice->right += store->is_right[at];
                count_costs(choice, store->settings[at], least);
                return true;
            }
        }
    }
    return false;
}

static void list_choices(hb_arena *arena, hb_state_rule *rule)
{
    double *least = hb_arena_array(arena, rule->circuits, sizeof *least);
    for (size_t c = 0; c < rule->circuits; c++) {
        least[c] = least_peak(rule->workloads[c]);
    }
    const hb_workload_verdict *first = rule->workloads[0];
    for (size_t i = 0; i < first->store_count; i++) {
        for (size_t at = 0; at < first->bit_count; at++) {
            hb_store_choice choice = {.store = &first->stores[i],
                                      .bits = first->bits[at],
                                      .worst_growth = NAN,
                                      .worst_distance = NAN};
            size_t c = 0;
            while (c < rule->circuits && count_in(&choice, rule->workloads[c], least[c])) {
                c++;
            }
            if (c == rule->circuits) {
                HB_PUSH(arena, rule->choices, rule->choice_count, choice);
            }
        }
    }
}

typedef struct {
    hb_store_choice best;
    size_t right_anywhere; /* circuits, summed over all of its tolerances */
} store_score;

/* The middle of the longest run of tolerances that get the most circuits right. */
static store_score score_of(const hb_state_rule *rule, const hb_store_verdict *store)
{
    store_score result = {0};
    size_t run = 0, longest = 0;
    for (size_t i = 0; i < rule->choice_count; i++) {
        const hb_store_choice *choice = &rule->choices[i];
        if (choice->store != store) {
            continue;
        }
        run = run > 0 && choice[-1].right == choice->right ? run + 1 : 1;
        result.right_anywhere += choice->right;
        if (choice->right > result.best.right ||
            (choice->right == result.best.right && run > longest)) {
            result.best = rule->choices[i - run / 2];
            longest = run;
        }
    }
    return result;
}

/* By the circuits that it gets right, then by how many tolerances do, and then by memory. */
static bool is_better(const store_score *a, const store_score *b)
{
    if (a->best.right != b->best.right || a->best.right == 0) {
        return a->best.right > b->best.right;
    }
    return a->right_anywhere != b->right_anywhere
               ? a->right_anywhere > b->right_anywhere
               : a->best.store->at_equal.bytes.mean < b->best.store->at_equal.bytes.mean;
}

/* The store's choice that is nearest to `bits`, and at most `slack` away. */
static hb_store_choice nearest(const hb_state_rule *rule, const hb_store_verdict *store,
                               double bits, double slack)
{
    hb_store_choice found = {0};
    for (size_t i = 0; i < rule->choice_count; i++) {
        if (rule->choices[i].store == store && fabs(rule->choices[i].bits - bits) <= slack) {
            found = rule->choices[i];
            slack = fabs(found.bits - bits);
        }
    }
    return found;
}

static void add_alternatives(hb_state_rule *rule, const hb_workload_verdict *first)
{
    const hb_store_choice *best = &rule->best;
    if (best->store != first->incumbent) {
        rule->incumbent = nearest(rule, first->incumbent, best->bits, 0);
    }
    rule->coarser = nearest(rule, best->store, best->bits - FAR_BITS, FAR_BITS / 2.0);
    rule->finer = nearest(rule, best->store, best->bits + FAR_BITS, FAR_BITS / 2.0);
    const bool has_rival = first->rival->first->role != HB_ROLE_CONTENDER;
    for (size_t i = 0; first->is_double && i < HB_PACKAGE_COUNT; i++) {
        const hb_package *package = &hb_packages[i];
        if (has_rival || !package->probes) {
            rule->packages[i] = nearest(rule, package->probes ? first->rival : first->incumbent,
                                        hb_package_bits(package, first), 1);
        }
    }
}

hb_state_rule hb_state_rule_find(hb_arena *arena, const hb_workload_verdict *workloads,
                                 size_t count)
{
    hb_state_rule rule = {0};
    choose_circuits(arena, workloads, count, &rule);
    if (rule.circuits == 0) {
        return rule;
    }
    list_choices(arena, &rule);
    const hb_workload_verdict *first = rule.workloads[0];
    store_score leader = score_of(&rule, first->incumbent);
    for (size_t i = 0; i < first->store_count; i++) {
        const store_score challenger = score_of(&rule, &first->stores[i]);
        if (first->stores[i].first->role != HB_ROLE_CONTROL && is_better(&challenger, &leader)) {
            leader = challenger;
        }
    }
    if (leader.best.right == 0) {
        return (hb_state_rule){0};
    }
    rule.best = leader.best;
    add_alternatives(&rule, first);
    return rule;
}
