/* The Python process that runs this process's Python contenders. It is a child, and not an embedded
 * interpreter, so that any Python serves, with its own libraries and their own OpenMP.
 *
 * A request and its reply are each a line of JSON, followed by as many raw bytes as its "bytes"
 * says. A request's "call" names a method of Host in host/hashbench_host.py. A reply has either
 * that method's results, or "error" and "kind". */
#ifndef HB_HARNESS_PYTHON_HOST_H
#define HB_HARNESS_PYTHON_HOST_H

#include <sys/types.h>

#include "base/json.h"
#include "hashbench/allocator.h"

typedef struct {
    const hb_buffer *payload; /* or NULL */
    hb_buffer *reply_payload; /* or NULL */
    int threads;              /* to which the libraries are held; 0 if any number will do */
    /* If set, Python is stopped once it has grown by more than this would grant. */
    hb_allocator *limit;
} hb_host_call;

/* Takes over the request, and returns the reply or NULL. Starts Python where needed; other threads
 * than before start it anew, which loses its indexes. Safe to call from any thread. */
cJSON *hb_host_ask(cJSON *request, const hb_host_call *call, hb_error *error);

/* The Python that is running, or 0. An index lives only as long as the one that fitted it. */
pid_t hb_host_process(void);

/* If Python has ended by itself, ends this process in the same way, as a contender in C would. */
void hb_host_share_crash(void);

#endif
