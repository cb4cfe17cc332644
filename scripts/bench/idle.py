"""A contender that does no work, so that all of its time is what Python and the bridge add."""

from typing import Any

import numpy as np


class Idle:
    """Returns the first ten rows"""

    def fit(self, codes: Any) -> None:
        self.rows = np.tile(np.arange(10), (len(codes), 1))

    def batch_query(self, codes: Any, k: int) -> Any:
        return self.rows[: len(codes)]
