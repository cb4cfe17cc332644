"""The harness's own cost: all the wall time of a sweep that is not measured work."""

import json
import time
from collections.abc import Iterator

from bench import Bench, Json, Row, check

BUDGET_SECONDS = 0.020
TRIALS = 1000

# The worst case: every trial has an index, and so a worker process, of its own.
SWEEP = {
    "dataset": {"generator": "planted", "count": 2000, "query_count": 100, "seed": 1},
    "task": {"type": "radius", "radius": 16},
    "algorithms": [
        {"name": "hamming-classical", "params": {"tables": {"from": 1, "to": 20, "step": 1}}}
    ],
    "seeds": list(range(1, 51)),
    "timing": {"min_seconds": 0, "repetitions": 1},
}


def measured_seconds(record: Json) -> float:
    return float(
        sum(
            timing["iterations"] * timing["operations"] * sum(timing["wall_seconds"])
            for timing in record["timings"].values()
        )
    )


def overhead_per_trial(bench: Bench, round_number: int) -> float:
    config = bench.write(SWEEP)
    out = bench.folder / f"sweep-{round_number}"
    start = time.perf_counter()
    bench.call("run", config, "--out", out)
    wall = time.perf_counter() - start
    records = [json.loads(line) for line in (out / "results.jsonl").read_text().splitlines()]
    check(sum(record["status"] == "ok" for record in records) == TRIALS, "some trials are missing")
    check(any(out.glob("plots/*.svg")), "no charts were drawn; is gnuplot installed?")
    return (wall - sum(map(measured_seconds, records))) / TRIALS


def compare(bench: Bench) -> Iterator[Row]:
    numbers = iter(range(bench.rounds))
    ours = bench.alternate({"ours": lambda: overhead_per_trial(bench, next(numbers))})["ours"]
    note = "a worker for each trial; ground truth, scoring, charts and report count as overhead"
    work = f"The harness, per trial of a sweep of {TRIALS:,}"
    yield Row(work, "its budget", ours, BUDGET_SECONDS, 1, note)
