#include "tests/unit/support/set_fixture.h"

#include <setjmp.h>

#include <cmocka.h>

#include "algorithms/registry.h"

static void parse_settings(const hb_param *params, size_t count, const char *text, hb_value *values)
{
    hb_values_default(params, count, values);
    while (*text) {
        const size_t length = strcspn(text, "=");
        size_t i = 0;
        while (i < count &&
               (strncmp(params[i].name, text, length) != 0 || params[i].name[length])) {
            i++;
        }
        assert_true(i < count);
        char *end = NULL;
        const double number = strtod(text + length + 1, &end);
        values[i] = (hb_value){true, (int64_t)number, number, NULL};
        text = end + strspn(end, " ");
    }
}

hb_dataset generate_sets(const char *generator, const char *settings, uint64_t seed)
{
    const hb_generator *const *found = hb_generators();
    while (strcmp((*found)->name, generator) != 0) {
        found++;
    }
    hb_value fields[HB_MAX_PARAMS];
    parse_settings((*found)->fields, (*found)->field_count, settings, fields);
    hb_dataset dataset = {0};
    hb_error error;
    assert_true((*found)->generate(fields, seed, &dataset, &error));
    return dataset;
}

void set_search_plan(set_search *search, const char *algorithm, const char *settings,
                     const hb_dataset *dataset, hb_goal goal)
{
    *search = (set_search){
        .algorithm = hb_algorithm_find(algorithm),
        .problem = {.items = hb_dataset_items(dataset), .goal = goal},
        .threads = 1,
    };
    hb_counting_allocator_init(&search->allocator, SIZE_MAX);
    parse_settings(search->algorithm->params, search->algorithm->param_count, settings,
                   search->params);
}

bool set_search_open(set_search *search, uint64_t seed)
{
    hb_allocator *allocator = &search->allocator.base;
    const hb_build build = {
        &search->problem, search->params, allocator, seed, search->threads, NULL};
    search->index = search->algorithm->build(&build, &search->error);
    search->index_bytes = search->allocator.bytes;
    if (search->index) {
        search->cursor = search->algorithm->open_cursor(search->index, search->params, allocator,
                                                        &search->error);
    }
    return search->cursor != NULL;
}

static void keep_answer(const hb_batch *batch, uint32_t query, hb_answer answer)
{
    assert_int_equal(query, 0);
    ((set_search *)batch->sink)->answer = answer;
}

hb_answer set_search_ask(set_search *search, uint32_t row, bool excludes_itself)
{
    hb_items query = search->problem.items;
    query.offsets += row;
    query.count = 1;
    const uint32_t own_row = excludes_itself ? row : HB_NO_ITEM;
    const hb_batch batch = {&query, &own_row, 0, 1, NULL, keep_answer, search};
    const uint64_t requests = search->allocator.requests;
    search->answer.count = UINT32_MAX;
    assert_true(search->algorithm->search(search->cursor, &batch, &search->error));
    assert_int_equal(search->allocator.requests, requests);
    assert_true(search->answer.count <= search->answer.candidates);
    assert_true(search->answer.candidates <= search->problem.items.count - excludes_itself);
    return search->answer;
}

void set_search_close(set_search *search)
{
    if (search->cursor) {
        search->algorithm->close_cursor(search->cursor);
    }
    if (search->index) {
        search->algorithm->destroy(search->index);
    }
    assert_int_equal(search->allocator.bytes, 0);
}

uint32_t shared_elements(hb_set a, hb_set b)
{
    uint32_t shared = 0;
    for (uint32_t i = 0, j = 0; i < a.size && j < b.size;) {
        const uint32_t left = a.elements[i];
        const uint32_t right = b.elements[j];
        shared += left == right;
        i += left <= right;
        j += right <= left;
    }
    return shared;
}
