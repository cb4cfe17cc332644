/* What every reader shares: limits, common options, notes, and the steps around its own work. */
#ifndef HB_DATASETS_READING_H
#define HB_DATASETS_READING_H

#include <inttypes.h>

#include "base/text.h"
#include "datasets/advice/offers.h"
#include "datasets/formats/formats.h"

#define HB_MAX_LINE_BYTES (16 << 20)
#define HB_MAX_ROWS 1000000000
#define HB_MAX_COLUMNS (1 << 20) /* also the bits of a code */
#define HB_MAX_ARRAY_BYTES (UINT64_C(64) << 30)

/* A dataset has its items in one file, and may have its queries in another. */
typedef enum { HB_SIDE_ITEMS, HB_SIDE_QUERIES, HB_SIDE_COUNT } hb_side;

/* Where a dataset keeps one side. */
typedef struct {
    uint32_t *count;
    hb_buffer *rows, *offsets, *ids, *labels;
} hb_side_parts;

static inline hb_side_parts hb_parts_of(hb_dataset *dataset, hb_side side)
{
    hb_buffer *parts = dataset->parts;
    if (side == HB_SIDE_ITEMS) {
        return (hb_side_parts){&dataset->shape.count, &parts[HB_PART_ITEMS],
                               &parts[HB_PART_ITEM_OFFSETS], &parts[HB_PART_ITEM_IDS],
                               &parts[HB_PART_ITEM_LABELS]};
    }
    return (hb_side_parts){&dataset->shape.query_count, &parts[HB_PART_QUERIES],
                           &parts[HB_PART_QUERY_OFFSETS], &parts[HB_PART_QUERY_IDS],
                           &parts[HB_PART_QUERY_LABELS]};
}

typedef struct hb_reading {
    const hb_format *format;        /* NULL while the format is being detected */
    const hb_read_request *request; /* may then be NULL */
    hb_dataset *dataset;            /* then NULL */
    hb_error *error;
    hb_side side;
    const char *path; /* of the file in hand, which errors and notes start with */
    void *state;      /* the reader's own, from hb_reading_run */
} hb_reading;

typedef bool (*hb_reading_step)(hb_reading *reading);

/* Calls `read_file` for each file and then `build`, applies `label_pairs` and `holdout`, and checks
 * the result. */
bool hb_reading_run(hb_reading reading, hb_reading_step read_file, hb_reading_step build,
                    void *state);

static inline hb_reading hb_reading_of(const hb_format *format, const hb_read_request *request,
                                       hb_dataset *dataset, hb_error *error)
{
    return (hb_reading){format, request, dataset, error, .path = request->path};
}

/* Unset if the format has no such option. */
hb_value hb_reading_option(const hb_reading *reading, const char *name);
HB_PRINTF(2, 3) void hb_reading_note(const hb_reading *reading, const char *format, ...);

/* Offers "key=value ..." with the error that follows, or with the note just made. */
HB_PRINTF(4, 5)
void hb_reading_offer(const hb_reading *reading, hb_offer_kind kind, const char *condition,
                      const char *settings, ...);
/* For advice that leads to this reading: what its items are, and what it has lost. */
HB_PRINTF(2, 3) void hb_reading_name_items(const hb_reading *reading, const char *format, ...);
HB_PRINTF(2, 3) void hb_reading_name_loss(const hb_reading *reading, const char *format, ...);

/* For `return hb_fail_line(...)`. `reader` points to a reading, or to anything with an `error`. */
#define hb_fail_line(reader, line, ...)                                                            \
    (hb_error_set((reader)->error, HB_ERROR_INPUT, __VA_ARGS__),                                   \
     hb_fail_at((reader)->error, "line %" PRIu64, (uint64_t)(line)))

static inline const char *hb_plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

/* Whether `text` is one of the space-separated `words`, in any case. */
bool hb_is_one_of(const char *text, const char *words);

#define HB_OPTION_HOLDOUT                                                                          \
    {                                                                                              \
        .name = "holdout", .type = HB_PARAM_INTEGER, .minimum = 1, .maximum = HB_MAX_ROWS,         \
        .when_unset = "none", .help = "Takes this many rows off the end, as the queries."          \
    }

#define HB_OPTION_LABEL_PAIRS                                                                      \
    {                                                                                              \
        .name = "label_pairs", .type = HB_PARAM_PATH, .when_unset = "none",                        \
        .help =                                                                                    \
            "A file with the ids of two duplicates on each line, for `dedup` to score against."    \
    }

#endif
