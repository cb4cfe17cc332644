"""Sets `hashbench tune` against the full grids of configs/tuning.json.

For each algorithm, the setting that tune chose and the grid's five fastest at the recall are then
timed in the same rounds, so that none is flattered by the run that picked it.
"""

import json
from collections.abc import Iterable, Iterator

from bench import (
    ONCE,
    Bench,
    Json,
    Trial,
    hardware,
    open_bench,
    parser,
    progress,
    ready_config,
    table,
)

LEAST_SPEED = 0.85
MOST_TRIALS = 0.2
FINALISTS = 5
HEADER = ["Data", "Algorithm", "Best of the grid", "Tuned", "Recall", "Speed", "Trials", "Result"]


def time_together(bench: Bench, experiment: Json, name: str, settings: list[Json]) -> list[Trial]:
    algorithms = [{"name": name, "label": str(at), "params": p} for at, p in enumerate(settings)]
    timing = {**ONCE, "blocks": bench.rounds}
    return bench.run({**experiment, "algorithms": algorithms, "timing": timing})


def caption(params: Json, keys: Iterable[str]) -> str:
    return ", ".join(f"{key} {params[key]}" for key in keys)


def judge(bench: Bench, experiment: Json, tuned: Json, grid: list[Trial], goal: float) -> list[str]:
    name = tuned["algorithm"]
    reaching = [trial for trial in grid if trial["recall"] >= goal]
    trials = f"{tuned['trials']} of {len(grid)}"
    is_thrifty = tuned["trials"] <= MOST_TRIALS * len(grid)
    if not reaching or tuned["outcome"] != "reached":
        agrees = not reaching and tuned["outcome"] != "reached"
        found = f"{len(reaching)} settings reach it"
        return [found, tuned["outcome"], "", "", trials, verdict(agrees and is_thrifty)]

    reaching.sort(key=lambda trial: trial["query_seconds"])
    finalists = [trial.record["params"] for trial in reaching[:FINALISTS]]
    settings = {caption(p, tuned["params"]): p for p in [*finalists, tuned["params"]]}
    timed = time_together(bench, experiment, name, list(settings.values()))
    seconds = {caption(t.record["params"], tuned["params"]): t["query_seconds"] for t in timed}
    best = min((caption(p, tuned["params"]) for p in finalists), key=lambda key: seconds[key])
    chosen = caption(tuned["params"], tuned["params"])
    speed = seconds[best] / seconds[chosen]
    return [
        best,
        chosen,
        f"{tuned['recall']:.3f}",
        f"{speed:.0%}",
        trials,
        verdict(speed >= LEAST_SPEED and is_thrifty),
    ]


def verdict(is_met: bool) -> str:
    return "met" if is_met else "**missed**"


def rows(bench: Bench, experiment: Json, goal: float) -> Iterator[list[str]]:
    progress(f"{experiment['name']}: tuning")
    out = bench.folder / experiment["name"]
    progress(bench.call("tune", bench.write(experiment), "--recall", str(goal), "--out", out))
    (scenario,) = json.loads((out / "tuning.json").read_text())["scenarios"]
    progress(f"{experiment['name']}: the full grid")
    grid = bench.run({**experiment, "timing": ONCE})
    for tuned in scenario["algorithms"]:
        own = [trial for trial in grid if trial.record["algorithm"] == tuned["algorithm"]]
        if len(own) > 1:
            names = [scenario["dataset"]["name"], f"`{tuned['algorithm']}`"]
            yield names + judge(bench, experiment, tuned, own, goal)


def main() -> None:
    arguments = parser(__doc__, rounds=6)
    arguments.add_argument("--recall", type=float, default=0.95)
    arguments.add_argument("only", nargs="*", help="names of experiments")
    options = arguments.parse_args()
    bench = open_bench(options, "tuning")
    config = ready_config("tuning")
    experiments = [
        {"timing": config["timing"], **experiment}
        for experiment in config["experiments"]
        if experiment["name"] in options.only or not options.only
    ]
    print(table(HEADER, [row for one in experiments for row in rows(bench, one, options.recall)]))
    print(f"\nRecall {options.recall}, on one thread of {hardware()}.")


if __name__ == "__main__":
    main()
