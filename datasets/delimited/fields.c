#include "datasets/delimited/fields.h"

#include "datasets/io/lines.h"

#define MINUS_SIGN "\u2212"

const char *hb_closing_bracket(const char *line)
{
    const int closer = *line == '[' ? ']' : *line == '(' ? ')' : *line == '{' ? '}' : 0;
    const char *end = closer ? strchr(line, closer) : NULL;
    return end && (end[1] == '\0' || strcmp(end + 1, ",") == 0) ? end : NULL;
}

const char *hb_separator_name(char separator)
{
    static const char marks[] = HB_SEPARATORS;
    static const char *const names[] = {"whitespace", "tabs",  "commas",
                                        "semicolons", "pipes", "double colons"};
    const char *found = memchr(marks, separator, HB_COUNT(names));
    return names[found ? found - marks : 0];
}

static bool separates(const char *at, char separator)
{
    return (*at == separator && (separator != ':' || at[1] == ':')) || *at == '\0' ||
           (*at == '\t' && separator == HB_WHITESPACE);
}

static char *skip_padding(char *at, char separator)
{
    while (*at == ' ' || (*at == '\t' && separator != '\t')) {
        at++;
    }
    return at;
}

/* Moves the content to `field`, and returns where the field ends, or NULL. */
static char *unquote(char *field, char separator)
{
    const char quote = *field;
    char *out = field;
    char *at = field + 1;
    for (; *at && (*at != quote || at[1] == quote); at++) {
        const bool is_escaped = *at == '\\' && at[1] == quote && !separates(at + 2, separator);
        at += *at == quote || is_escaped;
        *out++ = *at;
    }
    if (*at == '\0') {
        return NULL;
    }
    *out = '\0';
    at = separator == HB_WHITESPACE ? at + 1 : skip_padding(at + 1, separator);
    return separates(at, separator) ? at : NULL;
}

static char *tidy(char *field)
{
    field = hb_trim(field);
    if (hb_starts_with(field, MINUS_SIGN)) {
        field += strlen(MINUS_SIGN) - 1;
        *field = '-';
    }
    for (char *tab = strchr(field, '\t'); tab; tab = strchr(tab, '\t')) {
        *tab = ' '; /* names end up in tab-separated answers */
    }
    return field;
}

static char *strip_line(char *line, const hb_dialect *dialect)
{
    if (dialect->in_brackets) {
        line = hb_trim(line);
        if (strcmp(line, "set()") == 0) { /* how Python prints an empty set */
            *line = '\0';
        }
        const char *end = hb_closing_bracket(line);
        if (end) {
            line[end - line] = '\0';
            line++;
        }
    }
    if (dialect->separator == HB_WHITESPACE) {
        size_t size = strlen(line);
        while (size > 0 && strchr(" \t,;", line[size - 1])) {
            line[--size] = '\0';
        }
    }
    return line;
}

/* Ends the field at `field`, and returns where the next starts, or NULL for a broken quote. */
static char *cut_field(char *field, const hb_dialect *dialect, bool *is_plain)
{
    char *end = field;
    *is_plain = *field != '"' && !(*field == '\'' && dialect->in_brackets);
    if (*is_plain) {
        for (; !separates(end, dialect->separator); end++) {
            *is_plain &= *end > ' ' && *end <= '~';
        }
    } else if ((end = unquote(field, dialect->separator)) == NULL) {
        return NULL;
    }
    if (*end) {
        *end = '\0';
        end += dialect->separator == ':' ? 2 : 1;
    }
    return end;
}

bool hb_fields_split(hb_fields *fields, char *line, const hb_dialect *dialect, hb_error *error)
{
    hb_buffer_truncate(&fields->storage, 0);
    fields->count = 0;
    size_t count = 0;
    size_t indent = dialect->indent;
    char *next = strip_line(line, dialect);
    while (*(next = skip_padding(next, dialect->separator))) {
        char *field = next;
        bool is_plain = false;
        next = cut_field(field, dialect, &is_plain);
        if (!next) {
            return hb_fail_input(error,
                                 "the quote that opens field %zu does not close at its end; "
                                 "a field cannot span lines, and a quote within it is written \"\"",
                                 count + 1);
        }
        field = is_plain ? field : tidy(field);
        if (*field == '\0' && count == 0 && indent > 0) {
            indent--;
            continue;
        }
        if (!hb_buffer_append(&fields->storage, &field, sizeof field)) {
            return hb_fail_memory(error);
        }
        fields->at = (char **)fields->storage.data;
        count++;
        fields->count = *field ? count : fields->count;
    }
    return true;
}
