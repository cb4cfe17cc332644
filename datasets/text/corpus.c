#include "datasets/text/corpus.h"

#include <malloc.h>

#include "datasets/text/shingles/shingle_sets.h"
#include "datasets/text/tags.h"
#include "datasets/text/threads.h"

const char *const hb_unit_choices[] = {"words", "characters", NULL};
const char *const hb_case_choices[] = {"keep", "fold", NULL};
const char *const hb_number_choices[] = {"keep", "zero", NULL};
const char *const hb_drop_choices[] = {"keep", "drop", NULL};

typedef struct {
    hb_loading loading;
    hb_shards shards[HB_SIDE_COUNT];
    char titles[HB_SIDE_COUNT][1024]; /* what stands for all of a side's files */
} corpus;

static void entitle(char *title, size_t room, const char *first, size_t more)
{
    int size = (int)strlen(first);
    while (size > 1 && first[size - 1] == '/') {
        size--;
    }
    if (more > 0) {
        snprintf(title, room, "%.*s and %zu more", size, first, more);
    } else {
        snprintf(title, room, "%.*s", size, first);
    }
}

static bool list_files(corpus *state, hb_reading *reading)
{
    const bool is_list = reading->side == HB_SIDE_ITEMS && reading->request->shards;
    const char *const first = is_list ? reading->request->shards : reading->path;
    size_t count = 0;
    for (const char *path = first; is_list ? *path : count == 0; path += strlen(path) + 1) {
        reading->path = path;
        if (!hb_shards_add(&state->shards[reading->side], path, state->loading.reader->extensions,
                           reading->error)) {
            return false;
        }
        count++;
    }
    entitle(state->titles[reading->side], sizeof *state->titles, first, count - 1);
    reading->path = state->titles[reading->side];
    return true;
}

static bool read_side(hb_reading *reading)
{
    corpus *state = reading->state;
    const hb_document_reader *reader = state->loading.reader;
    const hb_shards *shards = &state->shards[reading->side];
    if (reader->has_ids && hb_reading_option(reading, "holdout").is_set) {
        return hb_fail_input(reading->error, "`holdout` takes the last rows, but ids decide the "
                                             "order of rows; name a file of `queries` instead");
    }
    if (!list_files(state, reading) || !hb_load_shards(&state->loading, reading, shards)) {
        return false;
    }
    if (shards->skipped > 0) {
        hb_reading_note(reading, "%zu file%s read, and %zu skipped as hidden or of another kind",
                        shards->count, hb_plural(shards->count), shards->skipped);
    }
    return !reader->finish || reader->finish(reader->state, reading);
}

/* The items' counts, as if they were one batch. */
static hb_text_batch add_up_items(hb_batches batches)
{
    hb_text_batch sum = {0};
    for (size_t i = 0; i < batches.count && batches.at[i]->side == HB_SIDE_ITEMS; i++) {
        sum.count += batches.at[i]->count;
        sum.empty += batches.at[i]->empty;
        sum.spaced_bytes += batches.at[i]->spaced_bytes;
        sum.unspaced_bytes += batches.at[i]->unspaced_bytes;
    }
    return sum;
}

static hb_shingling choose_shingling(const hb_reading *reading, const hb_text_batch *items)
{
    const hb_value unit = hb_reading_option(reading, "unit");
    const size_t length = (size_t)hb_reading_option(reading, "shingle").integer;
    if (unit.is_set) {
        return (hb_shingling){(hb_shingle_unit)unit.integer, length};
    }
    const bool by_words = items->spaced_bytes >= items->unspaced_bytes;
    hb_reading_note(reading,
                    "the shingles are of %s, since spaces divide %.0f%% of the text into words; "
                    "`unit` changes that",
                    by_words ? "words" : "characters",
                    100.0 * (double)items->spaced_bytes /
                        (double)(items->spaced_bytes + items->unspaced_bytes));
    return (hb_shingling){by_words ? HB_UNIT_WORDS : HB_UNIT_CHARACTERS, length};
}

static bool build(hb_reading *reading)
{
    corpus *state = reading->state;
    const hb_document_reader *reader = state->loading.reader;
    const hb_batches batches = hb_loading_batches(&state->loading);
    const hb_text_batch items = add_up_items(batches);
    reading->path = state->titles[HB_SIDE_ITEMS];
    if (items.empty == items.count) {
        return hb_fail_input(reading->error, "no document has a word");
    }
    if (items.empty > 0) {
        hb_reading_note(reading,
                        "%u of %u documents %s no word; each keeps its id, as an empty set",
                        items.empty, items.count, items.empty == 1 ? "has" : "have");
    }
    const hb_shingling shingling = choose_shingling(reading, &items);
    hb_buffer_puts(&reading->dataset->parts[HB_PART_SHINGLE_UNIT], hb_unit_choices[shingling.unit]);
    if (!hb_store_shingle_sets(batches, shingling, state->loading.threads, reading->dataset,
                               reading->error)) {
        return false;
    }
    for (size_t i = 0; i < batches.count; i++) {
        hb_buffer *excerpts = &batches.at[i]->excerpts;
        hb_buffer_append(&reading->dataset->parts[HB_PART_EXCERPTS], excerpts->data,
                         excerpts->size);
        hb_buffer_free(excerpts);
    }
    return (!reader->has_labels || hb_store_document_labels(batches, reading)) &&
           (!reader->has_ids || hb_store_document_ids(batches, reading));
}

bool hb_corpus_read(hb_reading reading, const hb_document_reader *reader)
{
    const hb_cleaning cleaning = {
        .folds_case = hb_reading_option(&reading, "case").integer,
        .zeroes_numbers = hb_reading_option(&reading, "numbers").integer,
        .drops_accents = hb_reading_option(&reading, "accents").integer,
        .drops_punctuation = hb_reading_option(&reading, "punctuation").integer,
    };
    corpus state = {.loading = {.reader = reader,
                                .cleaning = cleaning,
                                .threads = hb_reading_threads(),
                                .texts = HB_NO_SLABS}};
    const bool done = hb_reading_run(reading, read_side, build, &state);
    hb_loading_free(&state.loading);
    for (hb_side side = 0; side < HB_SIDE_COUNT; side++) {
        hb_shards_free(&state.shards[side]);
    }
    malloc_trim(0); /* the supervisor lives on, beside workers that need the memory */
    return done;
}
