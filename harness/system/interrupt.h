/* What happens on Ctrl-C. */
#ifndef HB_HARNESS_SYSTEM_INTERRUPT_H
#define HB_HARNESS_SYSTEM_INTERRUPT_H

#include <stdbool.h>

/* From now on, SIGINT and SIGTERM say how to resume before they end the process. Nothing needs
 * winding down: every file is written whole, and workers die with their supervisor. */
void hb_interrupt_explain(const char *folder, bool is_forced);

#endif
