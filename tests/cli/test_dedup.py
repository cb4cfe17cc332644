"""The task dedup, against a brute-force model and against values from an independent one."""

import json
import math
import random
import subprocess
from collections import Counter
from itertools import combinations

import pytest
from conftest import ROOT, SANITIZED, real_data, shipped_config
from dedup_model import (
    banded,
    close_pairs,
    dedup,
    drifting_codes,
    drifting_sets,
    kept_for,
    pairs_within,
    scores,
    similar_pairs,
    similarity,
    write_codes,
    write_sets,
)

CLEANED = {"case": "fold", "punctuation": "drop"}


@pytest.fixture(scope="module")
def old_plugin(tmp_path_factory):
    library = tmp_path_factory.mktemp("plugin") / "first_element.so"
    headers, source = ROOT / "tests/release/include", ROOT / "tests/dedup/first_element.c"
    subprocess.run(["cc", "-shared", "-fPIC", f"-I{headers}", source, "-o", library], check=True)
    return library


def assert_scored(run, trial, count, true_pairs, pairs):
    metrics, answers = scores(count, true_pairs, pairs)
    assert {name: trial["metrics"][name] for name in metrics} == pytest.approx(metrics)
    assert run.answers(trial) == answers


def counts(trial):
    return tuple(trial["metrics"][name] for name in ("pairs", "removed", "largest_cluster"))


def true_counts(trial):
    names = ("true_pairs", "true_removed", "true_largest_cluster")
    return tuple(trial["metrics"][name] for name in names)


@pytest.mark.parametrize("seed, universe", [(1, 60), (2, 100_000)])
def test_sets_are_joined_as_by_brute_force(hashbench, seed, universe):
    sets = drifting_sets(seed, 450, universe)
    config = dedup(write_sets(hashbench, sets), ["jaccard-exact"], threshold=[0, 0.3, 0.5, 0.75, 1])
    run = hashbench.run({**config, "threads": seed}, "--answers")
    assert len(run.trials) == 5
    for trial in run.trials:
        pairs = similar_pairs(sets, trial["task"]["threshold"])
        assert_scored(run, trial, len(sets), pairs, pairs)


@pytest.mark.parametrize(
    "bits, radii", [(16, [0, 1, 3, 99]), (64, [0, 4, 11]), (100, [3, 62]), (256, [2, 30])]
)
def test_codes_are_joined_as_by_brute_force(hashbench, bits, radii):
    codes = drifting_codes(bits, 300 if bits == 100 else 700, bits)
    config = dedup(write_codes(hashbench, codes, bits), ["hamming-exact"], radius=radii)
    run = hashbench.run({**config, "threads": 2}, "--answers")
    assert len(run.trials) == len(radii)
    for trial in run.trials:
        pairs = close_pairs(codes, trial["task"]["radius"])
        assert_scored(run, trial, len(codes), pairs, pairs)


def test_every_search_algorithm_takes_part(hashbench):
    sets, codes = drifting_sets(3, 200, 500), drifting_codes(3, 200, 64)
    minhash = [f"minhash-{name}" for name in ("banded", "basic", "multiprobe", "control")]
    hamming = [f"hamming-{name}" for name in ("classical", "covering", "mih")]
    experiments = [
        dedup(write_sets(hashbench, sets), minhash, threshold=0.7),
        dedup(write_codes(hashbench, codes, 64), hamming, radius=3),
    ]
    run = hashbench.run({"experiments": experiments, "threads": [1, 2]})
    assert len(run.trials) == 14
    for name in minhash + hamming:
        one, two = run.select(name)
        metrics = one["metrics"]
        assert counts(one) == counts(two) and metrics["precision"] == 1
        assert metrics["wrongly_removed"] == 0 and metrics["recall_without_copies"] > 0.5
        assert metrics["recall"] == 1 or name not in ("hamming-covering", "hamming-mih")
        whole = metrics["build_seconds"] + 200 * metrics["query_seconds"]
        assert metrics["join_seconds"] == pytest.approx(whole) and metrics["build_seconds"] > 0


