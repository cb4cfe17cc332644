// Keeps to the part of Google Benchmark's API that versions 1.7 to 1.9 share.
#include "harness/meters/timing.h"

#include <benchmark/benchmark.h>
#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdlib>
#include <exception>
#include <vector>

namespace
{

// A pace that one odd iteration gave must not commit a run to very many.
constexpr double most_growth = 100;

double excused_seconds;
double cpu_seconds_elsewhere_so_far;

double real_now()
{
    const auto since = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double>(since).count();
}

// How long this thread has stood ready while other work had its CPU; 0 if the kernel does not say.
double queued_so_far()
{
    static const int file = open("/proc/thread-self/schedstat", O_RDONLY | O_CLOEXEC);
    char text[96] = "";
    char *second = text;
    if (file < 0 || pread(file, text, sizeof text - 1, 0) <= 0) {
        return 0;
    }
    (void)std::strtoull(text, &second, 10);
    return 1e-9 * static_cast<double>(std::strtoull(second, nullptr, 10));
}

// The sums over the runs in a row, which may take several calls of the library. That aborts on some
// ways of reporting an error, so a failure is kept here instead.
struct Totals {
    const hb_workload *workload;
    hb_error *error;
    bool rehearses;
    bool has_failed;
    int64_t iterations;
    double wall_seconds, cpu_seconds, real_seconds, queued_seconds;
};

class Collector : public benchmark::BenchmarkReporter
{
  public:
    explicit Collector(Totals *totals) : totals_(totals)
    {
    }

    bool ReportContext(const Context &) override
    {
        return true;
    }

    void ReportRuns(const std::vector<Run> &runs) override
    {
        for (const Run &run : runs) {
            if (run.run_type == Run::RT_Iteration) {
                totals_->iterations += static_cast<int64_t>(run.iterations);
                totals_->wall_seconds += run.real_accumulated_time;
                totals_->cpu_seconds += run.cpu_accumulated_time;
            }
        }
    }

  private:
    Totals *totals_;
};

void attempt(bool (*step)(void *, hb_error *), Totals *totals)
{
    if (step && !totals->has_failed) {
        totals->has_failed = !step(totals->workload->context, totals->error);
    }
}

// Wall time is handed over manually, so that pausing costs the work nothing.
void measure(benchmark::State &state, Totals *totals)
{
    const hb_workload &workload = *totals->workload;
    if (totals->rehearses) {
        totals->rehearses = false;
        attempt(workload.reset, totals);
        attempt(workload.work, totals);
    }
    const double began = real_now();
    totals->queued_seconds -= queued_so_far();
    while (state.KeepRunning()) {
        if (workload.reset && !totals->has_failed) {
            state.PauseTiming();
            totals->queued_seconds += queued_so_far();
            attempt(workload.reset, totals);
            totals->queued_seconds -= queued_so_far();
            state.ResumeTiming();
        }
        const double excused = excused_seconds;
        const double elsewhere = cpu_seconds_elsewhere_so_far;
        const auto start = std::chrono::steady_clock::now();
        attempt(workload.work, totals);
        const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
        state.SetIterationTime(std::max(taken.count() - (excused_seconds - excused), 1e-9));
        totals->cpu_seconds += cpu_seconds_elsewhere_so_far - elsewhere;
    }
    totals->queued_seconds += queued_so_far();
    totals->real_seconds += real_now() - began;
}

void initialize()
{
    static char name[] = "hashbench";
    char *arguments[] = {name, nullptr};
    int count = 1;
    benchmark::Initialize(&count, arguments);
}

// The library's own calibration would go by the timed seconds alone, and so repeat a tiny piece of
// work with a costly reset for ages.
void run(int64_t iterations, Totals *totals)
{
    static const bool is_initialized = (initialize(), true);
    (void)is_initialized;
    // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the library owns what it registers
    auto *registered = benchmark::RegisterBenchmark("work", measure, totals);
    registered->UseManualTime()->MeasureProcessCPUTime()->Repetitions(1)->Iterations(iterations);
    Collector collector(totals);
    benchmark::RunSpecifiedBenchmarks(&collector);
    benchmark::ClearRegisteredBenchmarks();
}

int64_t iterations_for(double seconds, const hb_run_times &seen)
{
    const double wanted = seen.iterations > 0 ? std::ceil(seconds / seen.pace_seconds) : 1;
    const double most = most_growth * static_cast<double>(seen.iterations);
    return static_cast<int64_t>(std::fmax(std::fmin(wanted, most), 1));
}

} // namespace

bool hb_timing_repeat(const hb_workload *workload, bool rehearses, double seconds,
                      hb_run_times *times, hb_error *error)
{
    Totals totals = {workload, error, rehearses, false, 0, 0, 0, 0, 0};
    do {
        const int64_t before = totals.iterations;
        try {
            run(iterations_for(seconds - totals.real_seconds, *times), &totals);
        } catch (const std::exception &exception) {
            return hb_fail(error, HB_ERROR_SYSTEM, "timing failed: %s", exception.what());
        }
        if (totals.iterations == before) {
            return hb_fail(error, HB_ERROR_SYSTEM, "Google Benchmark did not run the work");
        }
        const auto count = static_cast<double>(totals.iterations);
        // Waiting for a CPU is not the work's time. It may have waited behind its own threads,
        // though, so its CPU time is the least that is left.
        const double wall = std::max(totals.wall_seconds - totals.queued_seconds,
                                     std::min(totals.wall_seconds, totals.cpu_seconds));
        *times = {totals.iterations, wall / count, totals.cpu_seconds / count,
                  totals.real_seconds / count};
    } while (!totals.has_failed && totals.real_seconds < seconds);
    return !totals.has_failed;
}

bool hb_timing_measure(const hb_timing_policy *policy, const hb_workload *workload,
                       hb_timing *timing, hb_error *error)
{
    hb_run_times times = {};
    if (!hb_timing_repeat(workload, false, 0, &times, error)) {
        return false;
    }
    timing->times[0] = times;
    const bool counts =
        policy->repetitions == 0 ||
        times.wall_seconds >= std::max(HB_SELF_WARMING_SECONDS, policy->min_seconds);
    for (timing->repetitions = counts ? 1 : 0; timing->repetitions < policy->repetitions;) {
        if (!hb_timing_repeat(workload, false, policy->min_seconds, &times, error)) {
            return false;
        }
        timing->times[timing->repetitions++] = times;
    }
    return true;
}

void hb_timing_excuse(double wall_seconds, double cpu_seconds_elsewhere)
{
    excused_seconds += wall_seconds;
    cpu_seconds_elsewhere_so_far += cpu_seconds_elsewhere;
}

double hb_timing_now(void)
{
    return real_now() - excused_seconds;
}
