/* What cJSON lacks: strict parsing with places, exact numbers, and lookup by path. */
#ifndef HB_BASE_JSON_H
#define HB_BASE_JSON_H

#include <cjson/cJSON.h>

#include "hashbench/buffer.h"

#define HB_JSON_MAX_DEPTH 32

/* Parses UTF-8 strictly: a comment, a trailing comma, a repeated key, a NUL or a number that does
 * not fit is an error that starts with "line L, column C". */
cJSON *hb_json_parse(const char *text, size_t size, hb_error *error);

/* Append JSON whose numbers read back exactly. NaN and infinity become null, and bytes that are not
 * UTF-8 become U+FFFD. */
void hb_json_print(hb_buffer *out, const cJSON *json);
void hb_json_print_indented(hb_buffer *out, const cJSON *json);
/* Writes the indented form, as hb_file_write does. */
bool hb_json_write_file(const char *path, const cJSON *json, hb_error *error);
/* Appends the shortest text that reads back as `number`. */
void hb_json_print_number(hb_buffer *out, double number);

/* Look up a dotted path such as "params.hashes", minding case. `json` may be NULL. */
cJSON *hb_json_get(const cJSON *json, const char *path);
double hb_json_number(const cJSON *json, const char *path, double fallback);
const char *hb_json_text(const cJSON *json, const char *path, const char *fallback);

/* Adds `value` under `key`, in place of any earlier one, and owns it from then on. */
void hb_json_set(cJSON *object, const char *key, cJSON *value);

/* Refuses anything but an object whose keys are all in `keys` (which ends with NULL), and suggests
 * the nearest. The message starts with `place`. */
bool hb_json_check_keys(const cJSON *object, const char *const *keys, const char *place,
                        hb_error *error);

#endif
