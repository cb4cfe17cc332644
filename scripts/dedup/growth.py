"""Measures a whole run on a million made-up documents of 1 kB, and on a tenth as many.

Words follow Zipf's law. A tenth of the documents are copies with up to 6% of their words changed,
and another tenth end in one of 100 footers. The corpora are written on first use, and kept.
"""

import contextlib
import os
import statistics
import subprocess
from pathlib import Path

import numpy as np
from whole_run import TIMED_ONCE, Finished, parse_arguments, run_whole

COUNTS = (100_000, 1_000_000)
VOCABULARY, LETTERS, WORDS, FOOTER_WORDS = 200_000, 5, 170, 30
CHUNK = 10_000  # documents, among which copies are shuffled


def write_corpus(path: Path, count: int) -> None:
    random = np.random.default_rng(1)
    vocabulary = random.integers(ord("a"), ord("z") + 1, (VOCABULARY, LETTERS + 1), dtype=np.uint8)
    vocabulary[:, -1] = ord(" ")
    footers = random.integers(VOCABULARY, size=(100, FOOTER_WORDS))
    unfinished = path.with_suffix(".part")
    with unfinished.open("wb") as file:
        for _ in range(count // CHUNK):
            words = (VOCABULARY ** random.random((CHUNK, WORDS))).astype(int) - 1
            words[1::10, -FOOTER_WORDS:] = footers[random.integers(100, size=CHUNK // 10)]
            is_kept = random.random((CHUNK // 10, WORDS)) > 0.06 * random.random((CHUNK // 10, 1))
            words[9::10] = np.where(is_kept, words[::10], words[9::10])
            for text in vocabulary[random.permutation(words)]:
                file.write(b'{"text": "%b"}\n' % text.tobytes())
    unfinished.rename(path)


def bytes_held(supervisor: int) -> int:
    """By the supervisor, its workers, and the file in memory through which they share the data."""
    children = Path(f"/proc/{supervisor}/task/{supervisor}/children").read_text().split()
    total = 0
    for process in (supervisor, *children):
        for line in Path(f"/proc/{process}/status").read_text().splitlines():
            total += 1024 * int(line.split()[1]) if line.startswith("RssAnon:") else 0
    for file in Path(f"/proc/{supervisor}/fd").iterdir():
        total += 512 * file.stat().st_blocks if "memfd:" in os.readlink(file) else 0
    return total


def measure(program: Path, corpus: Path) -> tuple[Finished, int]:
    held = [0]

    def watch(process: subprocess.Popen[bytes]) -> None:
        while process.returncode is None:
            with contextlib.suppress(OSError):
                held.append(bytes_held(process.pid))
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(0.02)

    return run_whole(program, corpus, TIMED_ONCE, watch), max(held)


def main() -> None:
    arguments = parse_arguments(__doc__, rounds=3)
    corpora = [arguments.folder / f"made-up-{count}.jsonl" for count in COUNTS]
    for corpus, count in zip(corpora, COUNTS, strict=True):
        if not corpus.exists():
            write_corpus(corpus, count)
    rounds = [
        [measure(arguments.program, corpus) for corpus in corpora] for _ in range(arguments.rounds)
    ]
    print("| Documents | True pairs | Whole run, s | Its join, s | Peak memory, GB |")
    print("|---|---|---|---|---|")
    costs = []
    for count, runs in zip(COUNTS, zip(*rounds, strict=True), strict=True):
        whole = statistics.median(run.seconds for run, _ in runs)
        join = statistics.median(run.metrics["join_seconds"] for run, _ in runs)
        peak = max(held for _, held in runs) / 1e9
        costs.append((whole, join, peak))
        pairs = runs[0][0].metrics["true_pairs"]
        print(f"| {count:,} | {pairs:,.0f} | {whole:.2f} | {join:.2f} | {peak:.2f} |")
    ratios = " | ".join(f"{large / small:.1f}" for small, large in zip(*costs, strict=True))
    print(f"| ratio | | {ratios} |")


if __name__ == "__main__":
    main()
