/* What a field's path says about it, and what the glossary adds. */
#ifndef HB_ANALYSIS_RECORDS_FIELDS_H
#define HB_ANALYSIS_RECORDS_FIELDS_H

#include <cjson/cJSON.h>

#include "base/arena.h"

/* Whether the config chooses it, as it does a parameter. All other fields are measured. */
bool hb_field_is_configured(const char *field);
/* Whether it is measured by a clock, and so differs from run to run. */
bool hb_field_is_timing(const char *field);
/* The time metric behind "speedup.*" or "efficiency.*"; NULL for any other field. */
const char *hb_field_scaled_time(const char *field);
/* What follows the last dot. */
const char *hb_field_name(const char *field);

/* `list` is "metrics", "algorithms" or "generators". NULL if the name is not in it. */
const cJSON *hb_glossary_entry(const cJSON *glossary, const char *list, const char *name);
const char *hb_field_label(hb_arena *arena, const cJSON *glossary, const char *field);
const char *hb_field_unit(const cJSON *glossary, const char *field);
/* 1 if higher is better, -1 if lower is, and otherwise 0. */
int hb_field_direction(const cJSON *glossary, const char *field);

/* A string as it is, and any other value as JSON; NULL for none. */
const char *hb_value_to_text(hb_arena *arena, const cJSON *value);
/* A record's metric, or NaN. */
double hb_record_metric(const cJSON *record, const char *metric);
bool hb_record_is_ok(const cJSON *record);
/* The array or object at a path, for cJSON_ArrayForEach; NULL if something else is there. */
const cJSON *hb_array_at(const cJSON *json, const char *path);
const cJSON *hb_object_at(const cJSON *json, const char *path);
/* The names of an object's members, each after `prefix`; none for anything else. Ends with NULL. */
const char **hb_member_names(hb_arena *arena, const char *prefix, const cJSON *object);

#endif
