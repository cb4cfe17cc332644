#include "datasets/text/records/json_stream.h"

#include "datasets/text/batch.h"

const char *const hb_json_extensions[] = {"jsonl", "ndjson", "json", NULL};

/* Within an object, from one part of a line to the next. */
typedef struct {
    size_t depth;
    bool is_in_string, is_escaped;
} nesting;

static bool refuse(hb_lines *lines, uint64_t line, const char *cause)
{
    lines->failed = true;
    return hb_fail_line(lines->reading, line, "not valid JSON: %s", cause);
}

/* Moves to what is no space. False at the end. */
static bool skip_spaces(hb_json_stream *stream, hb_lines *lines)
{
    while (!stream->rest || !*(stream->rest += strspn(stream->rest, " \t"))) {
        if (!hb_lines_next(lines)) {
            return false;
        }
        stream->rest = lines->line;
    }
    return true;
}

static const char *expected_marks(const hb_json_stream *stream)
{
    if (!stream->is_in_array) {
        return "{[";
    }
    return stream->last_mark == '}' ? ",]" : stream->last_mark == '[' ? "{]" : "{";
}

static bool find_object(hb_json_stream *stream, hb_lines *lines)
{
    while (skip_spaces(stream, lines)) {
        const char mark = *stream->rest;
        if (stream->has_one_a_line) {
            return true;
        }
        if (!strchr(expected_marks(stream), mark)) {
            return refuse(lines, lines->number,
                          *expected_marks(stream) == ','
                              ? "expected a comma or ] after a record"
                              : "expected a record, as an object in { }");
        }
        if (mark == '{') {
            return true;
        }
        stream->last_mark = mark;
        stream->is_in_array = mark != ']';
        stream->rest++;
    }
    return !lines->failed && stream->is_in_array &&
           refuse(lines, lines->number, "the file ends within the array, so it may be cut short");
}

/* Returns what follows the object's end, or else the end of the text. */
static const char *scan(nesting *state, const char *at)
{
    for (; *at; at++) {
        if (state->is_escaped) {
            state->is_escaped = false;
        } else if (state->is_in_string) {
            if (*at != '\\' && !*(at += strcspn(at, "\"\\"))) {
                break;
            }
            state->is_in_string = state->is_escaped = *at == '\\';
        } else if (*at == '"') {
            state->is_in_string = true;
        } else if (*at == '{') {
            state->depth++;
        } else if (*at == '}' && --state->depth == 0) {
            return at + 1;
        }
    }
    return at;
}

bool hb_json_stream_cut(hb_json_stream *stream, hb_lines *lines, hb_buffer *records, uint64_t *line)
{
    lines->takes_parts = true;
    if (!find_object(stream, lines)) {
        return false;
    }
    *line = lines->number;
    const size_t start = records->size;
    nesting state = {0};
    for (;;) {
        const char *from = stream->rest;
        stream->rest = stream->has_one_a_line ? strchr(from, '\0') : scan(&state, from);
        hb_buffer_append(records, from, (size_t)(stream->rest - from));
        /* A string that a line leaves open is an error, which the object's parser will name. */
        const bool has_ended = stream->has_one_a_line ? !lines->is_unfinished
                               : state.is_in_string   ? !lines->is_unfinished
                                                      : state.depth == 0;
        if (has_ended || records->failed || records->size - start > HB_MAX_DOCUMENT_BYTES) {
            break;
        }
        hb_buffer_puts(records, lines->is_unfinished ? "" : "\n");
        if (!hb_lines_next(lines)) {
            return !lines->failed &&
                   refuse(lines, *line, "the record that starts here has no closing }");
        }
        stream->rest = lines->line;
    }
    stream->last_mark = '}';
    if (stream->objects++ == 0 && !stream->is_in_array) {
        stream->has_one_a_line = lines->number == *line && !lines->is_unfinished &&
                                 !stream->rest[strspn(stream->rest, " \t")];
    }
    hb_buffer_append(records, "", 1);
    return true;
}
