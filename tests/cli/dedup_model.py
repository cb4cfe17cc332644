"""The task dedup by brute force, and seeded data for it."""

import random
from collections import Counter
from fractions import Fraction
from itertools import combinations


def similarity(a, b):
    return Fraction(len(a & b), len(a | b) or 1)


def similar_pairs(sets, threshold):
    least = Fraction(str(threshold))
    return {
        (i, j)
        for (i, a), (j, b) in combinations(enumerate(sets), 2)
        if (shared := len(a & b))
        and shared * least.denominator >= (len(a) + len(b) - shared) * least.numerator
    }


def close_pairs(codes, radius):
    rows = enumerate(codes)
    return {(i, j) for (i, a), (j, b) in combinations(rows, 2) if (a ^ b).bit_count() <= radius}


def kept_for(count, pairs):
    """For each item, the lowest of its connected component."""
    neighbours = [[] for _ in range(count)]
    for a, b in pairs:
        neighbours[a].append(b)
        neighbours[b].append(a)
    kept = {}
    for lowest in range(count):
        waiting = [lowest]
        while waiting:
            if (item := waiting.pop()) not in kept:
                kept[item] = lowest
                waiting += neighbours[item]
    return [kept[item] for item in range(count)]


def scores(count, true_pairs, pairs):
    """The metrics, and the lines of the answers."""
    truth, found = kept_for(count, true_pairs), kept_for(count, pairs)
    should_go, gone = ({i for i in range(count) if kept[i] != i} for kept in (truth, found))
    metrics = {
        "true_pairs": len(true_pairs),
        "pairs": len(pairs),
        "recall": len(pairs & true_pairs) / len(true_pairs),
        "precision": len(pairs & true_pairs) / len(pairs),
        "true_removed": len(should_go),
        "removed": len(gone),
        "wrongly_removed": len(gone - should_go),
        "wrongly_kept": len(should_go - gone),
        "removed_by_chain": sum((found[i], i) not in true_pairs for i in gone),
        "largest_cluster": max(Counter(found).values()),
        "true_largest_cluster": max(Counter(truth).values()),
    }
    return metrics, [[str(i), str(found[i])] for i in sorted(gone)]


def pairs_within(labels):
    return {(i, j) for (i, a), (j, b) in combinations(enumerate(labels), 2) if a == b != ""}


def drifting_sets(seed, count, universe):
    """Chains of edits, with exact copies, empty sets, and an element that most sets have."""
    draw = random.Random(seed)
    sets = []
    while len(sets) < count:
        fate = draw.random()
        if fate < 0.3 or not sets:
            sets.append({universe, *draw.sample(range(universe), draw.randint(1, 30))})
        elif fate < 0.33:
            sets.append(set())
        else:
            edits = draw.sample(range(universe), draw.randint(0, 3))
            parent = sorted(draw.choice(sets))
            sets.append({*draw.sample(parent, max(len(parent) - draw.randint(0, 2), 0)), *edits})
    draw.shuffle(sets)
    return sets


def drifting_codes(seed, count, bits):
    draw = random.Random(seed)
    codes = [draw.getrandbits(bits)]
    while len(codes) < count:
        flips = sum(1 << bit for bit in draw.sample(range(bits), draw.randint(0, 4)))
        codes.append(draw.getrandbits(bits) if draw.random() < 0.4 else draw.choice(codes) ^ flips)
    draw.shuffle(codes)
    return codes


def write_sets(hashbench, sets, **options):
    hashbench.write("items.dat", "".join(" ".join(map(str, sorted(s))) + "\n" for s in sets))
    return {
        "path": "items.dat",
        "format": "sets",
        "blank_lines": "empty",
        "header": False,
        **options,
    }


def write_codes(hashbench, codes, bits):
    hashbench.write("items.bits", "".join(f"{code:0{bits}b}\n" for code in codes))
    return {"path": "items.bits", "format": "bits"}


def dedup(dataset, algorithms, **fields):
    entries = [{"name": entry} if isinstance(entry, str) else entry for entry in algorithms]
    return {"dataset": dataset, "task": {"type": "dedup", **fields}, "algorithms": entries}


def banded(bands, rows, check, **entry):
    params = {"hashes": bands * rows, "rows": rows, "check": check}
    return {"name": "minhash-banded", "params": params, **entry}
