/* cJSON builds the tree. A scan before it refuses what cJSON would let through or not explain. */
#include <ctype.h>
#include <math.h>

#include "base/json.h"
#include "base/utf8.h"

typedef struct {
    const char *text;
    size_t size;
    size_t at;
    hb_buffer key_offsets; /* size_t, in the order of the text */
    hb_error *error;
} scanner;

static bool refuse(const scanner *scan, size_t offset, const char *cause)
{
    size_t line = 1;
    size_t column = 1;
    for (size_t i = 0; i < offset && i < scan->size; i++) {
        if (scan->text[i] == '\n') {
            line++;
            column = 1;
        } else if ((scan->text[i] & 0xc0) != 0x80) {
            column++;
        }
    }
    return hb_fail_input(scan->error, "line %zu, column %zu: %s", line, column, cause);
}

static char peek(const scanner *scan)
{
    return (char)(scan->at < scan->size ? scan->text[scan->at] : '\0');
}

static void skip_space(scanner *scan)
{
    while (peek(scan) != '\0' && strchr(" \t\r\n", peek(scan))) {
        scan->at++;
    }
}

static bool accept(scanner *scan, const char *word)
{
    const size_t length = strlen(word);
    if (length > scan->size - scan->at || memcmp(scan->text + scan->at, word, length) != 0) {
        return false;
    }
    scan->at += length;
    return true;
}

/* Names the usual slips, and otherwise says what was expected. */
static bool unexpected(scanner *scan, const char *expectation)
{
    const size_t start = scan->at;
    if (start == scan->size) {
        return refuse(scan, start, "the text ends before the JSON does");
    }
    if (accept(scan, "//") || accept(scan, "/*") || accept(scan, "#")) {
        return refuse(scan, start, "JSON has no comments; remove this one");
    }
    if (accept(scan, "'") || accept(scan, "\u201c") || accept(scan, "\u201d")) {
        return refuse(scan, start, "JSON strings need straight double quotes");
    }
    return refuse(scan, start, expectation);
}

static bool scan_escape(scanner *scan)
{
    const size_t start = scan->at++;
    if (accept(scan, "u0000")) {
        return refuse(scan, start, "a string may not hold \\u0000");
    }
    if (accept(scan, "u")) {
        for (int digit = 0; digit < 4; digit++, scan->at++) {
            if (!isxdigit((unsigned char)peek(scan))) {
                return refuse(scan, start, "\\u needs four hex digits");
            }
        }
        return true;
    }
    if (peek(scan) == '\0' || !strchr("\"\\/bfnrt", peek(scan))) {
        return refuse(scan, start, "unknown escape; write a backslash as \\\\");
    }
    scan->at++;
    return true;
}

static bool scan_string(scanner *scan)
{
    const size_t start = scan->at++;
    while (!accept(scan, "\"")) {
        if (scan->at == scan->size || peek(scan) == '\n' || peek(scan) == '\r') {
            return refuse(scan, start, "this string is not closed on its line");
        }
        if ((unsigned char)peek(scan) < ' ') {
            return refuse(scan, scan->at, "a control character in a string must be escaped");
        }
        if (peek(scan) == '\\') {
            if (!scan_escape(scan)) {
                return false;
            }
            continue;
        }
        const size_t length = hb_utf8_length(scan->text + scan->at, scan->size - scan->at);
        if (length == 0) {
            return refuse(scan, scan->at, "this is not UTF-8; save the file as UTF-8");
        }
        scan->at += length;
    }
    return true;
}

static bool scan_digits(scanner *scan)
{
    const size_t start = scan->at;
    while (isdigit((unsigned char)peek(scan))) {
        scan->at++;
    }
    return scan->at > start;
}

/* cJSON holds numbers as doubles, and would round these without a word. */
static bool check_number_fits(const scanner *scan, size_t start, bool is_integer)
{
    char digits[64] = {0};
    if (scan->at - start >= sizeof digits) {
        return refuse(scan, start, "this number has more than 63 characters");
    }
    memcpy(digits, scan->text + start, scan->at - start);
    const double number = strtod(digits, NULL);
    if (!isfinite(number)) {
        return refuse(scan, start, "this number is too large");
    }
    if (is_integer && fabs(number) >= 0x1p53) {
        char held[80];
        snprintf(held, sizeof held, "%.0f", number);
        if (strcmp(held, digits) != 0) {
            return refuse(scan, start,
                          "a whole number past 2^53 would be rounded; if it is an id, quote it");
        }
    }
    return true;
}

static bool scan_number(scanner *scan)
{
    const size_t start = scan->at;
    accept(scan, "-");
    bool is_valid = accept(scan, "0") ? !scan_digits(scan) : scan_digits(scan);
    const size_t integer_end = scan->at;
    if (is_valid && accept(scan, ".")) {
        is_valid = scan_digits(scan);
    }
    if (is_valid && (accept(scan, "e") || accept(scan, "E"))) {
        scan->at += peek(scan) == '+' || peek(scan) == '-';
        is_valid = scan_digits(scan);
    }
    return is_valid ? check_number_fits(scan, start, scan->at == integer_end)
                    : refuse(scan, start, "this is not a JSON number");
}

