/* The intern task: a stream of scalars goes into a fresh store. That is the "build". The "queries"
 * are the same inputs again, as far as their representatives are still there.
 *
 * A first, untimed pass takes the inputs one by one into a store that grows by itself. It gives the
 * answers and the memory, so that neither depends on the size hint that the timed passes get. */
#include <math.h>

#include "datasets/scalar_classes.h"
#include "harness/tasks/scalar/audit.h"
#include "harness/tasks/scalar/metrics.h"

enum { FIELD_ORDER = HB_TOLERANCE_FIELD_COUNT, FIELD_KEEP, FIELD_BULK };

static const char *const order_names[] = {"given", "shuffled", "ascending", "descending", NULL};

static const hb_param fields[] = {
    HB_TOLERANCE_FIELDS,
    {.name = "order",
     .type = HB_PARAM_CHOICE,
     .fallback = HB_ORDER_GIVEN,
     .choices = order_names,
     .help = "The order of insertion; sorting is by the real part first"},
    {.name = "keep",
     .type = HB_PARAM_INTEGER,
     .minimum = 1,
     .maximum = UINT32_MAX,
     .when_unset = "all, except with the generator churn",
     .help = "Beyond so many scalars, pinned ones apart, the oldest is removed"},
    {.name = "bulk",
     .type = HB_PARAM_BOOLEAN,
     .fallback = 1,
     .help =
         "While it is timed, tell the store how many scalars it will hold and, unless some are "
         "removed, give it all inputs as one batch. False times one input at a time, in a store "
         "that grows"},
};

static const hb_metric own_metrics[] = {
    {"recall", "recall", NULL, HB_BETTER_HIGHER,
     "Of the inputs that had a stored value within e, the share that stored nothing new; 1 if "
     "there were none."},
    {"mergeable", "inputs with a stored value within e", NULL, HB_BETTER_NEITHER,
     "The inputs that recall is taken over."},
    {"missed", "missed merges", NULL, HB_BETTER_LOWER,
     "Inputs that were stored although a stored value lay within e."},
    {"removed", "scalars removed", NULL, HB_BETTER_NEITHER, "Scalars removed to stay within keep."},
    {"split_rate", "split rate", NULL, HB_BETTER_LOWER,
     "Of a generator's numbers that recur, the share that got more than one representative."},
    {"predicted_split_rate", "predicted split rate", NULL, HB_BETTER_LOWER,
     "Theory's split rate, for the generator scalar-pairs."},
    {"predicted_recall", "predicted recall", NULL, HB_BETTER_HIGHER,
     "Theory's recall, for scalar-pairs at a distance within e."},
    {"intern_seconds", "time per input", "s", HB_BETTER_LOWER,
     "build_seconds over the inputs: finding, storing, making room and removing. query_seconds is "
     "the time to find an input again in the filled store."},
    {0},
};

static bool check_doubles(const hb_dataset *dataset, hb_error *error)
{
    const hb_complex *values = (const hb_complex *)dataset->parts[HB_PART_ITEMS].data;
    for (uint32_t row = 0; row < dataset->shape.count; row++) {
        if (!isfinite(values[row].re) || !isfinite(values[row].im)) {
            return hb_fail_input(
                error, "precision: the scalar in row %u is too large for a double; use long double",
                row);
        }
    }
    return true;
}

static bool pose(hb_question *question, hb_error *error)
{
    const hb_dataset *dataset = question->dataset;
    if (dataset->shape.kind != HB_DATA_SCALARS) {
        return hb_fail_input(error,
                             "intern needs scalars, but the dataset holds %s; use the format "
                             "scalars, or a generator such as clusters",
                             hb_data_kind_name((hb_data_kind)dataset->shape.kind));
    }
    if (question->fields[HB_FIELD_PRECISION].integer == HB_PRECISION_DOUBLE &&
        !check_doubles(dataset, error)) {
        return false;
    }
    const hb_scalar_classes *classes = hb_dataset_classes(dataset);
    hb_value *keep = &question->fields[FIELD_KEEP];
    if (!keep->is_set && classes && classes->keep) {
        *keep = hb_value_integer(classes->keep);
    }
    const uint32_t count = dataset->shape.count;
    question->operations = count;
    return hb_tolerance_pose(
        question, dataset->shape.is_complex,
        keep->is_set && keep->integer < count ? (uint64_t)keep->integer : count, error);
}

