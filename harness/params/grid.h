/* Sweeps: a list or a range in place of a value, and every combination of several. */
#ifndef HB_HARNESS_PARAMS_GRID_H
#define HB_HARNESS_PARAMS_GRID_H

#include "harness/params/values.h"

#define HB_MAX_TRIALS 100000

/* Sets the error for a sweep past that limit, and returns false. */
bool hb_fail_too_many_trials(const char *place, hb_error *error);

/* The checked values of one parameter, without repeats. */
typedef struct {
    cJSON *list;
    const cJSON **values;
    size_t count; /* 0 if the config does not mention the parameter */
} hb_grid_axis;

typedef struct {
    hb_param_table table;
    hb_grid_axis axes[HB_MAX_PARAMS]; /* in the order of the table */
    size_t size;                      /* the number of combinations */
} hb_grid;

/* Errors start with `place`. Free the result whatever the outcome. */
bool hb_grid_axis_read(hb_grid_axis *axis, const hb_param *param, const cJSON *json,
                       const char *place, hb_error *error);
void hb_grid_axis_free(hb_grid_axis *axis);

/* Reads the members of `object` (which may be NULL) but those named in `others`. */
bool hb_grid_read(hb_grid *grid, const hb_param_table *table, const cJSON *object,
                  const char *const *others, const char *place, hb_error *error);
/* Combination `index`, as an object. The table's last parameter changes fastest. */
cJSON *hb_grid_point(const hb_grid *grid, size_t index);
/* The same with the defaults filled in. Free the values whatever the outcome. */
bool hb_grid_values(const hb_grid *grid, size_t index, hb_values *values, hb_error *error);
void hb_grid_free(hb_grid *grid);

#endif
