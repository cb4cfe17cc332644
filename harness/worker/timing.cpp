// Keeps to the part of Google Benchmark's API that versions 1.7 to 1.9 share.
#include "harness/worker/timing.h"

#include <benchmark/benchmark.h>

#include <chrono>
#include <exception>
#include <vector>

namespace
{

class Collector : public benchmark::BenchmarkReporter
{
  public:
    explicit Collector(hb_timing *timing) : timing_(timing)
    {
    }

    bool ReportContext(const Context &) override
    {
        return true;
    }

    void ReportRuns(const std::vector<Run> &runs) override
    {
        for (const Run &run : runs) {
            if (run.run_type == Run::RT_Iteration && timing_->repetitions < HB_MAX_REPETITIONS) {
                const auto iterations = static_cast<double>(run.iterations);
                timing_->iterations = static_cast<int64_t>(run.iterations);
                timing_->wall_seconds[timing_->repetitions] =
                    run.real_accumulated_time / iterations;
                timing_->cpu_seconds[timing_->repetitions] = run.cpu_accumulated_time / iterations;
                timing_->repetitions++;
            }
        }
    }

  private:
    hb_timing *timing_;
};

// The library aborts if only some repetitions report an error, so a failure is kept here instead.
struct Measurement {
    const hb_workload *workload;
    hb_error *error;
    bool has_failed;
    double seconds_wanted;
};

// Wall time is handed over manually, so that pausing costs the work nothing and a failure can end
// calibration at once.
void measure(benchmark::State &state, Measurement *measurement)
{
    const hb_workload &workload = *measurement->workload;
    while (state.KeepRunning()) {
        if (workload.reset && !measurement->has_failed) {
            state.PauseTiming();
            measurement->has_failed = !workload.reset(workload.context, measurement->error);
            state.ResumeTiming();
        }
        const auto start = std::chrono::steady_clock::now();
        measurement->has_failed =
            measurement->has_failed || !workload.work(workload.context, measurement->error);
        const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
        state.SetIterationTime(measurement->has_failed ? measurement->seconds_wanted
                                                       : taken.count());
    }
}

void initialize()
{
    static char name[] = "hashbench";
    char *arguments[] = {name, nullptr};
    int count = 1;
    benchmark::Initialize(&count, arguments);
}

void run(const hb_timing_policy &policy, Measurement *measurement, hb_timing *timing)
{
    static const bool is_initialized = (initialize(), true);
    (void)is_initialized;
    // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the library owns what it registers
    auto *registered = benchmark::RegisterBenchmark("work", measure, measurement);
    registered->UseManualTime()->MeasureProcessCPUTime()->Repetitions(policy.repetitions);
    if (policy.min_seconds > 0) {
        registered->MinTime(policy.min_seconds);
    } else {
        registered->Iterations(1);
    }
    Collector collector(timing);
    benchmark::RunSpecifiedBenchmarks(&collector);
    benchmark::ClearRegisteredBenchmarks();
}

} // namespace

bool hb_timing_measure(const hb_timing_policy *policy, const hb_workload *workload,
                       hb_timing *timing, hb_error *error)
{
    Measurement measurement = {workload, error, false, policy->min_seconds};
    timing->repetitions = 0;
    try {
        run(*policy, &measurement, timing);
    } catch (const std::exception &exception) {
        return hb_fail(error, HB_ERROR_SYSTEM, "timing failed: %s", exception.what());
    }
    if (measurement.has_failed) {
        return false;
    }
    return timing->repetitions == policy->repetitions ||
           hb_fail(error, HB_ERROR_SYSTEM, "Google Benchmark ran %d of %d repetitions",
                   timing->repetitions, policy->repetitions);
}
