#include "harness/tasks/diagram/profile.h"

#include <errno.h>
#include <string.h>

volatile sig_atomic_t hb_working_store = HB_STORE_NONE;
static volatile sig_atomic_t samples[HB_STORE_COUNT + 1];

static void take_sample(int signal_number)
{
    (void)signal_number;
    samples[hb_working_store]++;
}

bool hb_time_profile_open(hb_time_profile *profile, hb_error *error)
{
    /* CPU-time clocks fire only on the scheduler's tick, which is too seldom. */
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGPROF};
    if (timer_create(CLOCK_MONOTONIC, &event, &profile->timer) != 0) {
        return hb_fail(error, HB_ERROR_SYSTEM, "cannot create a timer: %s", strerror(errno));
    }
    for (size_t store = 0; store < HB_COUNT(samples); store++) {
        samples[store] = 0;
    }
    const struct sigaction action = {.sa_handler = take_sample, .sa_flags = SA_RESTART};
    sigaction(SIGPROF, &action, &profile->displaced);
    return true;
}

void hb_time_profile_sample_every(hb_time_profile *profile, long nanoseconds)
{
    const struct itimerspec schedule = {{0, nanoseconds}, {0, nanoseconds}};
    timer_settime(profile->timer, 0, &schedule, NULL);
}

double hb_time_profile_samples(hb_store_kind store)
{
    return samples[store];
}

double hb_time_profile_total(void)
{
    return hb_time_profile_samples(HB_STORE_SCALARS) + hb_time_profile_samples(HB_STORE_NODES) +
           hb_time_profile_samples(HB_STORE_OPERATIONS);
}

void hb_time_profile_close(hb_time_profile *profile)
{
    timer_delete(profile->timer);
    /* Ignoring the signal discards one that is still pending, which would end the process. */
    sigaction(SIGPROF, &(struct sigaction){.sa_handler = SIG_IGN}, NULL);
    sigaction(SIGPROF, &profile->displaced, NULL);
}