def test_an_old_plugins_wrong_pairs_are_scored_as_by_brute_force(hashbench, old_plugin):
    sets = drifting_sets(4, 600, 400)
    config = dedup(write_sets(hashbench, sets), ["first-element"], threshold=0.6)
    run = hashbench.run({**config, "threads": [1, 2]}, "--answers", "--plugin", old_plugin)
    true_pairs = similar_pairs(sets, 0.6)
    pairs = pairs_within([min(s, default="") for s in sets])
    for trial in run.trials:
        assert_scored(run, trial, len(sets), true_pairs, pairs)
        assert trial["metrics"]["wrongly_removed"] > 10 and trial["metrics"]["wrongly_kept"] > 10

    details = trial["details"]
    truth, found = kept_for(len(sets), true_pairs), kept_for(len(sets), pairs)
    sizes = Counter(Counter(found).values())
    assert details["cluster_sizes"]["found"] == sorted([s, n] for s, n in sizes.items() if s > 1)
    assert len(details["examples"]) == 5
    for example in details["examples"]:
        removed, kept = int(example["removed"]["id"]), int(example["kept"]["id"])
        assert truth[removed] == removed and found[removed] == kept != removed
        assert 1 - example["distance"] == pytest.approx(similarity(sets[removed], sets[kept]))

    overlapping = similar_pairs(sets, 0)
    bins = {pair: math.ceil(40 - 40 * similarity(*(sets[i] for i in pair))) for pair in overlapping}
    assert details["histogram"]["sampled_share"] == 1
    for name, members in {
        "near": true_pairs,
        "far": overlapping - true_pairs,
        "found_near": pairs & true_pairs,
        "found_far": pairs - true_pairs,
    }.items():
        expected = Counter(bins[pair] for pair in members)
        assert details["histogram"][name] == [expected[at] for at in range(41)]


def test_a_broken_contract_fails_the_trial(hashbench, old_plugin):
    causes = {
        "own_row": "an item with itself",
        "out_of_range": "out of range",
        "repeat": "repeated",
        "silence": "never answered query 0",
        "twice": "answered already",
    }
    entry = {"name": "first-element", "params": {"fault": list(causes)}}
    config = dedup(write_sets(hashbench, drifting_sets(5, 60, 90)), [entry], threshold=0.5)
    run = hashbench.run(config, "--plugin", old_plugin, status=1)
    assert len(run.trials) == len(causes)
    for trial in run.trials:
        assert trial["status"] == "failed" and causes[trial["params"]["fault"]] in trial["message"]


def test_a_sample_estimates_the_far_pairs_and_theory_the_recall(hashbench):
    count = 6000
    draw = random.Random(6)
    codes = [draw.getrandbits(32) for _ in range(count)]
    entry = {"name": "hamming-classical", "params": {"tables": 4, "density": 0.4}}
    (trial,) = hashbench.run(dedup(write_codes(hashbench, codes, 32), [entry], radius=6)).trials
    histogram = trial["details"]["histogram"]
    assert histogram["sampled_share"] < 0.2
    for bits in range(9, 24):
        expected = math.comb(count, 2) * math.comb(32, bits) / 2**32
        assert histogram["far"][bits] == pytest.approx(expected, rel=0.12)
    chances = histogram["theory"]
    found = sum(pairs * chance for pairs, chance in zip(histogram["near"], chances, strict=True))
    assert trial["metrics"]["predicted_recall"] == pytest.approx(found / sum(histogram["near"]))


def test_copies_are_counted_and_not_compared(hashbench):
    hashbench.write(
        "same.txt", "one two three four five\n" * 100_000 + "one two three four five 6\n"
    )
    entries = ["jaccard-exact", "minhash-basic", banded(32, 1, "none")]
    run = hashbench.run(dedup({"path": "same.txt", "format": "text"}, entries, threshold=0.7))
    for trial in run.trials:
        assert true_counts(trial) == (math.comb(100_001, 2), 100_000, 100_001)
        assert trial["metrics"]["copy_pairs"] == math.comb(100_000, 2)
        assert trial["metrics"]["candidates"] < 0.001
    assert counts(run.select("minhash-banded")[0]) == true_counts(trial)


def test_more_pairs_than_are_ever_held_are_scored(hashbench):
    count = 3000
    dataset = write_codes(hashbench, range(count), 64)
    (trial,) = hashbench.run(dedup(dataset, ["hamming-exact"], radius=12)).trials
    assert counts(trial) == true_counts(trial) == (math.comb(count, 2), count - 1, count)
    assert SANITIZED or trial["metrics"]["peak_rss_bytes"] < 8 * trial["metrics"]["pairs"]


