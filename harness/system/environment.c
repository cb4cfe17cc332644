#include "harness/system/environment.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <time.h>
#include <unistd.h>

#include "algorithms/support/simd.h"
#include "base/digest.h"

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
    const hb_path model = hb_proc_value("/proc/cpuinfo", "model name");
    return model.text[0]
               ? model
               : hb_path_format("%s %s", machine, hb_proc_value("/proc/cpuinfo", "CPU part").text);
}

/* The program is mapped, since copying it would be much of a short run's cost. */
static bool digest_program(hb_digest *digest, hb_error *error)
{
    struct stat status = {0};
    const int file = open(HB_OWN_PROGRAM, O_RDONLY | O_CLOEXEC);
    void *bytes = file >= 0 && fstat(file, &status) == 0
                      ? mmap(NULL, (size_t)status.st_size, PROT_READ, MAP_PRIVATE, file, 0)
                      : MAP_FAILED;
    const bool done = bytes != MAP_FAILED || hb_fail(error, HB_ERROR_SYSTEM, "%s: cannot read: %s",
                                                     HB_OWN_PROGRAM, strerror(errno));
    if (done) {
        *digest = hb_digest_bytes(bytes, (size_t)status.st_size);
        munmap(bytes, (size_t)status.st_size);
    }
    if (file >= 0) {
        close(file);
    }
    return done;
}

cJSON *hb_environment(hb_error *error)
{
    hb_digest build_id = {{0}};
    if (!digest_program(&build_id, error)) {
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
    static const char *const bindings[][2] = {{"OMP_PROC_BIND", "omp_proc_bind"},
                                              {"OMP_PLACES", "omp_places"},
                                              {"GOMP_CPU_AFFINITY", "gomp_cpu_affinity"}};
    for (size_t i = 0; i < HB_COUNT(bindings); i++) {
        const char *value = getenv(bindings[i][0]);
        if (value) {
            cJSON_AddStringToObject(json, bindings[i][1], value);
        }
    }
    if (!cJSON_AddStringToObject(json, "omp_wait_policy", wait_policy ? wait_policy : "default")) {
        cJSON_Delete(json);
        (void)hb_fail_memory(error);
        return NULL;
    }
    return json;
}
