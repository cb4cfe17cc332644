"""Other work on the machine: one process that copies memory in bursts, at random times."""

import multiprocessing
import random
import time
from collections.abc import Iterator
from contextlib import contextmanager

SHORTEST_SPELL = 0.1
LONGEST_SPELL = 2.0
# More than any cache holds, so that a burst also empties the cache that the cores share.
BYTES = 64 << 20


def load_in_bursts(seed: int) -> None:
    draw = random.Random(seed)
    source, target = bytes(range(256)) * (BYTES // 256), bytearray(BYTES)
    parent = multiprocessing.parent_process()
    while parent and parent.is_alive():
        end = time.monotonic() + draw.uniform(SHORTEST_SPELL, LONGEST_SPELL)
        while time.monotonic() < end:
            memoryview(target)[:] = source
        time.sleep(draw.uniform(SHORTEST_SPELL, LONGEST_SPELL))


@contextmanager
def neighbour(seed: int = 1) -> Iterator[None]:
    process = multiprocessing.Process(target=load_in_bursts, args=(seed,), daemon=True)
    process.start()
    try:
        yield
    finally:
        process.terminate()
        process.join()
