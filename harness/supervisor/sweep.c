#include "harness/supervisor/sweep.h"

#include <math.h>
#include <sys/stat.h>
#include <unistd.h>

#include "harness/plugin.h"
#include "harness/store/store.h"
#include "harness/store/truth.h"
#include "harness/supervisor/environment.h"
#include "harness/supervisor/watch.h"

typedef struct {
    const hb_sweep *sweep;
    hb_sweep_tally *tally;
    hb_progress progress;
    hb_keyed checked_truths;
    hb_error *error;
} supervisor;

/* The trials of one index that have yet to run. */
typedef struct {
    const hb_planned_trial *const *trials;
    size_t count;
    double cost_each;
} backlog;

static bool has_same_text(const cJSON *record, const cJSON *environment, const char *key)
{
    return strcmp(hb_json_text(hb_json_get(record, "environment"), key, ""),
                  hb_json_text(environment, key, "")) == 0;
}

bool hb_sweep_can_reuse(const hb_sweep *sweep, const hb_planned_trial *trial)
{
    if (sweep->is_forced) {
        return false;
    }
    bool is_damaged = false;
    cJSON *record = hb_store_read(sweep->folder, trial->id.text, &is_damaged);
    if (is_damaged) {
        hb_say("note: the stored trial %s is damaged, and runs again", trial->id.text);
    }
    const hb_plugin *plugin = hb_plugin_of(trial->index->algorithm);
    const bool can_reuse =
        strcmp(hb_json_text(record, "status", ""), "ok") == 0 &&
        has_same_text(record, sweep->environment, "build_id") &&
        has_same_text(record, sweep->environment, "simd") &&
        strcmp(hb_json_text(record, "environment.plugin", ""), plugin ? plugin->digest.text : "") ==
            0 &&
        hb_json_number(record, "timing.min_seconds", 0) >= trial->index->timing.min_seconds &&
        hb_json_number(record, "timing.repetitions", 0) >= trial->index->timing.repetitions &&
        (!sweep->wants_answers || hb_store_has_answers(sweep->folder, record));
    cJSON_Delete(record);
    return can_reuse;
}

static cJSON *complete_record(const hb_sweep *sweep, const hb_planned_trial *trial,
                              const cJSON *answer)
{
    cJSON *record = hb_trial_describe(trial);
    cJSON_AddObjectToObject(record, "metrics");
    for (const cJSON *part = answer->child; part; part = part->next) {
        hb_json_set(record, part->string, cJSON_Duplicate(part, true));
    }
    hb_outcome_metric(&(hb_outcome){.record = record}, "estimated_bytes",
                      round(trial->index->estimated_bytes));
    cJSON *notes = cJSON_Duplicate(trial->index->question->source->notes, true);
    if (trial->note) {
        cJSON_AddItemToArray(notes, cJSON_CreateString(trial->note));
    }
    hb_json_set(record, "notes", notes);
    cJSON *environment = cJSON_Duplicate(sweep->environment, true);
    const hb_plugin *plugin = hb_plugin_of(trial->index->algorithm);
    if (plugin) {
        cJSON_AddStringToObject(environment, "plugin", plugin->digest.text);
    }
    hb_json_set(record, "environment", environment);
    hb_json_set(record, "finished", hb_timestamp());
    return record;
}

/* Stores `answer` as the outcome of the backlog's next `count` trials. */
static bool settle(supervisor *self, backlog *open, size_t count, const cJSON *answer)
{
    if (!answer) {
        return hb_fail_memory(self->error);
    }
    const char *status = hb_json_text(answer, "status", "");
    const bool is_ok = strcmp(status, "ok") == 0;
    size_t *tally = is_ok                            ? &self->tally->ok
                    : strcmp(status, "skipped") == 0 ? &self->tally->skipped
                                                     : &self->tally->failed;
    bool done = true;
    for (; done && count > 0; count--, open->count--, open->trials++, ++*tally) {
        const hb_planned_trial *trial = open->trials[0];
        if (!is_ok || !self->sweep->wants_answers) {
            /* An earlier run's answers would pass for this one's. */
            unlink(hb_store_answers_path(self->sweep->folder, trial->id.text).text);
        }
        cJSON *record = complete_record(self->sweep, trial, answer);
        done = hb_store_write(self->sweep->folder, record, self->error);
        if (done) {
            hb_progress_trial(&self->progress, record, open->cost_each);
        }
        cJSON_Delete(record);
    }
    return done;
}

static bool skip(supervisor *self, backlog *open)
{
    const hb_planned_index *index = open->trials[0]->index;
    cJSON *answer = cJSON_CreateObject();
    cJSON_AddStringToObject(answer, "status", "skipped");
    cJSON_AddStringToObject(
        answer, "message",
        hb_path_format("needs an estimated %s, and limits.memory_mb allows %g MiB",
                       hb_amount_of_bytes(index->estimated_bytes).text, index->limits.memory_mb)
            .text);
    const bool done = settle(self, open, open->count, answer);
    cJSON_Delete(answer);
    return done;
}

