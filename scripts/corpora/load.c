/* Loads a dataset and does nothing else, so that the time and the memory are the reader's alone.
 * Usage: load FORMAT PATH [KEY=VALUE...]. Prints one JSON object. */
#include <time.h>
#include <unistd.h>

#include "datasets/formats/formats.h"
#include "harness/config/tables.h"
#include "harness/system/environment.h"

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static bool load(const hb_format *format, const char *path, char **settings, hb_error *error)
{
    const hb_param_table table = hb_format_table(format);
    hb_values options;
    bool done = hb_values_read(&options, &table, NULL, NULL, path, error);
    for (; done && *settings; settings++) {
        const char *name = strsep(settings, "=");
        done = hb_values_assign(&options, &table, name, *settings ? *settings : "", error);
    }
    const hb_read_request request = {.path = path, .options = options.of};
    hb_dataset dataset = {0};
    const double start = now();
    done = done && hb_read_unadvised(format, &request, &dataset, error);
    const double seconds = now() - start;
    if (done) {
        printf("{\"seconds\": %.6f, \"peak_bytes\": %.0f, \"digest\": \"%s\"}\n", seconds,
               hb_process_bytes(getpid(), "VmHWM"), hb_dataset_digest(&dataset).text);
    }
    hb_dataset_free(&dataset);
    hb_values_free(&options);
    return done;
}

int main(int count, char **arguments)
{
    hb_error error = {.message = "usage: load FORMAT PATH [KEY=VALUE...]"};
    const hb_format *format = count > 2 ? hb_format_named(arguments[1]) : NULL;
    if (!format || !load(format, arguments[2], arguments + 3, &error)) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    return 0;
}
