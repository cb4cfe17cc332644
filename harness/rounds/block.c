#include "harness/rounds/block.h"

#include <inttypes.h>
#include <math.h>
#include <time.h>
#include <unistd.h>

#include "harness/store/store.h"
#include "hashbench/random.h"

/* Workloads whose lengths lie within this factor are cut alike, so that they ask the same queries.
 */
#define LIKE_LENGTH 2

/* One trial's part in one timing. */
typedef struct turn turn;
struct turn {
    hb_timed_trial *trial;
    const hb_workload_cost *workload;
    const turn *stand_in; /* the turn that times this shared workload for both; or NULL */
    uint32_t parts;
    int rounds, rounds_done;
    double *seconds;
    double wall_seconds, cpu_seconds;
    bool is_process_kept;
};

typedef struct {
    hb_workers *workers;
    const hb_schedule *schedule;
    const hb_block *block;
    char id[17];
    double started;
    hb_random random;
    int core;    /* of the last slice: cores differ in speed, so the next starts on the same */
    turn *turns; /* those of one timing lie together */
    size_t turn_count;
} block_run;

static void take_turn(block_run *self, turn *own, uint64_t part, bool is_recorded)
{
    const uint32_t parts = is_recorded ? own->parts : hb_workload_warm_up_parts(own->workload);
    cJSON *request = cJSON_CreateObject();
    cJSON_AddNumberToObject(request, "part", (double)(part % parts));
    cJSON_AddNumberToObject(request, "parts", parts);
    cJSON_AddNumberToObject(request, "seconds", is_recorded ? HB_SLICE_SECONDS : 0);
    cJSON_AddNumberToObject(request, "core", self->core);
    cJSON *answer = hb_workers_ask(self->workers, own->trial, own->workload, request);
    self->core = (int)hb_json_number(answer, "core", -1);
    if (answer && is_recorded) {
        const double seconds = hb_json_number(answer, "seconds", NAN);
        own->seconds[own->rounds_done++] = seconds;
        own->wall_seconds += seconds;
        own->cpu_seconds += hb_json_number(answer, "cpu_seconds", NAN);
    }
    cJSON_Delete(answer);
    cJSON_Delete(request);
}

static void add_turns(block_run *self, const char *name)
{
    const hb_block *block = self->block;
    for (const hb_block_trial *member = block->members; member < block->members + block->count;
         member++) {
        const size_t at = hb_workload_place(member->trial, name);
        const hb_block_worker *worker = hb_worker_of(self->workers, member->trial);
        if (worker && member->workloads >> at & 1) {
            const hb_workload_cost *workload = &member->trial->workloads[at];
            const int rounds = hb_schedule_rounds(self->schedule, member->trial, workload);
            self->turns[self->turn_count++] = (turn){
                .trial = member->trial,
                .workload = workload,
                .rounds = rounds,
                .seconds = hb_arena_array(self->workers->arena, (size_t)rounds, sizeof(double)),
                .is_process_kept = worker->is_kept,
            };
        }
    }
}

static void align_turns(const hb_workers *workers, turn *turns, size_t count)
{
    for (turn *own = turns; own < turns + count; own++) {
        double seconds = own->workload->seconds;
        for (const turn *other = turns; other < turns + count; other++) {
            if (other->workload->seconds <= LIKE_LENGTH * own->workload->seconds) {
                seconds = fmax(seconds, other->workload->seconds);
            }
            if (other < own && !own->stand_in && own->workload->is_shared &&
                hb_worker_of(workers, own->trial) == hb_worker_of(workers, other->trial)) {
                own->stand_in = other;
            }
        }
        own->parts = hb_workload_parts(own->workload, seconds);
    }
}