/* The bytes' layout is the task's own affair, so the build is part of the key. */
static hb_digest truth_key(const hb_sweep *sweep, const hb_planned_question *question)
{
    cJSON *key = cJSON_Duplicate(question->fields, true);
    for (size_t i = 0; i < question->task->field_count; i++) {
        if (question->task->truth_ignores >> i & 1) {
            cJSON_DeleteItemFromObjectCaseSensitive(key, question->task->fields[i].name);
        }
    }
    cJSON_AddStringToObject(key, "dataset.hash", question->source->content.text);
    cJSON_AddStringToObject(key, "environment.build_id",
                            hb_json_text(sweep->environment, "build_id", ""));
    const hb_digest digest = hb_digest_json(key);
    cJSON_Delete(key);
    return digest;
}

static hb_path truth_path(const char *folder, const hb_sweep *sweep,
                          const hb_planned_question *question)
{
    return hb_path_format("%s/cache/%s.truth", folder, truth_key(sweep, question).text);
}

hb_path hb_sweep_truth_path(const hb_sweep *sweep, const hb_planned_question *question)
{
    return truth_path(sweep->folder, sweep, question);
}

static cJSON *order_truth(const supervisor *self, const hb_planned_question *question)
{
    cJSON *order = cJSON_CreateObject();
    cJSON *dataset = cJSON_AddObjectToObject(order, "dataset");
    cJSON_AddNumberToObject(dataset, "descriptor", question->source->slot.descriptor);
    cJSON_AddNumberToObject(dataset, "offset", (double)question->source->slot.offset);
    cJSON_AddNumberToObject(dataset, "size", (double)question->source->slot.size);
    hb_json_set(order, "task", cJSON_Duplicate(question->fields, true));
    cJSON_AddStringToObject(order, "truth", truth_path(".", self->sweep, question).text);
    return order;
}

static cJSON *order_trials(const supervisor *self, const backlog *open)
{
    const hb_planned_index *index = open->trials[0]->index;
    cJSON *order = order_truth(self, index->question);
    cJSON_AddStringToObject(order, "algorithm", index->algorithm->name);
    const hb_plugin *plugin = hb_plugin_of(index->algorithm);
    if (plugin) {
        cJSON *file = cJSON_AddObjectToObject(order, "plugin");
        cJSON_AddStringToObject(file, "path", plugin->path);
        cJSON_AddStringToObject(file, "digest", plugin->digest.text);
    }
    cJSON_AddNumberToObject(order, "seed", (double)index->seed);
    cJSON_AddNumberToObject(order, "threads", index->threads);
    cJSON_AddNumberToObject(order, "memory_mb", index->limits.memory_mb);
    cJSON *timing = cJSON_AddObjectToObject(order, "timing");
    cJSON_AddNumberToObject(timing, "min_seconds", index->timing.min_seconds);
    cJSON_AddNumberToObject(timing, "repetitions", index->timing.repetitions);
    cJSON *trials = cJSON_AddArrayToObject(order, "trials");
    for (size_t i = 0; i < open->count; i++) {
        cJSON *trial = cJSON_CreateObject();
        hb_json_set(trial, "params", cJSON_Duplicate(open->trials[i]->params, true));
        if (self->sweep->wants_answers) {
            cJSON_AddStringToObject(trial, "answers",
                                    hb_store_answers_path(".", open->trials[i]->id.text).text);
        }
        cJSON_AddItemToArray(trials, trial);
    }
    return order;
}

static bool has_status(const cJSON *answer, const char *status)
{
    return strcmp(hb_json_text(answer, "status", ""), status) == 0;
}

static bool is_truth_cached(const hb_sweep *sweep, const hb_planned_question *question)
{
    const hb_path path = hb_sweep_truth_path(sweep, question);
    hb_buffer truth = {0};
    hb_error error;
    const bool is_cached = hb_truth_read(path.text, &truth, &error);
    hb_buffer_free(&truth);
    if (!is_cached && hb_file_exists(path.text)) {
        hb_say("note: %s, and is computed again", error.message);
    }
    return is_cached;
}

/* The limits are for contenders, so ground truth runs without them. If it fails, this index's
 * trials fail, and the next index tries again. */
static bool compute_truth(supervisor *self, backlog *open, const cJSON *order)
{
    const char *name = hb_json_text(open->trials[0]->index->question->source->record, "name", "");
    hb_progress_step(&self->progress,
                     hb_path_format("computing the ground truth of %.200s", name).text);
    hb_watch watch = {.seconds = INFINITY, .resident_bytes = INFINITY, .progress = &self->progress};
    if (!hb_watch_start(&watch, self->sweep->folder, order, self->error)) {
        return false;
    }
    cJSON *answer = hb_watch_next(&watch);
    hb_watch_end(&watch);
    bool done = true;
    if (!has_status(answer, "ok")) {
        hb_json_set(
            answer, "message",
            cJSON_CreateString(
                hb_path_format("ground truth: %s", hb_json_text(answer, "message", "")).text));
        done = settle(self, open, open->count, answer);
    }
    cJSON_Delete(answer);
    return done;
}

