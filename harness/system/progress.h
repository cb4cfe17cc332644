/* All that a run says on stderr: a bar on a terminal, and plain lines in a pipe. */
#ifndef HB_HARNESS_SYSTEM_PROGRESS_H
#define HB_HARNESS_SYSTEM_PROGRESS_H

#include "base/json.h"

/* One line, above the bar if there is one. Control characters in it are shown as '?'. */
HB_PRINTF(1, 2) void hb_say(const char *format, ...);
/* The same, unless this process has said it before. */
HB_PRINTF(1, 2) void hb_say_once(const char *format, ...);

typedef struct {
    size_t done, total;
    double cost_done, cost_total;
    double started;
    char activity[256];
    bool is_hidden;
} hb_progress;

hb_progress hb_progress_start(size_t total, double cost_total);
/* Names what runs now. */
HB_PRINTF(2, 3) void hb_progress_activity(hb_progress *progress, const char *format, ...);
/* The same for a step that is no trial, which a pipe is told of too. */
void hb_progress_step(hb_progress *progress, const char *step);
/* Redraws the bar, for the time left. */
void hb_progress_tick(const hb_progress *progress);
/* Counts a trial, and reports it in a pipe, or anywhere if it is not ok. */
void hb_progress_trial(hb_progress *progress, const cJSON *record, double cost);
/* Counts a step that is no trial. */
void hb_progress_advance(hb_progress *progress, double cost);
/* Reports a trial that has failed after it was counted. */
void hb_progress_failure(const hb_progress *progress, const cJSON *record);
void hb_progress_end(void);

/* Appends "algorithm a=1 b=2 | task k=10 | dataset | seed 1, 1 thread". */
void hb_trial_caption(hb_buffer *out, const cJSON *record);

typedef struct {
    char text[32];
} hb_amount;
hb_amount hb_amount_of_bytes(double bytes);

#endif
