"""Hamming search against FAISS, and the covering build against its budgets."""

import os
import statistics
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import faiss
import h5py
import numpy as np
from bench import Bench, Json, Row, Trial, check, progress, quantity, seconds

BITS = 256
RADIUS = 31
ALGORITHMS = ["hamming-exact", "hamming-classical", "hamming-covering", "hamming-mih"]

# Howard's own program on his second problem, measured once on a machine like that of the docs.
AUTHOR_BUILD_SECONDS = 18.2

# (substrings, bits of each, bits flipped). A pair within 31 bits differs in at most 1 bit on one of
# 16 substrings, and in at most 2 on one of 11. With 3 flips, a query makes 44,000 probes.
EXACT_MULTI_HASHES = [(16, 16, 1), (11, 23, 2)]


def write_codes(bench: Bench, name: str, items: Any, queries: Any) -> Json:
    paths = [bench.folder / f"{name}-{part}.u8" for part in ("items", "queries")]
    items.tofile(paths[0])
    queries.tofile(paths[1])
    return {"path": str(paths[0]), "queries": str(paths[1]), "format": "packed", "bits": BITS}


def read_brief(path: Path) -> tuple[Any, Any]:
    with h5py.File(path) as file:
        return np.asarray(file["dataset"], np.uint8), np.asarray(file["query"], np.uint8)


