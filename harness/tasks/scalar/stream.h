/* A dataset's scalars in the order in which a store gets them. */
#ifndef HB_TASKS_SCALAR_STREAM_H
#define HB_TASKS_SCALAR_STREAM_H

#include "harness/tasks/scalar/tolerance.h"

typedef enum {
    HB_ORDER_GIVEN,
    HB_ORDER_SHUFFLED,
    HB_ORDER_ASCENDING,
    HB_ORDER_DESCENDING,
} hb_stream_order;

typedef struct {
    hb_precision precision;
    uint32_t count;
    const void *values; /* hb_complex or hb_long_complex, by position */
    uint32_t *rows;     /* by position; NULL in the given order, where `values` is the dataset's */
} hb_scalar_stream;

/* The given order cannot fail, and needs no closing. */
hb_scalar_stream hb_stream_of(const hb_dataset *dataset, hb_precision precision);
/* Reorders a stream that is in the given order. Equal values keep theirs. */
bool hb_stream_reorder(hb_scalar_stream *stream, hb_stream_order order, uint64_t seed,
                       hb_error *error);
void hb_stream_close(hb_scalar_stream *stream);

static inline uint32_t hb_stream_row(const hb_scalar_stream *stream, uint32_t position)
{
    return stream->rows ? stream->rows[position] : position;
}

static inline void hb_stream_read(const hb_scalar_stream *stream, uint32_t position,
                                  hb_scalar *value)
{
    if (stream->precision == HB_PRECISION_DOUBLE) {
        memcpy(value, (const hb_complex *)stream->values + position, sizeof value->plain);
    } else {
        memcpy(value, (const hb_long_complex *)stream->values + position, sizeof value->extended);
    }
}

static inline hb_long_complex hb_stream_wide(const hb_scalar_stream *stream, uint32_t position)
{
    hb_scalar value;
    hb_stream_read(stream, position, &value);
    return hb_scalar_widen(&value, stream->precision);
}

#endif
