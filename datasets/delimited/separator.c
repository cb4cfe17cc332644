/* Finds a file's separator from the marks that most of its rows hold outside quotes. */
#include "datasets/delimited/numbers.h"
#include "datasets/delimited/sample.h"

/* Each is the number of rows that hold such a thing. */
typedef struct {
    size_t divided; /* anything that may separate */
    size_t tab, semicolon, comma, pipe, space;
    size_t double_tab;
    size_t spaced_numbers; /* between tabs */
    size_t listing_comma;  /* one that is no decimal mark */
    size_t bare_comma;     /* the same, with no space after it */
} evidence;

static bool is_padding(const char *line, const char *at, const char *end)
{
    const char *before = at;
    while (before > line && strchr(" \t", before[-1])) {
        before--;
    }
    const char *after = at + strspn(at, " \t");
    return before == line || after >= end || strchr(",;|", before[-1]) || strchr(",;|", *after);
}

static void weigh_word(const char *word, size_t size, evidence *row)
{
    const char *comma = memchr(word, ',', size);
    if (!comma) {
        return;
    }
    const size_t commas = 1 + (memchr(comma + 1, ',', size - (size_t)(comma + 1 - word)) != NULL);
    const bool is_complex = strchr("ijIJ", word[size - 1]) != NULL;
    char text[64];
    snprintf(text, sizeof text, "%.*s", (int)size, word);
    const bool is_decimal =
        (commas == 1 && hb_is_number(text)) ||
        (is_complex && strspn(text, HB_DIGITS "+-,eE") == size - 1 && hb_is_digit(comma[1]));
    row->comma = 1;
    row->listing_comma |= !is_decimal;
    const bool may_be_grouped = commas == 1 && strspn(text, HB_DIGITS "+-.,\u00a0\u202f") == size &&
                                !strchr(strchr(text, ','), '.');
    row->bare_comma |= !is_decimal && !may_be_grouped && comma + 1 < word + size;
}

static void weigh_gap(const char *line, const char *at, const char *end, evidence *row)
{
    const size_t size = strspn(at, " \t");
    if (is_padding(line, at, end)) {
        return;
    }
    const char *tab = memchr(at, '\t', size);
    row->tab |= tab != NULL;
    row->double_tab |= tab && tab[1] == '\t';
    row->space |= !tab;
}

static bool has_spaced_numbers(char *line)
{
    char *rest = line;
    for (char *field = NULL; (field = strsep(&rest, "\t")) != NULL;) {
        if (hb_is_number_list(hb_trim(field)) && strchr(hb_trim(field), ' ')) {
            return true;
        }
    }
    return false;
}

/* Overwrites quoted text with q's, and cuts off comments, attributes and separators at the end. */
static char *mask(char *line)
{
    bool in_quotes = false;
    for (char *at = line; *at; at++) {
        const bool is_quote =
            *at == '"' && (in_quotes || at == line || strchr(" \t,;|[({q", at[-1]));
        in_quotes ^= is_quote;
        if (in_quotes || is_quote) {
            *at = 'q';
        }
    }
    char *end = strstr(line, " # ");
    char *attributes = strstr(line, " {");
    end = attributes ? attributes : end ? end : line + strlen(line);
    while (end > line && strchr(" \t,;|", end[-1])) {
        end--;
    }
    *end = '\0';
    return end;
}

static void weigh_row(char *line, evidence *all)
{
    evidence row = {0};
    const char *end = mask(line);
    for (const char *at = line; at < end;) {
        size_t size = strcspn(at, " \t;|");
        if (size > 0) {
            weigh_word(at, size, &row);
        } else if (*at == ';' || *at == '|') {
            *(*at == ';' ? &row.semicolon : &row.pipe) = 1;
            size = 1;
        } else {
            weigh_gap(line, at, end, &row);
            size = strspn(at, " \t");
        }
        at += size;
    }
    all->divided += row.tab | row.semicolon | row.comma | row.pipe | row.space;
    all->tab += row.tab;
    all->semicolon += row.semicolon;
    all->comma += row.comma;
    all->pipe += row.pipe;
    all->space += row.space;
    all->double_tab += row.double_tab;
    all->listing_comma += row.listing_comma;
    all->bare_comma += row.bare_comma;
}

static char likeliest_separator(const evidence *seen, hb_decimal decimal)
{
    const size_t half = seen->divided / 2;
    if (seen->tab > half) {
        const bool is_aligned = seen->double_tab > half && seen->space == 0;
        return seen->spaced_numbers > 0 || is_aligned ? HB_WHITESPACE : '\t';
    }
    if (seen->semicolon > half) {
        return ';';
    }
    const bool has_decimal_commas =
        seen->listing_comma == 0 &&
        (decimal == HB_DECIMAL_COMMA || seen->space > half || seen->pipe > half);
    if (seen->comma > half && !has_decimal_commas && !(seen->pipe > half && !seen->bare_comma)) {
        return ',';
    }
    return seen->pipe > half ? '|' : HB_WHITESPACE;
}

/* MovieLens's "1::1193::5", but not the one "::" of an IPv6 address or a name in C++. */
static bool has_double_colons(const hb_text_sample *sample)
{
    size_t rows = 0;
    for (size_t i = 0; i < sample->count; i++) {
        const char *text = sample->rows[i].text;
        const char *colons = text + strspn(text, " " HB_DIGITS);
        rows += colons > text && hb_starts_with(colons, "::") &&
                (strstr(colons + 2, "::") || hb_is_integer(colons + 2));
    }
    return 2 * rows > sample->count;
}

bool hb_sample_find_separator(hb_text_sample *sample, const hb_reading *reading)
{
    if (has_double_colons(sample)) {
        sample->dialect.separator = ':';
        return true;
    }
    evidence seen = {0};
    const size_t first = sample->count / 4;
    for (size_t i = 0; i < sample->count; i++) {
        char *line = strdup(sample->rows[i].text);
        if (!line) {
            return hb_fail_memory(reading->error);
        }
        evidence of_titles = {0};
        weigh_row(line, i < first ? &of_titles : &seen);
        /* A first line of spaced numbers may only count the rows. */
        seen.spaced_numbers += (i > 0 || strchr(line, '\t')) && has_spaced_numbers(line);
        free(line);
    }
    const char separator = likeliest_separator(&seen, hb_notation_of(reading).given);
    sample->dialect.separator = separator;
    const size_t half = seen.divided / 2;
    const bool has_rival =
        separator == ',' ? seen.pipe > half : separator != HB_WHITESPACE && seen.bare_comma > half;
    if (has_rival && reading->format) {
        const char other = (char)(separator == ',' ? '|' : separator);
        hb_reading_offer(reading, HB_OFFER_CHOICE, NULL, "separator=%s",
                         other == '|'   ? "pipe"
                         : other == ';' ? "semicolon"
                                        : "tab");
        hb_reading_offer(reading, HB_OFFER_CHOICE, NULL, "separator=comma");
        return hb_fail_line(reading, sample->rows[first].line,
                            "the rows hold both commas and %s, and either may divide the fields",
                            hb_separator_name(other));
    }
    return true;
}
