"""The Hamming searches on real and generated data, from the shipped configs."""

import random
from collections import defaultdict
from statistics import mean, stdev

import pytest
from conftest import SANITIZED, UNTIMED, real_data, shipped_config

CERTAIN = ["hamming-exact", "hamming-covering", "hamming-mih"]
ALL = [*CERTAIN, "hamming-classical"]


def bare(names):
    return [{"name": name} for name in names]


def untimed(config, **changes):
    """A shipped config or one of its experiments, with no charts."""
    if "path" in config["dataset"]:
        real_data(config["dataset"]["path"])
    kept = {key: value for key, value in config.items() if key != "claims"}
    return {**kept, "timing": UNTIMED, "plots": [], **changes}


def experiment(name, **changes):
    experiments = shipped_config("covering-study")["experiments"]
    return untimed(next(entry for entry in experiments if entry["name"] == name), **changes)


def metric(trials, name):
    return [trial["metrics"][name] for trial in trials]


def test_covering_finds_all_pdq_pairs_and_classical_is_charted_beside_it(hashbench):
    shipped = shipped_config("pdq")
    run = hashbench.run(untimed(shipped, plots=shipped["plots"][:1]))
    assert metric(run.select("hamming-covering"), "pairs") == [150] * 20
    assert max(metric(run.select("hamming-classical", tables=1), "pairs")) < 150
    [chart] = [path.read_text() for path in run.out.glob("plots/*.svg")]
    assert "hamming-covering" in chart and "hamming-classical" in chart


def test_pdq_pairs_at_each_radius(hashbench):
    task = {"type": "radius", "radius": [0, 10, 31]}
    run = hashbench.run(
        untimed(shipped_config("pdq"), task=task, algorithms=bare(CERTAIN), seeds=1)
    )
    for name in CERTAIN:
        pairs = {trial["task"]["radius"]: trial["metrics"]["pairs"] for trial in run.select(name)}
        assert pairs == {0: 50, 10: 150, 31: 250}


def test_brief_sums_of_the_smallest_distances(hashbench):
    config = untimed(shipped_config("brief"), algorithms=bare(["hamming-exact"]), seeds=1)
    run = hashbench.run(config, "--answers")
    distances = [int(line[2]) for line in run.answers(run.trials[0])]
    assert (sum(distances[::10]), sum(distances)) == (46_044, 509_241)


@pytest.mark.parametrize(("radius", "pairs"), [(31, 45)] if SANITIZED else [(31, 45), (40, 2106)])
def test_brief_pairs_within_a_radius(hashbench, radius, pairs):
    task = {"type": "radius", "radius": radius}
    config = untimed(shipped_config("brief"), task=task, algorithms=bare(CERTAIN), seeds=1)
    assert metric(hashbench.run(config).trials, "pairs") == [pairs] * 3


@pytest.mark.skipif(SANITIZED, reason="a statistical check; smaller tests cover the code")
def test_the_disks_error_over_ten_seeds(hashbench):
    """For speed, on every fifth grid point, and classical under one vote; the study does all."""
    bounds = {"disk-published": (0.0045, 0.0065), "disk-majority": (0.0033, 0.0048)}
    experiments = [experiment(name) for name in bounds]
    for config in experiments:
        config["task"]["queries"] = {"every": 5}
        has_classical = config["name"] == "disk-published"
        config["algorithms"] = config["algorithms"][0 if has_classical else 1 : 2]
    run = hashbench.run({"experiments": experiments})
    for config in experiments:
        low, high = bounds[config["name"]]
        for entry in config["algorithms"]:
            trials = [t for t in run.select(entry["name"]) if t["experiment"] == config["name"]]
            assert len(trials) == 10
            assert low <= mean(metric(trials, "error_rate")) <= high


def test_the_reports_first_problem_is_answered_in_full(hashbench):
    run = hashbench.run(experiment("line-5", threads=1, seeds=1))
    assert sorted(metric(run.trials, "tables")) == [63, 900]
    assert metric(run.trials, "queries") == [8193] * 2
    assert metric(run.trials, "incomplete") == [0, 0]
    [covering] = run.select("hamming-covering")
    assert covering["metrics"]["index_bytes"] <= 10 * 63 * 8193


def test_classical_recall_matches_its_prediction(hashbench):
    config = {
        "dataset": {"generator": "planted", "count": 2000, "bits": 100, "query_count": 200},
        "task": {"type": "radius", "radius": 16},
        "algorithms": [{"name": "hamming-classical", "params": {"tables": 10, "density": 0.2}}],
        "seeds": {"from": 1, "to": 20},
    }
    trials = hashbench.run(config).trials
    gaps = [trial["metrics"]["recall"] - trial["metrics"]["predicted_recall"] for trial in trials]
    assert abs(mean(gaps)) < 3 * stdev(gaps) / len(gaps) ** 0.5
    theory = mean(1 - (1 - 0.8**distance) ** 10 for distance in range(17))
    assert mean(metric(trials, "predicted_recall")) == pytest.approx(theory, abs=0.005)


