#include <errno.h>
#include <ftw.h>
#include <math.h>

#include "analysis/records/fields.h"
#include "analysis/timing/calibration.h"
#include "harness/rounds/stages.h"
#include "harness/store/store.h"
#include "harness/system/environment.h"
#include "harness/system/progress.h"
#include "harness/usage/command.h"
#include "hashbench/search.h"

enum { SECONDS };
enum { MOST_RUNS = 1000, DEFAULT_SECONDS = 25, OPEN_FOLDERS = 8 };

static const hb_option options[] = {
    [SECONDS] = {"seconds", "N",
                 "repeat the run for up to N seconds (default 25), but make one at least"},
};

/* The radius only guides the defaults of `tables` and `density`. Both are given, so the six indexes
 * are the same. The scan comes last. */
static const char workload[] =
    "{\"name\": \"calibration\", \"seeds\": [1], \"plots\": [],"
    " \"dataset\": {\"generator\": \"planted\", \"count\": 20000, \"query_count\": 1000,"
    "  \"distance\": 15, \"seed\": 1},"
    " \"task\": {\"type\": \"radius\", \"radius\": 15},"
    " \"algorithms\": [{\"name\": \"hamming-classical\","
    "  \"params\": {\"tables\": 24, \"density\": 0.1, \"radius\": [1, 2, 3, 4, 5, 6]}},"
    "  {\"name\": \"hamming-exact\"}]}";

/* `argument` lists each run's records, in the order of the plan. */
static bool conclude(hb_arena *arena, const void *argument, hb_error *error)
{
    (void)error;
    const hb_calibration found = hb_calibrate(arena, argument);
    printf("%zu identical indexes and a scan were timed in %zu run%s, as `hashbench run` times "
           "them.\n",
           found.copies, found.runs, found.runs == 1 ? "" : "s");
    printf("  Drift:      one index's time moved by %.0f%% from moment to moment.\n",
           100 * found.drift);
    printf("  Paired:     timed in the same rounds, the identical ones lay within %.1f%% of each "
           "other.\n",
           100 * found.spread);
    printf("  Mistakes:   %zu of %zu identical pairs were called different; a 95%% interval allows "
           "1 in 20.\n",
           found.false_alarms, found.pairs);
    if (!isnan(found.unlike_spread)) {
        printf("  Repeated:   the scan's time over an index's moved by %.0f%% from run to run.\n",
               100 * found.unlike_spread);
    }
    if (found.cpu_share < HB_LEAST_CPU_SHARE) {
        printf("Warning: the work had a CPU for only %.0f%% of the time. The machine is busy.\n",
               100 * found.cpu_share);
    }
    printf("This machine resolves a difference of %.1f%% between settings that work alike, and of "
           "%.1f%% between an index and a scan.\n",
           100 * found.resolved, 100 * found.unlike_resolved);
    return true;
}

static bool read_back(const char *folder, const hb_plan *plan, cJSON *records, hb_error *error)
{
    for (size_t i = 0; i < hb_keyed_count(&plan->trials); i++) {
        const hb_planned_trial *trial = hb_keyed_at(&plan->trials, i);
        cJSON *record = hb_store_read(folder, trial->id.text);
        cJSON_AddItemToArray(records, record);
        if (!hb_record_is_ok(record)) {
            return hb_fail(error, HB_ERROR_SYSTEM, "%s could not be timed: %s",
                           trial->index->algorithm->name,
                           hb_json_text(record, "message", "its record cannot be read back"));
        }
    }
    return true;
}

static bool run_once(const hb_sweep *sweep, const hb_plan *plan, cJSON *runs, hb_error *error)
{
    cJSON *records = cJSON_CreateArray();
    hb_sweep_tally tally;
    return (cJSON_AddItemToArray(runs, records) || hb_fail_memory(error)) &&
           hb_store_open(sweep->folder, error) &&
           hb_sweep_run(sweep, plan, HB_CONFIRM_ALL, &tally, error) &&
           read_back(sweep->folder, plan, records, error);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
    (void)status;
    (void)type;
    (void)place;
    return remove(path);
}

static bool run_in_scratch(const cJSON *environment, const hb_plan *plan, cJSON *runs,
                           hb_error *error)
{
    const char *parent = getenv("TMPDIR");
    parent = parent && *parent ? parent : "/tmp";
    hb_path folder = hb_path_format("%s/hashbench-calibrate-XXXXXX", parent);
    if (!mkdtemp(folder.text)) {
        return hb_fail(error, HB_ERROR_SYSTEM,
                       "%s: cannot make a folder there: %s; set TMPDIR to another", parent,
                       strerror(errno));
    }
    const hb_sweep sweep = {.folder = folder.text, .is_quiet = true, .environment = environment};
    const bool done = run_once(&sweep, plan, runs, error);
    nftw(folder.text, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
    return done;
}

static bool repeat(const hb_plan *plan, double seconds, hb_error *error)
{
    cJSON *environment = hb_environment(error);
    cJSON *runs = cJSON_CreateArray();
    const double started = hb_now();
    bool done = environment != NULL;
    /* Another run starts only if it is likely to end in time. */
    for (int count = 0; done && count < MOST_RUNS &&
                        (count == 0 || (hb_now() - started) * (count + 1) / count <= seconds);
         count++) {
        hb_say("Timing identical work, run %d", count + 1);
        done = run_in_scratch(environment, plan, runs, error);
    }
    done = done && hb_arena_run(conclude, runs, error);
    cJSON_Delete(runs);
    cJSON_Delete(environment);
    return done;
}

static hb_exit run(const hb_arguments *arguments, hb_error *error)
{
    const char *given = arguments->options[SECONDS];
    char *end = NULL;
    const double seconds = given ? strtod(given, &end) : DEFAULT_SECONDS;
    if (given && (end == given || *end || !isfinite(seconds) || seconds < 0)) {
        hb_error_set(error, HB_ERROR_INPUT,
                     "--seconds %.100s: expected a number of seconds, such as 60", given);
        return HB_EXIT_USAGE;
    }
    hb_config config = {0};
    hb_sources sources = {0};
    hb_plan plan = {.sources = &sources};
    cJSON *json = hb_json_parse(workload, strlen(workload), error);
    const bool done = json && hb_config_read(&config, json, "calibrate", error) &&
                      hb_plan_add(&plan, &config, error) && repeat(&plan, seconds, error);
    hb_plan_free(&plan);
    hb_sources_free(&sources);
    hb_config_free(&config);
    return done ? HB_EXIT_DONE : HB_EXIT_FAILED;
}

const hb_command hb_command_calibrate = {
    .name = "calibrate",
    .operands = "",
    .summary = "time identical work, and say what difference this machine can resolve",
    .options = options,
    .option_count = HB_COUNT(options),
    .run = run,
};
