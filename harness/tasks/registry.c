#include "harness/tasks/task.h"

extern const hb_task hb_task_knn __attribute__((weak));
extern const hb_task hb_task_radius __attribute__((weak));
extern const hb_task hb_task_classify __attribute__((weak));
extern const hb_task hb_task_intern __attribute__((weak));
extern const hb_task hb_task_identities __attribute__((weak));
extern const hb_task hb_task_matrix __attribute__((weak));

const hb_task *const *hb_tasks(void)
{
    static const hb_task *all[] = {
        &hb_task_knn,
        &hb_task_radius,
        &hb_task_classify,
        &hb_task_intern,
        &hb_task_identities,
        &hb_task_matrix,
        NULL,
    };
    /* PENDING */
    size_t kept = 0;
    for (size_t i = 0; i < HB_COUNT(all); i++) {
        const hb_task *entry = all[i];
        all[i] = NULL;
        if (entry) {
            all[kept++] = entry;
        }
    }
    /* END */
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
