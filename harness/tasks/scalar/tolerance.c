#include "harness/tasks/scalar/tolerance.h"

#include <float.h>
#include <math.h>

#include "base/json.h"
#include "datasets/scalar_text.h"

const char *const hb_precision_names[] = {"double", "long double", NULL};

typedef struct {
    hb_scalar *values;
    size_t count;
} preload_list;

/* A JSON number goes through its shortest text, so that 0.1 is the same as "0.1". */
static bool parse_preload(const cJSON *entry, hb_precision precision, hb_scalar *value,
                          hb_error *error)
{
    if (!cJSON_IsNumber(entry) && !cJSON_IsString(entry)) {
        return hb_fail_input(error, "expected a number, or a string such as \"3+4i\"");
    }
    hb_buffer text = {0};
    if (cJSON_IsNumber(entry)) {
        hb_json_print_number(&text, entry->valuedouble);
    } else {
        hb_buffer_puts(&text, entry->valuestring);
    }
    hb_complex plain = {0};
    const bool parsed =
        text.failed ? hb_fail_memory(error)
                    : hb_scalar_parse(hb_buffer_text(&text), &plain, &value->extended, error);
    hb_buffer_free(&text);
    if (parsed && precision == HB_PRECISION_DOUBLE) {
        value->plain = plain;
        if (!isfinite(plain.re) || !isfinite(plain.im)) {
            return hb_fail_input(error, "too large for a double; use the precision long double");
        }
    }
    return parsed;
}

static bool parse_preload_list(const cJSON *list, hb_precision precision, preload_list *preloads,
                               hb_error *error)
{
    if (!cJSON_IsArray(list)) {
        return hb_fail_input(error, "preload: expected a list, such as [1, \"0.5+0.5i\"]");
    }
    preloads->values = calloc((size_t)cJSON_GetArraySize(list) + 1, sizeof *preloads->values);
    if (!preloads->values) {
        return hb_fail_memory(error);
    }
    const cJSON *entry = NULL;
    cJSON_ArrayForEach (entry, list) {
        if (!parse_preload(entry, precision, &preloads->values[preloads->count], error)) {
            return hb_fail_at(error, "preload[%zu]", preloads->count);
        }
        preloads->count++;
    }
    return true;
}

/* The caller frees the values, after a failure too. */
static bool parse_preloads(const hb_value *fields, preload_list *preloads, hb_error *error)
{
    const hb_value *field = &fields[HB_FIELD_PRELOAD];
    if (!field->is_set) {
        return true;
    }
    cJSON *list = hb_json_parse(field->text, strlen(field->text), error);
    if (!list) {
        return hb_fail_at(error, "preload");
    }
    const bool parsed =
        parse_preload_list(list, (hb_precision)fields[HB_FIELD_PRECISION].integer, preloads, error);
    cJSON_Delete(list);
    return parsed;
}

static void settle_region_bits(hb_value *fields)
{
    const bool is_double = fields[HB_FIELD_PRECISION].integer == HB_PRECISION_DOUBLE;
    if (fields[HB_FIELD_REGION_BITS].integer < 0) {
        fields[HB_FIELD_REGION_BITS] =
            hb_value_integer((is_double ? DBL_MANT_DIG : LDBL_MANT_DIG) - 2);
    }
    const int64_t zero_bits = fields[HB_FIELD_ZERO_REGION_BITS].integer;
    if (zero_bits < 0 || zero_bits > fields[HB_FIELD_REGION_BITS].integer) {
        fields[HB_FIELD_ZERO_REGION_BITS] = fields[HB_FIELD_REGION_BITS];
    }
}