typedef struct {
    const hb_job *job;
    hb_scalar_stream stream;
    hb_scalar_store store;
    uint32_t keep;
    hb_scalar_id *ids;       /* by position; from the first pass */
    hb_scalar_id *timed_ids; /* the same, from the last timed one */
    uint64_t hint;           /* for the store's `reserve`, or 0 */
    bool uses_batch;
    hb_scalar_id oldest, next; /* the unpinned ids that the store should hold */
    uint32_t *queries;         /* positions */
    uint32_t query_count;
} session;

static bool renew_store(void *context, hb_error *error)
{
    session *self = context;
    hb_scalar_store_close(&self->store);
    return hb_scalar_store_open(&self->store, self->job, &self->job->allocator->base, NULL, error);
}

static bool intern_one_by_one(session *self, hb_scalar_id *ids, hb_error *error)
{
    const hb_algorithm algorithm = *self->store.algorithm;
    const hb_scalar_stream stream = self->stream;
    void *store = self->store.handle;
    hb_scalar_id oldest = self->store.pinned_count;
    hb_scalar_id next = oldest;
    hb_scalar value = {0};
    for (uint32_t position = 0; position < stream.count; position++) {
        hb_stream_read(&stream, position, &value);
        if (!algorithm.intern(store, &value, &ids[position], error)) {
            return hb_fail_at(error, "row %u", hb_stream_row(&stream, position));
        }
        next += ids[position] == next;
        if (next - oldest > self->keep && !algorithm.remove(store, oldest++, error)) {
            return hb_fail_at(error, "removing scalar %u", oldest - 1);
        }
    }
    self->oldest = oldest;
    self->next = next;
    return true;
}

static bool intern_as_batch(const session *self, hb_error *error)
{
    const hb_scalar_stream *stream = &self->stream;
    const size_t done = self->store.algorithm->intern_batch(self->store.handle, stream->values,
                                                            stream->count, self->timed_ids, error);
    return done >= stream->count ||
           hb_fail_at(error, "row %u", hb_stream_row(stream, (uint32_t)done));
}

static bool fill_store(void *context, hb_error *error)
{
    session *self = context;
    if (self->hint > 0) {
        self->store.algorithm->reserve(self->store.handle, self->hint);
    }
    return self->uses_batch ? intern_as_batch(self, error)
                            : intern_one_by_one(self, self->timed_ids, error);
}

static void choose_shortcuts(session *self)
{
    const hb_algorithm *algorithm = self->store.algorithm;
    const bool is_bulk = self->job->question->fields[FIELD_BULK].integer;
    const uint32_t pinned = self->store.pinned_count;
    self->hint = is_bulk && algorithm->reserve ? pinned + (uint64_t)(self->next - self->oldest) : 0;
    self->uses_batch = is_bulk && algorithm->intern_batch && self->oldest == pinned;
}

static bool check_timed_ids(const session *self, hb_error *error)
{
    for (uint32_t position = 0; position < self->stream.count; position++) {
        if (self->timed_ids[position] != self->ids[position]) {
            return hb_fail(error, HB_ERROR_FAULT,
                           "row %u got the id %u while it was timed, but %u before; `hashbench "
                           "verify` may tell why",
                           hb_stream_row(&self->stream, position), self->timed_ids[position],
                           self->ids[position]);
        }
    }
    return true;
}

static void choose_queries(session *self)
{
    for (uint32_t position = 0; position < self->stream.count; position++) {
        const hb_scalar_id id = self->ids[position];
        if (id < self->store.pinned_count || id >= self->oldest) {
            self->queries[self->query_count++] = position;
        }
    }
}

static bool check_found(const session *self, uint32_t position, hb_scalar_id id, hb_error *error)
{
    return id < self->next ||
           hb_fail(error, HB_ERROR_FAULT,
                   "row %u was stored anew, although its representative is still there",
                   hb_stream_row(&self->stream, position));
}

static bool find_as_batch(const session *self, hb_error *error)
{
    bool done = intern_as_batch(self, error);
    for (uint32_t position = 0; done && position < self->stream.count; position++) {
        done = check_found(self, position, self->timed_ids[position], error);
    }
    return done;
}