def assert_labelled(trial, sets, labelled):
    kept = kept_for(len(sets), similar_pairs(sets, trial["task"]["threshold"]))
    clustered, first = pairs_within(kept), kept_for(len(sets), labelled)
    both = len(clustered & labelled)
    expected = {
        "label_pairs": len(labelled),
        "label_precision": both / len(clustered),
        "label_recall": both / len(labelled),
        "label_f1": 2 * both / (len(labelled) + len(clustered)),
        "label_wrongly_removed": sum(first[i] == i != kept[i] for i in range(len(sets))),
    }
    assert {name: trial["metrics"][name] for name in expected} == pytest.approx(expected)


def test_labelled_pairs_and_a_column_of_labels_are_scored(hashbench):
    sets = drifting_sets(7, 150, 300)
    clusters = kept_for(len(sets), similar_pairs(sets, 0.6))
    labels = ["" if row % 7 == 0 else f"c{cluster // 2}" for row, cluster in enumerate(clusters)]
    labelled = pairs_within(labels)
    lowest = kept_for(len(sets), labelled)
    lines = [f"{row},{kept},1\n" for row, kept in enumerate(lowest) if kept != row]
    hashbench.write("pairs.csv", "".join(["left,right,same\n", "0,7,0\n", *lines]))
    rows = (
        f"{label},{' '.join(f'w{e}' for e in s)}\n" for label, s in zip(labels, sets, strict=True)
    )
    hashbench.write("items.csv", "group,text\n" + "".join(rows))
    column = {"format": "text", "column": "text", "label_column": "group", "shingle": 1}
    datasets = [
        write_sets(hashbench, sets, label_pairs="pairs.csv"),
        {"path": "items.csv", **column},
    ]
    run = hashbench.run(dedup(datasets, ["jaccard-exact"], threshold=[0.4, 0.8]))
    assert len(run.trials) == 4 and f"count as {len(labelled)}" in run.stderr
    for trial in run.trials:
        assert_labelled(trial, sets, labelled)


def test_ids_name_the_answers_and_the_labelled_pairs(hashbench):
    texts = {"z": "a b c d", "m": "e f g h", "b": "a b c d", "q": "e f g h"}
    hashbench.write(
        "docs.jsonl", "".join(json.dumps({"id": i, "text": t}) + "\n" for i, t in texts.items())
    )
    hashbench.write("pairs.txt", "# judged\nq m\n")
    dataset = {"path": "docs.jsonl", "id_field": "id", "label_pairs": "pairs.txt"}
    run = hashbench.run(dedup(dataset, ["jaccard-exact"], threshold=1), "--answers")
    assert run.answers(run.trials[0]) == [["q", "m"], ["z", "b"]]
    assert run.trials[0]["metrics"]["label_precision"] == 0.5


@pytest.mark.parametrize(
    "pairs, cause",
    [
        ("0 1\n1 3\n", 'pairs.txt: line 2: no item has the id "3"; ids run from 0 to 2'),
        ("7 8\n0 1\n", "line 1: no item"),
        ("0 1\n2\n", "line 2: a pair needs two ids"),
        ("0,1,0.93\n", "line 1: two ids may be followed only by"),
        ("a,b\n", "holds no pair"),
    ],
)
def test_bad_labelled_pairs_are_refused_by_line(hashbench, pairs, cause):
    hashbench.write("pairs.txt", pairs)
    dataset = write_sets(hashbench, [{1, 2}, {2, 3}, {5}], label_pairs="pairs.txt")
    assert cause in hashbench.run(dedup(dataset, ["jaccard-exact"], threshold=0.5), status=2).stderr


def test_fields_must_fit_the_data(hashbench):
    sets, codes = write_sets(hashbench, [{1, 2}, {2, 3}]), write_codes(hashbench, [1, 2], 8)
    hashbench.write("table.csv", "1,2\n3,4\n5,6\n")
    for dataset, fields, cause in [
        (sets, {}, "threshold: is missing"),
        (sets, {"radius": 2}, "radius: does not apply to sets"),
        (codes, {"threshold": 0.5}, 'as "radius"'),
        ({"path": "table.csv", "format": "table"}, {"radius": 1}, "needs sets or codes"),
    ]:
        assert cause in hashbench.run(dedup(dataset, ["jaccard-exact"], **fields), status=2).stderr


