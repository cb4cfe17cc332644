"""Jaccard search through the program: reference values on real data, theory, and refusals."""

import math
import statistics
from collections import Counter, defaultdict
from fractions import Fraction
from pathlib import Path

import pytest
from conftest import SANITIZED, UNTIMED, real_data, shipped_config

HASHES = range(32, 289, 32)

# Means over ten seeds from an independent prototype, with the published window, on ca-AstroPh.
PROTOTYPE_RECALL = {
    "minhash-basic": [0.345, 0.471, 0.562, 0.647, 0.714, 0.763, 0.799, 0.829, 0.852],
    "minhash-multiprobe": [0.402, 0.613, 0.743, 0.813, 0.842, 0.857, 0.865, 0.870, 0.882],
    "minhash-control": [0.399, 0.604, 0.743, 0.811, 0.842, 0.856, 0.865, 0.870, 0.882],
}
PROTOTYPE_CANDIDATES = {
    "minhash-basic": [383, 1453, 3065, 5030, 7150, 9244, 11188, 12893, 14336],
    "minhash-multiprobe": [2135, 7156, 12377, 15974, 17802, 18502, 18710, 18759, 18768],
}
PROTOTYPE_CANDIDATES["minhash-control"] = PROTOTYPE_CANDIDATES["minhash-multiprobe"]

COAUTHORS = {
    "dataset": {"generator": "coauthors", "authors": 3000, "seed": 1},
    "task": {"type": "knn", "k": 10, "queries": {"min_size": 10, "every": 5}},
}


def astroph(**queries):
    return {
        "dataset": {"path": real_data("graphs/ca-AstroPh.txt")},
        "task": {"type": "knn", "k": 10, "queries": queries},
    }


def mean(trials, metric):
    return statistics.mean(trial["metrics"][metric] for trial in trials)


def assert_like_prototype(run, algorithm, hashes):
    trials = run.select(algorithm, hashes=hashes)
    column = HASHES.index(hashes)
    recall = PROTOTYPE_RECALL[algorithm][column]
    candidates = PROTOTYPE_CANDIDATES[algorithm][column]
    assert mean(trials, "recall_ids") == pytest.approx(recall, abs=0.05)
    assert mean(trials, "candidates") == pytest.approx(candidates, rel=0.12)


def test_the_shipped_experiment_agrees_with_the_prototype(hashbench):
    real_data("graphs/ca-AstroPh.txt")
    config = {**shipped_config("astroph"), "timing": UNTIMED, "seeds": [1, 2]}
    sweep = [32, 96] if SANITIZED else HASHES
    if SANITIZED:
        for entry in config["algorithms"][:2]:
            entry["params"]["hashes"] = sweep
    run = hashbench.run(config, charts=True)
    for hashes in sweep:
        assert_like_prototype(run, "minhash-basic", hashes)
        assert_like_prototype(run, "minhash-multiprobe", hashes)
    assert {trial["metrics"]["queries"] for trial in run.trials} == {60}
    assert mean(run.select("jaccard-exact"), "recall_ids") == 1
    for chart in ("recall", "query-time", "build-time"):
        (path,) = run.out.glob(f"plots/*{chart}.svg")
        assert "minhash-basic" in path.read_text() and "minhash-multiprobe" in path.read_text()


def test_the_control_agrees_with_the_prototype(hashbench):
    params = {"hashes": [32, 64], "window": "published"}
    algorithms = [{"name": "minhash-control", "params": params}]
    run = hashbench.run(
        {**astroph(min_size=21, every=100), "algorithms": algorithms, "seeds": [1, 2, 3]}
    )
    assert mean(run.trials, "queries") == 58
    for hashes in params["hashes"]:
        assert_like_prototype(run, "minhash-control", hashes)


@pytest.mark.parametrize(
    ("params", "recall", "candidates"),
    [({"hashes": 128}, 0.955, 85), ({"hashes": 64, "probes": 2}, 0.954, 84)],
)
def test_bands_agree_with_the_prototype(hashbench, params, recall, candidates):
    algorithms = [{"name": "minhash-banded", "params": {"rows": 2, **params}}]
    run = hashbench.run(
        {**astroph(min_size=21, every=3), "algorithms": algorithms, "seeds": [1, 2, 3]}
    )
    assert mean(run.trials, "recall") == pytest.approx(recall, abs=0.01)
    assert mean(run.trials, "candidates") == pytest.approx(candidates, rel=0.1)


