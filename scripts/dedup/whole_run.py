"""One whole `hashbench run` of a banded setting, from JSON lines to the report."""

import argparse
import json
import shutil
import subprocess
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from bench import ONCE, check, parser, records

BANDS, ROWS, SHINGLE, THRESHOLD = 14, 8, 5, 0.7
TIMED_ONCE = {"timing": ONCE}


@dataclass(frozen=True)
class Finished:
    seconds: float
    metrics: dict[str, float]


def parse_arguments(description: str | None, rounds: int) -> argparse.Namespace:
    arguments = parser(description, rounds).parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    return arguments


def run_whole(
    program: Path,
    corpus: Path,
    keys: Mapping[str, object],
    watch: Callable[[subprocess.Popen[bytes]], object] = subprocess.Popen.wait,
) -> Finished:
    """Into an empty folder, so that nothing is reused. `watch` returns when the run has ended."""
    cleaning = {"shingle": SHINGLE, "case": "fold", "punctuation": "drop"}
    setting = {"hashes": BANDS * ROWS, "rows": ROWS}
    config = {
        "dataset": {"path": corpus.name, "format": "jsonl", **cleaning},
        "task": {"type": "dedup", "threshold": THRESHOLD},
        "algorithms": [{"name": "minhash-banded", "params": setting}],
        **keys,
    }
    path, out, log = (corpus.with_name(name) for name in ("config.json", "out", "log.txt"))
    path.write_text(json.dumps(config))
    shutil.rmtree(out, ignore_errors=True)
    with log.open("wb") as said:
        start = time.perf_counter()
        process = subprocess.Popen([program, "run", path, "--out", out], stdout=said, stderr=said)
        watch(process)
        seconds = time.perf_counter() - start
    check(process.returncode == 0, log.read_text())
    (record,) = records(out)
    return Finished(seconds, record["metrics"])
