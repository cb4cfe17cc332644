#include "algorithms/jaccard/banded/index.h"

enum { TILE = 32 /* items that are hashed together, so that each band gets a run of keys */ };

static double mean_size(const hb_items *items)
{
    return items->count ? (double)(items->offsets[items->count] - items->offsets[0]) / items->count
                        : 0;
}

/* An index with its sizes, and nothing allocated. */
static hb_banded_index plan(const hb_problem *problem, const hb_value *params)
{
    const uint32_t hashes = (uint32_t)params[HB_BANDED_HASHES].integer;
    const uint32_t rows = (uint32_t)params[HB_BANDED_ROWS].integer;
    const hb_banded_check check = (hb_banded_check)params[HB_BANDED_CHECK].integer;
    const uint32_t record_values = check == HB_BANDED_BY_SIGNATURE ? hashes
                                   : check == HB_BANDED_UNCHECKED  ? hashes / rows
                                                                   : 0;
    return (hb_banded_index){
        .problem = problem,
        .family = {.kind = (hb_sketch_kind)params[HB_BANDED_SKETCH].integer, .hashes = hashes},
        .rows = rows,
        .bands = hashes / rows,
        .check = check,
        .record_values = record_values,
        .records = {NULL, (record_values + HB_BLOCK_CELLS - 1) / HB_BLOCK_CELLS, .is_wide = true},
    };
}

static hb_buckets_shape table_shape(const hb_banded_index *index)
{
    return (hb_buckets_shape){.tables = index->bands, .rows = index->problem->items.count};
}

static size_t digest_bytes(const hb_banded_index *index)
{
    const bool has_digests =
        index->check == HB_BANDED_EXACT && hb_set_digests_help(&index->problem->items);
    return has_digests ? sizeof *index->digests : 0;
}

static size_t record_bytes(const hb_banded_index *index)
{
    return (size_t)index->records.blocks * HB_BLOCK_BYTES;
}

double hb_banded_bytes(const hb_problem *problem, const hb_value *params)
{
    const hb_banded_index index = plan(problem, params);
    return sizeof index + hb_buckets_bytes(table_shape(&index)) +
           (double)problem->items.count * (double)(record_bytes(&index) + digest_bytes(&index));
}

HB_INLINE uint64_t band_hash(const uint32_t *band, uint32_t rows)
{
    uint64_t key = 0;
#pragma GCC unroll 4
    for (uint32_t row = 0; row < rows; row++) {
        key = (key + band[row]) * UINT64_C(0xd6e8feb86659fd93);
    }
    return key;
}

HB_INLINE void write_keys(const uint32_t *signature, uint32_t bands, uint32_t rows, uint32_t *keys)
{
    for (size_t band = 0; band < bands; band++) {
        keys[band] = (uint32_t)(band_hash(signature + band * rows, rows) >> 32);
    }
}

void hb_banded_keys(const hb_banded_index *index, const uint32_t *signature, uint32_t *keys)
{
    switch (index->rows) {
    case 1:
        memcpy(keys, signature, index->bands * sizeof *keys);
        break;
    case 2:
        write_keys(signature, index->bands, 2, keys);
        break;
    case 3:
        write_keys(signature, index->bands, 3, keys);
        break;
    case 4:
        write_keys(signature, index->bands, 4, keys);
        break;
    default:
        write_keys(signature, index->bands, index->rows, keys);
    }
}

void hb_banded_record(const hb_banded_index *index, const uint32_t *signature, uint32_t *record)
{
    const size_t values = index->record_values, rows = index->rows;
    if (index->check == HB_BANDED_BY_SIGNATURE) {
        memcpy(record, signature, values * sizeof *record);
    } else {
        for (size_t band = 0; band < values; band++) {
            record[band] = (uint32_t)hb_mix(band_hash(signature + band * rows, index->rows));
        }
    }
    memset(record + values, 0,
           ((size_t)index->records.blocks * HB_BLOCK_CELLS - values) * sizeof *record);
}

/* Until a table is filled, its entries hold the keys of its band. */
static uint32_t *keys_of_band(const hb_banded_index *index, uint32_t band)
{
    return index->tables.entries + (size_t)band * index->tables.size;
}