def test_exact_search_equals_counting_on_retail(hashbench):
    path = real_data("sets/retail.dat")
    baskets = [set(line.split()) for line in Path(path).read_text().splitlines()]
    holders = defaultdict(list)
    for row, basket in enumerate(baskets):
        for item in basket:
            holders[item].append(row)
    queries = list(range(5, len(baskets), 15000))
    expected = []
    for query in queries:
        overlaps = Counter(row for item in baskets[query] for row in holders[item] if row != query)
        sizes = {row: len(baskets[query]) + len(baskets[row]) for row in overlaps}
        ranking = sorted((-shared / (sizes[row] - shared), row) for row, shared in overlaps.items())
        expected += [(query, row) for _, row in ranking[:10]]
    config = {
        "dataset": {"path": path, "format": "sets"},
        "algorithms": [{"name": "jaccard-exact"}],
    }
    run = hashbench.run(
        {**config, "task": {"type": "knn", "k": 10, "queries": {"ids": queries}}}, "--answers"
    )
    assert [(int(line[0]), int(line[1])) for line in run.answers(run.trials[0])] == expected


@pytest.mark.parametrize(("shared", "apart"), [(2, 1), (20, 15), (200, 100)])
def test_banded_recall_follows_the_s_curve(hashbench, shared, apart):
    """Pairs that share nothing with other pairs are found independently of each other."""
    pairs, seeds, rows, bands = 400, [1, 2, 3], 3, 12
    united = shared + 2 * apart
    lines = [
        " ".join(str(pair * united + start + i) for i in range(shared + apart))
        for pair in range(pairs)
        for start in (0, apart)
    ]
    hashbench.write("pairs.dat", "\n".join(lines))
    run = hashbench.run(
        {
            "dataset": {"path": "pairs.dat", "format": "sets"},
            "task": {"type": "knn", "k": 1, "queries": {"every": 2}},
            "algorithms": [
                {"name": "minhash-banded", "params": {"hashes": rows * bands, "rows": rows}}
            ],
            "seeds": seeds,
        }
    )
    chance = float(1 - (1 - Fraction(shared, united) ** rows) ** bands)
    error = math.sqrt(chance * (1 - chance) / (pairs * len(seeds)))
    assert mean(run.trials, "predicted_recall") == pytest.approx(chance)
    assert mean(run.trials, "recall") == pytest.approx(chance, abs=4 * error)


def test_recall_is_predicted_only_where_theory_gives_one(hashbench):
    sketches = ["classic", "one-permutation", "superminhash"]
    algorithms = [
        {"name": "minhash-banded", "params": {"hashes": 16, "sketch": sketches, "probes": [0, 1]}},
        {"name": "minhash-basic", "params": {"hashes": 16}},
    ]
    run = hashbench.run({**COAUTHORS, "algorithms": algorithms})
    predicted = [trial for trial in run.trials if "predicted_recall" in trial["metrics"]]
    assert predicted == run.select("minhash-banded", sketch="classic", probes=0)
    for sketch in sketches:
        plain, probed = (run.select("minhash-banded", sketch=sketch, probes=n) for n in (0, 1))
        assert mean(probed, "recall") > mean(plain, "recall") + 0.02


def test_multiprobe_and_the_control_grow_out_of_basic(hashbench):
    params = {"hashes": 24, "buckets": 500, "rank": "exact"}
    wider = {**params, "probes": [1, 3], "perturbation": [0, 2]}
    algorithms = [
        {"name": "minhash-basic", "params": params},
        {"name": "minhash-multiprobe", "params": wider},
        {"name": "minhash-control", "params": wider},
    ]
    run = hashbench.run({**COAUTHORS, "algorithms": algorithms}, "--answers")
    (basic,) = run.select("minhash-basic")
    for name in ("minhash-multiprobe", "minhash-control"):
        (narrow,) = run.select(name, probes=1, perturbation=0)
        assert run.answers(narrow) == run.answers(basic)
    for probed in run.select("minhash-multiprobe", probes=3):
        (control,) = run.select("minhash-control", **probed["params"])
        assert control["metrics"]["candidates"] == probed["metrics"]["candidates"]
        assert control["metrics"]["candidates"] > basic["metrics"]["candidates"]
        assert control["metrics"]["recall"] > basic["metrics"]["recall"]


