"""`hashbench compare` tells real change from noise."""

import random
import statistics

import pytest
from made_up_results import MACHINE, seeds, store, trial

REBUILT = {"environment": {**MACHINE, "build_id": "build-two"}}
BEFORE = {"recall": [0.90, 0.80, 0.85], "query_seconds": [1e-5] * 3, "index_bytes": [1000] * 3}


def compare(hashbench, before, after, *flags, status=0):
    store(hashbench, before, out="a")
    store(hashbench, after, out="b")
    return hashbench("compare", "a", "b", "--fail-on-regression", *flags, status=status)


def verdict(run, figure):
    return next(line for line in run.stdout.splitlines() if f" {figure} " in line).split("  ")[-1]


@pytest.mark.parametrize(
    ("figure", "values", "flags", "expected"),
    [
        ("query_seconds", [2e-5] * 3, [], "REGRESSION"),
        ("query_seconds", [2e-5] * 3, ["--threshold", "150%"], "same"),
        ("query_seconds", [1.3e-5] * 3, [], "within noise"),
        ("query_seconds", [1.05e-5] * 3, [], "same"),
        ("query_seconds", [0.8e-5, 2.2e-5, 1e-5], [], "within noise"),
        ("query_seconds", [0.5e-5] * 3, [], "improvement"),
        ("recall", [0.87, 0.77, 0.82], [], "REGRESSION"),
        ("recall", [0.87, 0.77, 0.82], ["--recall-threshold", "0.05"], "same"),
        ("recall", [0.78, 0.86, 0.84], [], "within noise"),
        ("index_bytes", [1200] * 3, [], "REGRESSION"),
        ("index_bytes", [1050] * 3, ["--threshold", "0"], "REGRESSION"),
    ],
)
def test_a_change_must_pass_the_noise_and_the_threshold(hashbench, figure, values, flags, expected):
    after = seeds(rest=REBUILT, **{**BEFORE, figure: values})
    run = compare(hashbench, seeds(**BEFORE), after, *flags, status=int(expected == "REGRESSION"))
    assert verdict(run, figure) == expected
    assert "machines differ" not in run.stdout
    hashbench("compare", "a", "b")


@pytest.mark.parametrize(
    ("jitter", "expected"),
    [((1, 1.01, 0.99), "REGRESSION"), ((1, 0.4, 2.5), "within noise"), ((1,), "cannot tell")],
)
def test_with_one_seed_the_repetitions_give_the_noise(hashbench, jitter, expected):
    before, after = ([trial(metrics={"query_seconds": s}, jitter=jitter)] for s in (1e-5, 2e-5))
    assert verdict(compare(hashbench, before, after, status=None), "query_seconds") == expected


def test_waiting_for_a_cpu_is_no_regression(hashbench):
    before, after = (trial(metrics={"query_seconds": s}) for s in (1e-5, 3e-5))
    after["timings"]["query"]["cpu_seconds"] = before["timings"]["query"]["cpu_seconds"]
    assert verdict(compare(hashbench, [before], [after]), "query_seconds") == "within noise"


def in_rounds(times, slowness, plugin=None):
    """A run in which each algorithm took part in one block for each of the machine's states."""
    records = []
    for algorithm, seconds in times.items():
        environment = {**MACHINE, "plugin": plugin} if algorithm == "mine" else MACHINE
        mean = seconds * statistics.geometric_mean(slowness)
        record = trial(algorithm, metrics={"query_seconds": mean}, environment=environment)
        record["timings"]["query"]["blocks"] = [
            {"block": f"b{at}", "stage": "survey", "at": 5 * at, "seconds": [seconds * factor] * 4}
            for at, factor in enumerate(slowness)
        ]
        records.append(record)
    return records


CALM = [1, 1.01, 0.99] * 10
RESTLESS = [1, 1.25, 0.8] * 3


@pytest.mark.parametrize(
    ("slowness", "expected"), [(CALM, "REGRESSION"), (RESTLESS, "within noise")]
)
def test_the_blocks_show_how_far_the_machine_drifts(hashbench, slowness, expected):
    before, after = (in_rounds({"minhash-basic": s}, slowness) for s in (1e-5, 1.25e-5))
    assert verdict(compare(hashbench, before, after, status=None), "query_seconds") == expected


@pytest.mark.parametrize(
    ("machine", "code", "regressions"), [(1.5, 1, 0), (1, 1.5, 1), (1.15, 1.5, 1), (0.6, 1.5, 0)]
)
def test_an_unchanged_contender_tells_the_machine_from_the_code(
    hashbench, machine, code, regressions
):
    before = in_rounds({"mine": 1e-5, "jaccard-exact": 5e-5}, RESTLESS, "old")
    slowness = [machine * factor for factor in RESTLESS]
    after = in_rounds({"mine": code * 1e-5, "jaccard-exact": 5e-5}, slowness, "new")
    run = compare(hashbench, before, after, status=regressions)
    found = [line.split()[0] for line in run.stdout.splitlines() if line.endswith("REGRESSION")]
    assert found == ["mine"] * regressions and "no improvement" in run.stdout


def test_noise_in_many_settings_hides_no_regression_and_makes_none(hashbench):
    generator = random.Random(1)

    def noisy(hashes, factor, **rest):
        times = sorted(factor * 1e-5 * generator.lognormvariate(0, 0.1) for _ in range(5))
        return trial(
            params={"hashes": hashes},
            metrics={"query_seconds": times[2]},
            jitter=[t / times[2] for t in times],
            **rest,
        )

    before = [noisy(hashes, 1) for hashes in range(200)]
    after = [noisy(hashes, 3 if hashes == 77 else 1, **REBUILT) for hashes in range(200)]
    run = compare(hashbench, before, after, status=1)
    assert run.stdout.count("REGRESSION") == 1 and "(hashes 77)" in run.stdout


def test_real_runs_of_one_config_match(hashbench):
    config = {
        "dataset": {"generator": "coauthors", "authors": 500},
        "task": {"type": "knn", "queries": {"sample": 20}},
        "algorithms": [{"name": "minhash-banded", "params": {"hashes": [16, 32]}}],
        "seeds": [1, 2],
    }
    for out in "ab":
        hashbench.run(config, out=out)
    run = hashbench("compare", "a", "b")
    assert "4 matching trials" in run.stdout
    assert verdict(run, "recall") == verdict(run, "index_bytes") == "same"


def test_a_trial_that_now_fails_is_a_regression(hashbench):
    run = compare(hashbench, [trial()], [trial(status="timeout")], status=1)
    assert "timeout" in run.stdout


def test_other_machines_and_unmatched_trials_are_named(hashbench):
    moved = trial(environment={**MACHINE, "cpu": "Other CPU"})
    run = compare(
        hashbench, [trial(), trial("jaccard-exact")], [moved, trial(seed=2), trial(seed=3)]
    )
    for part in (
        "machines differ",
        "Other CPU",
        "1 trial only in a",
        "jaccard-exact",
        "2 trials only in b",
    ):
        assert part in run.stdout


def test_bad_usage_is_refused(hashbench):
    assert "no matching trials" in compare(hashbench, [trial()], [trial(seed=2)], status=2).stderr
    assert "a percentage" in hashbench("compare", "a", "b", "--threshold", "ten", status=2).stderr
    assert "nowhere" in hashbench("compare", "a", "nowhere", status=2).stderr