static void hash_tile(const hb_banded_index *index, hb_sketcher *sketcher, uint32_t first,
                      uint32_t *keys)
{
    const hb_items *items = &index->problem->items;
    const size_t bands = index->bands;
    const uint32_t count = items->count - first < TILE ? items->count - first : TILE;
    for (uint32_t i = 0; i < count; i++) {
        hb_sketch(sketcher, hb_items_set(items, first + i), false);
        hb_banded_keys(index, sketcher->least, keys + i * bands);
        if (index->digests) {
            index->digests[first + i] = hb_set_digest_of(hb_items_set(items, first + i));
        }
        if (index->records.values) {
            hb_banded_record(index, sketcher->least,
                             (uint32_t *)hb_signatures_row(&index->records, first + i));
        }
    }
    for (uint32_t band = 0; band < bands; band++) {
        uint32_t *run = keys_of_band(index, band) + first;
        __builtin_prefetch(run + count, 1);
        __builtin_prefetch(run + count + count / 2, 1);
#pragma GCC unroll 8
        for (size_t i = 0; i < count; i++) {
            run[i] = keys[i * bands + band];
        }
    }
}

static bool hash_items(const hb_banded_index *index, int threads)
{
    const size_t count = index->problem->items.count;
    bool done = true;
    hb_buckets_touch(&index->tables, threads);
#pragma omp parallel num_threads(threads) reduction(&& : done)
    {
        hb_sketcher sketcher;
        uint32_t *keys = hb_allocate(index->allocator, index->bands, TILE * sizeof *keys);
        done = hb_sketcher_open(&sketcher, index->family, index->allocator) && keys;
#pragma omp for schedule(dynamic, 16)
        for (size_t first = 0; first < count; first += TILE) {
            if (done) {
                hash_tile(index, &sketcher, (uint32_t)first, keys);
            }
        }
        hb_sketcher_close(&sketcher, index->allocator);
        hb_release(index->allocator, keys);
    }
    return done;
}

static bool fill_tables(const hb_banded_index *index, int threads)
{
    const size_t count = index->problem->items.count;
    bool done = true;
#pragma omp parallel num_threads(threads) reduction(&& : done)
    {
        uint64_t *scratch = hb_allocate(index->allocator, count, sizeof *scratch);
        done = scratch != NULL;
#pragma omp for schedule(dynamic)
        for (uint32_t band = 0; band < index->bands; band++) {
            if (scratch) {
                hb_buckets_fill_in_place(&index->tables, band, scratch);
            }
            if (scratch && index->first_mates) {
                hb_buckets_find_mates(&index->tables, band, index->first_mates + band * count);
            }
        }
        hb_release(index->allocator, scratch);
    }
    return done;
}

void hb_banded_destroy(void *index)
{
    hb_banded_index *banded = index;
    hb_buckets_free(&banded->tables, banded->allocator);
    hb_release(banded->allocator, banded->records.values);
    hb_release(banded->allocator, banded->digests);
    hb_release(banded->allocator, banded->first_mates);
    hb_release(banded->allocator, banded);
}

/* An array with so many bytes for each item, or NULL if that is none. */
static void *allocate_by_row(const hb_banded_index *index, size_t bytes, bool *has_room)
{
    void *array =
        bytes > 0 ? hb_allocate(index->allocator, index->problem->items.count, bytes) : NULL;
    *has_room &= array || bytes == 0;
    return array;
}

static bool allocate_arrays(hb_banded_index *index, bool with_mates, hb_error *error)
{
    bool has_room = true;
    index->records.values = allocate_by_row(index, record_bytes(index), &has_room);
    index->digests = allocate_by_row(index, digest_bytes(index), &has_room);
    index->first_mates =
        allocate_by_row(index, with_mates ? index->bands * sizeof(uint32_t) : 0, &has_room);
    if (!has_room) {
        return hb_fail_memory(error);
    }
    return hb_buckets_create(&index->tables, table_shape(index), index->allocator, error);
}

hb_banded_index *hb_banded_build(const hb_build *build, bool with_mates, hb_error *error)
{
    hb_banded_index *index = hb_allocate(build->allocator, 1, sizeof *index);
    if (!index) {
        return hb_out_of_memory(error);
    }
    *index = plan(build->problem, build->params);
    index->allocator = build->allocator;
    index->family.seed = build->seed;
    index->family.mean_size = mean_size(&build->problem->items);

    bool done = allocate_arrays(index, with_mates, error) &&
                (hash_items(index, build->threads) || hb_fail_memory(error));
    hb_phase_end(build->phases, HB_PHASE_HASH);
    done = done && (fill_tables(index, build->threads) || hb_fail_memory(error));
    hb_phase_end(build->phases, HB_PHASE_INDEX);
    if (!done) {
        hb_banded_destroy(index);
        return NULL;
    }
    return index;
}
