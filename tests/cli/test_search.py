"""The knn and radius tasks, against brute force in Python."""

import random
from fractions import Fraction

import h5py
import numpy as np
import pytest
from conftest import real_data


class Collection:
    """A small file full of ties, with its exact distances. None stands for sharing nothing."""

    def __init__(self, hashbench, kind, count=300):
        draw = random.Random(kind)
        if kind == "sets":
            self.items = [set(draw.sample(range(60), draw.randint(1, 9))) for _ in range(count)]
            self.items[7] = {1000}
            lines = [" ".join(map(str, item)) for item in self.items]
            self.distance = lambda a, b: 1 - Fraction(len(a & b), len(a | b)) if a & b else None
            self.exact = "jaccard-exact"
            self.rough = {"name": "minhash-basic", "params": {"hashes": 16, "buckets": 64}}
        else:
            width, top = {"bits": (300, 1), "table": (270, 3), "wide": (2, 700)}[kind]
            self.items = np.random.default_rng(1).integers(0, top + 1, (count, width))
            self.items[5] = self.items[9]
            lines = [("" if kind == "bits" else ",").join(map(str, row)) for row in self.items]
            self.distance = lambda a, b: int(np.abs(a - b).sum())
            self.exact = "hamming-exact"
            params = {"tables": 3, "density": {"bits": 0.02, "table": 0.01, "wide": 0.02}[kind]}
            self.rough = {"name": "hamming-classical", "params": params}
        hashbench.write("items.txt", "\n".join(lines) + "\n")
        self.dataset = {"path": "items.txt", "format": "table" if kind == "wide" else kind}

    def neighbours(self, query):
        pairs = [(self.distance(self.items[query], item), r) for r, item in enumerate(self.items)]
        return sorted(pair for pair in pairs if pair[0] is not None and pair[1] != query)


def answers_by_query(run, trial):
    found = {}
    for query, row, distance in run.answers(trial):
        found.setdefault(int(query), []).append((float(distance), int(row)))
    return found


def check_scores(run, trial, data, truth):
    found = answers_by_query(run, trial)
    recalls, overlaps = [], []
    for query, true in truth.items():
        rows = [row for _, row in found.get(query, [])]
        distances = [data.distance(data.items[query], data.items[row]) for row in rows]
        assert [d for d, _ in found.get(query, [])] == [float(d) for d in distances]
        if true:
            recalls.append(sum(d <= true[-1][0] for d in distances) / len(true))
            overlaps.append(len(set(rows) & {row for _, row in true}) / len(true))
        if trial["algorithm"] == data.exact:
            assert rows == [row for _, row in true]
    metrics = trial["metrics"]
    assert metrics["recall"] == pytest.approx(np.mean(recalls))
    assert metrics["recall_ids"] == pytest.approx(np.mean(overlaps))
    assert metrics["queries"] == len(truth)
    assert metrics["queries_without_neighbours"] == len(truth) - len(recalls)
    assert trial["algorithm"] == data.exact or 0 < metrics["recall"] < 1


@pytest.mark.parametrize("kind", ["sets", "bits", "table", "wide"])
def test_knn_scores_equal_brute_force(hashbench, kind):
    data = Collection(hashbench, kind)
    task = {"type": "knn", "k": 7, "queries": {"every": 7}}
    algorithms = [{"name": data.exact}, data.rough]
    run = hashbench.run(
        {"dataset": data.dataset, "task": task, "algorithms": algorithms}, "--answers"
    )
    truth = {query: data.neighbours(query)[:7] for query in range(0, 300, 7)}
    assert len(run.trials) == 2
    for trial in run.trials:
        check_scores(run, trial, data, truth)


@pytest.mark.parametrize(
    "kind, fields, limit",
    [
        ("sets", {"threshold": 0.3}, Fraction(7, 10)),
        ("sets", {"threshold": 0.2, "k": 3}, Fraction(8, 10)),
        ("bits", {"radius": 132}, 132),
        ("wide", {"radius": 60}, 60),
        ("wide", {"radius": 60, "k": 2}, 60),
    ],
)
def test_radius_scores_equal_brute_force(hashbench, kind, fields, limit):
    data = Collection(hashbench, kind)
    task = {"type": "radius", "queries": {"every": 7}, **fields}
    algorithms = [{"name": data.exact}, data.rough]
    run = hashbench.run(
        {"dataset": data.dataset, "task": task, "algorithms": algorithms}, "--answers"
    )
    truth = {
        query: [pair for pair in data.neighbours(query) if pair[0] <= limit][: fields.get("k")]
        for query in range(0, 300, 7)
    }
    assert any(distance == limit for true in truth.values() for distance, _ in true) or "k" in task
    assert len(run.trials) == 2
    for trial in run.trials:
        check_scores(run, trial, data, truth)
        metrics = trial["metrics"]
        assert metrics["pairs"] == len(run.answers(trial))
        assert metrics["pairs"] + metrics["false_negatives"] == sum(map(len, truth.values()))


