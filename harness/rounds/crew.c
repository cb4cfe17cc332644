#include "harness/rounds/crew.h"

#include "analysis/records/fields.h"
#include "harness/supervisor/records.h"

/* The workers start all at once, which no trial's limit was set for. */
#define SECONDS_TO_START 60

static size_t place_in(const hb_crew_worker *worker, const hb_entrant *entrant)
{
    size_t at = 0;
    while (at < worker->count && worker->entrants[at] != entrant) {
        at++;
    }
    return at;
}

hb_crew_worker *hb_crew_worker_of(const hb_crew *crew, const hb_entrant *entrant)
{
    hb_crew_worker *worker = crew->workers;
    while (worker && place_in(worker, entrant) == worker->count) {
        worker = worker->next;
    }
    return worker;
}

static void retire(hb_crew *crew, hb_crew_worker *worker)
{
    hb_crew_worker **link = &crew->workers;
    while (*link != worker) {
        link = &(*link)->next;
    }
    *link = worker->next;
    hb_watch_end(&worker->watch);
}

void hb_crew_dismiss(hb_crew *crew)
{
    while (crew->workers) {
        retire(crew, crew->workers);
    }
}

static void store_failure(hb_crew *crew, hb_entrant *entrant, const cJSON *answer)
{
    entrant->is_lost = true;
    crew->lost++;
    cJSON *record = hb_sweep_store(crew->sweep, entrant->trial, answer, &crew->error);
    crew->has_failed |= !record;
    if (record) {
        hb_progress_failure(crew->progress, record);
    }
    cJSON_Delete(record);
}

/* Takes over the answer. The worker's other trials only miss the rest of the block, unless
 * `culprit` is NULL. */
static void give_up(hb_crew *crew, hb_crew_worker *worker, const hb_entrant *culprit, cJSON *answer)
{
    const hb_path message =
        hb_path_format("while it was timed against the others: %s",
                       hb_json_text(answer, "message", "the worker's answer was garbled"));
    hb_json_set(answer, "message", cJSON_CreateString(message.text));
    for (size_t i = 0; i < worker->count; i++) {
        if (!culprit || worker->entrants[i] == culprit) {
            store_failure(crew, worker->entrants[i], answer);
        }
    }
    cJSON_Delete(answer);
    retire(crew, worker);
}

cJSON *hb_crew_ask(hb_crew *crew, hb_entrant *entrant, const hb_work *work, cJSON *request)
{
    hb_crew_worker *worker = hb_crew_worker_of(crew, entrant);
    if (!worker) {
        return NULL;
    }
    cJSON_AddStringToObject(request, "timing", work->name);
    cJSON_AddNumberToObject(request, "trial", (double)place_in(worker, entrant));
    cJSON *answer = hb_watch_ask(&worker->watch, request);
    if (hb_record_is_ok(answer)) {
        return answer;
    }
    give_up(crew, worker, work->is_shared ? NULL : entrant, answer);
    return NULL;
}

static void keep_or_retire(hb_crew *crew, const hb_block *block)
{
    for (hb_crew_worker *worker = crew->workers, *next = NULL; worker; worker = next) {
        next = worker->next;
        size_t seated = 0;
        size_t keeping = 0;
        for (const hb_seat *seat = block->seats; seat < block->seats + block->count; seat++) {
            const bool is_here = place_in(worker, seat->entrant) < worker->count;
            seated += is_here;
            keeping += is_here && seat->keeps_process;
        }
        worker->is_kept = seated > 0 && keeping == seated;
        if (!worker->is_kept) {
            retire(crew, worker);
        }
    }
}

static bool needs_worker(const hb_crew *crew, const hb_entrant *entrant)
{
    return !entrant->is_lost && !hb_crew_worker_of(crew, entrant);
}

/* For the first of the seats, and all others that share its index. */
static void start_worker(hb_crew *crew, const hb_seat *seats, size_t count)
{
    hb_crew_worker *worker = hb_arena_array(crew->arena, 1, sizeof *worker);
    const hb_planned_trial **trials = hb_arena_array(crew->arena, count, sizeof *trials);
    for (size_t i = 0; i < count; i++) {
        hb_entrant *entrant = seats[i].entrant;
        if (i == 0 ||
            (hb_entrants_share_index(seats[0].entrant, entrant) && needs_worker(crew, entrant))) {
            trials[worker->count] = entrant->trial;
            HB_PUSH(crew->arena, worker->entrants, worker->count, entrant);
        }
    }
    worker->watch = (hb_watch){
        .seconds = SECONDS_TO_START,
        .resident_bytes = hb_resident_limit(crew->sweep, trials[0]->index, worker->count),
        .progress = crew->progress,
    };
    cJSON *order = hb_order_slices(crew->sweep, trials, worker->count);
    if (hb_watch_start(&worker->watch, crew->sweep->folder, order, &crew->error)) {
        worker->next = crew->workers;
        crew->workers = worker;
    } else {
        crew->has_failed = true;
    }
    cJSON_Delete(order);
}

static void await_ready(hb_crew *crew, hb_crew_worker *worker)
{
    cJSON *answer = hb_watch_next(&worker->watch);
    if (strcmp(hb_json_text(answer, "status", ""), "ready") != 0) {
        give_up(crew, worker, NULL, answer);
        return;
    }
    cJSON_Delete(answer);
    hb_watch_hold(&worker->watch);
    /* The first slice may have to build the index as well, and each has a limit of its own. */
    worker->watch.seconds = 2 * worker->entrants[0]->trial->index->limits.seconds;
}

void hb_crew_muster(hb_crew *crew, const hb_block *block)
{
    keep_or_retire(crew, block);
    for (size_t i = 0; i < block->count && !crew->has_failed; i++) {
        if (needs_worker(crew, block->seats[i].entrant)) {
            start_worker(crew, block->seats + i, block->count - i);
        }
    }
    for (hb_crew_worker *worker = crew->workers, *next = NULL; worker; worker = next) {
        next = worker->next;
        if (!worker->is_kept) {
            await_ready(crew, worker);
        }
    }
}
