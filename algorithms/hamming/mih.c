/* Multi-index hashing (Norouzi, Punjani and Fleet, arXiv 1307.2982). The positions are cut into m
 * substrings, with a table each. An item within r = m * s + a of the query is within s on one of
 * the first a + 1 substrings, or within s - 1 on one of the rest, so probing all such keys is
 * exact. The k nearest come from raising r.
 *
 * A substring is read as a list of fields: single bits of a code, or runs of the unary embedding.
 * Changing a run's value, not its bits, probes only the keys that a vector can have. A query that
 * would make more probes than a scan is worth examines the remaining items directly. */
#include <math.h>

#include "algorithms/support/hamming/keyed_methods.h"
#include "algorithms/support/hamming/profile.h"

enum { SUBSTRINGS };

static const hb_param mih_params[] = {
    [SUBSTRINGS] = {.name = "substrings",
                    .minimum = 1,
                    .maximum = HB_MAX_TABLES,
                    .when_unset = "about bits / log2(items), adjusted for the radius",
                    .help = "Parts into which an item is cut, with a table each; more of them mean "
                            "fewer probes and more candidates"},
};

/* The values low .. low + width of a dimension, or one bit of a code. */
typedef struct {
    uint32_t dimension, low, width;
    uint32_t weight; /* a key is the weighted sum of its fields */
} field;

typedef struct {
    hb_keyed_index keyed;
    uint32_t substrings;
    field *fields;
    uint32_t *first_field; /* of each substring, and then their end */
    bool keys_are_bits;    /* of a code, as they stand */
} mih_index;

static uint32_t dimension_count(const hb_items *items)
{
    return items->kind == HB_ITEMS_CODES ? items->bits : items->dimensions;
}

static uint32_t extent_of(const hb_items *items, uint32_t dimension)
{
    return items->kind == HB_ITEMS_CODES ? 1 : items->extents[dimension];
}

static uint32_t varying_dimensions(const hb_items *items)
{
    uint32_t count = 0;
    for (uint32_t j = 0; j < dimension_count(items); j++) {
        count += extent_of(items, j) > 0;
    }
    return count;
}

/* Cuts between dimensions if there are enough of them, and otherwise into equal lengths. Lists the
 * fields unless `index` is NULL. Returns the most keys that one substring can have. */
static double cut(const hb_items *items, uint32_t substrings, mih_index *index)
{
    const uint32_t varying = varying_dimensions(items);
    const bool is_whole = substrings <= varying;
    const uint64_t units = is_whole ? varying : items->bits;
    uint32_t dimension = 0, low = 0, count = 0;
    double most_keys = 1;
    for (uint64_t table = 0; table < substrings; table++) {
        double keys = 1;
        for (uint64_t left = (table + 1) * units / substrings - table * units / substrings; left;) {
            for (; low == extent_of(items, dimension); low = 0) {
                dimension++;
            }
            const uint32_t width =
                hb_least(extent_of(items, dimension) - low, is_whole ? UINT32_MAX : left);
            if (index) {
                index->fields[count++] =
                    (field){dimension, low, width, (uint32_t)fmin(keys, UINT32_MAX)};
            }
            keys *= width + 1.0;
            low += width;
            left -= is_whole ? 1 : width;
        }
        if (index) {
            index->first_field[table + 1] = count;
        }
        most_keys = fmax(most_keys, keys);
    }
    return most_keys;
}

static double probe_budget(const hb_items *items)
{
    return 64 + items->count * hb_candidate_cost(items) / HB_PROBE_COST / 2;
}

/* The keys within `radius` of one with `fields` fields: bits, or integers with room on both
 * sides. */
static double ball_size(const hb_items *items, double fields, uint32_t radius)
{
    double size = 1, term = 1;
    for (uint32_t changed = 1; changed <= radius && changed < fields + 1; changed++) {
        term *= (fields - changed + 1) / changed;
        term *= items->kind == HB_ITEMS_CODES ? 1 : 2.0 * (radius - changed + 1) / changed;
        size += term;
    }
    return size;
}

/* The paper's cost of a query, for substrings that share `entropy` bits evenly. */
static double query_cost(const hb_items *items, uint32_t substrings, uint32_t radius,
                         double entropy, double fields)
{
    const uint32_t depth = radius / substrings, deeper = radius % substrings + 1;
    const double probes =
        deeper * ball_size(items, fields / substrings, depth) +
        (depth > 0 ? (substrings - deeper) * ball_size(items, fields / substrings, depth - 1) : 0);
    const double bucket = items->count * exp2(-entropy / substrings);
    const bool has_own_slots =
        hb_keyed_index_key_limit(items, exp2(ceil(entropy / substrings))) > 0;
    const double misses = 1 + (has_own_slots ? fmin(bucket, 1) : 1);
    return probes * (misses * HB_PROBE_COST + bucket * hb_candidate_cost(items));
}

