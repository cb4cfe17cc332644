"""The tasks intern and identities, and the scalar generators, against known and modelled values."""

import math
import random
import sys
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from conftest import SANITIZED, UNTIMED, shipped_config

STORES = ["scalar-exact", "scalar-lsh", "scalar-lph", "scalar-lph-probe", "scalar-mar"]
x87 = pytest.mark.skipif(np.finfo(np.longdouble).nmant != 63, reason="needs x87 long doubles")


def entries(*stores):
    return [{"name": store} for store in stores]


def intern(hashbench, lines, stores, status=0, **fields):
    hashbench.write("values.txt", "\n".join(map(str, lines)) + "\n")
    config = {
        "dataset": {"path": "values.txt", "format": "scalars"},
        "task": {"type": "intern", **fields},
        "algorithms": entries(*stores),
    }
    return hashbench.run(config, "--answers", status=status)


def generated(hashbench, dataset, stores, **fields):
    config = {
        "dataset": dataset,
        "task": {"type": "intern", **fields},
        "algorithms": entries(*stores),
    }
    return hashbench.run(config, "--answers")


def representatives(run, trial):
    return [complex(float(re), float(im)) for _, re, im in run.answers(trial)]


NEW = None
SEVEN_PI = "21.99114857512855266924"
# Each input with its representative, as LARC 2.1.1 gives it.
BOUNDARIES = [
    (
        "scalar-lsh",
        5,
        5,
        [(0.015624, 0), (0.015625, NEW), (-0.015625, NEW), (0.046874, 0.015625), (0.046875, NEW)],
    ),
    ("scalar-lsh", 5, [4, 9], [(0.015624, 0), (0.015625, NEW)]),
    (
        "scalar-lsh",
        5,
        3,
        [(0.046874, 0), (0.046875, NEW), ("3+0.04j", NEW), (3, 3 + 0.04j), ("3+0.05j", NEW)],
    ),
    ("scalar-lsh", 5, 2, [(0.109374, 0), (0.109375, NEW)]),
    (
        "scalar-lsh",
        5,
        5,
        [
            (22, NEW),
            (SEVEN_PI, 22),
            (21.984375, 22),
            (22.015624, 22),
            (21.984374, NEW),
            (22.015625, NEW),
        ],
    ),
    ("scalar-lsh", 5, 5, [(3.015624, NEW), (3.015626, NEW)]),
    ("scalar-lph", 5, 5, [(3.015624, NEW), (3.015626, 3.015624)]),
    ("scalar-lph-probe", 5, 5, [(3.015624, NEW), (3.015626, 3.015624)]),
    ("scalar-mar", 5, 5, [(3.015624, NEW), (3.015626, 3.015624)]),
    ("scalar-mar", 4, -1, [(0.03124, 0), (0.03125, NEW), (-0.03125, 0), (-0.03126, NEW)]),
    ("scalar-mar", 4, -1, [("3+3j", NEW), ("3.04+3.04j", NEW), ("3.032+3j", 3.04 + 3.04j)]),
]


@pytest.mark.parametrize(("store", "bits", "zero_bits", "cases"), BOUNDARIES)
def test_boundaries_are_those_of_larc(hashbench, store, bits, zero_bits, cases):
    run = intern(
        hashbench,
        [value for value, _ in cases],
        [store],
        region_bits=bits,
        zero_region_bits=zero_bits,
        precision=["double", "long double"],
    )
    assert len(run.trials) >= 2
    for trial in run.trials:
        expected = [complex(value if answer is NEW else answer) for value, answer in cases]
        assert representatives(run, trial) == expected
        assert trial["metrics"]["stored"] == 1 + sum(answer is NEW for _, answer in cases)


ROOT_FAILURES = {
    "scalar-lsh": {12: 43922, 50: 50, 56: 3192, 61: 113844, 62: 226987},
    "scalar-mar": {12: 14580, 62: 6018},
    "oldest": {12: 51007, 62: 39435},
    "lowest": {12: 51007, 62: 42120},
}


@x87
def test_roots_of_unity_fail_as_often_as_in_larc(hashbench):
    config = {**shipped_config("roots-of-unity"), "timing": UNTIMED, "plots": []}
    assert {12, 13, 49, 50, 56, 61, 62} <= set(config["task"]["region_bits"])
    config["task"]["region_bits"] = [62] if SANITIZED else [12, 13, 49, 50, 56, 61, 62]
    config["algorithms"].remove({"name": "scalar-exact"})
    config["algorithms"].remove({"name": "scalar-lph-probe"})
    trials = hashbench.run(config).trials
    assert len(trials) == 4 * len(config["task"]["region_bits"])
    for trial in trials:
        table = ROOT_FAILURES[trial["params"].get("ties", trial["algorithm"])]
        metrics = trial["metrics"]
        assert metrics["failures"] == table.get(trial["task"]["region_bits"], 0)
        assert metrics["products"] == 1353400
        assert (metrics["stored"] == 12233) == (metrics["failures"] == 0)


