/* The example plug-in, but of the workers with one seed, only the first can build. */
#include <stdio.h>

#define hb_plugin_algorithms example_algorithms
#include "../../../examples/plugin/sample_scan.c" // NOLINT(bugprone-suspicious-include)
#undef hb_plugin_algorithms

static void *build_once(const hb_build *request, hb_error *error)
{
    static FILE *mark; /* stays open, since timing a build repeats it */
    char name[64];
    snprintf(name, sizeof name, "built-%llu", (unsigned long long)request->seed);
    mark = mark ? mark : fopen(name, "wx");
    if (!mark) {
        hb_error_set(error, HB_ERROR_FAULT, "built before");
        return NULL;
    }
    return build(request, error);
}

static hb_algorithm once;

__attribute__((constructor)) static void define_once(void)
{
    once = sample_scan;
    once.name = "once";
    once.build = build_once;
}

const hb_algorithm *const hb_plugin_algorithms[] = {&once, NULL};