def test_answers_are_the_same_at_every_thread_count_and_simd_level(hashbench):
    names = ["minhash-basic", "minhash-multiprobe", "minhash-control", "minhash-banded"]
    algorithms = [{"name": name, "params": {"hashes": 40}} for name in names]
    config = {**COAUTHORS, "algorithms": [*algorithms, {"name": "jaccard-exact"}]}
    answers = defaultdict(list)
    for level, threads in (("scalar", 1), ("avx2", 2), ("avx512", 2)):
        run = hashbench.run(
            {**config, "threads": threads}, "--answers", out=level, env={"HASHBENCH_SIMD": level}
        )
        for trial in run.trials:
            answers[trial["algorithm"]].append((run.answers(trial), trial["metrics"]["candidates"]))
    assert len(answers) == 5
    for first, *others in answers.values():
        assert first[0] and others == [first, first]


@pytest.mark.parametrize("name", ["minhash-basic", "minhash-multiprobe", "minhash-banded"])
def test_leftover_hashes_get_a_note(hashbench, name):
    algorithms = [{"name": name, "params": {"hashes": [10, 12], "rows": 4}}]
    run = hashbench.run({**COAUTHORS, "algorithms": algorithms})
    for trial in run.trials:
        is_noted = any("does not divide" in note for note in trial.get("notes", []))
        assert is_noted == (trial["params"]["hashes"] == 10)


@pytest.mark.parametrize(
    ("name", "params", "cause"),
    [
        ("minhash-basic", {"hashes": 3}, "4 rows does not fit in 3 hashes"),
        ("minhash-banded", {"hashes": 4, "rows": 5}, "5 rows does not fit in 4 hashes"),
        ("minhash-control", {"window": "published", "perturbation": 0}, "holds no bucket"),
    ],
)
def test_settings_that_cannot_work_are_refused(hashbench, name, params, cause):
    run = hashbench.run({**COAUTHORS, "algorithms": [{"name": name, "params": params}]}, status=2)
    assert cause in run.stderr and not run.trials


def test_a_collection_past_the_limit_is_refused(hashbench):
    dataset = {"generator": "families", "count": 10**8, "size": 10**6}
    config = {**COAUTHORS, "dataset": dataset, "algorithms": [{"name": "jaccard-exact"}]}
    assert 'lower "count" or "size"' in hashbench.run(config, status=2).stderr


def test_the_study_is_a_valid_config(hashbench):
    real_data("graphs/ca-AstroPh.txt")
    config = shipped_config("minhash-study")
    for experiment in config["experiments"]:
        datasets = experiment.get("dataset", [])
        for dataset in datasets if isinstance(datasets, list) else [datasets]:
            if "generator" in dataset:
                dataset["count"] = 1000
    assert "0 over the memory limit" in hashbench.run(config, "--dry-run").stdout


def test_only_the_exact_check_keeps_out_sets_below_the_threshold(hashbench):
    checks = ["exact", "signature", "none"]
    run = hashbench.run(
        {
            "dataset": COAUTHORS["dataset"],
            "task": {"type": "radius", "threshold": 0.5},
            "algorithms": [{"name": "minhash-banded", "params": {"hashes": 32, "check": checks}}],
        }
    )
    exact, signature, none = (run.select("minhash-banded", check=c)[0]["metrics"] for c in checks)
    assert exact["false_positives"] == 0 < signature["false_positives"] < none["false_positives"]
    assert signature["recall"] < exact["recall"] == none["recall"]
    assert exact["candidates"] == signature["candidates"] == none["candidates"]


@pytest.mark.parametrize("check", ["signature", "none"])
def test_an_estimate_ranks_the_closer_set_first(hashbench, check):
    """Similarities of 0.9 and 0.5 are too far apart for 256 hashes to confuse."""
    sets = [range(50), range(90), range(200, 300), range(100)]
    hashbench.write("sets.txt", "".join(" ".join(map(str, each)) + "\n" for each in sets))
    run = hashbench.run(
        {
            "dataset": {"path": "sets.txt", "format": "sets", "holdout": 1},
            "task": {"type": "knn", "k": 1},
            "algorithms": [{"name": "minhash-banded", "params": {"hashes": 256, "check": check}}],
        }
    )
    [trial] = run.trials
    assert (trial["metrics"]["candidates"], trial["metrics"]["recall"]) == (2, 1)