static bool scan_value(scanner *scan, int depth);

static bool scan_key(scanner *scan)
{
    if (peek(scan) != '"') {
        return unexpected(scan, "expected a key in double quotes");
    }
    hb_buffer_append(&scan->key_offsets, &scan->at, sizeof scan->at);
    if (!scan_string(scan)) {
        return false;
    }
    skip_space(scan);
    return accept(scan, ":") || unexpected(scan, "expected a colon after the key");
}

static bool scan_members(scanner *scan, bool is_object, int depth)
{
    const char *closer = is_object ? "}" : "]";
    if (depth == HB_JSON_MAX_DEPTH) {
        return refuse(scan, scan->at, "nesting is deeper than the limit of 32 levels");
    }
    scan->at++;
    skip_space(scan);
    if (accept(scan, closer)) {
        return true;
    }
    for (;;) {
        if ((is_object && !scan_key(scan)) || !scan_value(scan, depth + 1)) {
            return false;
        }
        skip_space(scan);
        if (accept(scan, closer)) {
            return true;
        }
        const size_t comma = scan->at;
        if (!accept(scan, ",")) {
            return unexpected(scan, is_object ? "expected a comma or }" : "expected a comma or ]");
        }
        skip_space(scan);
        if (accept(scan, closer)) {
            return refuse(scan, comma, "JSON allows no trailing comma; remove this one");
        }
    }
}

static bool scan_value(scanner *scan, int depth)
{
    skip_space(scan);
    const char first = peek(scan);
    if (first == '{' || first == '[') {
        return scan_members(scan, first == '{', depth);
    }
    if (first == '"') {
        return scan_string(scan);
    }
    if (first == '-' || isdigit((unsigned char)first)) {
        return scan_number(scan);
    }
    return accept(scan, "true") || accept(scan, "false") || accept(scan, "null") ||
           unexpected(scan, "expected a value: a number, a \"string\", true, false, [ or {");
}

typedef struct {
    const char *name;
    size_t offset;
} placed_key;

static int compare_keys(const void *left, const void *right)
{
    const placed_key *a = left;
    const placed_key *b = right;
    const int order = strcmp(a->name, b->name);
    return order != 0 ? order : (a->offset > b->offset) - (a->offset < b->offset);
}

/* Walks the tree in the order of the text, so that `next_offset` keeps step with the keys. */
static bool check_repeats(const scanner *scan, const cJSON *json, const size_t **next_offset)
{
    hb_buffer keys = {0};
    bool is_fine = true;
    for (const cJSON *child = json->child; child && is_fine; child = child->next) {
        if (cJSON_IsObject(json)) {
            const placed_key key = {child->string, *(*next_offset)++};
            hb_buffer_append(&keys, &key, sizeof key);
        }
        is_fine = check_repeats(scan, child, next_offset);
    }
    placed_key *sorted = (placed_key *)keys.data;
    const size_t count = keys.size / sizeof *sorted;
    if (count > 1) {
        qsort(sorted, count, sizeof *sorted, compare_keys);
    }
    for (size_t i = 1; i < count && is_fine; i++) {
        if (strcmp(sorted[i - 1].name, sorted[i].name) == 0) {
            char cause[256];
            snprintf(cause, sizeof cause, "the key \"%.100s\" is repeated; keep one",
                     sorted[i].name);
            is_fine = refuse(scan, sorted[i].offset, cause);
        }
    }
    is_fine = is_fine && (!keys.failed || hb_fail_memory(scan->error));
    hb_buffer_free(&keys);
    return is_fine;
}

static cJSON *parse_checked(scanner *scan)
{
    if (!scan_value(scan, 0)) {
        return NULL;
    }
    skip_space(scan);
    if (scan->at < scan->size) {
        unexpected(scan, "more text follows the end of the JSON");
        return NULL;
    }
    if (!hb_buffer_append(&scan->key_offsets, "", 0)) {
        (void)hb_fail_memory(scan->error);
        return NULL;
    }
    const char *end = scan->text;
    cJSON *json = cJSON_ParseWithLengthOpts(scan->text, scan->size, &end, false);
    const size_t *next_offset = (const size_t *)scan->key_offsets.data;
    if (!json) {
        refuse(scan, (size_t)(end - scan->text), "this string has half of a surrogate pair");
    } else if (!check_repeats(scan, json, &next_offset)) {
        cJSON_Delete(json);
        return NULL;
    }
    return json;
}

cJSON *hb_json_parse(const char *text, size_t size, hb_error *error)
{
    scanner scan = {.text = text, .size = size, .error = error};
    cJSON *json = parse_checked(&scan);
    hb_buffer_free(&scan.key_offsets);
    return json;
}
