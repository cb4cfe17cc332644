"""The classify task: votes against a model in Python, and the known counts on real data."""

import gzip
import random
from collections import Counter
from fractions import Fraction
from pathlib import Path

import pytest
from conftest import SANITIZED, real_data, require

EXACT = [{"name": "hamming-exact"}]
LABELS = ["ash", "birch", "cedar"]
FASHION = Path("/usr/share/datasets/fashion-mnist")


def write_points(hashbench, train, test):
    for name, points in [("train.csv", train), ("test.csv", test)]:
        hashbench.write(name, "x,y,tree\n" + "".join(f"{x},{y},{t}\n" for x, y, t in points))
    return {"path": "train.csv", "queries": "test.csv", "format": "table", "label_column": "tree"}


@pytest.fixture
def forest(hashbench):
    draw = random.Random(3)
    train = [(draw.randrange(20), draw.randrange(12), draw.choice(LABELS)) for _ in range(70)]
    test = [(x, y, draw.choice(LABELS)) for y in range(12) for x in range(20) if (x, y) != (3, 1)]
    return write_points(hashbench, train, test), train, test


def model_vote(train, query, k, weights, radius=99):
    apart = [abs(x - query[0]) + abs(y - query[1]) for x, y, _ in train]
    voters = [row for d, row in sorted(zip(apart, range(len(train)), strict=True)) if d <= radius]
    votes = Counter(train[row][2] for row in voters[:k])
    ranking = sorted(votes, key=lambda tree: (-votes[tree] * weights.get(tree, 1), tree))
    return (ranking[0] if ranking else ""), len(voters) < k


@pytest.mark.parametrize(
    "fields, weights",
    [
        ({"k": 4}, {}),
        ({"k": 5, "class_weights": {"cedar": 1.6}}, {"cedar": Fraction(8, 5)}),
        ({"k": 4, "class_weights": [0.3, 0.1, 0]}, {"ash": 3, "birch": 1, "cedar": 0}),
        ({"k": 70, "radii": [1]}, {}),
    ],
)
def test_votes_matrix_and_map_equal_the_model(hashbench, forest, fields, weights):
    dataset, train, test = forest
    config = {"dataset": dataset, "task": {"type": "classify", **fields}, "algorithms": EXACT}
    run = hashbench.run(config, "--answers")
    (trial,) = run.trials
    radius = fields.get("radii", [99])[-1]
    votes, short = zip(
        *(model_vote(train, query, fields["k"], weights, radius) for query in test), strict=True
    )
    assert run.answers(trial) == [[str(row), tree] for row, tree in enumerate(votes)]
    assert ("" in votes) == ("radii" in fields)

    pairs = Counter((query[2], vote) for query, vote in zip(test, votes, strict=True))
    correct = sum(pairs[tree, tree] for tree in LABELS)
    assert trial["metrics"]["correct"] == correct
    assert trial["metrics"]["error_rate"] == pytest.approx(1 - correct / len(test))
    assert trial["metrics"]["incomplete"] == sum(short)
    assert trial["details"]["confusion"] == {
        "labels": LABELS,
        "counts": [[pairs[true, answer] for answer in LABELS] for true in LABELS],
        "unanswered": [pairs[true, ""] for true in LABELS],
    }

    cells = [-2] * 240
    for (x, y, tree), vote in zip(test, votes, strict=True):
        cells[20 * y + x] = LABELS.index(tree) if vote == tree else -1
    picture = trial["details"]["map"]
    runs = zip(picture["runs"][::2], picture["runs"][1::2], strict=True)
    assert (picture["width"], picture["height"], picture["labels"]) == (20, 12, LABELS)
    assert [code for code, length in runs for _ in range(length)] == cells


@pytest.mark.parametrize(
    "high, low, true", [(10.5, 9.5, 9.5), (-0.5, -1.5, -1.5), (10, 9, "other"), ("ash", 9, 9)]
)
def test_a_tie_goes_to_the_lowest_label_by_value(hashbench, high, low, true):
    dataset = write_points(hashbench, [(1, 0, high), (3, 0, low)], [(2, 0, true)])
    for weights, winner in [([1, 1], low), ([1, 2], high)]:
        task = {"type": "classify", "k": 2, "class_weights": weights}
        config = {"dataset": dataset, "task": task, "algorithms": EXACT}
        run = hashbench.run(config, "--answers", out=f"out{weights[1]}")
        assert run.answers(run.trials[0]) == [["0", str(winner)]]