bool hb_tolerance_pose(hb_question *question, bool is_complex, uint64_t expected_inputs,
                       hb_error *error)
{
    hb_value *fields = question->fields;
    if (fields[HB_FIELD_EPSILON].real >= 0.5) {
        return hb_fail_input(error, "epsilon: must be below 0.5, or a scalar could lie within e of "
                                    "both borders of its region");
    }
    settle_region_bits(fields);
    const hb_precision precision = (hb_precision)fields[HB_FIELD_PRECISION].integer;
    preload_list preloads = {0};
    const bool parsed = parse_preloads(fields, &preloads, error);
    for (size_t i = 0; i < preloads.count; i++) {
        is_complex = is_complex || hb_scalar_widen(&preloads.values[i], precision).im != 0;
    }
    free(preloads.values);
    question->space = HB_SPACE_SCALAR;
    question->problem.tolerance = (hb_tolerance){
        .region_bits = (int)fields[HB_FIELD_REGION_BITS].integer,
        .zero_region_bits = (int)fields[HB_FIELD_ZERO_REGION_BITS].integer,
        .epsilon = fields[HB_FIELD_EPSILON].real,
        .precision = precision,
        .is_complex = is_complex,
        .expected_inputs = expected_inputs ? expected_inputs + preloads.count : 0,
    };
    return parsed;
}

static long double region_centre(const hb_tolerance *tolerance, long double x)
{
    const long double region = roundl(ldexpl(x, tolerance->region_bits));
    const int widening = tolerance->region_bits - tolerance->zero_region_bits;
    if (widening >= 1 && fabsl(region) < ldexpl(1, widening - 1)) {
        return 0;
    }
    return isinf(region) ? x : ldexpl(region, -tolerance->region_bits);
}

/* Zero comes first, at position 0, and the preloads follow. */
typedef struct {
    hb_long_complex centre, value;
    size_t position;
} placed_preload;

static int compare_placed(const void *left, const void *right)
{
    const placed_preload *a = left;
    const placed_preload *b = right;
    const int order = hb_scalar_compare(a->centre, b->centre);
    return order ? order : (a->position > b->position) - (a->position < b->position);
}

typedef struct {
    char text[96];
} scalar_name;

static scalar_name name_of(hb_long_complex value)
{
    scalar_name name;
    if (value.im == 0) {
        snprintf(name.text, sizeof name.text, "%.15Lg", value.re);
    } else {
        snprintf(name.text, sizeof name.text, "%.15Lg%+.15Lgi", value.re, value.im);
    }
    return name;
}

enum { MAX_COLLISION_WARNINGS = 5 };

/* Sharing a region is a matter of the tolerance alone, so every store gets the same warning. */
static bool warn_of_shared_regions(const hb_tolerance *tolerance, const preload_list *preloads,
                                   hb_outcome *outcome, size_t *collisions, hb_error *error)
{
    placed_preload *placed = calloc(preloads->count + 1, sizeof *placed);
    if (!placed) {
        return hb_fail_memory(error);
    }
    for (size_t i = 0; i < preloads->count; i++) {
        const hb_long_complex x = hb_scalar_widen(&preloads->values[i], tolerance->precision);
        placed[i + 1] = (placed_preload){
            {region_centre(tolerance, x.re), region_centre(tolerance, x.im)}, x, i + 1};
    }
    qsort(placed, preloads->count + 1, sizeof *placed, compare_placed);
    const placed_preload *first = placed;
    for (const placed_preload *next = placed + 1; next <= placed + preloads->count; next++) {
        if (hb_scalar_compare(first->centre, next->centre) != 0) {
            first = next;
        } else if (hb_scalar_compare(first->value, next->value) != 0 &&
                   ++*collisions <= MAX_COLLISION_WARNINGS) {
            hb_outcome_warn(
                outcome,
                "preload[%zu] = %s collides with %s: they share a region. Raise %s to "
                "keep both.",
                next->position - 1, name_of(next->value).text, name_of(first->value).text,
                first->position == 0 ? "region_bits or zero_region_bits" : "region_bits");
        }
    }
    free(placed);
    return true;
}

