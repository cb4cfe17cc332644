/* The task's own account of what a store holds, kept from the ids that it gave. It shares no code
 * with the stores. */
#ifndef HB_TASKS_SCALAR_LEDGER_H
#define HB_TASKS_SCALAR_LEDGER_H

#include "harness/tasks/scalar/stream.h"

/* Scalars leave in the order in which they came, and the pinned ones never. */
typedef struct {
    const hb_scalar_stream *stream;
    const hb_scalar_store *store;
    long double e;
    long double cells_per_unit; /* 0 if every value is a cell of its own */
    hb_scalar_id oldest, next;  /* the ids from the pinned ones up to `oldest` are gone */
    uint32_t *positions;        /* by id: where the stream has the value */
    uint32_t *chains, *links;   /* by hash of a cell, and by id: an older id plus one, or 0 */
    size_t chain_mask;
} hb_ledger;

/* Holds the store's pinned scalars. Close it after a failure too. */
bool hb_ledger_open(hb_ledger *ledger, const hb_scalar_stream *stream, const hb_scalar_store *store,
                    const hb_tolerance *tolerance, hb_error *error);
void hb_ledger_close(hb_ledger *ledger);

/* Enters the stream's value under the next id. */
void hb_ledger_add(hb_ledger *ledger, uint32_t position);
/* For any id below `next`, held or gone. */
hb_long_complex hb_ledger_value(const hb_ledger *ledger, hb_scalar_id id);
/* Exact. */
bool hb_ledger_has_within_e(hb_ledger *ledger, hb_long_complex value);

static inline bool hb_ledger_holds(const hb_ledger *ledger, hb_scalar_id id)
{
    return id < ledger->store->pinned_count || (id >= ledger->oldest && id < ledger->next);
}

/* The larger of the real and imaginary differences, rounded. */
long double hb_scalar_distance(hb_long_complex a, hb_long_complex b);

#endif
