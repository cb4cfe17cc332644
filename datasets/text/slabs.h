/* Memory for many blocks that are freed together, in huge pages. With small ones, page faults and
 * address translation take much of the time that a corpus needs to load. */
#ifndef HB_DATASETS_TEXT_SLABS_H
#define HB_DATASETS_TEXT_SLABS_H

#include <pthread.h>

#include "hashbench/buffer.h"

/* Start from HB_NO_SLABS. Threads may share it. */
typedef struct {
    pthread_mutex_t lock;
    hb_buffer slabs; /* pointers */
    char *next;
    size_t left, taken;
} hb_slabs;

#define HB_NO_SLABS ((hb_slabs){.lock = PTHREAD_MUTEX_INITIALIZER})

/* NULL if memory runs out. */
void *hb_slabs_take(hb_slabs *slabs, size_t size);
/* Leaves them ready for use. */
void hb_slabs_free(hb_slabs *slabs);

/* For a large block that has not been written yet. */
void hb_ask_for_huge_pages(void *block, size_t size);

#endif