def test_the_confusion_matrix_of_very_many_labels_is_bounded(hashbench):
    points = [(i, 0, f"t{i:03}") for i in range(300)]
    dataset = write_points(hashbench, points, points + [points[299]] * 4)
    config = {"dataset": dataset, "task": {"type": "classify", "k": 1}, "algorithms": EXACT}
    (trial,) = hashbench.run(config).trials
    confusion = trial["details"]["confusion"]
    assert len(confusion["labels"]) == 100 and confusion["labels"][-2:] == ["t299", "(others)"]
    assert [row[i] for i, row in enumerate(confusion["counts"])] == [1] * 98 + [5, 201]


@pytest.mark.parametrize(
    "fields, message",
    [
        ({"class_weights": {"brich": 2}}, 'did you mean "birch"'),
        ({"class_weights": [1, 2]}, "2 weights for 3 labels"),
        ({"class_weights": {"ash": -1}}, 'label "ash" must be a number from 0'),
        ({"radii": [2, 2]}, "radii: must ascend"),
        ({"radii": {"from": 1, "to": 100}}, "at most 64 radii"),
        ({"c": 2}, 'c: needs "radii"'),
    ],
)
def test_bad_fields_are_refused_before_any_work(hashbench, forest, fields, message):
    config = {"dataset": forest[0], "task": {"type": "classify", **fields}, "algorithms": EXACT}
    run = hashbench.run(config, status=2)
    assert message in run.stderr and not run.trials


def correct_by_k(hashbench, dataset, ks):
    task = {"type": "classify", "k": ks}
    trials = hashbench.run({"dataset": dataset, "task": task, "algorithms": EXACT}).trials
    assert all(trial["metrics"]["recall_ids"] == 1 for trial in trials)
    return {trial["task"]["k"]: trial["metrics"]["correct"] for trial in trials}


def test_optdigits_gives_the_known_counts(hashbench):
    files = {
        "path": real_data("tables/optdigits.tra"),
        "queries": real_data("tables/optdigits.tes"),
    }
    dataset = {**files, "format": "table", "label_column": -1}
    known = {5: 1742} if SANITIZED else {1: 1751, 3: 1744, 5: 1742}
    assert correct_by_k(hashbench, dataset, list(known)) == known


def test_letter_recognition_gives_the_known_counts(hashbench):
    lines = Path(real_data("tables/letter-recognition.data")).read_text().splitlines(True)
    hashbench.write("train.csv", "".join(lines[:16000]))
    hashbench.write("test.csv", "".join(lines[16000:]))
    dataset = {"path": "train.csv", "queries": "test.csv", "format": "table", "label_column": 0}
    known = {5: 3800} if SANITIZED else {1: 3799, 3: 3797, 5: 3800}
    assert correct_by_k(hashbench, dataset, list(known)) == known


@pytest.mark.skipif(SANITIZED, reason="600 million distances; the smaller tables cover the code")
def test_fashion_mnist_gives_the_known_counts(hashbench):
    """One search serves both votes, since the top 1 is a prefix of the top 5."""
    require(FASHION.exists(), "Debian's dataset-fashion-mnist")
    dataset = {
        "path": str(FASHION / "train-images-idx3-ubyte.gz"),
        "queries": str(FASHION / "t10k-images-idx3-ubyte.gz"),
    }
    config = {"dataset": dataset, "task": {"type": "knn", "k": 5}, "algorithms": EXACT}
    run = hashbench.run({**config, "threads": 2}, "--answers")
    (trial,) = run.trials
    assert trial["metrics"]["recall_ids"] == 1
    train, test = (
        gzip.decompress((FASHION / f"{part}-labels-idx1-ubyte.gz").read_bytes())[8:]
        for part in ("train", "t10k")
    )
    voters = [train[int(line[1])] for line in run.answers(trial)]
    for k, known in [(1, 8526), (5, 8623)]:
        votes = [max(range(10), key=voters[at : at + k].count) for at in range(0, len(voters), 5)]
        assert sum(vote == label for vote, label in zip(votes, test, strict=True)) == known
