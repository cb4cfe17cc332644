#include "harness/system/interrupt.h"

#include <signal.h>
#include <unistd.h>

#include "base/files.h"

static hb_path farewell;

static void explain_and_end(int number)
{
    hb_write_all(STDERR_FILENO, farewell.text, strlen(farewell.text));
    raise(number);
}

void hb_interrupt_explain(const char *folder, bool is_forced)
{
    farewell = hb_path_format("\nhashbench: interrupted. Finished trials are kept in %.2000s; run "
                              "the same command%s to resume.\n",
                              folder, is_forced ? " without --force" : "");
    const struct sigaction action = {.sa_handler = explain_and_end, .sa_flags = (int)SA_RESETHAND};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}
