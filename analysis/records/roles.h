/* What algorithms, tasks and generators declare of themselves, as records store it. Release 00adca0
 * stored none of this, so its records are understood by their names: here, and nowhere else. */
#ifndef HB_ANALYSIS_RECORDS_ROLES_H
#define HB_ANALYSIS_RECORDS_ROLES_H

#include <cjson/cJSON.h>

#include "hashbench/algorithm.h"

/* Tells the analysis which questions to ask of a task's trials. */
typedef enum {
    HB_TASK_UNKNOWN,
    HB_TASK_SEARCH,     /* an index answers queries */
    HB_TASK_JOIN,       /* an index finds all near pairs */
    HB_TASK_STREAM,     /* a scalar store takes a stream of values */
    HB_TASK_IDENTITIES, /* a scalar store must keep known identities true */
    HB_TASK_CIRCUIT,    /* a scalar store holds the numbers of a circuit's simulation */
} hb_task_kind;

typedef struct {
    hb_role role;
    const char *counterpart; /* or NULL */
    const char *title;
} hb_declaration;

/* Adds "role" to a trial's record, unless the vtable is too old to declare one. */
void hb_record_set_role(cJSON *record, const hb_algorithm *algorithm);
/* The title is never NULL. */
hb_declaration hb_record_declaration(const cJSON *record);
/* Whether a built-in algorithm sets out to beat this one, be it in the run or not. */
bool hb_has_built_in_rival(const char *algorithm);
/* Whether a trial's data only illustrates a theory, and so is no workload to judge by. */
bool hb_record_is_illustration(const cJSON *record);

const char *hb_task_kind_name(hb_task_kind kind);
/* From an experiment's record. */
hb_task_kind hb_record_task_kind(const cJSON *experiment);

#endif
