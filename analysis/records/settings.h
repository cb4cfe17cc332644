/* A setting holds the trials of one experiment that differ only in their seed. */
#ifndef HB_ANALYSIS_RECORDS_SETTINGS_H
#define HB_ANALYSIS_RECORDS_SETTINGS_H

#include <cjson/cJSON.h>

#include "analysis/records/roles.h"
#include "analysis/timing/timings.h"

typedef struct hb_experiment hb_experiment;
typedef struct hb_setting hb_setting;

struct hb_setting {
    const hb_experiment *experiment;
    const char *algorithm, *label;
    hb_role role;
    const char *counterpart, *title; /* as the algorithm declares them; the first may be NULL */
    const char *variation; /* what tells it from the others of its label, such as "hashes 64" */
    const cJSON *record;   /* its first trial, of any status: for its parameters */
    const cJSON **trials;  /* those with status "ok", by ascending seed; perhaps none */
    size_t trial_count;
    const cJSON **unfinished_trials;
    size_t unfinished;           /* the trials with any other status */
    const hb_setting *single;    /* the same setting at one thread, or NULL */
    const char *const *identity; /* the fields that define it; ends with NULL */
};

struct hb_experiment {
    hb_arena *arena;
    hb_timings *timings; /* of the whole run */
    const cJSON *json;   /* the experiment record */
    const char *name, *title;
    hb_task_kind kind;
    const hb_setting **settings; /* in the order of the plan */
    size_t setting_count;
    const cJSON **records; /* every stored trial, of any status */
    size_t record_count;
    size_t missing; /* planned trials that are not stored */
    /* Its config or data has changed since, and current trials lie beside it. It makes no findings.
     */
    bool is_left_over;
};

/* Settings from any experiments. */
typedef struct {
    const char *name; /* the values that they share, such as "dft, qubits 6"; perhaps empty */
    const hb_setting **settings;
    size_t count;
} hb_selection;

static inline hb_trials hb_setting_trials(const hb_setting *setting)
{
    return (hb_trials){setting->trials, setting->trial_count};
}

static inline bool hb_setting_is_baseline(const hb_setting *setting)
{
    return setting->role == HB_ROLE_BASELINE;
}

/* Whether it competes, as neither a baseline nor a control does. */
static inline bool hb_setting_is_index(const hb_setting *setting)
{
    return setting->role != HB_ROLE_BASELINE && setting->role != HB_ROLE_CONTROL;
}

/* A field is a path as in a plot: "recall", "params.hashes", "efficiency.build_seconds". */

/* A metric's mean over seeds, or a configured number. The interval of a time comes from the noise
 * model, with one seed too. A NULL setting has no value. */
hb_estimate hb_setting_estimate(const hb_setting *setting, const char *field);
/* Its mean alone. */
double hb_setting_mean(const hb_setting *setting, const char *field);
/* The same mean, but of a time only as the survey saw it. Pick winners by this alone. */
double hb_setting_survey(const hb_setting *setting, const char *field);
/* The standard error that a metric has if the queries are a sample; 0 if none is known. */
double hb_setting_query_error(const hb_setting *setting, const char *field);
/* A configured field as text, or NULL if the setting has none. */
const char *hb_setting_text(const hb_setting *setting, const char *field);

/* A list of fields or other names, which ends with NULL. */
#define HB_LIST(...) ((const char *[]){__VA_ARGS__, NULL})
/* What the settings of one case agree in. */
#define HB_CASE_FIELDS HB_LIST("dataset.", "task.", "threads")

static inline hb_selection hb_experiment_all(const hb_experiment *experiment)
{
    return (hb_selection){"", experiment->settings, experiment->setting_count};
}

typedef struct {
    hb_selection *of;
    size_t count;
} hb_parts;

/* Splits settings by the fields that start with one of `by` ("dataset.", "task.", "label") and with
 * none of `except`, which may be NULL. The parts come in order of first appearance, each named by
 * the fewest fields that tell it from the others. "dataset." also splits by content, unless a field
 * in `except` explains the difference, and "environment." by build. */
hb_parts hb_selection_split(hb_arena *arena, hb_selection all, const char *const *by,
                            const char *const *except);
/* The same, and each name starts with the dataset's. */
hb_parts hb_selection_cases(hb_arena *arena, hb_selection all, const char *const *by,
                            const char *const *except);
/* Those of the settings that pass a test. */
hb_selection hb_selection_filter(hb_arena *arena, hb_selection all,
                                 bool (*passes)(const hb_setting *));
/* Leaves out those that agree in a field with `like`, unless that is NULL. */
hb_selection hb_selection_without(hb_arena *arena, hb_selection all, const char *field,
                                  const hb_setting *like);
/* The number of parts into which one field or prefix splits a selection. */
size_t hb_selection_values(hb_arena *arena, hb_selection part, const char *field);

/* Those of the settings' defining fields that `by` and `except` pick, as above. Ends with NULL. */
const char **hb_selection_fields(hb_arena *arena, hb_selection of, const char *const *by,
                                 const char *const *except);
/* Equal for two settings exactly if they agree in `fields`. */
const char *hb_setting_key(const hb_setting *setting, const char *const *fields);
/* Those of `fields` that the setting has, such as "hashes 64, 2 threads". */
const char *hb_setting_describe(const hb_setting *setting, const char *const *fields);
/* The same, of every parameter of a trial, derived ones too. */
const char *hb_record_describe_params(hb_arena *arena, const cJSON *record);
/* "minhash-basic (hashes 64)". */
const char *hb_setting_name(const hb_setting *setting);
/* Whether the setting has any result for a metric, or any value for a configured field. */
bool hb_setting_has(const hb_setting *setting, const char *field);

#endif
