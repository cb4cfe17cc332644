#include "tests/unit/support/hamming_fixture.h"

#include <setjmp.h>
#include <stdlib.h>

#include <cmocka.h>

static void *zeroed(size_t count, size_t size)
{
    void *block = calloc(count + (count == 0), size);
    if (!block) {
        abort();
    }
    return block;
}

static uint32_t get(const hb_items *items, uint32_t row, uint32_t j)
{
    return items->kind == HB_ITEMS_CODES ? (hb_items_code(items, row)[j / 64] >> (j % 64)) & 1
                                         : hb_items_component(items, row, j);
}

static void set(const hb_items *items, uint32_t row, uint32_t j, uint32_t value)
{
    uint8_t *bytes = (uint8_t *)hb_items_row(items, row);
    if (items->kind == HB_ITEMS_CODES) {
        bytes[j / 8] ^= (get(items, row, j) ^ value) << (j % 8);
    } else {
        memcpy(bytes + (size_t)j * items->value_bytes, &value, items->value_bytes);
    }
}

static uint32_t dimensions_of(const hb_items *items)
{
    return items->kind == HB_ITEMS_CODES ? items->bits : items->dimensions;
}

static uint32_t extent_of(const hb_items *items, uint32_t j)
{
    return items->kind == HB_ITEMS_CODES ? 1 : items->extents[j];
}

/* After the first, vectors' dimensions have extents of all sizes, 0 among them. */
static hb_items shape_of(hamming_recipe recipe, hb_random *random)
{
    if (recipe.extent == 0) {
        return (hb_items){.kind = HB_ITEMS_CODES,
                          .bits = recipe.dimensions,
                          .row_bytes = (recipe.dimensions + 63) / 64 * 8};
    }
    uint32_t *extents = zeroed(recipe.dimensions, sizeof *extents);
    hb_items items = {
        .kind = HB_ITEMS_VECTORS, .dimensions = recipe.dimensions, .extents = extents};
    items.value_bytes = recipe.extent < 1 << 8 ? 1 : (recipe.extent < 1 << 16 ? 2 : 4);
    items.row_bytes = (recipe.dimensions * items.value_bytes + 15) / 16 * 16;
    for (uint32_t j = 0; j < recipe.dimensions; j++) {
        extents[j] = j == 0 ? recipe.extent : (uint32_t)hb_random_below(random, recipe.extent + 1);
        items.bits += extents[j];
    }
    return items;
}

/* One item in eight is new, and the others are an earlier one after a short walk. */
static void draw_item(const hb_items *items, uint32_t row, uint32_t spread, hb_random *random)
{
    if (row % 8 == 0) {
        for (uint32_t j = 0; j < dimensions_of(items); j++) {
            set(items, row, j, (uint32_t)hb_random_below(random, extent_of(items, j) + 1ULL));
        }
        return;
    }
    memcpy((void *)hb_items_row(items, row),
           hb_items_row(items, (uint32_t)hb_random_below(random, row)), items->row_bytes);
    for (uint64_t steps = hb_random_below(random, spread + 1ULL); steps > 0; steps--) {
        const uint32_t j = (uint32_t)hb_random_below(random, dimensions_of(items));
        const uint32_t value = get(items, row, j);
        const bool goes_up = value == 0 || hb_random_next(random) % 2;
        if (extent_of(items, j) > 0) {
            set(items, row, j, goes_up && value < extent_of(items, j) ? value + 1 : value - 1);
        }
    }
}

void hamming_case_make(hamming_case *made, hamming_recipe recipe, hb_random *random)
{
    hb_items items = shape_of(recipe, random);
    items.count = recipe.count;
    items.data = zeroed(items.count, items.row_bytes);
    for (uint32_t row = 0; row < items.count; row++) {
        draw_item(&items, row, recipe.spread, random);
    }
    *made = (hamming_case){.problem.items = items, .queries = items};
    made->queries.count = items.count < HAMMING_QUERIES ? items.count : HAMMING_QUERIES;
    const uint32_t first = items.count - made->queries.count;
    made->queries.data = hb_items_row(&items, first);
    for (uint32_t query = 0; query < made->queries.count; query++) {
        made->own_rows[query] = query % 2 ? HB_NO_ITEM : first + query;
    }
}

void hamming_case_free(hamming_case *made)
{
    free((void *)made->problem.items.data);
    free((void *)made->problem.items.extents);
}

uint32_t hamming_distance(const hamming_case *made, uint32_t query, uint32_t row)
{
    const hb_items *items = &made->problem.items;
    uint32_t sum = 0;
    for (uint32_t j = 0; j < dimensions_of(items); j++) {
        sum += (uint32_t)llabs((int64_t)get(&made->queries, query, j) - get(items, row, j));
    }
    return sum;
}

