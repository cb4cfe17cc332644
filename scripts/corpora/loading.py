"""Measures how fast corpora load, and in how much memory, on one thread and on all.

Speeds and memory are relative to the documents' own text, without the JSON around it. The made-up
corpora are written on first use, and kept.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from bench import reuters

LATIN = "abcdefghijklmnopqrstuvwxyz"
CYRILLIC = "".join(map(chr, range(0x430, 0x450)))
VOCABULARY = 200_000
WORDS = 170  # in a document, which makes about 1 kB of Latin text
CHUNK = 1000  # documents
CLEANED = ("shingle=5", "case=fold", "punctuation=drop")


@dataclass(frozen=True)
class Case:
    name: str
    title: str
    documents: Callable[[], Iterator[bytes]]
    options: tuple[str, ...] = CLEANED


def stories() -> Iterator[bytes]:
    return map(str.encode, reuters())


def made_up(count: int, alphabet: str) -> Iterator[bytes]:
    """Words drawn by Zipf's law, so nearly all shingles differ; every tenth document is a copy."""
    random = np.random.default_rng(1)
    sizes = 2 + (np.log(np.arange(VOCABULARY) + 1) * random.uniform(0.3, 1, VOCABULARY)).astype(int)
    letters = "".join(random.choice(list(alphabet), sizes.sum()))
    ends = sizes.cumsum()
    words = [letters[end - size : end].encode() for end, size in zip(ends, sizes, strict=True)]
    vocabulary = np.array(words, dtype=object)
    for _ in range(count // CHUNK):
        ranks = (VOCABULARY ** random.random((CHUNK, WORDS))).astype(int) - 1
        ranks[9::10] = ranks[::10]
        yield from map(b" ".join, vocabulary[ranks].tolist())


CASES = [
    Case("reuters", "Reuters, 5 words", stories),
    Case("reuters", "Reuters, 1 word", stories, (*CLEANED, "shingle=1")),
    Case("reuters", "Reuters, 24 characters", stories, ("shingle=24", "unit=characters")),
    Case("cyrillic", "50,000 made-up, Cyrillic", partial(made_up, 50_000, CYRILLIC)),
    Case("tenth", "100,000 made-up", partial(made_up, 100_000, LATIN)),
    Case("million", "1,000,000 made-up", partial(made_up, 1_000_000, LATIN)),
]


def prepare(case: Case, folder: Path) -> tuple[Path, int]:
    """The corpus as JSON lines, and the bytes of its text."""
    path, size_file = folder / f"{case.name}.jsonl", folder / f"{case.name}.bytes"
    if not size_file.exists():
        size = 0
        with path.open("w", encoding="utf-8") as file:
            for number, text in enumerate(case.documents()):
                size += len(text)
                record = {"id": number, "text": text.decode()}
                print(json.dumps(record, ensure_ascii=False), file=file)
        if size == 0:
            return path, 0
        size_file.write_text(str(size))
    return path, int(size_file.read_text())


def load(command: list[str], threads: int) -> tuple[float, float, str]:
    environment = {**os.environ, "HASHBENCH_READ_THREADS": str(threads)}
    result = json.loads(subprocess.check_output(command, env=environment))
    return result["seconds"], result["peak_bytes"], result["digest"]


def measure(command: list[str], size: int, cores: int, rounds: int) -> list[str]:
    turns = [[load(command, threads) for threads in (1, cores)] for _ in range(rounds)]
    results = [result for turn in turns for result in turn]
    if len({digest for _, _, digest in results}) > 1:
        sys.exit(f"{' '.join(command)}: the digest depends on the threads")
    speeds = [size / statistics.median(turn[i][0] for turn in turns) / 1e6 for i in (0, 1)]
    peak = max(peak for _, peak, _ in results)
    return [f"{size / 1e6:,.0f}", *(f"{speed:.0f}" for speed in speeds), f"{peak / size:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loader", required=True)
    parser.add_argument("--folder", type=Path, required=True)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("only", nargs="*", help=", ".join(sorted({case.name for case in CASES})))
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    cores = len(os.sched_getaffinity(0))
    print(f"| Corpus | Text, MB | MB/s, 1 thread | MB/s, {cores} threads | Peak memory / text |")
    print("|---|---|---|---|---|")
    for case in CASES:
        if arguments.only and case.name not in arguments.only:
            continue
        path, size = prepare(case, arguments.folder)
        if size == 0:
            print(f"{case.title}: needs `hashbench data fetch reuters`", file=sys.stderr)
            continue
        command = [arguments.loader, "jsonl", str(path), *case.options]
        cells = [case.title, *measure(command, size, cores, arguments.rounds)]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
