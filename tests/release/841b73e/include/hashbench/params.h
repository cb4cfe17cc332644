/* Typed parameter tables. Algorithms, tasks, formats and generators all describe themselves with
 * one; validation, sweeps, `hashbench list`, the reference and the JSON Schema derive from it. */
#ifndef HASHBENCH_PARAMS_H
#define HASHBENCH_PARAMS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define HB_MAX_PARAMS 24

typedef enum {
    HB_PARAM_INTEGER,
    HB_PARAM_REAL,
    HB_PARAM_BOOLEAN,
    HB_PARAM_CHOICE,
    HB_PARAM_TEXT, /* a string; a whole number is accepted as its digits */
    HB_PARAM_PATH, /* a data file, looked up like a dataset's `path` */
    HB_PARAM_JSON, /* a list or object that its owner parses; a list of those is a sweep */
    HB_PARAM_LIST, /* like TEXT, or a list of such as JSON text; a list of lists is a sweep */
} hb_param_type;

typedef struct {
    const char *name;
    hb_param_type type;
    double fallback;            /* the default: a number, 0 or 1, or an index into `choices` */
    double minimum, maximum;    /* inclusive; integers and reals only */
    const char *const *choices; /* ends with NULL */
    /* If not NULL there is no fixed default, and this says what stands in for one ("from the
     * radius", "none"). Text, paths and JSON never have a fixed default. */
    const char *when_unset;
    bool query_time; /* changing it needs no new index */
    const char *help;
} hb_param;

/* Values come as an array in the order of their table, already checked against it. */
typedef struct {
    bool is_set;
    int64_t integer;  /* an integer, 0 or 1, or the index of a choice */
    double real;      /* a real */
    const char *text; /* text, a path, or JSON as text */
} hb_value;

static inline hb_value hb_value_integer(int64_t integer)
{
    return (hb_value){true, integer, (double)integer, NULL};
}

static inline hb_value hb_value_real(double real)
{
    return (hb_value){true, 0, real, NULL};
}

static inline hb_value hb_value_text(const char *text)
{
    return (hb_value){true, 0, 0, text};
}

/* Gives every parameter its default, and leaves those without one unset. */
static inline void hb_values_default(const hb_param *params, size_t count, hb_value *values)
{
    for (size_t i = 0; i < count; i++) {
        if (params[i].when_unset || params[i].type >= HB_PARAM_TEXT) {
            values[i] = (hb_value){false, 0, 0, NULL};
        } else if (params[i].type == HB_PARAM_REAL) {
            values[i] = hb_value_real(params[i].fallback);
        } else {
            values[i] = hb_value_integer((int64_t)params[i].fallback);
        }
    }
}

#endif
