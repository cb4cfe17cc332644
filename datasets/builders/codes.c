#include "datasets/builders/codes.h"

#include <endian.h>

bool hb_codes_start(const hb_reading *reading, uint64_t bits)
{
    hb_data_shape *shape = &reading->dataset->shape;
    if (bits == 0 || bits > HB_MAX_COLUMNS) {
        return hb_fail_input(reading->error, "a code has %" PRIu64 " bits; the limit is 1 to %d",
                             bits, HB_MAX_COLUMNS);
    }
    if (reading->side == HB_SIDE_QUERIES && (shape->kind != HB_DATA_CODES || bits != shape->bits)) {
        return hb_fail_input(reading->error,
                             "the queries are codes of %" PRIu64 " bits, but the items have %u",
                             bits, shape->bits);
    }
    shape->kind = HB_DATA_CODES;
    shape->bits = (uint32_t)bits;
    shape->row_bytes = (uint32_t)((bits + 63) / 64 * sizeof(uint64_t));
    return true;
}

uint64_t *hb_codes_add(const hb_reading *reading)
{
    hb_dataset *dataset = reading->dataset;
    const bool are_items = reading->side == HB_SIDE_ITEMS;
    uint32_t *count = are_items ? &dataset->shape.count : &dataset->shape.query_count;
    hb_buffer *part = &dataset->parts[are_items ? HB_PART_ITEMS : HB_PART_QUERIES];
    if (*count == HB_MAX_ROWS || part->size > HB_MAX_ARRAY_BYTES) {
        hb_error_set(reading->error, HB_ERROR_INPUT,
                     "more codes than the limit of %d rows or %d GiB", HB_MAX_ROWS,
                     (int)(HB_MAX_ARRAY_BYTES >> 30));
        return NULL;
    }
    uint64_t *code = hb_buffer_extend(part, dataset->shape.row_bytes);
    if (!code) {
        (void)hb_fail_memory(reading->error);
        return NULL;
    }
    ++*count;
    return memset(code, 0, dataset->shape.row_bytes);
}

static uint64_t mirror_each_byte(uint64_t word)
{
    word = (word & 0xf0f0f0f0f0f0f0f0) >> 4 | (word & 0x0f0f0f0f0f0f0f0f) << 4;
    word = (word & 0xcccccccccccccccc) >> 2 | (word & 0x3333333333333333) << 2;
    return (word & 0xaaaaaaaaaaaaaaaa) >> 1 | (word & 0x5555555555555555) << 1;
}

static bool check_spare_bits(const hb_reading *reading, const hb_buffer *bytes, uint64_t bits,
                             bool is_lowest_first)
{
    const size_t row_size = (bits + 7) / 8;
    const unsigned spare = (is_lowest_first ? 0xffU << bits % 8 : 0xffU >> bits % 8) & 0xff;
    for (size_t end = row_size; bits % 8 != 0 && end <= bytes->size; end += row_size) {
        if ((unsigned char)bytes->data[end - 1] & spare) {
            return hb_fail_input(reading->error,
                                 "row %zu has bits set beyond its %" PRIu64 "; check `bits`, and "
                                 "`bit_order` if each byte is filled from its lowest bit",
                                 end / row_size - 1, bits);
        }
    }
    return true;
}

bool hb_codes_add_packed(const hb_reading *reading, const hb_buffer *bytes, uint64_t bits)
{
    const bool is_lowest_first = hb_reading_option(reading, "bit_order").integer;
    if (!hb_codes_start(reading, bits) ||
        !check_spare_bits(reading, bytes, bits, is_lowest_first)) {
        return false;
    }
    const size_t row_size = (bits + 7) / 8;
    for (size_t start = 0; start + row_size <= bytes->size; start += row_size) {
        uint64_t *code = hb_codes_add(reading);
        if (!code) {
            return false;
        }
        memcpy(code, bytes->data + start, row_size);
        for (size_t word = 0; word * 64 < bits; word++) {
            code[word] = le64toh(is_lowest_first ? code[word] : mirror_each_byte(code[word]));
        }
    }
    return true;
}

bool hb_codes_add_unpacked(const hb_reading *reading, const hb_array *array)
{
    if (!hb_codes_start(reading, array->columns)) {
        return false;
    }
    for (size_t row = 0; row < array->rows; row++) {
        uint64_t *code = hb_codes_add(reading);
        for (size_t bit = 0; code && bit < array->columns; bit++) {
            const double value = hb_array_at(array, row * array->columns + bit);
            if (value != 0 && value != 1) {
                return hb_fail_input(reading->error,
                                     "row %zu, column %zu: %g is no bit; set `packed` to "
                                     "true if each number holds several",
                                     row, bit, value);
            }
            hb_code_set_bit(code, bit, value == 1);
        }
        if (!code) {
            return false;
        }
    }
    return true;
}