static uint32_t choose_substrings(const hb_problem *problem)
{
    const hb_items *items = &problem->items;
    const bool has_codes = items->kind == HB_ITEMS_CODES;
    const double fields = fmax(varying_dimensions(items), 1);
    const double entropy = has_codes ? items->bits : hb_profile_entropy(items);
    const double usual = fmin(fmax(round(entropy / log2(items->count + 2.0)), 1), fields);
    if (problem->goal.kind == HB_GOAL_NEAREST) {
        return (uint32_t)usual;
    }
    const uint32_t radius = hb_least(problem->goal.radius, items->bits);
    uint32_t best = (uint32_t)usual;
    double least = items->count * hb_candidate_cost(items);
    for (uint32_t m = 1; m <= fmin(fmin(2 * usual, fields), radius + 1.0); m += m / 64 + 1) {
        const double cost = query_cost(items, m, radius, entropy, fields);
        if (cost < least) {
            least = cost;
            best = m;
        }
    }
    return best;
}

static bool resolve(const hb_problem *problem, hb_value *params, char note[256], hb_error *error)
{
    (void)note;
    if (!params[SUBSTRINGS].is_set) {
        params[SUBSTRINGS] = hb_value_integer(choose_substrings(problem));
    }
    return params[SUBSTRINGS].integer == 1 || params[SUBSTRINGS].integer <= problem->items.bits ||
           hb_fail_input(error,
                         "\"substrings\" is %u, but an item has only %u bits; lower it or leave it "
                         "out",
                         (uint32_t)params[SUBSTRINGS].integer, problem->items.bits);
}

static size_t field_capacity(const hb_items *items, uint32_t substrings)
{
    return (size_t)dimension_count(items) + substrings;
}

static double estimate_bytes(const hb_problem *problem, const hb_value *params)
{
    const hb_items *items = &problem->items;
    const uint32_t substrings = (uint32_t)params[SUBSTRINGS].integer;
    return sizeof(mih_index) +
           hb_keyed_index_bytes(items, substrings,
                                hb_keyed_index_key_limit(items, cut(items, substrings, NULL))) +
           (double)field_capacity(items, substrings) * sizeof(field) +
           (substrings + 1.0) * sizeof(uint32_t);
}

static inline uint32_t value_of(const field *part, const hb_items *items, uint32_t row)
{
    if (items->kind == HB_ITEMS_CODES) {
        return (hb_items_code(items, row)[part->dimension / 64] >> (part->dimension % 64)) & 1;
    }
    const uint32_t value = hb_items_component(items, row, part->dimension);
    return hb_least(value - hb_least(value, part->low), part->width);
}

static uint32_t bits_of(const uint64_t *code, uint32_t first, uint32_t end)
{
    const uint64_t joined = code[first / 64] >> (first % 64) | code[(end - 1) / 64]
                                                                   << 1 << (63 - first % 64);
    return (uint32_t)(joined & ((UINT64_C(1) << (end - first)) - 1));
}

static void hash(const hb_keyed_index *keyed, const hb_items *items, uint32_t row, uint32_t *keys,
                 uint32_t *scratch)
{
    (void)scratch;
    const mih_index *index = (const mih_index *)keyed;
    for (uint32_t table = 0; table < index->substrings; table++) {
        const uint32_t first = index->first_field[table], end = index->first_field[table + 1];
        uint32_t key = 0;
        if (index->keys_are_bits) {
            key = bits_of(hb_items_code(items, row), first, end);
        } else {
            for (const field *part = index->fields + first; part < index->fields + end; part++) {
                key += value_of(part, items, row) * part->weight;
            }
        }
        keys[table] = key;
    }
}

/* The ways in which the fields of one substring of the query can move: up, down or both. */
typedef struct {
    hb_probing *search;
    uint32_t table;
    uint32_t count;
    uint32_t *steps; /* what moving by 1 adds to the key */
    uint32_t *rooms; /* how far it may go */
    uint32_t *nexts; /* the first move of the next field */
    uint64_t budget;
} moves;

enum { MOVE_CELLS = 6 }; /* for each field, two moves of three cells */

