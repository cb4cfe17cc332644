/* A worker in the rounds runs the workloads that it is asked for, and no more of the task. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cmocka.h>

#include "base/files.h"
#include "harness/system/channel.h"
#include "harness/worker/slices.h"

/* Each call adds a word: what was called, and for a trial its parameter. */
static hb_buffer calls;

static bool note(const char *what, const void *state)
{
    return hb_buffer_printf(&calls, "%s%.0d ", what, *(const int *)state);
}

static bool open_index(void *state, const hb_job *job, hb_outcome *outcome, hb_error *error)
{
    (void)job, (void)outcome, (void)error;
    return note("open", state);
}

static bool open_trial(void *state, const hb_job *job, hb_outcome *outcome, hb_error *error)
{
    (void)outcome, (void)error;
    assert_non_null(job->shared);
    *(int *)state = (int)job->params[0].integer;
    return note("open", state);
}

static bool build(void *state, hb_error *error)
{
    (void)error;
    return note("build", state);
}

static bool fill(void *state, hb_error *error)
{
    (void)error;
    return note("fill", state);
}

static bool ask(void *state, hb_error *error)
{
    (void)error;
    return note("ask", state);
}

static bool choose(void *state, uint32_t part, uint32_t parts, hb_error *error)
{
    (void)state, (void)error;
    return hb_buffer_printf(&calls, "%u/%u ", part, parts);
}

static bool refuse(void *state, hb_error *error)
{
    return hb_fail(error, HB_ERROR_FAULT, "trial %d refuses", *(const int *)state);
}

static bool measure(void *state, hb_outcome *outcome, hb_error *error)
{
    (void)outcome, (void)error;
    return note("measure", state);
}

static void close_state(void *state)
{
    note("close", state);
}

static const hb_task_workload shared_workloads[] = {{.name = "build", .work = build}, {0}};
static const hb_task_workload trial_workloads[] = {
    {.name = "fill", .work = fill},
    {.name = "ask", .work = ask, .choose_part = choose},
    {.name = "refuse", .work = refuse},
    {0},
};
static const hb_procedure shared = {sizeof(int), open_index, shared_workloads, measure,
                                    close_state};
static const hb_procedure trial = {sizeof(int), open_trial, trial_workloads, measure, close_state};
static const hb_task task = {.name = "scripted", .shared = &shared, .trial = &trial};

typedef struct {
    const char *timing; /* NULL ends a list */
    int trial;
} request;

/* Serves trials with the parameters 1 and 2. Returns how many requests were answered. */
static int serve(const request *requests, const char *expected_calls, const char *expected_error)
{
    int ends[2];
    assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM, 0, ends), 0);
    for (; requests->timing; requests++) {
        const hb_path line =
            hb_path_format("{\"timing\": \"%s\", \"trial\": %d, \"part\": 2, \"parts\": 3}\n",
                           requests->timing, requests->trial);
        assert_true(hb_write_all(ends[0], line.text, strlen(line.text)));
    }
    shutdown(ends[0], SHUT_WR);
    const hb_values params[] = {{.of = {hb_value_integer(1)}}, {.of = {hb_value_integer(2)}}};
    hb_error error = {0};
    const bool done = hb_slices_serve(&task, &(hb_job){.threads = 1}, params, 2, ends[1], &error);
    close(ends[1]);
    assert_string_equal(hb_buffer_text(&calls), expected_calls);
    assert_string_equal(error.message, expected_error);
    assert_int_equal(done, !*expected_error);
    hb_buffer_free(&calls);

    hb_channel channel = {.descriptor = ends[0]};
    int timed = 0;
    for (cJSON *answer = NULL; (answer = hb_channel_await(&channel)) != NULL;
         cJSON_Delete(answer)) {
        timed += hb_json_number(answer, "seconds", 0) > 0;
    }
    hb_buffer_free(&channel.received);
    close(ends[0]);
    return timed;
}

static void only_the_named_workload_runs(void **state)
{
    (void)state;
    assert_int_equal(serve((request[]){{0}}, "", ""), 0);
    assert_int_equal(serve((request[]){{"build", 0}, {0}}, "open build close ", ""), 1);
}

static void what_a_workload_rests_on_is_done_once(void **state)
{
    (void)state;
    assert_int_equal(serve((request[]){{"ask", 1}, {"ask", 0}, {"ask", 1}, {0}},
                           "open build open2 fill2 2/3 ask2 open1 fill1 2/3 ask1 2/3 ask2 "
                           "close1 close2 close ",
                           ""),
                     3);
    assert_int_equal(serve((request[]){{"build", 0}, {"fill", 0}, {"ask", 0}, {0}},
                           "open build open1 fill1 2/3 ask1 close1 close ", ""),
                     3);
}

static void no_trial_outlives_its_index(void **state)
{
    (void)state;
    assert_int_equal(serve((request[]){{"fill", 0}, {"build", 0}, {"fill", 0}, {0}},
                           "open build open1 fill1 close1 build open1 fill1 close1 close ", ""),
                     3);
}

static void a_failure_ends_the_service_with_its_own_error(void **state)
{
    (void)state;
    assert_int_equal(serve((request[]){{"refuse", 1}, {"fill", 0}, {0}},
                           "open build open2 fill2 close2 close ", "trial 2 refuses"),
                     0);
    assert_int_equal(serve((request[]){{"sleep", 0}, {0}}, "open build close ",
                           "the task has no timing \"sleep\" for trial 0"),
                     0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_the_named_workload_runs),
        cmocka_unit_test(what_a_workload_rests_on_is_done_once),
        cmocka_unit_test(no_trial_outlives_its_index),
        cmocka_unit_test(a_failure_ends_the_service_with_its_own_error),
    };
    return cmocka_run_group_tests_name("slices", tests, NULL, NULL);
}
