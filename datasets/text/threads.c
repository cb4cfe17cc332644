#include "datasets/text/threads.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

/* One thread at a time reads the file, so more would only wait. */
#define MOST_THREADS 32

typedef struct {
    bool (*job)(void *context, size_t index);
    void *context;
    size_t count;
    atomic_size_t next;
    atomic_bool failed;
} job_queue;

/* A container's quota does not show in the affinity mask. */
static long cores_of_quota(void)
{
    char line[64] = "";
    FILE *file = fopen("/sys/fs/cgroup/cpu.max", "re");
    if (!file) {
        return MOST_THREADS;
    }
    char *rest = fgets(line, sizeof line, file);
    fclose(file);
    const long quota = strtol(line, &rest, 10);
    const long period = strtol(rest, NULL, 10);
    return quota > 0 && period > 0 ? (quota + period - 1) / period : MOST_THREADS;
}

size_t hb_reading_threads(void)
{
    const char *given = getenv("HASHBENCH_READ_THREADS");
    long count = given ? strtol(given, NULL, 10) : 0;
    if (count < 1) {
        cpu_set_t allowed;
        const long quota = cores_of_quota();
        count = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
        count = quota < count ? quota : count;
    }
    return count < MOST_THREADS ? (size_t)count : MOST_THREADS;
}

static void *work(void *context)
{
    job_queue *queue = context;
    for (size_t index = 0; !queue->failed && (index = queue->next++) < queue->count;) {
        if (!queue->job(queue->context, index)) {
            queue->failed = true;
        }
    }
    return NULL;
}

bool hb_run_jobs(size_t threads, size_t count, bool (*job)(void *context, size_t index),
                 void *context)
{
    job_queue queue = {.job = job, .context = context, .count = count};
    pthread_t others[MOST_THREADS];
    size_t started = 0;
    while (started + 1 < threads && started + 1 < count && started < MOST_THREADS &&
           pthread_create(&others[started], NULL, work, &queue) == 0) {
        started++;
    }
    work(&queue);
    while (started > 0) {
        pthread_join(others[--started], NULL);
    }
    return !queue.failed;
}
