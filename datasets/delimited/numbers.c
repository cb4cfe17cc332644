#include "datasets/delimited/numbers.h"

#include <ctype.h>

#include "base/names.h"

#define FULL_WIDTH_PREFIX "\xef\xbc"
/* Spreadsheets switch to exponents, and drop digits, from this length on. */
#define SPREADSHEET_DIGITS 12

const char *const hb_decimal_choices[] = {"point", "comma", NULL};

static size_t count_digits(const char *text)
{
    size_t count = 0;
    while (hb_is_digit(text[count])) {
        count++;
    }
    return count;
}

static const char *skip_sign(const char *text)
{
    return text + (*text == '+' || *text == '-');
}

const char *hb_skip_number(const char *text, const char *marks)
{
    const char *at = skip_sign(text);
    size_t digits = count_digits(at);
    at += digits;
    if (*at && strchr(marks, *at) && (*at == '.' || hb_is_digit(at[1]))) {
        const size_t decimals = count_digits(at + 1);
        at += 1 + decimals;
        digits += decimals;
    }
    if ((*at == 'e' || *at == 'E') && hb_is_digit(*skip_sign(at + 1))) {
        at = skip_sign(at + 1);
        at += count_digits(at);
    }
    return digits > 0 ? at : NULL;
}

bool hb_is_number(const char *text)
{
    const char *end = hb_skip_number(text, ".,");
    return end && *end == '\0';
}

bool hb_is_integer(const char *text)
{
    text = skip_sign(text);
    return *text && text[count_digits(text)] == '\0';
}

bool hb_is_missing(const char *text)
{
    return *text == '\0' ||
           hb_is_one_of(text, "na n/a n.a. n.d. nan -nan null none nil ? - \\N <na> #n/a "
                              "#div/0! #value! #ref! #num! #name? #null!");
}

bool hb_is_gap_mark(const char *text)
{
    static const char *const marks[] = {"NA", "NaN", "nan", "<NA>", "#N/A", "NULL", "\\N", NULL};
    return hb_is_listed(text, marks);
}

bool hb_is_amount(const char *text)
{
    static const char *const units[] = {"%", "$", "\u20ac", "\u00a3", "\u00a5"};
    for (size_t i = 0; i < HB_COUNT(units); i++) {
        const char *unit = strstr(text, units[i]);
        if (unit) {
            static const char figures[] = HB_DIGITS "+-.,() \u00a0\u202f";
            const char *rest = unit + strlen(units[i]);
            return strpbrk(text, HB_DIGITS) && text + strspn(text, figures) >= unit &&
                   rest[strspn(rest, figures)] == '\0';
        }
    }
    return false;
}

bool hb_is_value(const char *text)
{
    return hb_skip_number(text, ".,") || hb_is_missing(text) ||
           hb_is_one_of(skip_sign(text), "inf infinity");
}

bool hb_holds_number(const char *text)
{
    const char *digit = strpbrk(text, HB_DIGITS);
    const char *wide = strstr(text, FULL_WIDTH_PREFIX);
    return (digit && (digit == text || !(isalpha((unsigned char)digit[-1]) || digit[-1] == '_'))) ||
           (wide && (unsigned char)wide[2] >= 0x90 && (unsigned char)wide[2] <= 0x99);
}

bool hb_is_number_list(const char *text)
{
    size_t count = 0;
    while ((text = hb_skip_number(text, ".")) != NULL) {
        count++;
        if (*text == '\0') {
            return count > 1;
        }
        const size_t gap = strspn(text, " \t,;|\u00a0");
        if (gap == 0) {
            break;
        }
        text += gap;
    }
    return false;
}

bool hb_column_at(const char *option, const char *text, size_t width, size_t *column,
                  hb_error *error)
{
    const long long index = strtoll(text, NULL, 10);
    if (!hb_is_integer(text) || index >= (long long)width || index < -(long long)width) {
        return hb_fail_input(error,
                             "`%s` is %.60s, but the %zu columns count from 0, with -1 the last",
                             option, text, width);
    }
    *column = (size_t)(index < 0 ? index + (long long)width : index);
    return true;
}