static moves list_moves(const mih_index *index, hb_probing *search, uint32_t table)
{
    const size_t first = index->first_field[table], count = index->first_field[table + 1] - first;
    moves list = {.search = search,
                  .table = table,
                  .steps = search->scratch,
                  .rooms = search->scratch + 2 * count,
                  .nexts = search->scratch + 4 * count,
                  .budget = (uint64_t)probe_budget(&index->keyed.problem->items)};
    for (const field *part = index->fields + first; part < index->fields + first + count; part++) {
        const uint32_t below = value_of(part, search->queries, search->query);
        const uint32_t above = part->width - below;
        const uint32_t next = list.count + (above > 0) + (below > 0);
        for (int is_down = 0; is_down < 2; is_down++) {
            list.steps[list.count] = is_down ? 0 - part->weight : part->weight;
            list.rooms[list.count] = is_down ? below : above;
            list.nexts[list.count] = next;
            list.count += (is_down ? below : above) > 0;
        }
    }
    return list;
}

/* Probes the keys at exactly `distance` from `key` that the moves from `first` on can reach. */
static void probe_shell(const moves *list, uint32_t first, uint32_t key, uint32_t distance)
{
    hb_probing *search = list->search;
    if (search->probes_read > list->budget && !search->is_done) {
        hb_probe_everything(search);
    }
    if (distance == 1) {
        hb_probe_around(search, list->table, key, list->steps + first, list->count - first);
        return;
    }
    for (uint32_t i = first; i < list->count && !search->is_done; i++) {
        if (distance <= list->rooms[i]) {
            hb_probe_around(search, list->table, key, &(uint32_t){distance * list->steps[i]}, 1);
        }
        const uint32_t farthest =
            list->nexts[i] < list->count ? hb_least(list->rooms[i], distance - 1) : 0;
        for (uint32_t moved = 1; moved <= farthest; moved++) {
            probe_shell(list, list->nexts[i], key + moved * list->steps[i], distance - moved);
        }
    }
}

/* Each step of the radius takes the next substring in turn one bit farther. */
static void probe(const hb_keyed_index *keyed, hb_probing *search, uint32_t from, uint32_t to)
{
    const mih_index *index = (const mih_index *)keyed;
    const uint32_t last = hb_least(to, keyed->reach);
    for (uint64_t radius = from; radius <= last && !search->is_done; radius++) {
        const uint32_t table = (uint32_t)(radius % index->substrings);
        if (radius < index->substrings) {
            hb_probe_tables(search, table, table + 1);
        } else {
            const moves list = list_moves(index, search, table);
            probe_shell(&list, 0, search->keys[table], (uint32_t)(radius / index->substrings));
        }
    }
}

static void release(hb_keyed_index *keyed)
{
    mih_index *index = (mih_index *)keyed;
    hb_release(keyed->allocator, index->fields);
    hb_release(keyed->allocator, index->first_field);
}

static bool fill(hb_keyed_index *keyed, const hb_build *build, hb_error *error)
{
    mih_index *index = (mih_index *)keyed;
    const hb_items *items = &build->problem->items;
    const uint32_t substrings = (uint32_t)build->params[SUBSTRINGS].integer;
    index->substrings = substrings;
    index->fields = hb_allocate(build->allocator, field_capacity(items, substrings), sizeof(field));
    index->first_field =
        hb_allocate_zeroed(build->allocator, (size_t)substrings + 1, sizeof(uint32_t));
    if (!index->fields || !index->first_field) {
        return hb_fail_memory(error);
    }
    const double most_keys = cut(items, substrings, index);
    /* Place values would overflow a key; random weights collide seldom, and harmlessly. */
    hb_random random = hb_random_stream(build->seed, 0);
    for (uint32_t i = 0; most_keys > 0x1p32 && i < index->first_field[substrings]; i++) {
        index->fields[i].weight = (uint32_t)hb_random_next(&random) | 1;
    }
    index->keys_are_bits = items->kind == HB_ITEMS_CODES && most_keys <= 0x1p32 && items->bits > 0;
    keyed->scratch_cells = (size_t)MOVE_CELLS * dimension_count(items);
    keyed->is_certain = true;
    keyed->reach = items->bits;
    return hb_keyed_index_fill(keyed, substrings, hb_keyed_index_key_limit(items, most_keys), build,
                               error);
}

static const hb_keying keying = {sizeof(mih_index), fill, hash, probe, release, NULL};

const hb_algorithm hb_hamming_mih = {
    .version = HB_ALGORITHM_VERSION,
    .name = "hamming-mih",
    .summary = "Multi-index hashing: exact search by probing around each substring",
    .space = HB_SPACE_HAMMING,
    .title = "multi-index hashing",
    .guarantees = HB_EXACT | HB_NO_FALSE_NEGATIVES,
    .params = mih_params,
    .param_count = HB_COUNT(mih_params),
    .resolve = resolve,
    .estimate_bytes = estimate_bytes,
    HB_KEYED_INDEX_MEMBERS,
};