static bool ensure_truth(supervisor *self, backlog *open)
{
    const hb_planned_question *question = open->trials[0]->index->question;
    const hb_digest key = truth_key(self->sweep, question);
    if (!question->task->compute_truth || hb_keyed_find(&self->checked_truths, &key)) {
        return true;
    }
    cJSON *order = order_truth(self, question);
    const bool done = is_truth_cached(self->sweep, question) || compute_truth(self, open, order);
    cJSON_Delete(order);
    return done &&
           (open->count == 0 || hb_keyed_add(&self->checked_truths, &key, sizeof key, self->error));
}

/* Generous, since it is only a backstop: the task's own records grow with the data and the truth.
 */
static double resident_limit(const hb_sweep *sweep, const hb_planned_index *index)
{
    struct stat truth = {0};
    stat(hb_sweep_truth_path(sweep, index->question).text, &truth);
    const double inputs = (double)index->question->source->slot.size + (double)truth.st_size;
    return (1.25 * index->limits.memory_mb + 512) * HB_MEBIBYTE + 8 * inputs;
}

/* A worker lost in its build takes all of its trials with it. One lost later takes only the trial
 * that it was on, and leaves the rest in the backlog. */
static bool run_worker(supervisor *self, backlog *open)
{
    const hb_planned_index *index = open->trials[0]->index;
    hb_progress_activity(&self->progress, "%s on %s", index->algorithm->name,
                         hb_json_text(index->question->source->record, "name", ""));
    hb_watch watch = {
        .seconds = index->limits.seconds,
        .resident_bytes = resident_limit(self->sweep, index),
        .progress = &self->progress,
    };
    cJSON *order = order_trials(self, open);
    bool done = hb_watch_start(&watch, self->sweep->folder, order, self->error);
    cJSON_Delete(order);
    if (!done) {
        return false;
    }
    for (bool is_built = false; done && open->count > 0 && watch.process > 0;) {
        cJSON *answer = hb_watch_next(&watch);
        if (has_status(answer, "built")) {
            is_built = true;
        } else {
            done = settle(self, open, is_built ? 1 : open->count, answer);
        }
        cJSON_Delete(answer);
    }
    hb_watch_end(&watch);
    return done;
}

static bool run_index(supervisor *self, backlog *open)
{
    if (hb_index_is_too_large(open->trials[0]->index)) {
        return skip(self, open);
    }
    bool done = ensure_truth(self, open);
    while (done && open->count > 0) {
        done = run_worker(self, open);
    }
    return done;
}

/* Fills one backlog for each index that has work left, and returns their number. */
static size_t find_backlogs(const supervisor *self, const hb_plan *plan,
                            const hb_planned_trial **trials, backlog *backlogs)
{
    size_t count = 0;
    for (size_t i = 0; i < hb_keyed_count(&plan->indexes); i++) {
        const hb_planned_index *index = hb_keyed_at(&plan->indexes, i);
        backlog open = {.trials = trials};
        for (const hb_planned_trial *trial = index->is_left_out ? NULL : index->first_trial; trial;
             trial = trial->next) {
            if (hb_sweep_can_reuse(self->sweep, trial)) {
                self->tally->reused++;
            } else {
                trials[open.count++] = trial;
            }
        }
        if (open.count > 0) {
            open.cost_each = hb_index_cost(index, open.count) / (double)open.count;
            backlogs[count++] = open;
            trials += open.count;
        }
    }
    return count;
}

bool hb_sweep_run(const hb_sweep *sweep, const hb_plan *plan, hb_sweep_tally *tally,
                  hb_error *error)
{
    *tally = (hb_sweep_tally){0};
    supervisor self = {.sweep = sweep, .tally = tally, .error = error};
    const hb_planned_trial **trials = calloc(hb_keyed_count(&plan->trials) + 1, sizeof *trials);
    backlog *backlogs = calloc(hb_keyed_count(&plan->indexes) + 1, sizeof *backlogs);
    bool done = ((trials && backlogs) || hb_fail_memory(error)) &&
                (!sweep->wants_answers ||
                 hb_folder_create(hb_path_format("%s/answers", sweep->folder).text, error));
    const size_t count = done ? find_backlogs(&self, plan, trials, backlogs) : 0;
    size_t total = 0;
    double cost = 0;
    for (size_t i = 0; i < count; i++) {
        total += backlogs[i].count;
        cost += backlogs[i].cost_each * (double)backlogs[i].count;
    }
    self.progress = hb_progress_start(total, cost);
    self.progress.is_hidden = sweep->is_quiet;
    for (size_t i = 0; done && i < count; i++) {
        done = run_index(&self, &backlogs[i]);
    }
    hb_progress_end();
    hb_keyed_free(&self.checked_truths);
    free(backlogs);
    free(trials);
    return done;
}