hb_spelling hb_spell_whole(const char *text, hb_whole *whole)
{
    const char *end = hb_skip_number(text, ".");
    if (!end || *end != '\0' || end - text > HB_MAX_WHOLE_DIGITS) {
        return HB_SPELLS_NAME;
    }
    char digits[HB_MAX_WHOLE_DIGITS];
    long count = 0;
    long shift = 0;
    bool after_point = false;
    const char *at = skip_sign(text);
    for (; hb_is_digit(*at) || *at == '.'; at++) {
        shift -= after_point;
        after_point |= *at == '.';
        if (*at != '.' && (count > 0 || *at != '0')) {
            digits[count++] = *at;
        }
    }
    const long exponent = *at ? strtol(at + 1, NULL, 10) : 0;
    if (exponent > HB_MAX_WHOLE_DIGITS || exponent < -HB_MAX_WHOLE_DIGITS ||
        count + shift + exponent > HB_MAX_WHOLE_DIGITS) {
        return HB_SPELLS_NAME;
    }
    for (shift += exponent; shift < 0 && count > 0; shift++) {
        if (digits[--count] != '0') {
            return HB_SPELLS_FRACTION;
        }
    }
    if (count == 0) {
        *whole = (hb_whole){"0"};
        return HB_SPELLS_WHOLE;
    }
    char *out = whole->text;
    if (*text == '-') {
        *out++ = '-';
    }
    memcpy(out, digits, (size_t)count);
    memset(out + count, '0', (size_t)shift);
    out[count + shift] = '\0';
    const bool is_rounded = shift > 0 && count > 1 && count + shift >= SPREADSHEET_DIGITS;
    return is_rounded ? HB_SPELLS_ROUNDED : HB_SPELLS_WHOLE;
}

hb_notation hb_notation_of(const hb_reading *reading)
{
    const hb_value decimal = hb_reading_option(reading, "decimal");
    const hb_decimal given =
        decimal.is_set ? (hb_decimal)(HB_DECIMAL_POINT + decimal.integer) : HB_DECIMAL_UNKNOWN;
    return (hb_notation){.reading = reading, .given = given};
}

static bool may_group_thousands(const char *text, const char *mark)
{
    const char *first = mark;
    while (first > text && hb_is_digit(first[-1])) {
        first--;
    }
    const bool leads = first == text || first[-1] != *mark;
    return count_digits(mark + 1) == 3 && mark[4] != 'e' && mark[4] != 'E' && mark > first &&
           mark - first <= 3 && !(leads && *first == '0');
}

static bool rewrite_as_given(const hb_notation *notation, char *text, uint64_t line)
{
    const char grouping = notation->given == HB_DECIMAL_POINT ? ',' : '.';
    for (const char *mark = strchr(text, grouping); mark; mark = strchr(mark + 1, grouping)) {
        if (!may_group_thousands(text, mark)) {
            return hb_fail_line(notation->reading, line, "\"%.40s\" does not fit `decimal` \"%s\"",
                                text, hb_decimal_choices[notation->given - HB_DECIMAL_POINT]);
        }
    }
    char *out = text;
    for (const char *at = text; *at; at++) {
        if (*at != grouping) {
            *out++ = (char)(*at == ',' ? '.' : *at);
        }
    }
    *out = '\0';
    return true;
}

static void offer_marks(const hb_notation *notation)
{
    hb_reading_offer(notation->reading, HB_OFFER_CHOICE, "commas group thousands", "decimal=point");
    hb_reading_offer(notation->reading, HB_OFFER_CHOICE, "commas are decimal marks",
                     "decimal=comma");
}

bool hb_notation_rewrite(hb_notation *notation, char *text, uint64_t line)
{
    if (notation->given != HB_DECIMAL_UNKNOWN) {
        return rewrite_as_given(notation, text, line);
    }
    const char *point = strchr(text, '.');
    if (point && !notation->point_line) {
        notation->point_line = line;
        snprintf(notation->point_text, sizeof notation->point_text, "%s", text);
    }
    notation->point_is_decimal |= point && !may_group_thousands(text, point);
    char *comma = strchr(text, ',');
    if (comma && !notation->comma_line) {
        notation->comma_line = line;
        snprintf(notation->comma_text, sizeof notation->comma_text, "%s", text);
    }
    if (notation->point_line && notation->comma_line) {
        offer_marks(notation);
        return hb_fail_line(notation->reading, notation->comma_line,
                            "\"%s\" has a comma, and line %" PRIu64 " has a point",
                            notation->comma_text, notation->point_line);
    }
    for (; comma; comma = strchr(comma + 1, ',')) {
        notation->comma_is_decimal |= !may_group_thousands(text, comma);
        *comma = '.';
    }
    return true;
}

static bool refuse_mark(const hb_notation *notation, const char *mark, const char *text,
                        uint64_t line)
{
    offer_marks(notation);
    return hb_fail_line(notation->reading, line,
                        "the %s in \"%s\" may be a decimal mark or group thousands", mark, text);
}

bool hb_notation_check(const hb_notation *notation)
{
    return !notation->comma_line || notation->comma_is_decimal ||
           refuse_mark(notation, "comma", notation->comma_text, notation->comma_line);
}

bool hb_notation_check_points(const hb_notation *notation)
{
    return !notation->point_line || notation->point_is_decimal ||
           refuse_mark(notation, "point", notation->point_text, notation->point_line);
}
