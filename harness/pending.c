/* Link-time stand-ins for parts that are not written yet. Each is replaced by the real one. */
#include "datasets/source.h"
#include "plots/report.h"
#pragma GCC diagnostic ignored "-Wunused-parameter"
#define WEAK __attribute__((weak))
WEAK bool hb_report_write(const hb_report *report, hb_error *error)
{
    return true;
}
WEAK bool hb_report_check_plots(const cJSON *a, const char *const *b, const char *c, hb_error *d)
{
    return true;
}
WEAK bool hb_report_check_claims(const cJSON *a, const char *const *b, const char *c, hb_error *d)
{
    return true;
}
WEAK const hb_format *const *hb_formats(void)
{
    static const hb_format *const none[] = {NULL};
    return none;
}
WEAK const hb_format *hb_format_detect(const char *path, hb_error *error)
{
    hb_error_set(error, HB_ERROR_INPUT, "no readers yet");
    return NULL;
}
