/* The steps around a reader's own work. */
#include "datasets/builders/label_pairs.h"
#include "datasets/reading.h"

static void move_tail(hb_buffer *from, size_t kept, hb_buffer *to)
{
    if (kept < from->size) {
        hb_buffer_append(to, from->data + kept, from->size - kept);
        hb_buffer_truncate(from, kept);
    }
}

static void hold_out_sets(hb_buffer *parts, uint32_t kept, uint32_t count)
{
    const uint64_t *offsets = (const uint64_t *)parts[HB_PART_ITEM_OFFSETS].data;
    for (uint32_t row = kept; row <= count; row++) {
        const uint64_t offset = offsets[row] - offsets[kept];
        hb_buffer_append(&parts[HB_PART_QUERY_OFFSETS], &offset, sizeof offset);
    }
    move_tail(&parts[HB_PART_ITEMS], offsets[kept] * sizeof(uint32_t), &parts[HB_PART_QUERIES]);
    hb_buffer_truncate(&parts[HB_PART_ITEM_OFFSETS], ((size_t)kept + 1) * sizeof *offsets);
}

static bool hold_out(const hb_reading *reading, uint32_t held)
{
    hb_data_shape *shape = &reading->dataset->shape;
    hb_buffer *parts = reading->dataset->parts;
    if (held >= shape->count) {
        return hb_fail_input(reading->error, "`holdout` is %u, which leaves none of the %u rows",
                             held, shape->count);
    }
    const uint32_t kept = shape->count - held;
    if (shape->kind == HB_DATA_SETS) {
        hold_out_sets(parts, kept, shape->count);
    } else {
        move_tail(&parts[HB_PART_ITEMS], (size_t)kept * shape->row_bytes, &parts[HB_PART_QUERIES]);
    }
    move_tail(&parts[HB_PART_ITEM_LABELS], kept * sizeof(uint32_t), &parts[HB_PART_QUERY_LABELS]);
    shape->count = kept;
    shape->query_count = held;
    return true;
}

static bool run_steps(hb_reading *reading, hb_reading_step read_file, hb_reading_step build)
{
    const hb_read_request *request = reading->request;
    const hb_value holdout = hb_reading_option(reading, "holdout");
    if (holdout.is_set && request->query_path) {
        return hb_fail_input(reading->error,
                             "`holdout` and `queries` both give the queries; keep one");
    }
    const char *const paths[HB_SIDE_COUNT] = {request->path, request->query_path};
    for (hb_side side = 0; side < HB_SIDE_COUNT && paths[side]; side++) {
        reading->side = side;
        reading->path = paths[side];
        if (!read_file(reading)) {
            return false;
        }
    }
    reading->side = HB_SIDE_ITEMS;
    reading->path = request->path;
    const hb_value pairs = hb_reading_option(reading, "label_pairs");
    return (!build || build(reading)) && hb_dataset_check(reading->dataset, reading->error) &&
           (!pairs.is_set || hb_label_by_pairs(reading, pairs.text)) &&
           (!holdout.is_set || hold_out(reading, (uint32_t)holdout.integer)) &&
           hb_dataset_check(reading->dataset, reading->error);
}

bool hb_reading_run(hb_reading reading, hb_reading_step read_file, hb_reading_step build,
                    void *state)
{
    reading.state = state;
    return run_steps(&reading, read_file, build) || hb_fail_at(reading.error, "%s", reading.path);
}
