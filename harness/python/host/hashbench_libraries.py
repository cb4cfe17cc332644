"""The ready contenders. Each is an ordinary Python contender, and may be copied to start one.

The program knows them without Python, from libraries.json, which `make reference` writes.
"""

from __future__ import annotations

from typing import Any

Json = dict[str, Any]

MOST = 1_000_000
CHECK = {
    "choices": ["exact", "none"],
    "help": "exact: hashbench ranks the library's candidates by their true similarity, on the "
    "library's time; none: they all count as found",
}


def count(help: str, minimum: int = 1, maximum: int = MOST, **details: str) -> Json:
    return {"help": help, "minimum": minimum, "maximum": maximum, **details}


class _Faiss:
    requires = {"faiss": "faiss-cpu"}
    data: tuple[str, ...] = ("codes", "vectors")
    index: Any

    def __init__(self, metric: str, threads: int) -> None:
        import faiss

        faiss.omp_set_num_threads(threads)
        self.faiss, self.is_binary = faiss, metric == "hamming"

    def convert(self, rows: Any) -> Any:
        return rows.astype("uint8" if self.is_binary else "float32", order="C", copy=False)

    def batch_query(self, rows: Any, k: int) -> Any:
        self.limits, self.found = None, self.index.search(rows, k)[1]

    def get_batch_results(self) -> Any:
        if self.limits is None:
            return self.found
        import numpy as np

        # A range search leaves its results unsorted.
        slices = map(slice, self.limits[:-1].tolist(), self.limits[1:].tolist())
        return [self.found[at][np.lexsort((self.found[at], self.distances[at]))] for at in slices]


class _FaissRange(_Faiss):
    def batch_query_radius(self, rows: Any, radius: int) -> None:
        # FAISS's radius is exclusive.
        self.limits, self.distances, self.found = self.index.range_search(rows, radius + 1)


class FaissFlat(_FaissRange):
    """FAISS's exact scan: IndexBinaryFlat, or IndexFlat under L1"""

    title = "FAISS's scan"
    no_false_negatives = True
    baseline = True
    params = {
        "use_heap": {"help": "Select the nearest codes with a heap, and not by counting"},
        "query_batch_size": count("Queries that share a pass over the codes"),
    }

    def fit(self, rows: Any) -> None:
        faiss, width = self.faiss, rows.shape[1]
        self.index = (
            faiss.IndexBinaryFlat(8 * width)
            if self.is_binary
            else faiss.IndexFlat(width, faiss.METRIC_L1)
        )
        self.index.add(rows)

    def set_query_arguments(self, use_heap: bool = True, query_batch_size: int = 32) -> None:
        if self.is_binary:
            self.index.use_heap, self.index.query_batch_size = use_heap, query_batch_size


class FaissHnsw(_Faiss):
    """FAISS's graph index, which walks from neighbour to neighbour: IndexBinaryHNSW or IndexHNSW"""

    title = "FAISS's HNSW"
    params = {
        "m": count("Links of each item", 2, 1024),
        "ef_construction": count("Candidates kept while an item is linked"),
        "ef_search": count("Candidates kept during a search: more is surer, but slower"),
    }

    def __init__(self, metric: str, threads: int, m: int = 16, ef_construction: int = 40) -> None:
        super().__init__(metric, threads)
        self.m, self.ef_construction = m, ef_construction

    def fit(self, rows: Any) -> None:
        faiss, width = self.faiss, rows.shape[1]
        self.index = (
            faiss.IndexBinaryHNSW(8 * width, self.m)
            if self.is_binary
            else faiss.IndexHNSWFlat(width, self.m, faiss.METRIC_L1)
        )
        self.index.hnsw.efConstruction = self.ef_construction
        self.index.add(rows)

    def set_query_arguments(self, ef_search: int = 64) -> None:
        self.index.hnsw.efSearch = ef_search


