"""The verdict on LPH, as a user gets it from a run."""

import json
import random
import re
import shutil

import numpy as np
import pytest
from conftest import real_data, require, shipped_config

PAIR = [{"name": "scalar-lsh"}, {"name": "scalar-lph"}]


def row(run, store):
    """The cells of a store's line in the verdict's first table."""
    verdict = run.stdout.split("Is LPH worth it?\n")[-1]
    (line, *_) = [line for line in verdict.splitlines() if line.startswith(f"  {store} ")]
    return re.split(r"\s{2,}", line.strip())[1:]


def findings(run):
    return json.loads((run.out / "findings.json").read_text())


def conclusion(run):
    [answer] = findings(run)["answers"]
    assert answer["text"] in run.stdout
    return answer["text"]


def windows(run):
    [workload] = findings(run)["lph"]
    return {name: store["right_at"] for name, store in workload["stores"].items()}


def clusters(noise, bits, **more):
    dataset = {"generator": "clusters", "count": 3000, "clusters": 300, "noise": noise}
    return {
        "dataset": dataset if "seeds" in more else {**dataset, "seed": 1},
        "task": {"type": "intern", "region_bits": bits},
        "algorithms": [*PAIR, {"name": "scalar-lph-probe"}],
        **more,
    }


def test_lph_is_worth_it_where_lsh_is_never_right(hashbench):
    run = hashbench.run(clusters(1e-9, [4, 24, 25, 26, 40], seeds=[1, 2]))
    assert (row(run, "scalar-lsh")[0], row(run, "scalar-lph")[0]) == ("none", "24–26")
    assert "LPH is worth it" in conclusion(run) and "scalar-lph-probe" in conclusion(run)
    assert "LPH is worth it" in (run.out / "report.html").read_text()


def test_costs_are_compared_where_both_are_right(hashbench):
    run = hashbench.run(clusters(1e-17, [4, 24, 28, 32]))
    assert row(run, "scalar-lsh")[0] == row(run, "scalar-lph")[0] == "24–32"
    sizes = {
        (t["algorithm"], t["task"]["region_bits"]): t["metrics"]["index_bytes"] for t in run.trials
    }
    ratios = [sizes["scalar-lph", bits] / sizes["scalar-lsh", bits] for bits in (24, 28, 32)]
    assert row(run, "scalar-lph")[1] == f"{(ratios[0] * ratios[1] * ratios[2]) ** (1 / 3):.2f}×"
    assert findings(run)["answers"][0]["winner"] == "scalar-lsh"
    assert "LSH is right at 24–32 bits" in conclusion(run)


def test_one_tolerance_decides_nothing(hashbench):
    assert "cannot tell" in conclusion(hashbench.run(clusters(1e-9, 25)))


def test_one_seed_of_random_data_decides_nothing(hashbench):
    run = hashbench.run(clusters(1e-9, [24, 25, 26], seeds=[1]))
    assert "cannot tell" in conclusion(run) and "give more seeds" in conclusion(run)


def test_no_verdict_without_lsh(hashbench):
    run = hashbench.run(clusters(1e-9, [24, 25, 26], algorithms=PAIR[1:]))
    assert "worth it" not in run.stdout


def test_a_file_is_judged_by_its_plateau(hashbench):
    rng = random.Random(1)
    values = [k + rng.random() for k in range(1, 400, 2)]
    hashbench.write("mine.txt", "\n".join(repr(v + rng.random() * 1e-9) for v in values * 4))
    config = {
        "dataset": {"path": "mine.txt", "format": "scalars"},
        "task": {"type": "intern", "region_bits": [4, 8, 12, 26, 27, 36, 50]},
        "algorithms": PAIR,
    }
    run = hashbench.run(config)
    assert "201 scalars are stored" in run.stdout
    assert (row(run, "scalar-lsh")[0], row(run, "scalar-lph")[0]) == ("4–12", "4–27")


def test_a_circuit_is_wrong_where_it_is_inaccurate_or_does_not_finish(hashbench):
    hashbench.write(
        "mine.qasm", 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[1];\nu1(0.001) q[0];\n'
    )
    config = {
        "dataset": {"path": "mine.qasm"},
        "task": {"type": "matrix", "region_bits": [4, 8, 16, 24, 32]},
        "algorithms": PAIR,
    }
    assert row(hashbench.run(config), "scalar-lph")[0] == "16–32"

    config["dataset"] = {"generator": "grover", "qubits": 7, "marked": 5}
    config["task"] = {"type": "matrix", "round_trip": True, "region_bits": [8, 32, 40, 48]}
    run = hashbench.run({**config, "limits": {"memory_mb": 4}}, out="limited", status=1)
    assert row(run, "scalar-lph")[0] == "32–48"


