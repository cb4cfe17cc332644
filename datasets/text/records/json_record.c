#include "datasets/text/records/json_record.h"

#include <inttypes.h>
#include <utf8proc.h>

#include "datasets/io/lanes.h"

#define REPLACEMENT_CHARACTER 0xfffd

/* By the letter after the backslash. */
static const char escaped[256] = {['"'] = '"',  ['\\'] = '\\', ['/'] = '/',  ['b'] = '\b',
                                  ['f'] = '\f', ['n'] = '\n',  ['r'] = '\r', ['t'] = '\t'};

typedef struct {
    const char *at;
    const char *expected; /* after a failure, at `at` */
    hb_buffer name;
    hb_json_visitor visit;
    void *context;
} walker;

static bool expect(walker *walk, const char *what)
{
    walk->expected = what;
    return false;
}

static const char *after_spaces(const char *at)
{
    while (*at == ' ' || *at == '\n' || *at == '\t') {
        at++;
    }
    return at;
}

static bool take(walker *walk, char mark)
{
    walk->at = after_spaces(walk->at);
    const bool is_there = *walk->at == mark;
    walk->at += is_there;
    return is_there;
}

/* -1 unless four hex digits follow a backslash and a u. */
static int32_t escaped_unit(const char *escape)
{
    int32_t unit = escape[0] == '\\' && escape[1] == 'u' ? 0 : -1;
    for (int i = 2; i < 6 && unit >= 0; i++) {
        const int letter = escape[i] | ' ';
        unit = escape[i] >= '0' && escape[i] <= '9' ? 16 * unit + escape[i] - '0'
               : letter >= 'a' && letter <= 'f'     ? 16 * unit + letter - 'a' + 10
                                                    : -1;
    }
    return unit;
}

/* The offset of the first quote, backslash or NUL, or else HB_LANES. */
static inline size_t find_mark(hb_lanes bytes)
{
    const hb_lanes is_mark = (hb_lanes)((bytes == '"') | (bytes == '\\') | (bytes == 0));
    return (size_t)__builtin_ctz(hb_lanes_bits(is_mark) | 1U << HB_LANES);
}

static const char *next_mark(const char *at)
{
    size_t offset = 0;
    while ((offset = find_mark(hb_lanes_load(at))) == HB_LANES) {
        at += HB_LANES;
    }
    return at + offset;
}

/* From after the opening quote. */
static bool skip_string(walker *walk)
{
    while (*(walk->at = next_mark(walk->at)) == '\\') {
        if (escaped_unit(walk->at) >= 0) {
            walk->at += 6;
        } else if (escaped[(unsigned char)walk->at[1]]) {
            walk->at += 2;
        } else {
            return expect(walk, "an escape such as \\n, \\\\ or \\u00e9");
        }
    }
    return take(walk, '"') || expect(walk, "a closing quote");
}

/* Returns what follows the escape. */
static const char *unescape(const char *escape, char **out)
{
    if (escape[1] != 'u') {
        *(*out)++ = escaped[(unsigned char)escape[1]];
        return escape + 2;
    }
    int32_t code = escaped_unit(escape);
    const int32_t low = code >> 10 == 0xd800 >> 10 ? escaped_unit(escape + 6) : -1;
    if (low >= 0xdc00 && low <= 0xdfff) {
        code = 0x10000 + ((code & 0x3ff) << 10 | (low & 0x3ff));
        escape += 6;
    } else if (code == 0 || (code >= 0xd800 && code <= 0xdfff)) {
        code = REPLACEMENT_CHARACTER;
    }
    *out += utf8proc_encode_char(code, (utf8proc_uint8_t *)*out);
    return escape + 6;
}

/* From the opening quote of a string that has been checked, to after the closing one. */
static const char *copy_string(const char *at, char **out)
{
    char *to = *out;
    for (at++; *at != '"';) {
        size_t offset = 0;
        while ((offset = find_mark(hb_lanes_load(at))) == HB_LANES) {
            to = mempcpy(to, at, HB_LANES);
            at += HB_LANES;
        }
        memcpy(to, at, HB_LANES);
        to += offset;
        at += offset;
        at = *at == '\\' ? unescape(at, &to) : at;
    }
    *out = to;
    return at + 1;
}

bool hb_json_span_is_missing(hb_json_span value)
{
    return !value.start || *value.start == 'n' || *value.start == 'N';
}