def test_data_without_pairs_has_no_recall(hashbench):
    sets = [set(pair) for pair in combinations(range(5), 2)] + [set(), set()]
    run = hashbench.run(
        dedup(write_sets(hashbench, [{9}, *sets]), ["minhash-banded"], threshold=0.5)
    )
    (trial,) = run.trials
    assert counts(trial) == (0, 0, 1) and "recall" not in trial["metrics"]


def assert_exact_values(run, key, expected):
    assert {key(trial): true_counts(trial) for trial in run.trials} == expected
    assert {key(trial): counts(trial) for trial in run.trials} == expected


@pytest.mark.skipif(SANITIZED, reason="joins a corpus twelve times; Cora takes the same paths")
def test_reuters(hashbench):
    dataset = {"path": real_data("text/reuters"), "field": "body", "shingle": 5, **CLEANED}
    sweep = {**dataset, "numbers": ["keep", "zero"]}
    run = hashbench.run(dedup(sweep, ["jaccard-exact"], threshold=[0.5, 0.7, 0.8]))
    expected = {
        ("keep", 0.5): (774, 696, 12),
        ("keep", 0.7): (558, 533, 10),
        ("keep", 0.8): (489, 476, 6),
        ("zero", 0.5): (12_473, 2_010, 618),
        ("zero", 0.7): (3_739, 1_221, 173),
        ("zero", 0.8): (2_587, 981, 27),
    }
    assert_exact_values(run, lambda t: (t["dataset"]["numbers"], t["task"]["threshold"]), expected)
    assert "2535 of 21578 documents have no word" in run.stderr


def test_cora(hashbench):
    dataset = {"path": real_data("text/cora.csv"), "format": "text", "shingle": 1, **CLEANED}
    dataset |= {"column": ["author", "title"], "label_pairs": real_data("text/cora_gt.csv")}
    run = hashbench.run(dedup(dataset, ["jaccard-exact"], threshold=[0.5, 0.6, 0.8]))
    expected = {0.5: (22_022, 1_215, 113), 0.6: (19_479, 1_203, 74), 0.8: (12_246, 1_134, 62)}
    assert_exact_values(run, lambda trial: trial["task"]["threshold"], expected)
    shares = {0.5: (0.5711, 0.9317), 0.6: (0.7126, 0.9257), 0.8: (0.7319, 0.6510)}
    for trial in run.trials:
        metrics = trial["metrics"]
        found = round(metrics["label_precision"], 4), round(metrics["label_recall"], 4)
        assert found == shares[trial["task"]["threshold"]] and metrics["label_pairs"] == 17_184


@pytest.mark.skipif(SANITIZED, reason="joins 70,000 codes six times")
def test_fashion(hashbench):
    dataset = {"path": real_data("codes/fashion-phash64.hex.gz")}
    run = hashbench.run(dedup(dataset, ["hamming-covering"], radius=[0, 2, 4]))
    expected = {0: (898, 531, 16), 2: (21_096, 6_958, 3_359), 4: (177_334, 19_299, 11_000)}
    assert_exact_values(run, lambda trial: trial["task"]["radius"], expected)


def test_the_studys_data_can_be_fetched_or_made(hashbench):
    paths = {entry["dataset"]["path"] for entry in shipped_config("dedup-study")["experiments"]}
    listed = hashbench("data", "list").stdout
    made = {path for path in paths if path not in listed}
    assert len(paths) == 3 and made == {"codes/fashion-phash64.hex.gz"}
    assert made.pop() in (ROOT / "mk/dedup.mk").read_text()


def test_datasketchs_settings_find_a_pair_at_their_threshold_less_than_half_the_time(hashbench):
    """Each pair is 20 elements of its own, of which the two share 16 or 18."""
    for shared, bands, rows, chance in [(16, 9, 13, 0.40), (18, 5, 25, 0.31)]:
        sets = [set(range(20 * n, 20 * n + size)) for n in range(1500) for size in (20, shared)]
        entries = [banded(bands, rows, "none")]
        config = dedup(write_sets(hashbench, sets), entries, threshold=shared / 20)
        (trial,) = hashbench.run(config, out=f"out{shared}").trials
        assert round(trial["metrics"]["predicted_recall"], 2) == chance
        assert trial["metrics"]["recall"] == pytest.approx(chance, abs=0.05)
