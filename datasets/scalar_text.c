#include "datasets/scalar_text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    double plain;
    long double extended;
    bool is_imaginary;
} term;

static bool take(const char **at, const char *choices)
{
    if (**at == '\0' || !strchr(choices, **at)) {
        return false;
    }
    (*at)++;
    return true;
}

static bool take_spaces(const char **at)
{
    const size_t count = strspn(*at, " \t");
    *at += count;
    return count > 0;
}

static bool take_magnitude(const char **at, term *found)
{
    if (**at == '\0' || !strchr("0123456789.iInN", **at)) {
        return false;
    }
    char *end = NULL;
    const double plain = strtod(*at, &end);
    if (end == *at) {
        return false;
    }
    found->plain = plain;
    found->extended = strtold(*at, NULL);
    *at = end;
    return true;
}

static bool take_term(const char **at, term *found)
{
    static const char units[] = "ijIJ";
    bool is_negative = **at == '-';
    if (take(at, "+-")) {
        take_spaces(at);
    }
    *found = (term){1, 1, true};
    if (take_magnitude(at, found)) {
        const bool has_star = take(at, "*");
        found->is_imaginary = take(at, units);
        if (has_star && !found->is_imaginary) {
            return false;
        }
    } else if (!take(at, units)) {
        return false;
    } else if (take(at, "*")) {
        is_negative ^= take(at, "-");
        if (!take_magnitude(at, found)) {
            return false;
        }
    }
    if (is_negative) {
        found->plain = -found->plain;
        found->extended = -found->extended;
    }
    return true;
}

static bool take_second_term(const char **at, bool in_brackets, term *im)
{
    bool is_apart = take_spaces(at);
    if (**at == '\0' || **at == ')') {
        return true;
    }
    if (in_brackets && take(at, ",")) {
        take_spaces(at);
        is_apart = true;
    }
    const bool has_sign = **at == '+' || **at == '-';
    const bool has_operator = has_sign && ((*at)[1] == ' ' || (*at)[1] == '\t');
    if (**at == '+' && (*at)[1] == '-') {
        (*at)++; /* printf("%g+%gi") writes 1+-2i */
    }
    if ((!is_apart && !has_sign) || !take_term(at, im)) {
        return false;
    }
    /* "1-2" and "1 - 2" are sums, not pairs. */
    return im->is_imaginary || (is_apart && !has_operator);
}

static bool take_scalar(const char *at, term *re, term *im)
{
    take_spaces(&at);
    const bool in_brackets = take(&at, "(");
    take_spaces(&at);
    if (!take_term(&at, re)) {
        return false;
    }
    if (in_brackets && !re->is_imaginary && at[strspn(at, " \t")] == ')') {
        return false; /* to an accountant, (5) is -5 */
    }
    if (re->is_imaginary) {
        *im = *re;
        *re = (term){0};
    } else if (!take_second_term(&at, in_brackets, im)) {
        return false;
    }
    take_spaces(&at);
    if (in_brackets && !take(&at, ")")) {
        return false;
    }
    take_spaces(&at);
    return *at == '\0';
}

bool hb_scalar_parse(const char *text, hb_complex *plain, hb_long_complex *extended,
                     hb_error *error)
{
    term re = {0};
    term im = {0};
    if (!take_scalar(text, &re, &im)) {
        return hb_fail_input(error, "\"%.60s\" is not a number; write re, \"re im\" or a+bi", text);
    }
    if (!isfinite(re.extended) || !isfinite(im.extended)) {
        return hb_fail_input(
            error,
            "\"%.60s\" is not finite; NaN, infinity and what overflows a long double "
            "cannot be stored",
            text);
    }
    *plain = (hb_complex){re.plain, im.plain};
    extended->re = re.extended;
    extended->im = im.extended;
    return true;
}
