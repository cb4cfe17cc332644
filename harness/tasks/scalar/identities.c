/* The identities task: roots of unity are stored (the "build"), and each product of two n-th roots
 * (a "query") should come back as the stored root that it is. */
#include "datasets/scalar_classes.h"
#include "harness/tasks/scalar/ledger.h"
#include "harness/tasks/scalar/metrics.h"

static const hb_param fields[] = {HB_TOLERANCE_FIELDS};

static const hb_metric own_metrics[] = {
    {"products", "products", NULL, HB_BETTER_NEITHER, "The products that were checked."},
    {"merged_roots", "merged roots", NULL, HB_BETTER_LOWER,
     "Distinct roots that got the representative of zero or of another root. A store that merges "
     "everything has no failures."},
    {0},
};

static double product_count(double order)
{
    return order * (order + 1) * (order + 2) / 6;
}

static bool pose(hb_question *question, hb_error *error)
{
    const hb_data_shape *shape = &question->dataset->shape;
    if (shape->kind != HB_DATA_SCALARS || shape->root_order == 0) {
        return hb_fail_input(error, "identities needs the roots of unity as its dataset, such as "
                                    "{\"generator\": \"roots\", \"order\": 200}");
    }
    question->operations = product_count(shape->root_order);
    return hb_tolerance_pose(question, shape->is_complex,
                             hb_dataset_classes(question->dataset)->class_count, error);
}

typedef struct {
    const hb_job *job;
    hb_scalar_stream roots;
    hb_scalar_store store;
    hb_scalar_id next;
    hb_scalar_id *ids;  /* by row */
    hb_scalar *factors; /* by row: the root's representative */
    uint64_t failures;
    /* One untimed pass keeps every stored value, to measure distances and to find the factors. */
    bool is_audited;
    hb_buffer values; /* hb_scalar, by id */
    long double max_error;
} session;

static bool audit_answer(session *self, const hb_scalar *value, hb_scalar_id id, hb_error *error)
{
    if (id == self->next && !hb_buffer_append(&self->values, value, sizeof *value)) {
        return hb_fail_memory(error);
    }
    const hb_precision precision = self->roots.precision;
    const long double distance =
        hb_scalar_distance(hb_scalar_widen(value, precision),
                           hb_scalar_widen((const hb_scalar *)self->values.data + id, precision));
    self->max_error = distance > self->max_error ? distance : self->max_error;
    return true;
}

static inline bool intern(session *self, const hb_scalar *value, hb_scalar_id *id, hb_error *error)
{
    if (!self->store.algorithm->intern(self->store.handle, value, id, error)) {
        return false;
    }
    if (*id > self->next) {
        return hb_fail(error, HB_ERROR_FAULT, "the store gave the id %u, but the next id was %u",
                       *id, self->next);
    }
    if (self->is_audited && !audit_answer(self, value, *id, error)) {
        return false;
    }
    self->next += *id == self->next;
    return true;
}

static bool renew_store(void *context, hb_error *error)
{
    session *self = context;
    hb_scalar_store_close(&self->store);
    return hb_scalar_store_open(&self->store, self->job, &self->job->allocator->base, NULL, error);
}

static bool store_roots(void *context, hb_error *error)
{
    session *self = context;
    self->next = self->store.pinned_count;
    hb_scalar root = {0};
    for (uint32_t row = 0; row < self->roots.count; row++) {
        hb_stream_read(&self->roots, row, &root);
        if (!intern(self, &root, &self->ids[row], error)) {
            return false;
        }
    }
    return true;
}

static bool restore_roots(void *context, hb_error *error)
{
    return renew_store(context, error) && store_roots(context, error);
}

/* Spelled out, so that each of the six operations is rounded on its own. */
static inline void multiply(hb_precision precision, const hb_scalar *a, const hb_scalar *b,
                            hb_scalar *product)
{
    if (precision == HB_PRECISION_DOUBLE) {
        product->plain.re = a->plain.re * b->plain.re - a->plain.im * b->plain.im;
        product->plain.im = a->plain.re * b->plain.im + a->plain.im * b->plain.re;
    } else {
        product->extended.re = a->extended.re * b->extended.re - a->extended.im * b->extended.im;
        product->extended.im = a->extended.re * b->extended.im + a->extended.im * b->extended.re;
    }
}

static bool multiply_roots_of(session *self, uint32_t n, hb_error *error)
{
    const hb_scalar *factors = self->factors + hb_root_row(n, 0);
    const hb_scalar_id *ids = self->ids + hb_root_row(n, 0);
    hb_scalar product = {0};
    for (uint32_t i = 0; i < n; i++) {
        for (uint32_t j = i; j < n; j++) {
            hb_scalar_id id = 0;
            multiply(self->roots.precision, &factors[i], &factors[j], &product);
            if (!intern(self, &product, &id, error)) {
                return false;
            }
            self->failures += id != ids[i + j < n ? i + j : i + j - n];
        }
    }
    return true;
}