static void run_timing(block_run *self, const char *name)
{
    turn *turns = self->turns + self->turn_count;
    add_turns(self, name);
    const uint32_t count = (uint32_t)(self->turns + self->turn_count - turns);
    align_turns(self->workers, turns, count);
    uint64_t part = hb_random_below(&self->random, UINT32_MAX);
    int rounds = 0;
    for (turn *own = turns; own < turns + count; own++) {
        if (!own->stand_in && hb_workload_warm_up_parts(own->workload) > 0) {
            take_turn(self, own, part, false);
        }
        rounds = own->rounds > rounds ? own->rounds : rounds;
    }
    uint32_t *order = hb_arena_array(self->workers->arena, count, sizeof *order);
    for (int round = 0; round < rounds; round++) {
        hb_random_permutation(&self->random, order, count);
        part++;
        for (uint32_t i = 0; i < count; i++) {
            turn *own = &turns[order[i]];
            if (!own->stand_in && round < own->rounds) {
                take_turn(self, own, part, true);
            }
        }
    }
}

/* More digits would only be noise, and make up most of a record. */
static cJSON *brief_number(double value)
{
    char text[32];
    snprintf(text, sizeof text, "%.5g", value);
    return cJSON_CreateNumber(strtod(text, NULL));
}

static cJSON *block_entry(const block_run *self, const turn *done, double steps)
{
    cJSON *entry = cJSON_CreateObject();
    cJSON_AddStringToObject(entry, "block", self->id);
    cJSON_AddStringToObject(entry, "stage", self->schedule->stage->name);
    cJSON_AddNumberToObject(entry, "at", round(self->started * 100) / 100);
    cJSON *list = cJSON_AddArrayToObject(entry, "seconds");
    for (int round = 0; round < done->rounds_done; round++) {
        cJSON_AddItemToArray(list, brief_number(done->seconds[round] / steps));
    }
    hb_json_set(entry, "cpu_share",
                brief_number(done->cpu_seconds / done->wall_seconds / done->workload->threads));
    if (done->is_process_kept) {
        cJSON_AddTrueToObject(entry, "same_process");
    }
    return entry;
}

/* Adds the block to the workload's timing, and to each timing that is derived from that one. */
static void add_entries(const block_run *self, const turn *done, cJSON *record)
{
    cJSON *timing;
    cJSON_ArrayForEach (timing, hb_json_get(record, "timings")) {
        if (strcmp(hb_json_text(timing, "step_of", timing->string), done->workload->name) == 0) {
            cJSON *blocks = hb_json_get(timing, "blocks");
            cJSON_AddItemToArray(blocks ? blocks : cJSON_AddArrayToObject(timing, "blocks"),
                                 block_entry(self, done, hb_json_number(timing, "steps", 1)));
        }
    }
}

/* The record is read afresh, since another process may have written it meanwhile. */
static void store_turns(const block_run *self, const hb_timed_trial *trial)
{
    hb_workers *workers = self->workers;
    cJSON *record = hb_store_read(workers->sweep->folder, trial->planned->id.text);
    bool has_changed = false;
    for (const turn *own = self->turns; record && own < self->turns + self->turn_count; own++) {
        const turn *done = own->stand_in ? own->stand_in : own;
        if (own->trial == trial && done->rounds_done > 0) {
            add_entries(self, done, record);
            has_changed = true;
        }
    }
    if (has_changed && !hb_store_write(workers->sweep->folder, record, &workers->error)) {
        workers->has_failed = true;
    }
    cJSON_Delete(record);
}

void hb_block_run(hb_workers *workers, const hb_schedule *schedule, const hb_block *block)
{
    hb_workers_prepare(workers, block);
    struct timespec now;
    timespec_get(&now, TIME_UTC);
    block_run self = {
        .workers = workers,
        .schedule = schedule,
        .block = block,
        .started = (double)now.tv_sec + (double)now.tv_nsec / 1e9,
        .random = hb_random_stream((uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec,
                                   (uint64_t)getpid()),
        .core = -1,
        .turns = hb_arena_array(workers->arena, block->count * HB_MAX_WORKLOADS, sizeof(turn)),
    };
    snprintf(self.id, sizeof self.id, "%016" PRIx64, hb_random_next(&self.random));
    for (size_t i = 0; i < block->timings.count && !workers->has_failed; i++) {
        run_timing(&self, block->timings.texts[i]);
    }
    for (size_t i = 0; i < block->count && !workers->has_failed; i++) {
        if (!block->members[i].trial->is_lost) {
            store_turns(&self, block->members[i].trial);
        }
    }
}