class FaissIvf(_FaissRange):
    """FAISS's clustering index, which scans the clusters nearest to a query: IndexBinaryIVF"""

    title = "FAISS's IVF"
    data = ("codes",)
    params = {
        "nlist": count("Clusters", when_unset="twice the square root of the number of items"),
        "niter": count("Rounds of k-means that place their centres", 1, 100),
        "max_points_per_centroid": count("Items for each cluster that those rounds read"),
        "nprobe": count("Clusters that a query scans: more is surer, but slower"),
    }

    def __init__(
        self,
        threads: int,
        seed: int,
        nlist: int | None = None,
        niter: int = 10,
        max_points_per_centroid: int = 256,
    ) -> None:
        super().__init__("hamming", threads)
        self.nlist, self.niter, self.points = nlist, niter, max_points_per_centroid
        self.seed = seed % 2**31

    @staticmethod
    def check_params(params: Json, problem: Json) -> None:
        if params.get("nlist", 1) > problem["count"]:
            raise ValueError(f"nlist exceeds the {problem['count']} items")

    def fit(self, rows: Any) -> None:
        bits = 8 * rows.shape[1]
        nlist = self.nlist or min(int(2 * len(rows) ** 0.5), len(rows))
        self.index = self.faiss.IndexBinaryIVF(self.faiss.IndexBinaryFlat(bits), bits, nlist)
        self.index.cp.niter, self.index.cp.max_points_per_centroid = self.niter, self.points
        self.index.cp.seed = self.seed
        self.index.cp.min_points_per_centroid = 1  # or it prints a warning for each small dataset
        self.index.train(rows)
        self.index.add(rows)

    def set_query_arguments(self, nprobe: int = 32) -> None:
        self.index.nprobe = nprobe