bool hb_json_span_append(hb_json_span value, hb_buffer *text)
{
    const size_t before = text->size;
    /* No escape is shorter than what it stands for. */
    char *out = hb_buffer_extend(text, (size_t)(value.end - value.start) + HB_LANES);
    if (!out) {
        return true;
    }
    const bool is_list = *value.start == '[';
    const char *at = is_list ? after_spaces(value.start + 1) : value.start;
    while (at < value.end && *at == '"') {
        at = after_spaces(copy_string(at, &out));
        if (is_list && *at == ',') {
            *out++ = ' ';
            at = after_spaces(at + 1);
        }
    }
    const bool is_text = is_list ? *at == ']' : *value.start == '"';
    hb_buffer_truncate(text, is_text ? (size_t)(out - text->data) : before);
    return is_text;
}

static bool skip_digits(walker *walk)
{
    const char *start = walk->at;
    while (*walk->at >= '0' && *walk->at <= '9') {
        walk->at++;
    }
    return walk->at > start || expect(walk, "a value");
}

static bool skip_word_or_number(walker *walk)
{
    static const char *const words[] = {"null", "true", "false", "NaN", "Infinity", "-Infinity"};
    for (size_t i = 0; i < HB_COUNT(words); i++) {
        if (*walk->at == *words[i] && strncmp(walk->at, words[i], strlen(words[i])) == 0) {
            walk->at += strlen(words[i]);
            return true;
        }
    }
    walk->at += *walk->at == '-';
    bool done = skip_digits(walk);
    if (done && *walk->at == '.') {
        walk->at++;
        done = skip_digits(walk);
    }
    if (done && (*walk->at | ' ') == 'e') {
        walk->at += walk->at[1] == '+' || walk->at[1] == '-' ? 2 : 1;
        done = skip_digits(walk);
    }
    return done;
}

static bool walk_value(walker *walk, int depth, bool is_named);

static bool walk_member(walker *walk, int depth, bool is_named)
{
    const char *key = after_spaces(walk->at);
    if (!(take(walk, '"') || expect(walk, "a key in double quotes")) || !skip_string(walk)) {
        return false;
    }
    const size_t outer = walk->name.size;
    if (is_named) {
        hb_buffer_puts(&walk->name, depth > 1 ? "." : "");
        hb_json_span_append((hb_json_span){key, walk->at}, &walk->name);
    }
    if (!take(walk, ':')) {
        return expect(walk, "a colon");
    }
    const char *value = after_spaces(walk->at);
    if (!walk_value(walk, depth, is_named)) {
        return false;
    }
    if (is_named) {
        walk->visit(walk->context, hb_buffer_text(&walk->name), (hb_json_span){value, walk->at});
    }
    hb_buffer_truncate(&walk->name, outer);
    return true;
}

static bool walk_value(walker *walk, int depth, bool is_named)
{
    if (take(walk, '"')) {
        return skip_string(walk);
    }
    const bool is_object = take(walk, '{');
    if (!is_object && !take(walk, '[')) {
        return skip_word_or_number(walk);
    }
    if (depth == HB_MAX_JSON_RECORD_DEPTH) {
        return expect(walk, "no more than 128 levels of nesting");
    }
    const char closer = is_object ? '}' : ']';
    if (take(walk, closer)) {
        return true;
    }
    do {
        if (!(is_object ? walk_member(walk, depth + 1, is_named)
                        : walk_value(walk, depth + 1, false))) {
            return false;
        }
    } while (take(walk, ','));
    return take(walk, closer) || expect(walk, is_object ? "a comma or }" : "a comma or ]");
}

static bool describe_failure(const walker *walk, const char *text, uint64_t line, hb_error *error)
{
    for (const char *at = text; at < walk->at; at++) {
        line += *at == '\n';
    }
    int shown = 0;
    while (walk->at[shown] && walk->at[shown] != '\n' &&
           (shown < 24 || (walk->at[shown] & 0xc0) == 0x80)) {
        shown++;
    }
    return hb_fail_input(error, "line %" PRIu64 ": not valid JSON: expected %s, but found %s%.*s",
                         line, walk->expected, shown > 0 ? "" : "the end of the line", shown,
                         walk->at);
}

bool hb_json_record_walk(const char *text, uint64_t line, hb_json_visitor visit, void *context,
                         hb_error *error)
{
    walker walk = {.at = after_spaces(text), .visit = visit, .context = context};
    const bool is_valid = (*walk.at == '{' || expect(&walk, "an object in { }")) &&
                          walk_value(&walk, 0, true) &&
                          (take(&walk, '\0') || expect(&walk, "the end of the line"));
    const bool is_whole = !walk.name.failed;
    hb_buffer_free(&walk.name);
    return is_valid ? is_whole || hb_fail_memory(error)
                    : describe_failure(&walk, text, line, error);
}
