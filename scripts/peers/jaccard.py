"""MinHash against rensa, FastSketchLSH and datasketch, and two threads against one.

The peers get their elements already hashed and laid out as they like best. Our sketching time is
the hash phase of a build with one row a band, which like theirs stores 128 values a set.
"""

import gc
import heapq
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from bench import Bench, Json, Row, check, seconds
from numpy.typing import NDArray

HASHES = 128
K = 10
RECALL = 0.95
LEAST_DEGREE = 21


@dataclass(frozen=True)
class Collection:
    name: str
    dataset: Json
    sets: list[list[int]]
    similar_pairs: list[tuple[int, int]]


def coauthors(bench: Bench) -> Collection:
    path = bench.data("graphs/ca-AstroPh.txt")
    edges = np.loadtxt(path, comments=("%", "#"), usecols=(0, 1), dtype=np.int64)
    labels, rows = np.unique(edges, return_inverse=True)
    neighbours: list[set[int]] = [set() for _ in labels]
    pairs = [(a, b) for a, b in rows.reshape(-1, 2).tolist() if a != b]
    for a, b in pairs:
        neighbours[a].add(b)
        neighbours[b].add(a)
    sets = [sorted(found) for found in neighbours]
    return Collection("ca-AstroPh", {"path": str(path), "format": "edges"}, sets, pairs[::100])


def documents(folder: Path) -> Collection:
    """1,000 texts of 1,000 to 3,000 words in Zipf's proportions, half of them edited copies."""
    random = np.random.default_rng(1)
    vocabulary = 50_000

    def words(count: int) -> NDArray[np.int64]:
        return (vocabulary ** random.random(count)).astype(np.int64)

    texts = []
    for length in random.integers(1000, 3001, 500):
        original = words(length)
        texts += [original, np.where(random.random(length) < 0.1, words(length), original)]
    path = folder / "documents.txt"
    path.write_text("".join(" ".join(f"w{word}" for word in text) + "\n" for text in texts))
    shingles = [np.unique((t[:-2] * vocabulary + t[1:-1]) * vocabulary + t[2:]) for t in texts]
    known = np.unique(np.concatenate(shingles))
    sets = [np.searchsorted(known, found).tolist() for found in shingles]
    dataset = {"path": str(path), "format": "text", "shingle": 3}
    return Collection("long documents", dataset, sets, [(i, i + 1) for i in range(0, 1000, 2)])


def config(dataset: Json, queries: Json, algorithm: str, params: Json, k: int = K) -> Json:
    return {
        "dataset": dataset,
        "task": {"type": "knn", "k": k, "queries": queries},
        "algorithms": [{"name": algorithm, "params": params}],
    }


def check_same_sets(bench: Bench, collection: Collection) -> None:
    trial = bench.trial(config(collection.dataset, {"sample": 1}, "jaccard-exact", {}))
    ours = (trial.record["dataset"]["shape"]["items"], trial["table_entries"])
    theirs = (len(collection.sets), sum(map(len, collection.sets)))
    check(ours == theirs, f"{collection.name}: we read {ours} sets and elements, not {theirs}")


def check_signatures(peer: str, signatures: NDArray[Any], collection: Collection) -> None:
    """A full sketch of every set estimates J about as well as 128 independent hashes."""
    check(signatures.shape == (len(collection.sets), HASHES), f"{peer}: wrong shape of signatures")
    errors = []
    for a, b in collection.similar_pairs:
        left, right = set(collection.sets[a]), set(collection.sets[b])
        errors.append(
            np.mean(signatures[a] == signatures[b]) - len(left & right) / len(left | right)
        )
    error = float(np.sqrt(np.mean(np.square(errors))))
    check(error < 0.6 / HASHES**0.5, f"{peer} misjudges J by {error:.3f} on {collection.name}")


def peer_sketchers(collection: Collection) -> dict[str, Callable[[], Any]]:
    os.environ["RAYON_NUM_THREADS"] = "1"
    from datasketch import MinHash
    from FastSketchLSH import FastSimilaritySketch
    from rensa import RMinHash

    elements = np.concatenate(collection.sets).astype(np.uint32)
    offsets = np.cumsum([0, *map(len, collection.sets)]).astype(np.uint64)
    hashes = np.random.default_rng(2).integers(0, 2**64, int(elements.max()) + 1, dtype=np.uint64)
    hashed = hashes[elements]
    fast = FastSimilaritySketch(HASHES, 1)
    calls: dict[str, Callable[[], Any]] = {
        "rensa": lambda: RMinHash.digest_matrix_from_flat_token_hashes(hashed, offsets, HASHES, 1),
        "FastSketchLSH": lambda: fast.batch_csr(elements, offsets, num_threads=1),
        "FastSketchLSH, hashed": lambda: fast.batch_csr(hashed, offsets, True, num_threads=1),
        "datasketch": lambda: MinHash.bulk(collection.sets, num_perm=HASHES, hashfunc=int),
    }
    for peer, call in calls.items():
        made = call()
        if peer == "datasketch":
            made = [sketch.hashvalues for sketch in made]
        check_signatures(peer, np.array(made.to_rows() if peer == "rensa" else made), collection)
    return calls


