/* Sorts the trials of scalar stores by workload, store and tolerance. */
#include "analysis/lph/workload.h"
#include "analysis/records/fields.h"
#include "base/json.h"
#include "base/keys.h"
#include "base/order.h"

static int region_bits_of(const hb_setting *setting)
{
    const double bits = hb_json_number(setting->record, "task.region_bits", -1);
    return bits >= 0 && bits <= 1e6 ? (int)bits : -1;
}

static void list_bits(hb_arena *arena, hb_workload_verdict *workload, const hb_selection *settings)
{
    int *bits = hb_arena_array(arena, settings->count, sizeof *bits);
    for (size_t i = 0; i < settings->count; i++) {
        bits[i] = region_bits_of(settings->settings[i]);
    }
    /* None is negative, since such a setting is not judged. */
    qsort(bits, settings->count, sizeof *bits, hb_order_u32);
    for (size_t i = 0; i < settings->count; i++) {
        if (i == 0 || bits[i] != bits[workload->bit_count - 1]) {
            bits[workload->bit_count++] = bits[i];
        }
    }
    workload->bits = bits;
}

static hb_store_verdict store_of(hb_arena *arena, const hb_workload_verdict *workload,
                                 const hb_selection *settings)
{
    const hb_setting *first = settings->settings[0];
    const hb_store_verdict store = {
        .name = hb_setting_name(first),
        .first = first,
        .settings = hb_arena_array(arena, workload->bit_count, sizeof *store.settings),
        .results = hb_arena_array(arena, workload->bit_count, sizeof *store.results),
    };
    for (size_t i = 0; i < settings->count; i++) {
        const int bits = region_bits_of(settings->settings[i]);
        const int *at =
            bsearch(&bits, workload->bits, workload->bit_count, sizeof bits, hb_order_u32);
        store.settings[at - workload->bits] = settings->settings[i];
    }
    return store;
}

static const hb_store_verdict *find_store(const hb_workload_verdict *workload,
                                          const char *algorithm)
{
    for (size_t i = 0; algorithm && i < workload->store_count; i++) {
        if (strcmp(workload->stores[i].first->algorithm, algorithm) == 0) {
            return &workload->stores[i];
        }
    }
    return NULL;
}

static bool find_declared_pair(hb_workload_verdict *workload)
{
    for (size_t i = 0; i < workload->store_count; i++) {
        workload->rival = &workload->stores[i];
        workload->incumbent = find_store(workload, workload->rival->first->counterpart);
        if (workload->rival->first->role == HB_ROLE_RIVAL && workload->incumbent) {
            return true;
        }
    }
    return false;
}

static const hb_store_verdict *find_stand_in(const hb_workload_verdict *workload, hb_role role)
{
    for (size_t i = 0; i < workload->store_count; i++) {
        const hb_setting *first = workload->stores[i].first;
        if (first->role == role &&
            strcmp(first->algorithm, workload->incumbent->first->algorithm) != 0) {
            return &workload->stores[i];
        }
    }
    return NULL;
}

/* Where an incumbent ran without its rival, another merging store stands in. */
static bool find_pair_with_stand_in(hb_workload_verdict *workload)
{
    static const hb_role preferred[] = {HB_ROLE_VARIANT, HB_ROLE_RIVAL, HB_ROLE_CONTENDER};
    for (size_t i = 0; i < workload->store_count; i++) {
        workload->incumbent = &workload->stores[i];
        const bool is_incumbent = hb_has_built_in_rival(workload->incumbent->first->algorithm);
        for (size_t role = 0; is_incumbent && role < HB_COUNT(preferred); role++) {
            workload->rival = find_stand_in(workload, preferred[role]);
            if (workload->rival) {
                return true;
            }
        }
    }
    return false;
}

typedef struct {
    hb_arena *arena;
    hb_workload_verdict *workloads;
    size_t count;
} gathering;