static int compare_ranks(const void *a, const void *b)
{
    const uint64_t *first = a, *second = b;
    return *first < *second ? -1 : *first > *second;
}

hamming_answer hamming_truth(const hamming_case *made, uint32_t query, uint32_t k, uint32_t radius)
{
    const uint32_t items = made->problem.items.count;
    uint64_t *ranks = zeroed(items, sizeof *ranks);
    hamming_answer truth = {zeroed(items, sizeof(uint32_t)), 0, 0};
    for (uint32_t row = 0; row < items; row++) {
        const uint64_t distance = hamming_distance(made, query, row);
        if (distance <= radius && row != made->own_rows[query]) {
            ranks[truth.count++] = distance << 32 | row;
        }
    }
    qsort(ranks, truth.count, sizeof *ranks, compare_ranks);
    truth.count = k > 0 && k < truth.count ? k : truth.count;
    for (uint32_t i = 0; i < truth.count; i++) {
        truth.rows[i] = (uint32_t)ranks[i];
    }
    free(ranks);
    return truth;
}

hamming_run hamming_run_of(const hb_algorithm *algorithm, uint64_t seed)
{
    hamming_run run = {
        .algorithm = algorithm, .seed = seed, .threads = 1, .batch_size = HAMMING_QUERIES};
    hb_values_default(algorithm->params, algorithm->param_count, run.params);
    return run;
}

static size_t place_of(const hb_algorithm *algorithm, const char *name)
{
    size_t place = 0;
    while (strcmp(algorithm->params[place].name, name) != 0) {
        assert_true(++place < algorithm->param_count);
    }
    return place;
}

void hamming_run_set(hamming_run *run, const char *name, double value)
{
    run->params[place_of(run->algorithm, name)] = (hb_value){true, (int64_t)value, value, NULL};
}

double hamming_run_get(const hamming_run *run, const char *name)
{
    return run->params[place_of(run->algorithm, name)].real;
}

bool hamming_run_resolve(hamming_run *run, const hamming_case *made)
{
    char note[256] = "";
    if (!run->algorithm->resolve(&made->problem, run->params, note, &run->error)) {
        return false;
    }
    run->estimate_bytes = run->algorithm->estimate_bytes(&made->problem, run->params);
    return true;
}

static void keep_answer(const hb_batch *batch, uint32_t query, hb_answer answer)
{
    hamming_answer *kept = &((hamming_run *)batch->sink)->answers[query];
    assert_null(kept->rows);
    *kept =
        (hamming_answer){zeroed(answer.count, sizeof(uint32_t)), answer.count, answer.candidates};
    memcpy(kept->rows, answer.rows, answer.count * sizeof(uint32_t));
}

typedef struct {
    hb_counters base;
    hamming_run *run;
} table_counter;

static void keep_tables(hb_counters *self, const char *name, double value)
{
    if (strcmp(name, "tables") == 0) {
        ((table_counter *)self)->run->tables = value;
    }
}

static void search_all(hamming_run *run, const hamming_case *made, void *cursor)
{
    for (uint32_t first = 0; first < made->queries.count; first += run->batch_size) {
        const uint32_t left = made->queries.count - first;
        const hb_batch batch = {.queries = &made->queries,
                                .own_rows = made->own_rows,
                                .first = first,
                                .count = left < run->batch_size ? left : run->batch_size,
                                .answer = keep_answer,
                                .sink = run};
        assert_true(run->algorithm->search(cursor, &batch, &run->error));
    }
}

bool hamming_run_try(hamming_run *run, const hamming_case *made)
{
    const hb_algorithm *algorithm = run->algorithm;
    if (!hamming_run_resolve(run, made)) {
        return false;
    }
    hb_counting_allocator memory;
    hb_counting_allocator_init(&memory, (size_t)1 << 30);
    memory.failing_request = run->failing_request;
    const hb_build build = {&made->problem, run->params,  &memory.base,
                            run->seed,      run->threads, NULL};
    void *index = algorithm->build(&build, &run->error);
    run->index_bytes = (double)memory.bytes;
    void *cursor =
        index ? algorithm->open_cursor(index, run->params, &memory.base, &run->error) : NULL;
    if (cursor) {
        const uint64_t requests = memory.requests;
        search_all(run, made, cursor);
        assert_int_equal(memory.requests, requests);
        algorithm->close_cursor(cursor);
    }
    if (index && algorithm->report_counters) {
        algorithm->report_counters(index, &(table_counter){{keep_tables}, run}.base);
    }
    if (index) {
        algorithm->destroy(index);
    }
    assert_int_equal(memory.bytes, 0);
    return cursor != NULL;
}

void hamming_run_free(hamming_run *run)
{
    for (size_t query = 0; query < HAMMING_QUERIES; query++) {
        free(run->answers[query].rows);
        run->answers[query] = (hamming_answer){0};
    }
}