def test_c_widens_the_distance_of_sets(hashbench):
    data = Collection(hashbench, "sets")
    task = {"type": "radius", "threshold": 0.4, "k": 4, "c": 1.25, "queries": {"every": 7}}
    config = {"dataset": data.dataset, "task": task, "algorithms": [{"name": data.exact}]}
    run = hashbench.run(config, "--answers")
    (trial,) = run.trials
    nearest = [data.neighbours(query)[:4] for query in range(0, 300, 7)]
    near = [sum(d <= Fraction(6, 10) for d, _ in pairs) for pairs in nearest]
    accepted = [sum(d <= Fraction(3, 4) for d, _ in pairs) for pairs in nearest]
    metrics = trial["metrics"]
    assert 0 < sum(near) == metrics["true_pairs"] < metrics["pairs"] == sum(accepted)
    assert metrics["incomplete"] == sum(count < 4 for count in accepted)
    assert (metrics["recall"], metrics["false_negatives"]) == (1, 0)


@pytest.mark.parametrize("kind", ["sets", "bits", "table"])
def test_answers_do_not_depend_on_threads_or_simd(hashbench, kind):
    data = Collection(hashbench, kind, count=1100)
    config = {
        "dataset": data.dataset,
        "task": {"type": "knn", "k": 3, "queries": {"every": 1}},
        "algorithms": [{"name": data.exact}, data.rough],
    }
    seen = {}
    for level, threads in [("scalar", 1), ("avx2", 3), ("neon", 2), ("avx512", [1, 2])]:
        run = hashbench.run(
            {**config, "threads": threads}, "--answers", out=level, env={"HASHBENCH_SIMD": level}
        )
        for trial in run.trials:
            result = run.answers(trial), [trial["metrics"][m] for m in ("recall", "candidates")]
            assert result == seen.setdefault(trial["algorithm"], result)
    assert len(seen) == 2


RING = "".join(f"{10 * n} {10 * (n + step)}\n" for n in range(100) for step in (1, 2))


def ring_config(task):
    return {
        "dataset": {"path": "ring.txt", "format": "edges"},
        "task": task,
        "algorithms": [{"name": "jaccard-exact"}],
    }


def test_selections_pick_the_queries_that_they_name(hashbench):
    selections = [
        {"ids": [500, "30"]},
        {"min_size": 4, "every": 40},
        {"sample": 15},
        {"sample": 15, "seed": 9},
        {"sample": 15, "half": 1},
        {"sample": 15, "half": 2},
        {"sample": 5000},
    ]
    hashbench.write("ring.txt", RING)
    config = ring_config({"type": "knn", "k": 1, "queries": selections})
    run = hashbench.run({**config, "seeds": [1, 2]}, "--answers")
    picked = []
    for selection in selections:
        trials = [trial for trial in run.trials if trial["task"]["queries"] == selection]
        first, second = ([int(line[0]) for line in run.answers(trial)] for trial in trials)
        assert first == second
        picked.append(first)
    by_id, by_size, sample, other_sample, one_half, other_half, everything = picked
    assert by_id == [500, 30]
    assert by_size == [20, 420, 820]
    assert len(set(sample)) == len(set(other_sample)) == 15 and sample != other_sample
    assert sorted(one_half + other_half) == sample and len(one_half) in (7, 8)
    assert everything == list(range(0, 1020, 10))


@pytest.mark.parametrize(
    "task, message",
    [
        ({"queries": {"sampel": 3}}, 'did you mean "sample"'),
        ({"queries": {"sample": 2.5}}, "queries.sample: must be a whole number"),
        ({"queries": {"ids": [10, 15]}}, 'queries.ids[1]: no item has the id "15"'),
        ({"queries": {"ids": [10, "10"]}}, "queries.ids[1]: this id is listed twice"),
        ({"queries": {"ids": []}}, "at least one id"),
        ({"queries": {"ids": [10], "every": 2}}, "leave out"),
        ({"queries": {"min_size": 9}}, "the largest has 4"),
        ({"queries": {"seed": 9}}, 'without "sample"'),
        ({"type": "radius"}, "threshold: is missing"),
        ({"type": "radius", "radius": 3}, "radius: applies to codes"),
        ({"type": "classify"}, "label_column"),
    ],
)
def test_a_bad_task_is_refused_before_any_work(hashbench, task, message):
    hashbench.write("ring.txt", RING)
    run = hashbench.run(ring_config({"type": "knn", **task}), status=2)
    assert message in run.stderr
    assert not run.trials