def test_a_store_that_merges_all_roots_is_found_out(hashbench):
    config = {
        "dataset": {"generator": "roots", "order": 12},
        "task": {"type": "identities", "region_bits": [1, 20], "zero_region_bits": 0},
        "algorithms": entries("scalar-lsh"),
    }
    metrics = {t["task"]["region_bits"]: t["metrics"] for t in hashbench.run(config).trials}
    roots = {Fraction(k, n) for n in range(1, 13) for k in range(n)}
    turns = [2 * math.pi * root for root in roots]
    regions = {(round(2 * math.cos(turn)), round(2 * math.sin(turn))) for turn in turns}
    assert metrics[1]["merged_roots"] == len(roots) - len(regions)
    assert metrics[20]["max_error"] > 0.1  # a part below 1/2 counts as zero


def model_metrics(values, answers, e, keep):
    """Recall and errors by brute force, in exact fractions."""
    held, mergeable, missed, worst = [(0, 0)], 0, 0, 0
    for value, answer in zip(values, answers, strict=True):
        is_new = answer not in held
        assert answer == value or not is_new
        if any(max(abs(value[0] - re), abs(value[1] - im)) <= e for re, im in held):
            mergeable, missed = mergeable + 1, missed + is_new
        worst = max(worst, abs(value[0] - answer[0]), abs(value[1] - answer[1]))
        held += [value] * is_new
        if len(held) > keep + 1:
            del held[1]
    return {"stored": len(held), "mergeable": mergeable, "missed": missed, "max_error": worst}


@pytest.mark.parametrize("order", ["given", "shuffled", "ascending", "descending"])
def test_metrics_match_a_brute_force_count(hashbench, order):
    rng = random.Random(order)
    values = [(rng.randint(-40, 40) / 256, rng.randint(-24, 24) / 256) for _ in range(300)]
    lines = [f"{re} {im}" for re, im in values]
    run = intern(hashbench, lines, STORES, region_bits=5, order=order, keep=[20, 1000])
    assert len(run.trials) == 10
    for trial in run.trials:
        rows = [int(row) for row, _, _ in run.answers(trial)]
        assert sorted(rows) == list(range(300))
        stream = [values[row] for row in rows]
        if order in ("ascending", "descending"):
            assert stream == sorted(values, reverse=order == "descending")
        else:
            assert (stream == values) == (order == "given")
        answers = [(z.real, z.imag) for z in representatives(run, trial)]
        expected = model_metrics(stream, answers, 1 / 128, trial["task"]["keep"])
        metrics = trial["metrics"]
        assert {name: metrics[name] for name in expected} == expected
        assert metrics["recall"] == pytest.approx(1 - expected["missed"] / expected["mergeable"])
        assert (metrics["recall"] == 1) == (trial["algorithm"] not in STORES[:2])


def test_recall_minds_the_last_bit_at_distance_e(hashbench):
    # The rounded difference is e in both pairs, but only the first lies within it.
    lines = ["1e-40 1", "0.25 1", "-1e-40 2", "0.25 2"]
    (trial,) = intern(hashbench, lines, ["scalar-exact"], region_bits=0).trials
    assert trial["metrics"]["mergeable"] == 1


def test_defaults_are_written_back(hashbench):
    run = intern(hashbench, [1], ["scalar-lsh"], precision=["double", "long double"])
    tasks = {trial["task"]["precision"]: trial["task"] for trial in run.trials}
    assert tasks["double"]["region_bits"] == tasks["double"]["zero_region_bits"] == 51
    assert tasks["long double"]["region_bits"] == np.finfo(np.longdouble).nmant - 1
    assert tasks["double"]["epsilon"] == 0.25


def test_huge_and_tiny_values_round_trip(hashbench):
    largest = sys.float_info.max
    values = [largest, math.nextafter(largest, 0), -largest, 1e22, 0.1 + 0.2, largest, 5e-324]
    run = intern(hashbench, [v.hex() for v in values], STORES, precision=["double", "long double"])
    for trial in run.trials:
        tiny = 5e-324 if trial["algorithm"] == "scalar-exact" else 0
        assert representatives(run, trial) == [*values[:-1], tiny]


def test_a_value_beyond_doubles_needs_long_double(hashbench):
    run = intern(hashbench, [1, "1e4000"], ["scalar-lsh"], status=2, precision="double")
    assert "row 1" in run.stderr and "long double" in run.stderr
    run = intern(hashbench, [1, "1e4000", "1e4000", "-1e4000"], STORES)
    assert [trial["metrics"]["stored"] for trial in run.trials] == [4] * 5