def test_a_perfect_round_trip_of_the_wrong_matrix_is_wrong(hashbench):
    hashbench.write("small.qasm", 'include "qelib1.inc"; qreg q[1];' + "u1(0.001) q[0];" * 1000)
    task = {"type": "matrix", "region_bits": [4, 6, 8, 16, 24, 32, 40], "round_trip": True}
    run = hashbench.run({"dataset": {"path": "small.qasm"}, "task": task, "algorithms": PAIR})
    assert windows(run) == {"scalar-lsh": [16, 24, 32, 40], "scalar-lph": [16, 24, 32, 40]}
    for trial in run.trials:
        if trial["task"]["region_bits"] <= 8:
            assert trial["metrics"]["identity"] == 1
            assert trial["metrics"]["forward_error"] == pytest.approx(np.sin(1))


def test_a_round_trip_that_cannot_be_checked_says_so(hashbench):
    task = {"type": "matrix", "region_bits": [24, 32, 40], "round_trip": True}
    dataset = {"generator": "ghz", "qubits": 30}
    run = hashbench.run({"dataset": dataset, "task": task, "algorithms": PAIR})
    assert "cannot tell" in conclusion(run) and "could not be checked" in run.stdout
    assert windows(run) == {"scalar-lsh": [], "scalar-lph": []}


def test_a_state_is_wrong_where_it_collapses_or_grows(hashbench):
    """Its amplitudes are 2^-30, and without merging its equal nodes come out different."""
    task = {"type": "state", "precision": "double", "region_bits": [20, 40, 46, 47]}
    dataset = {"generator": "qft", "qubits": 60}
    run = hashbench.run({"dataset": dataset, "task": task, "algorithms": PAIR})
    assert windows(run)["scalar-lph"] == [40, 46, 47]
    [rule] = findings(run)["state_rule"]
    assert rule["text"] in run.stdout and "use scalar-lsh at 46 region bits" in rule["text"]
    assert rule["choices"]["MQT Core's default"]["region_bits"] == 40
    assert rule["choices"]["Q-Sylvan's default"]["region_bits"] == 47

    task = {**task, "region_bits": [28, 32, 36, 60], "max_nodes": 300}
    dataset = {"generator": "symmetric", "qubits": 10, "seed": 1}
    run = hashbench.run({"dataset": dataset, "task": task, "algorithms": PAIR}, out="grown")
    assert findings(run)["lph"][0]["stores"]["scalar-lph"]["wrong_at"] == [60]


def test_a_fixed_zero_region_leaves_one_workload(hashbench):
    config = clusters(1e-17, [22, 26, 30, 34])
    config["task"]["zero_region_bits"] = 28
    assert row(hashbench.run(config), "scalar-lsh")[0] == "22–34"


@pytest.mark.parametrize("name", ["lph-verdict", "larc-study"])
def test_shipped_configs_are_valid(hashbench, name):
    if name == "lph-verdict":
        real_data("circuits/mqt")
    config = shipped_config(name)
    run = hashbench("run", hashbench.write("config.json", json.dumps(config)), "--dry-run")
    assert all(store in run.stdout for store in ["scalar-lsh", "scalar-lph-probe", "scalar-mar"])


def test_the_search_for_closing_windows_is_valid(hashbench):
    assert "scalar-lph" in hashbench.run(shipped_config("lph-depth"), "--dry-run").stdout


def test_the_charts_are_drawn(hashbench):
    require(shutil.which("gnuplot"), "gnuplot")
    pairs = {"generator": "scalar-pairs", "pairs": 100, "noise": [1e-9, 1e-8]}
    config = clusters(1e-17, [24, 28, 32], plots=[{"x": "task.region_bits", "y": "failures"}])
    config["timing"] = {"min_seconds": 0, "repetitions": 2, "blocks": 0}
    config["experiments"] = [
        {"name": "clusters"},
        {"name": "pairs", "dataset": pairs, "task": {"type": "intern", "region_bits": 24}},
    ]
    run = hashbench.run(config, charts=True)
    drawn = {path.stem for path in run.out.glob("plots/*.svg")}
    assert {"verdict-windows", "verdict-bytes", "verdict-time", "split-rate", "regions"} <= drawn
