#include "datasets/text/probes.h"

#include "datasets/io/shards.h"
#include "datasets/text/records/csv_sample.h"
#include "datasets/text/records/json_stream.h"

/* Names of people, places and products have fewer. */
#define SENTENCE_WORDS 5

static const char *after_spaces(const char *text)
{
    return text + strspn(text, " \t\r\n");
}

/* A key and its colon tell an object from a printed set, such as {"a", "b"}. */
static bool starts_with_object(const char *text)
{
    text = after_spaces(text);
    text = *text == '[' ? after_spaces(text + 1) : text;
    while (*text == '{' && *(text = after_spaces(text + 1)) == '}') {
        text += 1 + strspn(text + 1, ", \t\r\n");
        if (*text != '{') {
            return false;
        }
    }
    const char *end = *text == '"' ? strchr(text + 1, '"') : NULL;
    return end && *after_spaces(end + 1) == ':';
}

bool hb_holds_json_objects(const char *path)
{
    hb_buffer text = {0};
    const bool verdict = hb_decode_start(path, &text) && strchr("[{", *after_spaces(text.data)) &&
                         starts_with_object(text.data);
    hb_buffer_free(&text);
    return verdict || hb_has_extension(path, "jsonl") || hb_has_extension(path, "ndjson");
}

/* A stray file of settings does not make a folder of documents one of shards. */
static bool is_folder_of_json(const char *path)
{
    hb_shards shards = {0};
    hb_error ignored;
    size_t count = 0;
    size_t first = 0;
    hb_shards_add(&shards, path, NULL, &ignored);
    for (size_t i = shards.count; i-- > 0;) {
        if (hb_has_any_extension(shards.at[i].path, hb_json_extensions)) {
            count++;
            first = i;
        }
    }
    const bool verdict = shards.count > 0 && hb_holds_json_objects(shards.at[first].path) &&
                         (count == 0 || 3 * count >= shards.count ||
                          !hb_has_extension(shards.at[first].path, "json"));
    hb_shards_free(&shards);
    return verdict;
}

static bool is_table_of_prose(const char *path)
{
    hb_error ignored;
    const hb_reading reading = {.error = &ignored, .path = path};
    hb_csv_sample sample;
    size_t chosen[HB_MAX_CHOSEN];
    const size_t count = hb_csv_sample_take(&sample, &reading, false)
                             ? hb_csv_sample_prose(&sample, path, chosen)
                             : 0;
    size_t prose_bytes = 0;
    size_t bytes = 0;
    bool has_sentences = false;
    for (size_t i = 0; i < count; i++) {
        const hb_column_tally *column = &sample.columns[chosen[i]];
        prose_bytes += column->bytes;
        has_sentences |=
            !hb_is_one_of(column->name, "source target from to") &&
            hb_tally_has_words(column, hb_names_documents(column->name) ? 2 : SENTENCE_WORDS);
    }
    for (size_t i = 0; count > 0 && i < sample.width; i++) {
        bytes += sample.columns[i].bytes;
    }
    const bool verdict =
        has_sentences &&
        (2 * prose_bytes > bytes || hb_is_one_of(sample.columns[chosen[0]].name, "text body"));
    hb_csv_sample_free(&sample);
    return verdict;
}

const hb_format *hb_corpus_format(const char *path)
{
    hb_error ignored;
    if (hb_is_folder(path)) {
        return is_folder_of_json(path) ? &hb_format_jsonl : &hb_format_text;
    }
    if (!hb_input_check_rereadable(path, &ignored)) {
        return NULL;
    }
    return hb_holds_json_objects(path) ? &hb_format_jsonl
           : is_table_of_prose(path)   ? &hb_format_text
                                       : NULL;
}
