#include "datasets/text/records/json_reader.h"

#include <stdatomic.h>

#include "datasets/builders/vocabulary.h"
#include "datasets/text/records/choice.h"
#include "datasets/text/records/json_record.h"
#include "datasets/text/records/json_stream.h"

#define MOST_FIELDS_SAMPLED 1000

typedef struct {
    hb_chosen_names fields;
    const char *tag_names[2]; /* of the id and the label, or NULL */
    atomic_bool is_seen[HB_MAX_CHOSEN];
    hb_vocabulary known;                          /* the fields of the first records */
    hb_column_tally tallies[MOST_FIELDS_SAMPLED]; /* of those */
    hb_buffer value;                              /* the one being tallied */
    hb_json_stream stream;
} json_reader;

typedef struct {
    const json_reader *reader;
    hb_json_span fields[HB_MAX_CHOSEN], tags[2];
} picked_values;

static void tally_field(void *context, const char *name, hb_json_span value)
{
    json_reader *reader = context;
    hb_error ignored;
    uint32_t id = 0;
    hb_buffer_truncate(&reader->value, 0);
    if (*value.start != '{' && reader->known.count < MOST_FIELDS_SAMPLED &&
        hb_vocabulary_add(&reader->known, name, strlen(name), &id, &ignored) &&
        hb_json_span_append(value, &reader->value)) {
        hb_tally_value(&reader->tallies[id], hb_buffer_text(&reader->value));
    }
}

static bool take_sample(json_reader *reader, const hb_reading *reading)
{
    hb_lines lines;
    hb_json_stream stream = {0};
    hb_buffer record = {0};
    uint64_t line = 0;
    bool done = hb_lines_open(&lines, reading);
    for (size_t bytes = 0; done && stream.objects < HB_SAMPLE_RECORDS && bytes < HB_SAMPLE_BYTES &&
                           hb_json_stream_cut(&stream, &lines, &record, &line);) {
        bytes += record.size;
        const bool is_long = record.size > HB_MAX_DOCUMENT_BYTES + 1;
        done = !hb_text_pad(&record) ? hb_fail_memory(reading->error)
               : is_long
                   ? hb_fail_long_record(reading, line)
                   : hb_json_record_walk(record.data, line, tally_field, reader, reading->error);
        hb_buffer_truncate(&record, 0);
    }
    hb_buffer_free(&record);
    hb_buffer_free(&reader->value);
    hb_lines_close(&lines);
    return done && !lines.failed;
}

static bool adopt_prose(json_reader *reader, const hb_reading *reading)
{
    size_t chosen[HB_MAX_CHOSEN];
    const size_t count = hb_choose_prose(reader->tallies, reader->known.count, chosen);
    if (count != 1) {
        hb_offer_prose(reader->tallies, reader->known.count, reading, "field");
        return hb_fail_input(reading->error, "%s, and `field` may name one or more of %s",
                             count > 1 ? "several fields hold prose" : "no field holds prose",
                             hb_quote_columns(reader->tallies, reader->known.count).text);
    }
    const char *name = reader->tallies[chosen[0]].name;
    if (strcmp(name, "text") != 0) {
        hb_reading_note(reading, "the documents are the field \"%.60s\"; `field` names others",
                        name);
    }
    return hb_chosen_add(&reader->fields, name, strlen(name), reading->error);
}

static bool learn_fields(json_reader *reader, const hb_reading *reading)
{
    if (!hb_input_check_rereadable(reading->path, reading->error) ||
        !take_sample(reader, reading)) {
        return false;
    }
    for (uint32_t id = 0; id < reader->known.count; id++) {
        reader->tallies[id].name = hb_vocabulary_name(&reader->known, id);
    }
    return reader->fields.count > 0 || reader->known.count == 0 || adopt_prose(reader, reading);
}

static bool open_json(void *state, hb_lines *lines, const hb_shard_file *shard)
{
    (void)shard;
    json_reader *reader = state;
    reader->stream = (hb_json_stream){0};
    return reader->known.count > 0 || learn_fields(reader, lines->reading);
}