def test_bare_entries_find_the_nearest_vectors(hashbench):
    dataset = {"path": real_data("tables/optdigits.tra"), "label_column": -1}
    task = {"type": "knn", "k": 5, "queries": {"sample": 200}}
    run = hashbench.run({"dataset": dataset, "task": task, "algorithms": bare(ALL)})
    recall = {trial["algorithm"]: trial["metrics"]["recall"] for trial in run.trials}
    assert recall["hamming-exact"] == recall["hamming-mih"] == 1
    for name in ("hamming-classical", "hamming-covering"):
        assert recall[name] > 0.9
        assert metric(run.select(name), "candidate_share")[0] < 0.5


def planted(**fields):
    return {
        "dataset": {"generator": "planted", "count": 600, "query_count": 50, **fields},
        "task": {"type": "radius", "radius": 40},
        "algorithms": bare(["hamming-exact"]),
    }


def test_planted_neighbours_lie_where_they_were_asked_for(hashbench):
    run = hashbench.run(planted(bits=201, neighbours=7, min_distance=3, distance=9), "--answers")
    distances = defaultdict(list)
    for query, _, distance in run.answers(run.trials[0]):
        distances[query].append(int(distance))
    assert [len(found) for found in distances.values()] == [7] * 50
    assert {distance for found in distances.values() for distance in found} == set(range(3, 10))


def test_the_disk_has_its_area_and_its_training_points(hashbench):
    config = {
        "dataset": {"generator": "disk", "repeats": ["redraw", "drop"]},
        "task": {"type": "classify", "k": 1, "queries": {"sample": 1}},
        "algorithms": bare(["hamming-mih"]),
    }
    run = hashbench.run(config)
    items = {t["dataset"]["repeats"]: t["dataset"]["shape"]["items"] for t in run.trials}
    assert run.trials[0]["dataset"]["shape"]["queries"] == 257**2
    assert items["redraw"] == 10_923 and 9_950 < items["drop"] < 10_200

    config["dataset"] = {"generator": "disk", "extent": 20, "disk_radius": 4, "count": 21**2}
    del config["task"]["queries"]
    run = hashbench.run(config, "--answers", out="whole")
    inside = {int(row) for row, label in run.answers(run.trials[0]) if label == "1"}
    assert inside == {row for row in range(21**2) if abs(row % 21 - 10) + abs(row // 21 - 10) <= 4}


def test_an_impossible_setting_is_skipped(hashbench):
    algorithms = [
        {"name": "hamming-covering", "params": {"partitions": 1, "radius": [40, 256]}},
        {"name": "hamming-classical", "params": {"density": 0.9}},
    ]
    run = hashbench.run({**planted(), "algorithms": algorithms})
    assert [trial["status"] for trial in run.trials] == ["skipped"] * 3


@pytest.mark.parametrize(
    ("fields", "name", "params", "message"),
    [
        ({}, "hamming-covering", {"radius": 39}, "radius of 40 would not be covered"),
        ({}, "hamming-mih", {"substrings": 257}, "only 256 bits"),
        ({}, "hamming-classical", {"tables": 2, "match_covering": True}, "leave one out"),
        ({"neighbours": 13}, "hamming-exact", {}, 'more than the "count" of 600'),
        ({"bits": 15}, "hamming-exact", {}, '"distance" is 16'),
        ({"count": 10**9}, "hamming-exact", {}, "30 GiB"),
    ],
)
def test_a_contradiction_is_refused_before_any_work(hashbench, fields, name, params, message):
    config = {**planted(**fields), "algorithms": [{"name": name, "params": params}]}
    run = hashbench.run(config, status=2)
    assert message in run.stderr and not run.trials


@pytest.mark.parametrize(
    ("bits", "radius", "head"), [(128, 18, 64), (200, 3, 64), (256, 45, 128), (1100, 200, 512)]
)
def test_the_scan_skips_no_block_whose_differences_all_lie_in_the_head(
    hashbench, bits, radius, head
):
    rng = random.Random(bits)
    codes = [rng.getrandbits(bits) for _ in range(6000)]
    codes[1] |= rng.getrandbits(bits)  # so that both the set and the clear bits get summed
    codes[2] &= rng.getrandbits(bits)
    for place, row in enumerate(range(600, 6000, 450)):
        ends = range(head) if place % 2 else range(bits - head, bits)
        flips = rng.sample(ends, radius + (place >= 6))
        codes[row] = codes[place % 3] ^ sum(1 << at for at in flips)
    hashbench.write("codes.hex", "".join(f"{code:0{bits // 4}x}\n" for code in codes))
    config = {
        "dataset": {"path": "codes.hex", "format": "hex"},
        "task": {"type": "radius", "radius": radius, "queries": {"ids": [0, 1, 2]}},
        "algorithms": [{"name": "hamming-exact"}],
    }
    run = hashbench.run(config, "--answers")
    expected = [
        [str(query), str(row), str(radius)]
        for query in range(3)
        for row, code in enumerate(codes)
        if row != query and (code ^ codes[query]).bit_count() <= radius
    ]
    assert len(expected) == 6 and run.answers(run.trials[0]) == expected