def test_preloads_come_first_and_stay(hashbench):
    lines = [SEVEN_PI, 5, 6, 7, "3.001+4j", SEVEN_PI, 0.1875]
    run = intern(
        hashbench, lines, STORES[1:], region_bits=5, keep=1, preload=[22, "3+4i", "0x3p-4"]
    )
    for trial in run.trials:
        assert representatives(run, trial) == [22, 5, 6, 7, 3 + 4j, 22, 0.1875]
        assert (trial["metrics"]["stored"], trial["metrics"]["removed"]) == (5, 2)
        assert not any("preload" in warning for warning in trial.get("warnings", []))


def test_preloads_keep_their_digits(hashbench):
    run = intern(hashbench, ["0.1", "0.3"], ["scalar-exact"], preload=[0.1, "0.3"])
    assert run.trials[0]["metrics"]["stored"] == 3


def test_colliding_preloads_get_a_warning(hashbench):
    preload = [22, SEVEN_PI, 3.015624, 3.015626, 0.001]
    for trial in intern(hashbench, [1], STORES, region_bits=5, preload=preload).trials:
        named = {w.split()[0] for w in trial["warnings"] if "collides" in w}
        across = {"preload[3]"} if trial["algorithm"] in STORES[2:] else set()
        assert named == {"preload[1]", "preload[4]"} | across


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"epsilon": 0.5}, ["epsilon", "below 0.5"]),
        ({"region_bits": -2}, ["region_bits"]),
        ({"preload": [1, "nan"]}, ["preload[1]"]),
        ({"preload": [True]}, ["preload[0]", "number"]),
        ({"preload": ["1e400"], "precision": "double"}, ["preload[0]", "long double"]),
    ],
)
def test_bad_fields_are_refused_before_any_work(hashbench, fields, words):
    run = intern(hashbench, [1], ["scalar-lsh"], status=2, **fields)
    assert all(word in run.stderr for word in words) and not run.trials


def test_identities_need_roots(hashbench):
    config = {
        "dataset": {"generator": "pi-multiples", "count": 3},
        "task": {"type": "identities"},
        "algorithms": entries("scalar-lsh"),
    }
    assert '"roots"' in hashbench.run(config, status=2).stderr


def test_split_rates_follow_the_theory(hashbench):
    pairs, widths = 4000, [1 / 8, 3 / 8, 7 / 8]
    dataset = {"generator": "scalar-pairs", "pairs": pairs, "noise": [d / 2**30 for d in widths]}
    theory = {
        "scalar-exact": [1, 1, 1],
        "scalar-lsh": widths,
        "scalar-lph": [0, 3 / 8, 7 / 8],
        "scalar-mar": [0, 1 / 4, 1],
    }
    for trial in generated(hashbench, dataset, list(theory), region_bits=30).trials:
        rate = theory[trial["algorithm"]][widths.index(trial["dataset"]["noise"] * 2**30)]
        assert trial["metrics"]["predicted_split_rate"] == rate
        assert abs(trial["metrics"]["split_rate"] - rate) <= 4 * (rate * (1 - rate) / pairs) ** 0.5


def test_clusters_have_the_stated_number_and_width(hashbench):
    dataset = {"generator": "clusters", "count": 2000, "clusters": 50, "noise": 1e-9, "range": 5}
    run = generated(hashbench, dataset, ["scalar-exact", "scalar-lph"], region_bits=[2, 20])
    exact = run.select("scalar-exact")[0]
    values = np.sort([z.real for z in representatives(run, exact)])
    gaps = np.diff(values)
    clusters = np.split(values, np.flatnonzero(gaps > 1e-9) + 1)
    assert len(clusters) == 50 and 4 < abs(values).max() <= 5
    assert 0.9e-9 < max(np.ptp(cluster) for cluster in clusters) <= 1e-9
    assert exact["metrics"]["failures"] == 1950
    for trial in run.select("scalar-lph"):
        is_fine = trial["task"]["region_bits"] == 20
        assert (trial["metrics"]["failures"] == 0) == (trial["metrics"]["stored"] == 51) == is_fine


def test_churn_removes_without_spoiling_the_guarantee(hashbench):
    dataset = {"generator": "churn", "count": 5000, "active": 20, "noise": 2e-7, "complex": True}
    for trial in generated(hashbench, dataset, STORES[1:], region_bits=20).trials:
        metrics = trial["metrics"]
        assert trial["task"]["keep"] == 40 and metrics["stored"] == 41
        if trial["algorithm"] == "scalar-lsh":
            assert metrics["missed"] > 0 and metrics["failures"] > 0
        else:
            assert (metrics["removed"], metrics["missed"], metrics["failures"]) == (460, 0, 0)


def test_seven_pi_meets_22_among_the_multiples(hashbench):
    run = generated(
        hashbench, {"generator": "pi-multiples", "count": 7}, STORES[1:2], region_bits=5
    )
    (trial,) = run.trials
    counts = Counter(round(z.real, 9) for z in representatives(run, trial))
    assert counts[22] == 4 and all(counts[round(k * math.pi, 9)] == 3 for k in range(1, 7))
    assert trial["metrics"]["failures"] == 3