def planted_codes(count: int, query_count: int, neighbours: int) -> tuple[Any, Any]:
    """Random codes, some of them at every distance up to one past the radius from a query."""
    random = np.random.default_rng(1)
    items = random.integers(0, 256, (count, BITS // 8), np.uint8)
    queries = random.integers(0, 256, (query_count, BITS // 8), np.uint8)
    for turn, row in enumerate(random.choice(count, query_count * neighbours, replace=False)):
        flips = random.permutation(BITS) < random.integers(RADIUS + 2)
        items[row] = queries[turn % query_count] ^ np.packbits(flips)
    return items, queries


def fastest_flat(items: Any, queries: Any, k: int) -> Any:
    """IndexBinaryFlat, with the quickest of its ways to select and to batch."""
    index = faiss.IndexBinaryFlat(BITS)
    index.add(items)

    def time_with(setting: tuple[bool, int]) -> float:
        index.use_heap, index.query_batch_size = setting
        return seconds(lambda: index.search(queries, k))

    settings = [(use_heap, batch) for use_heap in (True, False) for batch in (32, len(queries))]
    index.use_heap, index.query_batch_size = min(settings, key=time_with)
    return index


def scan_brief(bench: Bench, threads: int) -> Row:
    path = bench.data("codes/brief100K.h5")
    items, queries = read_brief(path)
    faiss.omp_set_num_threads(threads)
    flat = fastest_flat(items, queries, 10)
    expected = flat.search(queries, 10)[0].ravel().tolist()
    config = {
        "dataset": {"path": str(path)},
        "task": {"type": "knn", "k": 10},
        "algorithms": [{"name": "hamming-exact"}],
        "threads": threads,
    }

    def ours() -> float:
        trial = bench.trial(config, answers=True)
        found = [int(line[2]) for line in trial.answers()]
        check(found == expected, "hamming-exact and FAISS found different distances on BRIEF")
        return trial["query_seconds"]

    times = bench.alternate(
        {"ours": ours, "faiss": lambda: seconds(lambda: flat.search(queries, 10)) / len(queries)}
    )
    work = f"`hamming-exact`, BRIEF, k = 10, {threads} thread{'s' if threads > 1 else ''}"
    note = f"use_heap={flat.use_heap}, query_batch_size={flat.query_batch_size}; equal distances"
    return Row(work, "FAISS IndexBinaryFlat", times["ours"], times["faiss"], 2, note)


def exact_faiss_indexes(items: Any) -> dict[str, Any]:
    indexes = {"IndexBinaryFlat": faiss.IndexBinaryFlat(BITS)}
    for substrings, length, flips in EXACT_MULTI_HASHES:
        index = faiss.IndexBinaryMultiHash(BITS, substrings, length)
        index.nflip = flips
        indexes[f"IndexBinaryMultiHash({substrings} x {length}, nflip={flips})"] = index
    for index in indexes.values():
        index.add(items)
    return indexes


def search_million(bench: Bench) -> Row:
    items, queries = planted_codes(1_000_000, 500, 10)
    dataset = write_codes(bench, "million", items, queries)
    faiss.omp_set_num_threads(1)
    indexes = exact_faiss_indexes(items)
    answers: set[frozenset[tuple[int, int]]] = set()

    def theirs(index: Any) -> float:
        results = []  # FAISS's radius is exclusive
        taken = seconds(lambda: results.append(index.range_search(queries, RADIUS + 1)))
        limits, _, rows = results[0]
        owners = np.repeat(np.arange(len(queries)), np.diff(limits).astype(int))
        answers.add(frozenset(zip(owners.tolist(), rows.tolist(), strict=True)))
        return taken / len(queries)

    def ours(name: str) -> float:
        task = {"type": "radius", "radius": RADIUS}
        config = {"dataset": dataset, "task": task, "algorithms": [{"name": name}]}
        trial = bench.trial(config, answers=True)
        answers.add(frozenset((int(query), int(row)) for query, row, _ in trial.answers()))
        return trial["query_seconds"]

    certain = [name for name in ALGORITHMS if name != "hamming-classical"]
    sides: dict[str, Callable[[], float]] = {name: partial(ours, name) for name in certain}
    sides.update({name: partial(theirs, index) for name, index in indexes.items()})
    times = bench.alternate(sides)
    check(len(answers) == 1, "the indexes found different pairs among a million codes")
    best, rival = min(certain, key=times.__getitem__), min(indexes, key=times.__getitem__)
    others = [f"{name} {quantity(times[name], 's')}" for name in sides if name not in (best, rival)]
    note = f"all find the same {len(answers.pop()):,} pairs; " + ", ".join(others)
    work = f"`{best}`, radius {RADIUS}, a million codes"
    return Row(work, f"FAISS {rival}", times[best], times[rival], 3, note)


def median_of(trials: list[Trial], metric: str, algorithm: str, threads: int) -> float:
    return statistics.median(
        trial[metric]
        for trial in trials
        if (trial.record["algorithm"], trial.record["threads"]) == (algorithm, threads)
    )


def build_line(bench: Bench) -> Iterator[Row]:
    config = {
        "dataset": {"generator": "line", "extent": 8192},
        "task": {"type": "radius", "radius": 10, "k": 10, "c": 2},
        "algorithms": [
            {"name": "hamming-covering", "params": {"partitions": 1, "draw": "independent"}}
        ],
    }
    trials = [bench.trial(config) for _ in range(bench.rounds)]
    check(trials[0]["tables"] == 2047, "the covering index is not the author's 2,047 tables")
    work = "Covering build, r = 10, U = 8192"
    taken = median_of(trials, "build_seconds", "hamming-covering", 1)
    note = "the author's time is a stored figure, not measured in this run"
    yield Row(work, "Howard's program", taken, AUTHOR_BUILD_SECONDS, 30, note)
    each = trials[0]["index_bytes"] / trials[0]["table_entries"]
    yield Row(f"{work}, memory per table entry", "its budget", each, 10, 1, unit="bytes")


def use_two_threads(bench: Bench) -> Iterator[Row]:
    config = {
        "dataset": {"generator": "planted", "count": 500_000, "query_count": 1024, "seed": 1},
        "task": {"type": "radius", "radius": 16},
        "algorithms": [{"name": name} for name in ALGORITHMS],
        "threads": [1, 2],
    }
    trials = [trial for _ in range(bench.rounds) for trial in bench.run(config)]
    for name in ALGORITHMS:
        for what, metric in (("build", "build_seconds"), ("query batch", "query_seconds")):
            one, two = (median_of(trials, metric, name, threads) for threads in (1, 2))
            yield Row(f"`{name}` {what}, 500,000 codes, 2 threads", "1 thread", two, one, 1.7)


def compare(bench: Bench) -> Iterator[Row]:
    has_two_cores = len(os.sched_getaffinity(0)) > 1
    yield scan_brief(bench, 1)
    if has_two_cores:
        yield scan_brief(bench, 2)
    progress("building FAISS's indexes of a million codes")
    yield search_million(bench)
    yield from build_line(bench)
    if has_two_cores:
        yield from use_two_threads(bench)
