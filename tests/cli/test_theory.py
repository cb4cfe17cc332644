"""The recall that theory predicts, where items are copies of each other."""

import itertools
import math
import random

import pytest

CLASSICAL = "hamming-classical"


@pytest.mark.parametrize(("copies", "k"), [(20, 5), (3, 2), (5000, 5)])
def test_theory_finds_or_misses_copies_together(hashbench, copies, k):
    generator = random.Random(1)
    codes = [generator.getrandbits(64) for _ in range(4)]
    hashbench.write("items.hex", "".join(f"{code:016x}\n" * copies for code in codes))
    hashbench.write("queries.hex", "".join(f"{code ^ 0b111111:016x}\n" for code in codes))
    run = hashbench.run(
        {
            "dataset": {"path": "items.hex", "queries": "queries.hex", "format": "hex"},
            "task": {"type": "knn", "k": k},
            "algorithms": [{"name": CLASSICAL, "params": {"tables": 4, "density": 0.25}}],
        }
    )
    predicted = run.trials[0]["metrics"]["predicted_recall"]
    assert predicted == pytest.approx(1 - (1 - 0.75**6) ** 4, abs=1e-6)


def test_theory_counts_distinct_ties_with_their_copies(hashbench):
    """Against all 16 ways to find or miss four distinct items: one near, and three that tie."""
    items = {0b1: 1, 0b110: 2, 0b11000: 1, 0b1100000: 4}
    hashbench.write("items.hex", "".join(f"{code:016x}\n" * n for code, n in items.items()))
    hashbench.write("queries.hex", f"{0:016x}\n")
    expected = 0
    for found in itertools.product((False, True), repeat=len(items)):
        chances = [0.5 ** code.bit_count() for code in items]
        chance = math.prod(p if hit else 1 - p for p, hit in zip(chances, found, strict=True))
        expected += chance * min(3, sum(itertools.compress(items.values(), found))) / 3
    run = hashbench.run(
        {
            "dataset": {"path": "items.hex", "queries": "queries.hex", "format": "hex"},
            "task": {"type": "knn", "k": 3},
            "algorithms": [{"name": CLASSICAL, "params": {"tables": 1, "density": 0.5}}],
        }
    )
    assert run.trials[0]["metrics"]["predicted_recall"] == pytest.approx(expected, abs=1e-6)