static bool find_one_by_one(const session *self, hb_error *error)
{
    const hb_algorithm algorithm = *self->store.algorithm;
    const hb_scalar_stream stream = self->stream;
    hb_scalar value = {0};
    for (uint32_t query = 0; query < self->query_count; query++) {
        const uint32_t position = self->queries[query];
        hb_scalar_id id = 0;
        hb_stream_read(&stream, position, &value);
        if (!algorithm.intern(self->store.handle, &value, &id, error)) {
            return hb_fail_at(error, "row %u", hb_stream_row(&stream, position));
        }
        if (!check_found(self, position, id, error)) {
            return false;
        }
    }
    return true;
}

static bool find_again(void *context, hb_error *error)
{
    const session *self = context;
    return self->uses_batch ? find_as_batch(self, error) : find_one_by_one(self, error);
}

static double count_queries(const void *context)
{
    return ((const session *)context)->query_count;
}

enum { BUILD, QUERY };

static const hb_task_workload workloads[] = {
    [BUILD] = {.name = "build", .reset = renew_store, .work = fill_store},
    [QUERY] = {.name = "query", .work = find_again, .steps = count_queries},
    {0},
};

/* A first, untimed pass tells what the timed ones must give, and which values can be found again.
 */
static bool open_trial(void *context, const hb_job *job, hb_outcome *outcome, hb_error *error)
{
    session *self = context;
    self->job = job;
    const hb_value *given = job->question->fields;
    self->keep = given[FIELD_KEEP].is_set ? (uint32_t)given[FIELD_KEEP].integer : UINT32_MAX;
    self->stream = hb_stream_of(job->question->dataset, job->question->problem.tolerance.precision);
    if (self->keep < self->stream.count && !job->algorithm->remove) {
        return hb_fail_input(error, "%s cannot remove scalars, which the field keep asks for",
                             job->algorithm->name);
    }
    const size_t bytes = ((size_t)self->stream.count + 1) * sizeof(uint32_t);
    self->ids = malloc(bytes);
    self->timed_ids = malloc(bytes);
    self->queries = malloc(bytes);
    if (!self->ids || !self->timed_ids || !self->queries) {
        return hb_fail_memory(error);
    }
    /* Touched now, so that the store's time has none of the task's page faults. */
    memset(self->timed_ids, 0xff, bytes);
    if (!hb_stream_reorder(&self->stream, (hb_stream_order)given[FIELD_ORDER].integer, job->seed,
                           error) ||
        !hb_scalar_store_open(&self->store, job, &job->allocator->base, outcome, error) ||
        !intern_one_by_one(self, self->ids, error)) {
        return false;
    }
    choose_shortcuts(self);
    choose_queries(self);
    return true;
}

static bool measure(void *context, hb_outcome *outcome, hb_error *error)
{
    session *self = context;
    const hb_job *job = self->job;
    const hb_intern_log log = {job, &self->stream, &self->store, self->ids, self->keep};
    if (!hb_intern_audit(&log, outcome, error)) {
        return false;
    }
    hb_outcome_store(outcome, job, &self->store);
    if (!hb_workload_time(&workloads[BUILD], self, job, outcome, error) ||
        !check_timed_ids(self, error)) {
        return false;
    }
    hb_outcome_time_per(outcome, "intern", "build", self->stream.count);
    return hb_workload_time(&workloads[QUERY], self, job, outcome, error);
}

static void close_trial(void *context)
{
    session *self = context;
    hb_scalar_store_close(&self->store);
    hb_stream_close(&self->stream);
    free(self->ids);
    free(self->timed_ids);
    free(self->queries);
}

static const hb_procedure procedure = {sizeof(session), open_trial, workloads, measure,
                                       close_trial};

static const hb_metric *const metrics[] = {hb_scalar_store_metrics, own_metrics, NULL};

const hb_task hb_task_intern = {
    .name = "intern",
    .summary = "Store a stream of scalars, merging those within the tolerance",
    .kind = HB_TASK_STREAM,
    .fields = fields,
    .field_count = HB_COUNT(fields),
    .later_fields = (const char *const[]){"bulk", NULL},
    .metrics = metrics,
    .headline = "[\"stored\", \"recall\", \"max_error\", \"intern_seconds\", \"index_bytes\"]",
    .standard_plots = "[{\"x\": \"task.region_bits\", \"y\": \"recall\"}," HB_SCALAR_STORE_PLOTS
                      " {\"x\": \"task.region_bits\", \"y\": \"intern_seconds\"}]",
    .pose = pose,
    .trial = &procedure,
};