def test_times_are_split_into_phases_and_percentiles(hashbench):
    data = Collection(hashbench, "sets")
    config = {"dataset": data.dataset, "task": {"type": "knn"}, "algorithms": [data.rough]}
    (trial,) = hashbench.run(config).trials
    metrics = trial["metrics"]
    for whole, phases in [("build", ["hash", "index"]), ("query", ["hash", "candidate", "rank"])]:
        parts = [metrics[f"{whole}_{phase}_seconds"] for phase in phases]
        assert min(parts) > 0 and sum(parts) <= metrics[f"{whole}_seconds"]
    percentiles = [metrics[f"latency_p{percent}_seconds"] for percent in (50, 95, 99)]
    assert 0 < percentiles[0] <= percentiles[1] <= percentiles[2]
    assert trial["task"]["queries"] == {"sample": 1000}


@pytest.mark.parametrize("fault", [None, "neighbors", "distances"])
def test_shipped_ground_truth_is_checked_up_to_ties(hashbench, fault):
    bits = np.random.default_rng(2).random((220, 24)) < 0.5
    train, test = bits[:200], bits[200:]
    apart = (test[:, None] != train[None]).sum(axis=2)
    highest_id_first = 199 - np.argsort(apart[:, ::-1], axis=1, kind="stable")
    if fault == "neighbors":
        highest_id_first[6, 2] = highest_id_first[6, -1]
    neighbours = highest_id_first[:, :10]
    distances = np.take_along_axis(apart, neighbours, axis=1) / 24
    if fault == "distances":
        distances[6, 2] += 1 / 24
    with h5py.File(hashbench.folder / "data.hdf5", "w") as file:
        file.attrs["distance"] = "hamming"
        file.update(train=train, test=test, neighbors=neighbours, distances=distances.astype("f4"))
    task = {"type": "knn", "k": 5, "queries": {"every": 2}}
    config = {"dataset": {"path": "data.hdf5"}, "task": task}
    (trial,) = hashbench.run({**config, "algorithms": [{"name": "hamming-exact"}]}).trials
    assert trial["metrics"]["recall"] == 1
    assert trial["metrics"]["shipped_truth_agreement"] == (0.9 if fault else 1)
    warnings = " ".join(trial.get("warnings", []))
    assert ("1 of 10 queries, first on query 6" in warnings) == bool(fault)


def test_the_articles_queries_are_60_of_5988(hashbench):
    queries = [{"min_size": 20, "every": 100}, {"min_size": 20}]
    run = hashbench.run(
        {
            "dataset": {"path": real_data("graphs/ca-AstroPh.txt"), "format": "edges"},
            "task": {"type": "knn", "queries": queries},
            "algorithms": [{"name": "jaccard-exact"}],
        }
    )
    assert sorted(trial["metrics"]["queries"] for trial in run.trials) == [60, 5988]
    assert all(trial["metrics"]["recall_ids"] == 1 for trial in run.trials)


def test_flanns_ground_truth_for_brief_agrees_with_ours(hashbench):
    config = {
        "dataset": {"path": real_data("codes/brief100K.h5")},
        "task": {"type": "knn", "queries": {"sample": 100}},
        "algorithms": [{"name": "hamming-exact"}],
    }
    (trial,) = hashbench.run(config).trials
    assert trial["metrics"]["shipped_truth_agreement"] == trial["metrics"]["recall_ids"] == 1


def test_a_run_says_why_it_has_no_recall(hashbench):
    disjoint = hashbench.write("disjoint.sets", "1 2\n3 4\n5 6\n")
    config = {
        "dataset": {"path": str(disjoint)},
        "task": {"type": "knn", "k": 1},
        "algorithms": [{"name": "jaccard-exact"}],
    }
    run = hashbench.run(config)
    assert "recall" not in run.trials[0]["metrics"]
    assert "No query has a true neighbour" in run.stdout


@pytest.mark.parametrize(
    ("queries", "is_sample"),
    [({"sample": 50}, True), ({"every": 2}, True), ({"sample": 500}, False), ({"ids": [1]}, False)],
)
def test_a_sample_of_queries_is_scored_in_folds(hashbench, queries, is_sample):
    rng = random.Random(3)
    codes = [rng.getrandbits(32) for _ in range(100)]
    hashbench.write("codes.hex", "".join(f"{code:08x}\n" for code in codes))
    config = {
        "dataset": {"path": "codes.hex", "format": "hex"},
        "task": {"type": "knn", "k": 1, "queries": queries},
        "algorithms": [{"name": "hamming-classical", "params": {"density": 0.2, "tables": 3}}],
    }
    run = hashbench.run(config, "--answers")
    (trial,) = run.trials
    assert ("query_folds" in trial) == is_sample
    if "every" in queries:
        found = {int(query): int(distance) for query, _, distance in run.answers(trial)}
        hits = [
            found.get(q) == min((codes[q] ^ c).bit_count() for c in codes[:q] + codes[q + 1 :])
            for q in range(0, 100, 2)
        ]
        folds = [sum(hits[fold::20]) / len(hits[fold::20]) for fold in range(20)]
        assert len(set(folds)) > 1 and trial["query_folds"]["recall"] == pytest.approx(folds)
