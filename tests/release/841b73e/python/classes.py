"""Contenders in Python, as they were written for this release."""

import numpy as np


class PyRows:
    """Scans the codes or vectors, but for one row in every `skip`"""

    data = ("codes", "vectors")
    title = "the scan in NumPy"
    params = {"skip": {"minimum": 2, "maximum": 1000, "help": "One row in so many is left out"}}
    requires = {"numpy": "numpy"}

    def __init__(self, metric, threads, seed, offset: int = 0):
        self.metric, self.offset = metric, offset

    @staticmethod
    def check_params(params, problem):
        if params["offset"] < 0:
            raise ValueError("the offset must not be negative")

    def fit(self, X):
        self.X = X

    def set_query_arguments(self, skip: int = 5):
        self.rows = np.flatnonzero((np.arange(len(self.X)) + self.offset) % skip)

    def ranked(self, v):
        if self.metric == "hamming":
            apart = np.unpackbits(self.X[self.rows] ^ v, axis=1).sum(axis=1)
        else:
            assert self.metric == "manhattan"
            apart = abs(self.X[self.rows].astype(np.int64) - v).sum(axis=1)
        order = np.argsort(apart, kind="stable")
        return self.rows[order], apart[order]

    def query(self, v, k):
        return self.ranked(v)[0][:k]

    def batch_query(self, X, k):
        self.res = [self.query(v, k) for v in X]

    def get_batch_results(self):
        return self.res

    def query_radius(self, v, radius):
        assert isinstance(radius, int)
        rows, apart = self.ranked(v)
        return rows[apart <= radius]

    def done(self):
        self.X = None


class PySets:
    """Offers the sets that have the same least element"""

    name = "py-least"
    data = "sets"
    returns_candidates = True

    def __init__(self, metric):
        assert metric == "jaccard"

    def convert(self, X):
        return [int(each[0]) if len(each) else -1 for each in X]

    def fit(self, X):
        self.buckets = {}
        for row, least in enumerate(X):
            self.buckets.setdefault(least, []).append(row)

    def query(self, v, k):
        return self.buckets.get(v, [])

    def query_radius(self, v, radius):
        assert 0 <= radius <= 1
        return self.buckets.get(v, [])

    def self_join(self, X, radius):
        self.fit(X)
        return [[other for other in self.buckets[v] if other < row] for row, v in enumerate(X)]
