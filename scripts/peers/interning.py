"""Interning against std::unordered_map, and against a budget that follows from LARC's times."""

import json
import os
import subprocess
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from bench import ONE_ROUND, ROOT, Bench, Json, Row, Trial, check

# LARC 2.1.1 takes 800 to 1,800 ns to insert such a value on a machine of this class.
LONG_COMPLEX_BUDGET = 60e-9


def distinct_values(count: int, precision: str, is_complex: bool) -> Json:
    """Random values, so that every one is inserted into a store that grows from nothing."""
    return {
        "dataset": {
            "generator": "clusters",
            "count": count,
            "clusters": count,
            "complex": is_complex,
        },
        "task": {"type": "intern", "precision": precision},
    }


def build_plugin(bench: Bench) -> Path:
    plugin = bench.folder / "unordered_map.so"
    source = Path(__file__).with_name("unordered_map.cpp")
    compiler = os.environ.get("CXX", "g++").split()
    flags = ["-std=c++17", "-O3", "-march=native", "-shared", "-fPIC", f"-I{ROOT / 'include'}"]
    done = subprocess.run([*compiler, *flags, source, "-o", plugin], capture_output=True, text=True)
    check(done.returncode == 0, f"cannot compile {source}:\n{done.stderr}")
    return plugin


def seconds_per_value(bench: Bench, config: Json, algorithm: str, plugin: Path) -> float:
    path = bench.write(
        {**config, "algorithms": [{"name": algorithm}], "timing": ONE_ROUND, "plots": []}
    )
    out = path.with_suffix("")
    bench.call("run", path, "--out", out, "--force", "--plugin", plugin)
    trial = Trial(json.loads((out / "results.jsonl").read_text()), out)
    expected = config["dataset"]["count"] + 1
    check(trial["stored"] == expected, f"{algorithm} stored {trial['stored']:.0f} of {expected}")
    return trial["intern_seconds"]


def compare(bench: Bench) -> Iterator[Row]:
    plugin = build_plugin(bench)
    doubles = distinct_values(1_000_000, "double", is_complex=False)
    long_complex = distinct_values(100_000, "long double", is_complex=True)
    sides = {
        name: partial(seconds_per_value, bench, doubles, name, plugin)
        for name in ["scalar-exact", "scalar-lsh", "unordered-map"]
    }
    sides["long"] = partial(seconds_per_value, bench, long_complex, "scalar-lsh", plugin)
    times = bench.alternate(sides)

    exact, lsh = times["scalar-exact"], times["scalar-lsh"]
    work = "Interning a million doubles, each"
    yield Row(f"{work}: scalar-exact", "std::unordered_map", exact, times["unordered-map"], 1)
    yield Row(f"{work}: scalar-lsh", "scalar-exact", lsh, exact, 1 / 1.5)
    yield Row(
        "Interning 100,000 long double complex values, each: scalar-lsh",
        "a budget",
        times["long"],
        LONG_COMPLEX_BUDGET,
        1,
        note="The budget stands for 15 times the speed of LARC, which is not run here.",
    )
