#include "harness/system/isolation.h"

#include <errno.h>
#include <math.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "base/process.h"

/* Not 0, so that work that calls exit(0) does not pass for work that returned. */
#define STATUS_RETURNED 117

static _Noreturn void work_in_child(const hb_isolation *isolation, pid_t parent)
{
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent) {
        _exit(HB_EXIT_NOT_FOUND);
    }
    /* A sanitizer's handler would turn a crash into an exit status. */
    signal(SIGSEGV, SIG_DFL);
    signal(SIGBUS, SIG_DFL);
    signal(SIGFPE, SIG_DFL);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    isolation->work(isolation->context);
    fflush(stdout);
    _exit(STATUS_RETURNED);
}

/* Adds up its naps and reads no clock, so that time spent suspended does not count. */
static bool await_end(const hb_isolation *isolation, pid_t child)
{
    unsigned seen = 0;
    double waited = 0;
    double nap = 1e-4;
    while (waited < isolation->patience_seconds) {
        siginfo_t ending = {0};
        if (waitid(P_PID, (id_t)child, &ending, WEXITED | WNOHANG | WNOWAIT) != 0 ||
            ending.si_pid) {
            return true;
        }
        nanosleep(&(struct timespec){.tv_nsec = (long)(nap * 1e9)}, NULL);
        const unsigned progress = isolation->progress ? *isolation->progress : 0;
        waited = progress == seen ? waited + nap : 0;
        seen = progress;
        nap = fmin(1.2 * nap, 5e-3);
    }
    return false;
}

bool hb_isolate(const hb_isolation *isolation, hb_error *error)
{
    fflush(NULL);
    const pid_t parent = getpid();
    const pid_t child = fork();
    if (child < 0) {
        return hb_fail(error, HB_ERROR_SYSTEM, "cannot start a process: %s", strerror(errno));
    }
    if (child == 0) {
        work_in_child(isolation, parent);
    }
    if (!await_end(isolation, child)) {
        kill(child, SIGKILL);
        hb_process_wait(child);
        return hb_fail(error, HB_ERROR_FAULT, "hung for %g s", isolation->patience_seconds);
    }
    const int status = hb_process_wait(child);
    if (status < 0) {
        return hb_fail(error, HB_ERROR_FAULT, "crashed (%s)", strsignal(-status));
    }
    return status == STATUS_RETURNED || hb_fail(error, HB_ERROR_FAULT, "called exit(%d)", status);
}