static void add_workload(gathering *all, const hb_selection *settings)
{
    hb_arena *arena = all->arena;
    const cJSON *record = settings->settings[0]->record;
    hb_workload_verdict workload = {
        .experiment = settings->settings[0]->experiment,
        .name = settings->name,
        .dataset = hb_json_text(record, "dataset.name", ""),
        .is_double = strcmp(hb_json_text(record, "task.precision", ""), "double") == 0,
        .epsilon = hb_json_number(record, "task.epsilon", 0),
    };
    list_bits(arena, &workload, settings);
    const hb_parts stores = hb_selection_split(arena, *settings, HB_LIST("label", "params."), NULL);
    workload.store_count = stores.count;
    workload.stores = hb_arena_array(arena, workload.store_count, sizeof *workload.stores);
    for (size_t i = 0; i < workload.store_count; i++) {
        workload.stores[i] = store_of(arena, &workload, &stores.of[i]);
    }
    if (find_declared_pair(&workload) || find_pair_with_stand_in(&workload)) {
        HB_PUSH(arena, all->workloads, all->count, workload);
    }
}

static bool sweeps(const hb_experiment *experiment, const char *field)
{
    const cJSON *swept = hb_array_at(experiment->json, "swept");
    const cJSON *item;
    cJSON_ArrayForEach (item, swept) {
        if (cJSON_IsString(item) && strcmp(item->valuestring, field) == 0) {
            return true;
        }
    }
    return false;
}

/* zero_region_bits follows region_bits wherever it enlarges nothing, so its value alone does not
 * tell workloads apart. */
static void split_by_zero_region(gathering *all, const hb_selection *settings)
{
    hb_arena *arena = all->arena;
    const bool is_swept = sweeps(settings->settings[0]->experiment, "task.zero_region_bits");
    hb_keys names = {0};
    hb_selection *parts = hb_arena_array(arena, settings->count, sizeof *parts);
    for (size_t i = 0; i < settings->count; i++) {
        const hb_setting *setting = settings->settings[i];
        const double bits = hb_json_number(setting->record, "task.zero_region_bits", 0);
        const char *name =
            is_swept && bits < region_bits_of(setting)
                ? hb_arena_printf(arena, "%s, zero_region_bits %.0f", settings->name, bits)
                : settings->name;
        hb_selection *part = &parts[hb_keys_add(arena, &names, name)];
        part->name = name;
        HB_PUSH(arena, part->settings, part->count, setting);
    }
    for (size_t i = 0; i < names.count; i++) {
        add_workload(all, &parts[i]);
    }
}

static bool is_judged(const hb_setting *setting)
{
    return region_bits_of(setting) >= 0 && !hb_record_is_illustration(setting->record);
}

static void gather_experiment(gathering *all, const hb_experiment *experiment)
{
    const hb_selection chosen =
        hb_selection_filter(all->arena, hb_experiment_all(experiment), is_judged);
    const hb_parts parts = hb_selection_cases(
        all->arena, chosen, HB_LIST("dataset.", "task.", "threads", "environment.build_id"),
        HB_LIST("task.region_bits", "task.zero_region_bits"));
    for (size_t i = 0; i < parts.count; i++) {
        split_by_zero_region(all, &parts.of[i]);
    }
}

static void qualify_repeated_names(const gathering *all)
{
    hb_keys names = {0};
    size_t *uses = hb_arena_array(all->arena, all->count, sizeof *uses);
    for (size_t i = 0; i < all->count; i++) {
        uses[hb_keys_add(all->arena, &names, all->workloads[i].name)]++;
    }
    for (size_t i = 0; i < all->count; i++) {
        hb_workload_verdict *workload = &all->workloads[i];
        if (uses[hb_keys_find(&names, workload->name)] > 1) {
            workload->name =
                hb_arena_printf(all->arena, "%s (%s)", workload->name, workload->experiment->name);
        }
    }
}

hb_workload_verdict *hb_workloads_gather(const hb_evidence *evidence, size_t *count)
{
    gathering all = {.arena = evidence->arena};
    for (size_t i = 0; i < evidence->experiment_count; i++) {
        const hb_task_kind kind = evidence->experiments[i]->kind;
        if (kind == HB_TASK_STREAM || kind == HB_TASK_IDENTITIES || kind == HB_TASK_CIRCUIT) {
            gather_experiment(&all, evidence->experiments[i]);
        }
    }
    qualify_repeated_names(&all);
    *count = all.count;
    return all.workloads;
}
