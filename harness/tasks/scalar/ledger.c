#include "harness/tasks/scalar/ledger.h"

#include <math.h>

#include "hashbench/random.h"

long double hb_scalar_distance(hb_long_complex a, hb_long_complex b)
{
    const long double re = fabsl(a.re - b.re);
    const long double im = fabsl(a.im - b.im);
    return re > im ? re : im;
}

/* Where the rounded difference is e itself, its rounding error decides (Knuth's two-sum). */
static bool is_within(long double x, long double y, long double e)
{
    const long double difference = x - y;
    if (fabsl(difference) != e) {
        return fabsl(difference) < e;
    }
    const long double x_part = difference + y;
    const long double lost = (x - x_part) - (y + (difference - x_part));
    return difference > 0 ? lost <= 0 : lost >= 0;
}

/* Any monotonic function would do. Where the quotient overflows, x +- e rounds to x. */
static long double cell_of(const hb_ledger *ledger, long double x)
{
    const long double cell = rintl(x * ledger->cells_per_unit);
    return ledger->cells_per_unit == 0 || isinf(cell) ? x : cell;
}

static uint64_t hash_of(long double cell)
{
    int exponent = 0;
    const long double fraction = frexpl(cell, &exponent) * 0x1p52L;
    const int64_t high = (int64_t)(double)fraction;
    const int64_t low = (int64_t)(double)((fraction - (long double)high) * 0x1p60L);
    return hb_mix(hb_mix((uint64_t)high + ((uint64_t)exponent << 53)) + (uint64_t)low);
}

static uint32_t *chain_of(const hb_ledger *ledger, uint64_t re_hash, uint64_t im_hash)
{
    return &ledger->chains[(re_hash + 3 * im_hash) & ledger->chain_mask];
}

static void link_next(hb_ledger *ledger)
{
    const hb_long_complex value = hb_ledger_value(ledger, ledger->next);
    uint32_t *chain =
        chain_of(ledger, hash_of(cell_of(ledger, value.re)), hash_of(cell_of(ledger, value.im)));
    ledger->links[ledger->next] = *chain;
    *chain = ++ledger->next;
}

bool hb_ledger_open(hb_ledger *ledger, const hb_scalar_stream *stream, const hb_scalar_store *store,
                    const hb_tolerance *tolerance, hb_error *error)
{
    const size_t ids = (size_t)stream->count + store->pinned_count;
    size_t chains = 64;
    while (chains < ids) {
        chains *= 2;
    }
    const long double e = ldexpl(tolerance->epsilon, -tolerance->region_bits);
    /* Cells are over 4e wide, so the values within e of one lie in two cells an axis at most. They
     * are no wider than 8e, so a long chain soon yields such a value. */
    *ledger = (hb_ledger){.stream = stream,
                          .store = store,
                          .e = e,
                          .cells_per_unit = e > 0 ? ldexpl(1, -ilogbl(e) - 3) : 0,
                          .oldest = store->pinned_count,
                          .positions = calloc(ids, sizeof(uint32_t)),
                          .chains = calloc(chains, sizeof(uint32_t)),
                          .links = calloc(ids, sizeof(uint32_t)),
                          .chain_mask = chains - 1};
    if (!ledger->positions || !ledger->chains || !ledger->links) {
        return hb_fail_memory(error);
    }
    while (ledger->next < store->pinned_count) {
        link_next(ledger);
    }
    return true;
}

void hb_ledger_close(hb_ledger *ledger)
{
    free(ledger->positions);
    free(ledger->chains);
    free(ledger->links);
}

void hb_ledger_add(hb_ledger *ledger, uint32_t position)
{
    ledger->positions[ledger->next] = position;
    link_next(ledger);
}

hb_long_complex hb_ledger_value(const hb_ledger *ledger, hb_scalar_id id)
{
    return id < ledger->store->pinned_count
               ? hb_scalar_widen(&ledger->store->pinned[id], ledger->stream->precision)
               : hb_stream_wide(ledger->stream, ledger->positions[id]);
}

/* Unlinks the removed ids that it passes. */
static bool chain_has_within_e(hb_ledger *ledger, uint32_t *link, hb_long_complex value)
{
    while (*link) {
        const hb_scalar_id id = *link - 1;
        if (!hb_ledger_holds(ledger, id)) {
            *link = ledger->links[id];
            continue;
        }
        const hb_long_complex held = hb_ledger_value(ledger, id);
        if (is_within(value.re, held.re, ledger->e) && is_within(value.im, held.im, ledger->e)) {
            return true;
        }
        link = &ledger->links[id];
    }
    return false;
}

/* The hashes of the one or two cells that come within e of x, its own first. */
static int hash_nearby_cells(const hb_ledger *ledger, long double x, uint64_t hashes[2])
{
    const long double own = cell_of(ledger, x);
    const long double below = cell_of(ledger, x - ledger->e);
    const long double other = below != own ? below : cell_of(ledger, x + ledger->e);
    hashes[0] = hash_of(own);
    hashes[1] = other != own ? hash_of(other) : 0;
    return 1 + (other != own);
}

bool hb_ledger_has_within_e(hb_ledger *ledger, hb_long_complex value)
{
    uint64_t re[2];
    uint64_t im[2];
    const int re_count = hash_nearby_cells(ledger, value.re, re);
    const int im_count = hash_nearby_cells(ledger, value.im, im);
    for (int i = 0; i < re_count * im_count; i++) {
        if (chain_has_within_e(ledger, chain_of(ledger, re[i % re_count], im[i / re_count]),
                               value)) {
            return true;
        }
    }
    return false;
}
