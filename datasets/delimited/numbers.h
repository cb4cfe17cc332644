/* Numbers in text files: what counts as one, and which mark is the decimal one. */
#ifndef HB_DATASETS_DELIMITED_NUMBERS_H
#define HB_DATASETS_DELIMITED_NUMBERS_H

#include "datasets/reading.h"

#define HB_DIGITS "0123456789"
#define HB_MAX_WHOLE_DIGITS 60

static inline bool hb_is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* What follows the number at `text`, or NULL if there is none. `marks` are the decimal ones. */
const char *hb_skip_number(const char *text, const char *marks);
/* A decimal number with a point or a comma, and perhaps an exponent. */
bool hb_is_number(const char *text);
/* A sign at most, and digits. */
bool hb_is_integer(const char *text);
/* What stands where a value is lacking: nothing, NA, NaN, ? and the like. */
bool hb_is_missing(const char *text);
/* Of those, the ones that programs write, which are seldom meant as names. */
bool hb_is_gap_mark(const char *text);
/* A number with a per cent or currency sign. */
bool hb_is_amount(const char *text);
/* A number, a damaged one or a missing one, and so no column's name. */
bool hb_is_value(const char *text);
/* A number among other things, as in "about 5" or "$5", but not as in the name "x5". */
bool hb_holds_number(const char *text);
/* Several numbers with spaces or separators between them. */
bool hb_is_number_list(const char *text);

/* The column that an option gives by its index from 0, with -1 the last. */
bool hb_column_at(const char *option, const char *text, size_t width, size_t *column,
                  hb_error *error);

typedef enum {
    HB_SPELLS_NAME,
    HB_SPELLS_FRACTION,
    HB_SPELLS_ROUNDED, /* 1.23457E+18, as spreadsheets leave a long id */
    HB_SPELLS_WHOLE,
} hb_spelling;

typedef struct {
    char text[HB_MAX_WHOLE_DIGITS + 2];
} hb_whole;

/* Gives 7, +07, 7.0 and 7e0 the one spelling "7", exactly at any size. */
hb_spelling hb_spell_whole(const char *text, hb_whole *whole);

typedef enum { HB_DECIMAL_UNKNOWN, HB_DECIMAL_POINT, HB_DECIMAL_COMMA } hb_decimal;

/* What one file has shown of its notation. */
typedef struct {
    const hb_reading *reading;
    hb_decimal given;
    uint64_t point_line, comma_line; /* the first with each mark */
    char point_text[32], comma_text[32];
    bool point_is_decimal, comma_is_decimal; /* some such mark cannot be a thousands mark */
} hb_notation;

hb_notation hb_notation_of(const hb_reading *reading);
/* Rewrites the numbers in `text` with decimal points and no thousands marks, in place. */
bool hb_notation_rewrite(hb_notation *notation, char *text, uint64_t line);
/* At the end of the file: refuses it if every comma may also be a thousands mark. */
bool hb_notation_check(const hb_notation *notation);
/* The same for points, in a file from a locale that may group with them. */
bool hb_notation_check_points(const hb_notation *notation);

extern const char *const hb_decimal_choices[];

#define HB_OPTION_DECIMAL                                                                          \
    {                                                                                              \
        .name = "decimal", .type = HB_PARAM_CHOICE, .choices = hb_decimal_choices,                 \
        .when_unset = "detected",                                                                  \
        .help = "The decimal mark. Once it is set, the other mark may group thousands."            \
    }

#endif
