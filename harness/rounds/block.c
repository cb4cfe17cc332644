#include "harness/rounds/block.h"

#include <inttypes.h>
#include <math.h>
#include <time.h>
#include <unistd.h>

#include "harness/store/store.h"
#include "hashbench/random.h"

/* Works whose lengths lie within this factor are cut alike, so that they ask the same queries. */
#define LIKE_LENGTH 2

/* One seat's part in one timing. */
typedef struct turn turn;
struct turn {
    hb_entrant *entrant;
    const hb_work *work;
    const turn *stand_in; /* does this shared work for it; or NULL */
    uint32_t parts;
    int rounds, rounds_done;
    double *seconds;
    double wall_seconds, cpu_seconds;
    bool is_process_kept;
};

typedef struct {
    hb_crew *crew;
    const hb_schedule *schedule;
    const hb_block *block;
    char id[17];
    double started;
    hb_random random;
    int core;    /* of the last slice: cores differ in speed, so the next starts on the same */
    turn *turns; /* those of one timing lie together */
    size_t turn_count;
} sitting;

static void take_turn(sitting *self, turn *own, uint64_t part, bool is_recorded)
{
    const uint32_t parts = is_recorded ? own->parts : hb_work_warm_up_parts(own->work);
    cJSON *request = cJSON_CreateObject();
    cJSON_AddNumberToObject(request, "part", (double)(part % parts));
    cJSON_AddNumberToObject(request, "parts", parts);
    cJSON_AddNumberToObject(request, "seconds", is_recorded ? HB_SLICE_SECONDS : 0);
    cJSON_AddNumberToObject(request, "core", self->core);
    cJSON *answer = hb_crew_ask(self->crew, own->entrant, own->work, request);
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

static void add_turns(sitting *self, const char *name)
{
    const hb_block *block = self->block;
    for (const hb_seat *seat = block->seats; seat < block->seats + block->count; seat++) {
        const size_t at = hb_entrant_find(seat->entrant, name);
        const hb_crew_worker *worker = hb_crew_worker_of(self->crew, seat->entrant);
        if (worker && seat->works >> at & 1) {
            const hb_work *work = &seat->entrant->works[at];
            const int rounds = hb_schedule_rounds(self->schedule, seat->entrant, work);
            self->turns[self->turn_count++] = (turn){
                .entrant = seat->entrant,
                .work = work,
                .rounds = rounds,
                .seconds = hb_arena_array(self->crew->arena, (size_t)rounds, sizeof(double)),
                .is_process_kept = worker->is_kept,
            };
        }
    }
}

static void align_turns(const hb_crew *crew, turn *turns, size_t count)
{
    for (turn *own = turns; own < turns + count; own++) {
        double seconds = own->work->seconds;
        for (const turn *other = turns; other < turns + count; other++) {
            if (other->work->seconds <= LIKE_LENGTH * own->work->seconds) {
                seconds = fmax(seconds, other->work->seconds);
            }
            if (other < own && !own->stand_in && own->work->is_shared &&
                hb_crew_worker_of(crew, own->entrant) == hb_crew_worker_of(crew, other->entrant)) {
                own->stand_in = other;
            }
        }
        own->parts = hb_work_parts(own->work, seconds);
    }
}

static void run_timing(sitting *self, const char *name)
{
    turn *turns = self->turns + self->turn_count;
    add_turns(self, name);
    const uint32_t count = (uint32_t)(self->turns + self->turn_count - turns);
    align_turns(self->crew, turns, count);
    uint64_t part = hb_random_below(&self->random, UINT32_MAX);
    int rounds = 0;
    for (turn *own = turns; own < turns + count; own++) {
        if (!own->stand_in && hb_work_warm_up_parts(own->work) > 0) {
            take_turn(self, own, part, false);
        }
        rounds = own->rounds > rounds ? own->rounds : rounds;
    }
    uint32_t *order = hb_arena_array(self->crew->arena, count, sizeof *order);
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

static cJSON *block_entry(const sitting *self, const turn *done, double steps)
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
                brief_number(done->cpu_seconds / done->wall_seconds / done->work->threads));
    if (done->is_process_kept) {
        cJSON_AddTrueToObject(entry, "same_process");
    }
    return entry;
}

/* To its own timing, and to each that is a step of that. */
static void add_entries(const sitting *self, const turn *done, cJSON *record)
{
    cJSON *timing;
    cJSON_ArrayForEach (timing, hb_json_get(record, "timings")) {
        if (strcmp(hb_json_text(timing, "step_of", timing->string), done->work->name) == 0) {
            cJSON *blocks = hb_json_get(timing, "blocks");
            cJSON_AddItemToArray(blocks ? blocks : cJSON_AddArrayToObject(timing, "blocks"),
                                 block_entry(self, done, hb_json_number(timing, "steps", 1)));
        }
    }
}

/* The record is read afresh, since another process may have written it meanwhile. */
static void store_turns(const sitting *self, const hb_entrant *entrant)
{
    hb_crew *crew = self->crew;
    bool is_damaged = false;
    cJSON *record = hb_store_read(crew->sweep->folder, entrant->trial->id.text, &is_damaged);
    bool has_changed = false;
    for (const turn *own = self->turns; record && own < self->turns + self->turn_count; own++) {
        const turn *done = own->stand_in ? own->stand_in : own;
        if (own->entrant == entrant && done->rounds_done > 0) {
            add_entries(self, done, record);
            has_changed = true;
        }
    }
    if (has_changed && !hb_store_write(crew->sweep->folder, record, &crew->error)) {
        crew->has_failed = true;
    }
    cJSON_Delete(record);
}

/* Those of a shared index come first, since a worker cannot go back to them. */
static hb_keys timing_names(hb_arena *arena, const hb_block *block)
{
    hb_keys names = {0};
    for (int shared = 1; shared >= 0; shared--) {
        for (const hb_seat *seat = block->seats; seat < block->seats + block->count; seat++) {
            for (size_t at = 0; at < seat->entrant->work_count; at++) {
                if (seat->entrant->works[at].is_shared == shared) {
                    hb_keys_add(arena, &names, seat->entrant->works[at].name);
                }
            }
        }
    }
    return names;
}

void hb_block_run(hb_crew *crew, const hb_schedule *schedule, const hb_block *block)
{
    hb_crew_muster(crew, block);
    struct timespec now;
    timespec_get(&now, TIME_UTC);
    sitting self = {
        .crew = crew,
        .schedule = schedule,
        .block = block,
        .started = (double)now.tv_sec + (double)now.tv_nsec / 1e9,
        .random = hb_random_stream((uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec,
                                   (uint64_t)getpid()),
        .core = -1,
        .turns = hb_arena_array(crew->arena, block->count * HB_MAX_WORKS, sizeof(turn)),
    };
    snprintf(self.id, sizeof self.id, "%016" PRIx64, hb_random_next(&self.random));
    const hb_keys names = timing_names(crew->arena, block);
    for (size_t i = 0; i < names.count && !crew->has_failed; i++) {
        run_timing(&self, names.texts[i]);
    }
    for (size_t i = 0; i < block->count && !crew->has_failed; i++) {
        if (!block->seats[i].entrant->is_lost) {
            store_turns(&self, block->seats[i].entrant);
        }
    }
}
