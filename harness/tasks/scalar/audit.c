#include "harness/tasks/scalar/audit.h"

#include <float.h>
#include <math.h>

#include "datasets/scalar_classes.h"
#include "harness/tasks/scalar/ledger.h"

#define NONE UINT32_MAX

typedef struct {
    hb_scalar_id representative; /* the first that it got among those still held, or NONE */
    bool has_recurred, is_split;
} class_state;

typedef struct {
    const hb_intern_log *log;
    hb_ledger ledger;
    uint32_t mergeable, missed;
    long double max_error;

    const hb_scalar_classes *classes; /* NULL, as the two arrays are, for a file */
    class_state *states;
    uint32_t *class_of_id;
    uint32_t failures, recurring_classes, split_classes;
} tally;

static bool open_classes(tally *audit, hb_error *error)
{
    if (!audit->classes) {
        return true;
    }
    const size_t ids = (size_t)audit->log->stream->count + audit->log->store->pinned_count;
    audit->states = calloc(audit->classes->class_count, sizeof *audit->states);
    audit->class_of_id = malloc(ids * sizeof *audit->class_of_id);
    if (!audit->states || !audit->class_of_id) {
        return hb_fail_memory(error);
    }
    for (uint32_t i = 0; i < audit->classes->class_count; i++) {
        audit->states[i].representative = NONE;
    }
    memset(audit->class_of_id, 0xff, ids * sizeof *audit->class_of_id);
    return true;
}

/* A representative stands for the class of the first input that got it. */
static void judge_class(tally *audit, uint32_t class, hb_scalar_id id)
{
    class_state *state = &audit->states[class];
    if (audit->class_of_id[id] == NONE) {
        audit->class_of_id[id] = class;
    }
    if (hb_ledger_holds(&audit->ledger, state->representative)) {
        audit->recurring_classes += !state->has_recurred;
        state->has_recurred = true;
    } else {
        state->representative = id;
    }
    const bool splits = id != state->representative;
    audit->split_classes += splits && !state->is_split;
    state->is_split |= splits;
    audit->failures += splits || audit->class_of_id[id] != class;
}

static bool judge_input(tally *audit, uint32_t position, hb_buffer *answers, hb_error *error)
{
    const hb_intern_log *log = audit->log;
    hb_ledger *ledger = &audit->ledger;
    const hb_scalar_id id = log->ids[position];
    const uint32_t row = hb_stream_row(log->stream, position);
    const bool is_new = id == ledger->next;
    if (!is_new && !hb_ledger_holds(ledger, id)) {
        return hb_fail(error, HB_ERROR_FAULT, "row %u got the id %u, which %s; the next id was %u",
                       row, id, id < ledger->next ? "had been removed" : "was not in use",
                       ledger->next);
    }
    const hb_long_complex value = hb_stream_wide(log->stream, position);
    const hb_long_complex representative = is_new ? value : hb_ledger_value(ledger, id);
    const long double distance = hb_scalar_distance(value, representative);
    if ((!is_new && distance < ledger->e) || hb_ledger_has_within_e(ledger, value)) {
        audit->mergeable++;
        audit->missed += is_new;
    }
    audit->max_error = distance > audit->max_error ? distance : audit->max_error;
    if (is_new) {
        hb_ledger_add(ledger, position);
    }
    if (audit->classes) {
        judge_class(audit, audit->classes->class_of[row], id);
    }
    ledger->oldest += ledger->next - ledger->oldest > log->keep;
    if (answers) {
        hb_buffer_printf(answers, "%u\t", row);
        hb_scalar_print(answers, representative, log->stream->precision);
    }
    return true;
}

static void record_theory(const tally *audit, hb_outcome *outcome)
{
    const hb_job *job = audit->log->job;
    const double distance = audit->classes->pair_distance;
    if (distance == 0 || !job->algorithm->predict_recall) {
        return;
    }
    const double merged =
        job->algorithm->predict_recall(&job->question->problem, job->params, distance);
    if (merged >= 0) {
        hb_outcome_metric(outcome, "predicted_split_rate", 1 - merged);
        hb_outcome_metric(outcome, "predicted_recall", distance <= audit->ledger.e ? merged : NAN);
    }
}

static void record(const tally *audit, hb_outcome *outcome)
{
    const hb_ledger *ledger = &audit->ledger;
    const uint32_t removed = ledger->oldest - audit->log->store->pinned_count;
    hb_outcome_metric(outcome, "stored", ledger->next - removed);
    hb_outcome_metric(outcome, "removed", removed);
    hb_outcome_metric(outcome, "recall",
                      audit->mergeable ? 1 - (double)audit->missed / audit->mergeable : 1);
    hb_outcome_metric(outcome, "mergeable", audit->mergeable);
    hb_outcome_metric(outcome, "missed", audit->missed);
    hb_outcome_metric(outcome, "max_error", fmin((double)audit->max_error, DBL_MAX));
    if (audit->classes) {
        hb_outcome_metric(outcome, "failures", audit->failures);
        hb_outcome_metric(outcome, "split_rate",
                          audit->recurring_classes
                              ? (double)audit->split_classes / audit->recurring_classes
                              : NAN);
        record_theory(audit, outcome);
    }
}

bool hb_intern_audit(const hb_intern_log *log, hb_outcome *outcome, hb_error *error)
{
    const hb_question *question = log->job->question;
    tally audit = {.log = log, .classes = hb_dataset_classes(question->dataset)};
    bool sound = hb_ledger_open(&audit.ledger, log->stream, log->store,
                                &question->problem.tolerance, error) &&
                 open_classes(&audit, error);
    for (uint32_t position = 0; sound && position < log->stream->count; position++) {
        sound = judge_input(&audit, position, outcome->answers, error);
    }
    if (sound) {
        record(&audit, outcome);
    }
    hb_ledger_close(&audit.ledger);
    free(audit.states);
    free(audit.class_of_id);
    return sound;
}