static bool multiply_roots(void *context, hb_error *error)
{
    session *self = context;
    self->failures = 0;
    for (uint32_t n = 1; n <= self->job->question->dataset->shape.root_order; n++) {
        if (!multiply_roots_of(self, n, error)) {
            return false;
        }
    }
    return true;
}

/* A class first appears after all lower ones. */
static bool record_merged_roots(const session *self, hb_outcome *outcome, hb_error *error)
{
    bool *is_taken = calloc(self->next, sizeof *is_taken);
    if (!is_taken) {
        return hb_fail_memory(error);
    }
    is_taken[0] = true;
    const uint32_t *class_of = hb_dataset_classes(self->job->question->dataset)->class_of;
    uint32_t merged = 0;
    for (uint32_t row = 0, classes = 0; row < self->roots.count; row++) {
        if (class_of[row] == classes) {
            classes++;
            merged += is_taken[self->ids[row]];
            is_taken[self->ids[row]] = true;
        }
    }
    free(is_taken);
    hb_outcome_metric(outcome, "merged_roots", merged);
    return true;
}

static bool run_audited(bool (*work)(void *, hb_error *), session *self, hb_error *error)
{
    self->is_audited = true;
    const bool done = work(self, error);
    self->is_audited = false;
    return done;
}

static double count_products(const void *context)
{
    return ((const session *)context)->job->question->operations;
}

enum { BUILD, QUERY };

static const hb_task_workload workloads[] = {
    [BUILD] = {.name = "build", .reset = renew_store, .work = store_roots},
    [QUERY] = {.name = "query",
               .reset = restore_roots,
               .work = multiply_roots,
               .steps = count_products},
    {0},
};

/* Stores the roots once, to learn their representatives. */
static bool open_trial(void *context, const hb_job *job, hb_outcome *outcome, hb_error *error)
{
    session *self = context;
    self->job = job;
    self->roots = hb_stream_of(job->question->dataset, job->question->problem.tolerance.precision);
    self->ids = calloc(self->roots.count, sizeof *self->ids);
    self->factors = calloc(self->roots.count, sizeof *self->factors);
    if (!hb_scalar_store_open(&self->store, job, &job->allocator->base, outcome, error)) {
        return false;
    }
    if (!self->ids || !self->factors ||
        !hb_buffer_append(&self->values, self->store.pinned,
                          self->store.pinned_count * sizeof(hb_scalar))) {
        return hb_fail_memory(error);
    }
    if (!run_audited(store_roots, self, error)) {
        return false;
    }
    for (uint32_t row = 0; row < self->roots.count; row++) {
        self->factors[row] = ((const hb_scalar *)self->values.data)[self->ids[row]];
    }
    return true;
}

static bool measure(void *context, hb_outcome *outcome, hb_error *error)
{
    session *self = context;
    const hb_job *job = self->job;
    if (!record_merged_roots(self, outcome, error) || !run_audited(multiply_roots, self, error)) {
        return false;
    }
    const uint64_t failures = self->failures;
    const hb_scalar_id stored = self->next;
    hb_outcome_metric(outcome, "failures", (double)failures);
    hb_outcome_metric(outcome, "products", job->question->operations);
    hb_outcome_metric(outcome, "stored", stored);
    hb_outcome_metric(outcome, "max_error", (double)self->max_error);
    hb_outcome_store(outcome, job, &self->store);
    if (!hb_workload_time(&workloads[BUILD], self, job, outcome, error) ||
        !hb_workload_time(&workloads[QUERY], self, job, outcome, error)) {
        return false;
    }
    return (self->failures == failures && self->next == stored) ||
           hb_fail(error, HB_ERROR_FAULT, "the store answered the same inputs differently twice");
}

static void close_trial(void *context)
{
    session *self = context;
    hb_scalar_store_close(&self->store);
    hb_buffer_free(&self->values);
    free(self->ids);
    free(self->factors);
}

static const hb_procedure procedure = {sizeof(session), open_trial, workloads, measure,
                                       close_trial};

static const hb_metric *const metrics[] = {hb_scalar_store_metrics, own_metrics, NULL};

const hb_task hb_task_identities = {
    .name = "identities",
    .summary = "Count the products of roots of unity that do not come back as the stored root",
    .kind = HB_TASK_IDENTITIES,
    .fields = fields,
    .field_count = HB_COUNT(fields),
    .metrics = metrics,
    .headline = "[\"failures\", \"stored\", \"query_seconds\", \"index_bytes\"]",
    .standard_plots =
        "[" HB_SCALAR_STORE_PLOTS " {\"x\": \"task.region_bits\", \"y\": \"query_seconds\"}]",
    .pose = pose,
    .trial = &procedure,
};
