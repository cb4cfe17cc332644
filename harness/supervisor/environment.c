#include "harness/supervisor/environment.h"

#include <math.h>
#include <sched.h>
#include <sys/utsname.h>
#include <time.h>
#include <unistd.h>

#include "algorithms/support/simd.h"
#include "datasets/dataset.h"

#ifndef HB_VERSION /* the Makefile gives both */
#define HB_VERSION "unknown"
#define HB_FLAGS "unknown"
#endif

#ifdef __clang__
#define COMPILER __VERSION__
#else
#define COMPILER "gcc " __VERSION__
#endif

const char *hb_version(void)
{
    return HB_VERSION;
}

hb_path hb_program_path(void)
{
    hb_path path = {{0}};
    return readlink(HB_OWN_PROGRAM, path.text, sizeof path.text - 1) > 0 ? path
                                                                         : hb_path_format(".");
}

int hb_core_count(void)
{
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed)
                                                               : (int)sysconf(_SC_NPROCESSORS_ONLN);
}

double hb_machine_bytes(void)
{
    return (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
}

/* The value of the first "key: value" line of a file under /proc, or "". */
static hb_path proc_value(const char *path, const char *key)
{
    hb_path value = {{0}};
    FILE *file = fopen(path, "re");
    char line[512];
    while (file && !value.text[0] && fgets(line, sizeof line, file)) {
        const char *colon = strchr(line, ':');
        if (colon && strncmp(line, key, strlen(key)) == 0) {
            const char *start = colon + 1 + strspn(colon + 1, " \t");
            value = hb_path_format("%.*s", (int)strcspn(start, "\n"), start);
        }
    }
    if (file) {
        fclose(file);
    }
    return value;
}

double hb_process_bytes(pid_t process, const char *key)
{
    const hb_path kibibytes =
        proc_value(hb_path_format("/proc/%ld/status", (long)process).text, key);
    return kibibytes.text[0] ? 1024 * strtod(kibibytes.text, NULL) : NAN;
}

cJSON *hb_timestamp(void)
{
    const time_t now = time(NULL);
    struct tm parts;
    char text[32];
    strftime(text, sizeof text, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&now, &parts));
    return cJSON_CreateString(text);
}

/* ARM kernels give a part number in place of a model name. */
static hb_path cpu_name(const char *machine)
{
    const hb_path model = proc_value("/proc/cpuinfo", "model name");
    return model.text[0]
               ? model
               : hb_path_format("%s %s", machine, proc_value("/proc/cpuinfo", "CPU part").text);
}

cJSON *hb_environment(hb_error *error)
{
    hb_buffer program = {0};
    const bool is_read = hb_file_read(HB_OWN_PROGRAM, SIZE_MAX, &program, error);
    const hb_digest build_id = hb_digest_bytes(program.data, program.size);
    hb_buffer_free(&program);
    if (!is_read) {
        return NULL;
    }
    struct utsname system = {0};
    uname(&system);
    const char *wait_policy = getenv("OMP_WAIT_POLICY");
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "cpu", cpu_name(system.machine).text);
    cJSON_AddNumberToObject(json, "cores", hb_core_count());
    cJSON_AddNumberToObject(json, "memory_bytes", hb_machine_bytes());
    cJSON_AddStringToObject(
        json, "system",
        hb_path_format("%s %s %s", system.sysname, system.release, system.machine).text);
    cJSON_AddStringToObject(json, "simd", hb_simd_name(hb_simd_level()));
    cJSON_AddStringToObject(json, "compiler", COMPILER);
    cJSON_AddStringToObject(json, "flags", HB_FLAGS);
    cJSON_AddStringToObject(json, "version", HB_VERSION);
    cJSON_AddStringToObject(json, "build_id", build_id.text);
    if (!cJSON_AddStringToObject(json, "omp_wait_policy", wait_policy ? wait_policy : "default")) {
        cJSON_Delete(json);
        (void)hb_fail_memory(error);
        return NULL;
    }
    return json;
}