class FaissMultihash(_FaissRange):
    """FAISS's multi-index hashing, with a table for each piece of a code: IndexBinaryMultiHash"""

    title = "FAISS's multi-hash"
    data = ("codes",)
    params = {
        "b": count("Bits in a piece", 1, 63),
        "nhash": count("Pieces", when_unset="as many as fit in a code"),
        "nflip": count("Look up all keys within this many bits of the query's piece", 0, 8),
    }

    def __init__(self, threads: int, b: int = 16, nhash: int | None = None) -> None:
        super().__init__("hamming", threads)
        self.b, self.nhash = b, nhash

    @staticmethod
    def check_params(params: Json, problem: Json) -> None:
        if params["b"] * params.get("nhash", 1) > problem["bits"]:
            raise ValueError(f"nhash times b exceeds the {problem['bits']} bits of a code")

    def fit(self, rows: Any) -> None:
        bits = 8 * rows.shape[1]
        self.index = self.faiss.IndexBinaryMultiHash(bits, self.nhash or bits // self.b, self.b)
        self.index.add(rows)

    def set_query_arguments(self, nflip: int = 1) -> None:
        self.index.nflip = nflip


class UsearchHnsw:
    """USearch's graph index, which walks from neighbour to neighbour"""

    title = "USearch's HNSW"
    requires = {"usearch": "usearch"}
    params = {
        "connectivity": count("Links of each item", 2, 1024),
        "expansion_add": count("Candidates kept while an item is linked"),
        "expansion_search": count("Candidates kept during a search: more is surer, but slower"),
    }

    def __init__(self, threads: int, connectivity: int = 16, expansion_add: int = 128) -> None:
        import usearch.index

        self.create, self.threads = usearch.index.Index, threads
        self.options = {"connectivity": connectivity, "expansion_add": expansion_add}

    def convert(self, rows: Any) -> Any:
        return rows.astype("uint8", order="C", copy=False)

    def fit(self, rows: Any) -> None:
        self.index = self.create(
            ndim=8 * rows.shape[1], metric="hamming", dtype="b1", **self.options
        )
        self.index.add(None, rows, threads=self.threads)

    def set_query_arguments(self, expansion_search: int = 64) -> None:
        self.index.expansion_search = expansion_search

    def batch_query(self, rows: Any, k: int) -> None:
        self.matches = self.index.search(rows, k, threads=self.threads)

    def get_batch_results(self) -> Any:
        if self.matches.keys.ndim == 1:  # how it answers a batch of one
            return [self.matches.keys]
        return [self.matches.keys[at, :size] for at, size in enumerate(self.matches.counts)]


class _Banded:
    """These libraries find candidates, and leave it to their user to check or rank them."""

    data = "sets"

    @staticmethod
    def check_params(params: Json, problem: Json) -> None:
        if params["check"] == "none" and "radius" not in problem:
            raise ValueError('the nearest items must be ranked, which needs "check": "exact"')

    def candidates(self, sets: Any) -> Any:
        raise NotImplementedError

    def batch_query(self, sets: Any, _: float) -> Any:
        return self.candidates(sets)

    batch_query_radius = batch_query


class DatasketchLsh(_Banded):
    """datasketch's banded MinHash: MinHashLSH"""

    title = "datasketch"
    requires = {"datasketch": "datasketch"}
    params = {
        "num_perm": count("Hashes in a signature", 2, 4096),
        "threshold": {
            "help": "The similarity for which the library chooses b and r",
            "minimum": 0,
            "maximum": 1,
            "when_unset": "the task's, or else 0.5",
        },
        "b": count("Bands", 2, 4096, when_unset="the library's choice"),
        "r": count("Hashes in a band", 1, 4096, when_unset="the library's choice"),
        "check": CHECK,
    }

    def __init__(
        self,
        seed: int,
        radius: float | None,
        num_perm: int = 128,
        threshold: float | None = None,
        b: int | None = None,
        r: int | None = None,
        check: str = "exact",
    ) -> None:
        import datasketch

        threshold = next(each for each in (threshold, radius, 0.5) if each is not None)
        self.index = datasketch.MinHashLSH(threshold, num_perm, params=(b, r) if b else None)
        self.bulk = datasketch.MinHash.bulk
        # The elements are numbers already, and the library scrambles them itself.
        self.options = {"num_perm": num_perm, "seed": seed % 2**32, "hashfunc": int}
        self.returns_candidates = check == "exact"

    @staticmethod
    def check_params(params: Json, problem: Json) -> None:
        _Banded.check_params(params, problem)
        if ("b" in params) != ("r" in params):
            raise ValueError("give both b and r, or neither")
        if params.get("b", 1) * params.get("r", 1) > params["num_perm"]:
            raise ValueError("b times r exceeds num_perm")

    def convert(self, sets: Any) -> Any:
        return [elements.tolist() for elements in sets]

    def insert(self, sets: Any) -> Any:
        sketches = self.bulk(sets, **self.options)
        with self.index.insertion_session() as session:
            for row, sketch in enumerate(sketches):
                if sets[row]:
                    session.insert(row, sketch, check_duplication=False)
        return sketches

    def fit(self, sets: Any) -> None:
        self.insert(sets)

    def candidates(self, sets: Any) -> Any:
        return list(map(self.index.query, self.bulk(sets, **self.options)))

    def self_join(self, sets: Any, _: float) -> Any:
        return list(map(self.index.query, self.insert(sets)))


class Tokens(list[Any]):
    """Sets as rensa's two bulk calls want them: lists of bytes, and their hashes end to end."""

    hashes: Any
    offsets: Any


class RensaLsh(_Banded):
    """rensa's banded MinHash, written in Rust: RMinHashLSH"""

    title = "rensa"
    requires = {"rensa": "rensa"}
    params = {
        "num_perm": count("Hashes in a signature", 1, 4096),
        "num_bands": count("Bands, among which the hashes are divided", 1, 4096),
        "check": CHECK,
    }

    def __init__(
        self, seed: int, num_perm: int = 128, num_bands: int = 16, check: str = "exact"
    ) -> None:
        import rensa

        self.sketches, self.options = rensa.RMinHash, (num_perm, seed)
        self.index = rensa.RMinHashLSH(0.5, num_perm, num_bands)  # no query reads the threshold
        self.returns_candidates = check == "exact"

    @staticmethod
    def check_params(params: Json, problem: Json) -> None:
        _Banded.check_params(params, problem)
        if params["num_perm"] % params["num_bands"]:
            raise ValueError("num_bands must divide num_perm")

    def convert(self, sets: Any) -> Tokens:
        import numpy as np

        tokens = Tokens(elements.view("V4").tolist() for elements in sets)
        hashed = self.sketches.hash_token_sets(tokens)
        tokens.hashes = np.fromiter((each for row in hashed for each in row), np.uint64)
        tokens.offsets = sets.offsets
        return tokens

    def fit(self, sets: Tokens) -> None:
        sketch = self.sketches.digest_matrix_from_flat_token_hashes
        self.index.insert_matrix(sketch(sets.hashes, sets.offsets, *self.options))

    def candidates(self, sets: Any) -> Any:
        return self.index.query_all(self.sketches.from_token_sets(sets, *self.options))

    def self_join(self, sets: Tokens, _: float) -> Any:
        sketches = self.sketches.from_token_sets(sets, *self.options)
        self.index.insert_many(sketches)
        return self.index.query_all(sketches)