/* Some stores also merge across a border. */
static void warn_if_merged_across(const hb_tolerance *tolerance, size_t index, hb_long_complex lost,
                                  hb_long_complex kept, hb_outcome *outcome, size_t *collisions)
{
    const bool across = region_centre(tolerance, lost.re) != region_centre(tolerance, kept.re) ||
                        region_centre(tolerance, lost.im) != region_centre(tolerance, kept.im);
    if (across && ++*collisions <= MAX_COLLISION_WARNINGS) {
        hb_outcome_warn(outcome,
                        "preload[%zu] = %s collides with %s in a neighbouring region, and was not "
                        "stored. Raise region_bits to keep both.",
                        index, name_of(lost).text, name_of(kept).text);
    }
}

static bool store_preloads(hb_scalar_store *store, const hb_tolerance *tolerance,
                           const preload_list *preloads, hb_outcome *outcome, hb_error *error)
{
    size_t collisions = 0;
    if (outcome && !warn_of_shared_regions(tolerance, preloads, outcome, &collisions, error)) {
        return false;
    }
    for (size_t i = 0; i < preloads->count; i++) {
        const hb_scalar *value = &preloads->values[i];
        hb_scalar_id id = 0;
        if (!store->algorithm->intern(store->handle, value, &id, error)) {
            return hb_fail_at(error, "preload[%zu]", i);
        }
        if (id > store->pinned_count) {
            return hb_fail(error, HB_ERROR_FAULT, "preload[%zu] got the id %u, but the next is %u",
                           i, id, store->pinned_count);
        }
        if (id == store->pinned_count) {
            store->pinned[store->pinned_count++] = *value;
        } else if (outcome) {
            warn_if_merged_across(tolerance, i, hb_scalar_widen(value, tolerance->precision),
                                  hb_scalar_widen(&store->pinned[id], tolerance->precision),
                                  outcome, &collisions);
        }
    }
    if (collisions > MAX_COLLISION_WARNINGS) {
        hb_outcome_warn(outcome, "%zu more preloads collide.", collisions - MAX_COLLISION_WARNINGS);
    }
    return true;
}

static bool build_store(hb_scalar_store *store, const hb_job *job, hb_allocator *allocator,
                        size_t preload_count, hb_error *error)
{
    store->pinned = calloc(preload_count + 1, sizeof *store->pinned);
    if (!store->pinned) {
        return hb_fail_memory(error);
    }
    store->pinned_count = 1;
    const hb_build build = {.problem = &job->question->problem,
                            .params = job->params,
                            .allocator = allocator,
                            .seed = job->seed,
                            .threads = job->threads};
    store->handle = job->algorithm->build(&build, error);
    return store->handle != NULL;
}

bool hb_scalar_store_open(hb_scalar_store *store, const hb_job *job, hb_allocator *allocator,
                          hb_outcome *outcome, hb_error *error)
{
    *store = (hb_scalar_store){.algorithm = job->algorithm};
    preload_list preloads = {0};
    const bool opened =
        parse_preloads(job->question->fields, &preloads, error) &&
        build_store(store, job, allocator, preloads.count, error) &&
        store_preloads(store, &job->question->problem.tolerance, &preloads, outcome, error);
    free(preloads.values);
    return opened;
}

void hb_scalar_store_close(hb_scalar_store *store)
{
    if (store->handle) {
        store->algorithm->destroy(store->handle);
    }
    free(store->pinned);
    *store = (hb_scalar_store){0};
}

void hb_scalar_print(hb_buffer *out, hb_long_complex value, hb_precision precision)
{
    const int digits = precision == HB_PRECISION_DOUBLE ? DBL_DECIMAL_DIG : LDBL_DECIMAL_DIG;
    /* Adding zero turns -0 into 0. */
    hb_buffer_printf(out, "%.*Lg\t%.*Lg\n", digits, value.re + 0.0L, digits, value.im + 0.0L);
}
