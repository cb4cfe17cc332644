"""Runs configs/scale.json, and prints how time and memory grow with ten times the data."""

from bench import Trial, hardware, open_bench, parser, quantity, ready_config, rounded, table

ESTIMATE_TOLERANCE = 0.25
COSTS = [("build_seconds", "s"), ("query_seconds", "s"), ("index_bytes", "bytes")]
HEADER = ["Algorithm", "Items", "Build", "Query", "Index", "Estimate / index", "Within 25%"]


def items(trial: Trial) -> int:
    return int(trial.record["dataset"]["shape"]["items"])


def cells(small: Trial, large: Trial) -> list[str]:
    costs = [
        f"{quantity(large[metric], unit)} ({rounded(large[metric] / small[metric])}x)"
        for metric, unit in COSTS
    ]
    estimates = [trial["estimated_bytes"] / trial["index_bytes"] for trial in (small, large)]
    is_close = all(abs(estimate - 1) <= ESTIMATE_TOLERANCE for estimate in estimates)
    # A store cannot know how many of its inputs will merge.
    is_store = large.record["task"]["type"] == "intern"
    return [
        f"`{large.record['algorithm']}`",
        f"{items(large):,}",
        *costs,
        ", ".join(f"{estimate:.2f}" for estimate in estimates),
        "an upper bound"
        if is_store and min(estimates) >= 1
        else "met"
        if is_close
        else "**missed**",
    ]


def main() -> None:
    bench = open_bench(parser(__doc__, rounds=1).parse_args(), "scale")
    config = ready_config("scale")
    config["timing"]["repetitions"] = bench.rounds
    trials = sorted(bench.run(config), key=items)
    names = [entry["name"] for part in config["experiments"] for entry in part["algorithms"]]
    pairs = [[trial for trial in trials if trial.record["algorithm"] == name] for name in names]
    print(table(HEADER, [cells(small, large) for small, large in pairs]))
    print(f"\nIn parentheses: the growth from a tenth of the items. One thread of {hardware()}.")
    print(f"Report: {trials[0].out / 'report.html'}")


if __name__ == "__main__":
    main()