def compare_sketching(bench: Bench, collection: Collection) -> Iterator[Row]:
    def ours(sketch: str) -> float:
        params = {"hashes": HASHES, "rows": 1, "sketch": sketch}
        trial = bench.trial(config(collection.dataset, {"sample": 50}, "minhash-banded", params, 1))
        check(trial["recall"] > RECALL, f"our {sketch} sketch misses neighbours")
        return trial["build_hash_seconds"]

    check_same_sets(bench, collection)
    sketches = ["classic", "one-permutation"]
    times = bench.alternate(
        {sketch: partial(ours, sketch) for sketch in sketches}
        | {peer: partial(seconds, call) for peer, call in peer_sketchers(collection).items()}
    )
    work = f"{HASHES} hashes, {collection.name}"
    yield Row(f"{work}, classic", "rensa", times["classic"], times["rensa"], 2)
    yield Row(f"{work}, classic", "datasketch", times["classic"], times["datasketch"], 50)
    fastest = min(sketches, key=times.__getitem__)
    theirs = min(times["FastSketchLSH"], times["FastSketchLSH, hashed"])
    yield Row(f"{work}, fastest sketch", "FastSketchLSH", times[fastest], theirs, 1, fastest)


def datasketch_search(
    lists: list[list[int]], sets: list[set[int]], queries: list[int]
) -> list[list[int]]:
    from datasketch import MinHash, MinHashLSH

    sketches = MinHash.bulk(lists, num_perm=HASHES, hashfunc=int)
    index = MinHashLSH(num_perm=HASHES, params=(HASHES // 2, 2))
    with index.insertion_session() as session:
        for row, sketch in enumerate(sketches):
            session.insert(row, sketch, check_duplication=False)
    answers = []
    for query in queries:
        own, scored = sets[query], []
        for row in index.query(sketches[query]):
            if row != query:
                shared = len(own & sets[row])
                scored.append((-shared / (len(own) + len(sets[row]) - shared), row))
        answers.append([row for _, row in heapq.nsmallest(K, scored)])
    return answers


def recall(sets: list[set[int]], queries: list[int], answers: list[list[int]]) -> float:
    """Tie-aware, as ours is. In a graph, the holders of an element are its own set."""
    sizes = np.array([len(found) for found in sets])
    holders = [np.array(list(found), dtype=np.int64) for found in sets]
    shares = []
    for query, answer in zip(queries, answers, strict=True):
        shared = np.bincount(np.concatenate([holders[e] for e in sets[query]]), minlength=len(sets))
        shared[query] = 0
        similarity = shared / (sizes + sizes[query] - shared)
        best = np.sort(similarity[shared > 0])[-K:]
        shares.append(np.sum(similarity[answer] >= best[0]) / len(best))
    return float(np.mean(shares))


def compare_search(bench: Bench, graph: Collection) -> Iterator[Row]:
    sets = [set(found) for found in graph.sets]
    queries = [row for row, found in enumerate(sets) if len(found) >= LEAST_DEGREE]
    recalls: dict[str, float] = {}

    def ours(algorithm: str, **params: object) -> float:
        trial = bench.trial(config(graph.dataset, {"min_size": LEAST_DEGREE}, algorithm, params))
        check(trial["queries"] == len(queries), "the two sides have different queries")
        recalls[algorithm] = trial["recall"]
        return trial["build_seconds"] + len(queries) * trial["query_seconds"]

    def theirs() -> float:
        found: list[list[list[int]]] = []
        time = seconds(lambda: found.append(datasketch_search(graph.sets, sets, queries)))
        if "datasketch" not in recalls:
            recalls["datasketch"] = recall(sets, queries, found[0])
        return time

    times = bench.alternate(
        {
            "minhash-banded": partial(ours, "minhash-banded", hashes=64, rows=2, probes=2),
            "jaccard-exact": partial(ours, "jaccard-exact"),
            "datasketch": theirs,
        }
    )
    check(min(recalls.values()) >= RECALL, f"a recall is below {RECALL}: {recalls}")
    for algorithm in ("minhash-banded", "jaccard-exact"):
        work = f"Index and {len(queries):,} top-{K} queries, {graph.name}, {algorithm}"
        note = f"recall {recalls[algorithm]:.3f} against {recalls['datasketch']:.3f}"
        yield Row(work, "datasketch", times[algorithm], times["datasketch"], 50, note)


def compare_threads(bench: Bench, algorithm: str, params: Json, queries: int) -> Iterator[Row]:
    dataset = {"generator": "families", "count": 100_000, "size": 64, "seed": 1}
    both = config(dataset, {"sample": queries}, algorithm, params) | {"threads": [1, 2]}
    trials = [trial for _ in range(2 * bench.rounds - 1) for trial in bench.run(both)]
    check(len({trial["recall_ids"] for trial in trials}) == 1, f"{algorithm}: the answers differ")
    for step in ("build", "query"):
        one, two = (
            float(np.median([t[f"{step}_seconds"] for t in trials if t.record["threads"] == n]))
            for n in (1, 2)
        )
        yield Row(f"{algorithm}, {step}, 100,000 sets, 2 threads", "1 thread", two, one, 1.7)


def compare(bench: Bench) -> Iterator[Row]:
    graph = coauthors(bench)
    gc.disable()  # collections would slow datasketch, which makes many small objects
    try:
        yield from compare_sketching(bench, graph)
        yield from compare_sketching(bench, documents(bench.folder))
        yield from compare_search(bench, graph)
    finally:
        gc.enable()
    yield from compare_threads(bench, "jaccard-exact", {}, 1000)
    yield from compare_threads(bench, "minhash-banded", {"hashes": 96, "rows": 3}, 5000)
    yield from compare_threads(bench, "minhash-multiprobe", {"hashes": 32}, 300)
