/* Threads for loading. They are plain ones, and end before each call returns, so that the caller
 * may fork afterwards, which OpenMP would rule out. */
#ifndef HB_DATASETS_TEXT_THREADS_H
#define HB_DATASETS_TEXT_THREADS_H

#include <stdbool.h>
#include <stddef.h>

/* $HASHBENCH_READ_THREADS, or else the cores that the affinity mask and a CPU quota allow. */
size_t hb_reading_threads(void);

/* Does jobs 0 to count - 1 in no fixed order, on the caller's thread and as many others as can be
 * started. False if a job fails, after which no more are begun. */
bool hb_run_jobs(size_t threads, size_t count, bool (*job)(void *context, size_t index),
                 void *context);

#endif
