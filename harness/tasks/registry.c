#include "harness/tasks/task.h"

#include <string.h>

extern const hb_task hb_task_knn;
extern const hb_task hb_task_radius;
extern const hb_task hb_task_classify;
extern const hb_task hb_task_dedup;
extern const hb_task hb_task_intern;
extern const hb_task hb_task_identities;
extern const hb_task hb_task_matrix;
extern const hb_task hb_task_state;

const hb_task *const *hb_tasks(void)
{
    static const hb_task *const all[] = {
        &hb_task_knn,        &hb_task_radius, &hb_task_classify, &hb_task_dedup, &hb_task_intern,
        &hb_task_identities, &hb_task_matrix, &hb_task_state,    NULL,
    };
    return all;
}

const hb_task *hb_task_find(const char *name)
{
    const hb_task *const *task = hb_tasks();
    while (*task && strcmp((*task)->name, name) != 0) {
        task++;
    }
    return *task;
}