static bool cut_object(void *state, hb_lines *lines, hb_buffer *records, uint64_t *line)
{
    json_reader *reader = state;
    if (!hb_json_stream_cut(&reader->stream, lines, records, line)) {
        return false;
    }
    /* So the fields are settled before any thread decodes. */
    lines->failed = reader->fields.count == 0;
    return !lines->failed ||
           hb_fail_line(lines->reading, *line, "the first records are empty; see `field`");
}

static void pick_value(void *context, const char *name, hb_json_span value)
{
    picked_values *picked = context;
    const json_reader *reader = picked->reader;
    for (size_t i = 0; i < reader->fields.count; i++) {
        if (strcmp(name, reader->fields.at[i]) == 0) {
            picked->fields[i] = value;
        }
    }
    for (size_t i = 0; i < HB_COUNT(picked->tags); i++) {
        if (reader->tag_names[i] && strcmp(name, reader->tag_names[i]) == 0) {
            picked->tags[i] = value;
        }
    }
}

/* Appends the value and then `end`. A number is taken as it is written. */
static bool append_value(hb_json_span value, bool takes_numbers, char end, hb_buffer *record)
{
    if (!hb_json_span_is_missing(value) && !hb_json_span_append(value, record)) {
        if (!takes_numbers || *value.start == '{' || *value.start == '[') {
            return false;
        }
        hb_buffer_append(record, value.start, (size_t)(value.end - value.start));
    }
    hb_buffer_append(record, &end, 1);
    return true;
}

static bool refuse_value(const char *name, hb_json_span value, uint64_t line, hb_error *error)
{
    return hb_fail_input(error, "line %" PRIu64 ": the field \"%.60s\" holds %s, and no text", line,
                         name,
                         *value.start == '{'   ? "an object"
                         : *value.start == '[' ? "a list of other things than strings"
                                               : "a number or a truth value");
}

static bool decode_object(void *state, const char *cut, uint64_t line, hb_buffer *record,
                          hb_error *error)
{
    json_reader *reader = state;
    const size_t count = reader->fields.count;
    picked_values picked = {.reader = reader};
    if (!hb_json_record_walk(cut, line, pick_value, &picked, error)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        if (!append_value(picked.fields[i], count > 1, i + 1 < count ? ' ' : '\0', record)) {
            return refuse_value(reader->fields.at[i], picked.fields[i], line, error);
        }
        if (picked.fields[i].start && !reader->is_seen[i]) {
            reader->is_seen[i] = true;
        }
    }
    if (record->size > HB_MAX_DOCUMENT_BYTES) {
        return hb_fail_long_record(&(hb_reading){.error = error}, line);
    }
    for (size_t i = 0; i < HB_COUNT(picked.tags); i++) {
        if (!append_value(picked.tags[i], true, '\0', record)) {
            return refuse_value(reader->tag_names[i], picked.tags[i], line, error);
        }
    }
    return !record->failed || hb_fail_memory(error);
}

static bool check_fields_seen(void *state, const hb_reading *reading)
{
    json_reader *reader = state;
    for (size_t i = 0; i < reader->fields.count; i++) {
        if (!atomic_exchange(&reader->is_seen[i], false)) {
            hb_offer_prose(reader->tallies, reader->known.count, reading, "field");
            return hb_fail_input(
                reading->error, "no record has the field \"%.60s\"; the first ones have %s",
                reader->fields.at[i], hb_quote_columns(reader->tallies, reader->known.count).text);
        }
    }
    return true;
}

bool hb_read_json_corpus(hb_reading reading)
{
    json_reader state = {.tag_names = {hb_reading_option(&reading, "id_field").text,
                                       hb_reading_option(&reading, "label_field").text}};
    const hb_document_reader reader = {
        .state = &state,
        .has_ids = state.tag_names[0] != NULL,
        .has_labels = state.tag_names[1] != NULL,
        .extensions = hb_json_extensions,
        .open = open_json,
        .cut = cut_object,
        .decode = decode_object,
        .finish = check_fields_seen,
    };
    const char *given = hb_reading_option(&reading, "field").text;
    const bool done = (!given || hb_chosen_parse(&state.fields, "field", given, reading.error)) &&
                      hb_corpus_read(reading, &reader);
    hb_chosen_free(&state.fields);
    hb_vocabulary_free(&state.known);
    return done;
}
