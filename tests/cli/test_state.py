"""The state task and its generators, against numpy, known answers and MQT Core's node counts."""

from pathlib import Path

import dense
import numpy as np
import pytest
from conftest import ROOT, SANITIZED, real_data
from plugins import compile_plugin

STORES = ["scalar-lsh", "scalar-lph", "scalar-lph-probe", "scalar-mar"]
KINDS = ["scalar", "node", "operation"]
HEADER = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'


def config(dataset, algorithms=("scalar-lph",), **task):
    return {
        "dataset": dataset,
        "task": {"type": "state", "precision": "double", "region_bits": 40, **task},
        "algorithms": [{"name": name} for name in algorithms],
    }


def write(hashbench, qubits, statements, name="circuit.qasm"):
    text = f"{HEADER}qreg q[{qubits}];\n" + "\n".join(statements)
    hashbench.write(name, text)
    return {"path": name}, text


def simulate(hashbench, dataset, **task):
    run = hashbench.run(config(dataset, **task), "--answers")
    [trial] = run.trials
    return dense.state_from_answers(run, trial), trial["metrics"]


def scrambled(qubits, seed):
    random = np.random.default_rng(seed)
    return [f"u3({random.uniform(0, 3)},{i},1) q[{i}];" for i in range(qubits)] + list(
        dense.every_gate(qubits, random)
    )


@pytest.mark.parametrize("precision", ["double", "long double"])
def test_every_gate_agrees_with_numpy_in_every_store(hashbench, precision):
    dataset, text = write(hashbench, 6, scrambled(6, 1))
    stores = [*STORES, "scalar-exact"]
    run = hashbench.run(config(dataset, stores, precision=precision), "--answers")
    expected = dense.simulate(text, 1)[:, 0]
    assert len(run.trials) == len(stores)
    for trial in run.trials:
        assert dense.distance(dense.state_from_answers(run, trial), expected) < 1e-14
        assert 0 < trial["metrics"]["error"] < (1e-14 if precision == "double" else 1e-17)
        assert trial["metrics"]["fidelity"] == pytest.approx(1, abs=1e-14)


def test_the_scores_of_a_wrong_state_are_numpys(hashbench):
    dataset, text = write(hashbench, 6, scrambled(6, 2))
    state, metrics = simulate(hashbench, dataset, region_bits=6)
    expected = dense.simulate(text, 1)[:, 0]
    norm = np.linalg.norm(state)
    assert metrics["error"] == pytest.approx(dense.distance(state, expected))
    assert metrics["state_distance"] == pytest.approx(np.linalg.norm(state - expected))
    assert metrics["fidelity"] == pytest.approx(abs(np.vdot(expected, state) / norm) ** 2)
    assert metrics["norm"] == pytest.approx(norm) and metrics["state_distance"] > 0.01


def test_idle_qubits_change_the_reference_but_not_the_scores(hashbench):
    """Past 22 qubits the reference is a diagram, and on 6 a dense state."""
    scores = []
    for qubits in (6, 100):
        dataset, _ = write(hashbench, qubits, scrambled(6, 3))
        run = hashbench.run(config(dataset, region_bits=[6, 40]), out=f"out{qubits}")
        scores.append({t["task"]["region_bits"]: t["metrics"] for t in run.trials})
    for bits in (6, 40):
        few, many = (by_bits[bits] for by_bits in scores)
        assert few["reference_tolerance"] == 0 < many["reference_tolerance"]
        assert many["state_distance"] == pytest.approx(few["state_distance"], rel=1e-6, abs=0)
        assert many["fidelity"] == pytest.approx(few["fidelity"], abs=1e-12)
        assert few["error"] <= many["error"] < 10 * few["error"]


def test_the_generators_give_their_textbook_states(hashbench):
    ghz, _ = simulate(hashbench, {"generator": "ghz", "qubits": 5})
    assert dense.distance(ghz, np.isin(np.arange(32), [0, 31]) / np.sqrt(2)) < 1e-15
    hashbench.folder /= "w"
    w, _ = simulate(hashbench, {"generator": "w-state", "qubits": 5})
    assert dense.distance(w, np.isin(np.arange(32), [1, 2, 4, 8, 16]) / np.sqrt(5)) < 1e-15
    hashbench.folder /= "grover"
    found, _ = simulate(hashbench, {"generator": "grover", "qubits": 8, "marked": 77})
    assert found[77] == pytest.approx(np.sin(25 * np.arcsin(1 / 16)), abs=1e-13)


def test_phase_estimation_ends_in_the_basis_state_of_its_seed(hashbench):
    dataset = {"generator": "phase-estimation", "qubits": 10}
    run = hashbench.run({**config(dataset), "seeds": [1, 2]}, "--answers")
    [(first, real, _)], [(second, _, _)] = (run.answers(trial) for trial in run.trials)
    assert first != second and int(first) & 513 == 513 and float(real) == pytest.approx(1)


@pytest.mark.parametrize(
    ("generator", "qubits", "nodes"),
    [("ghz", 128, 255), ("w-state", 128, 255), ("qft", 64, 64), ("phase-estimation", 30, 30)],
)
def test_wide_states_have_their_known_sizes(hashbench, generator, qubits, nodes):
    [trial] = hashbench.run(config({"generator": generator, "qubits": qubits})).trials
    metrics = trial["metrics"]
    assert metrics["result_nodes"] == nodes <= metrics["peak_nodes"]
    assert metrics["state_distance"] < 1e-13 and metrics["norm"] == pytest.approx(1)


def test_a_symmetric_state_is_small_only_if_weights_merge(hashbench):
    dataset = {"generator": "symmetric", "qubits": 9}
    run = hashbench.run(
        config(dataset, ["scalar-lph", "scalar-exact"], region_bits=32, max_nodes=200), "--answers"
    )
    [merged], [exact] = run.select("scalar-lph"), run.select("scalar-exact")
    state = dense.state_from_answers(run, merged)
    ones = np.array([row.bit_count() for row in range(512)])
    assert dense.distance(state, state[2**ones - 1]) < 1e-15
    assert (merged["metrics"]["result_nodes"], merged["metrics"]["abandoned"]) == (45, 0)
    assert exact["metrics"]["abandoned"] == 1 and exact["metrics"]["peak_nodes"] > 200
    assert not {"error", "result_nodes", "build_seconds"} & exact["metrics"].keys()


def test_controls_work_past_the_64th_qubit(hashbench):
    """Each control of the Toffoli gate doubles the nodes down to its target."""
    dataset, _ = write(hashbench, 128, ["h q[127];", "h q[70];", "ccx q[127],q[70],q[3];"])
    [trial] = hashbench.run(config(dataset)).trials
    assert trial["metrics"]["result_nodes"] == 128 + (127 - 3)


def test_the_peak_is_the_largest_state_on_the_way(hashbench):
    there = ["h q[7];"] + [f"cx q[7],q[{i}];" for i in range(7)]
    dataset, _ = write(hashbench, 8, there + there[::-1])
    _, metrics = simulate(hashbench, dataset)
    assert (metrics["result_nodes"], metrics["peak_nodes"]) == (8, 15)


def test_a_collapse_is_named_though_every_amplitude_is_nearly_right(hashbench):
    dataset, _ = write(hashbench, 128, ["h q;"])
    [trial] = hashbench.run(config(dataset, ["scalar-lsh"], zero_region_bits=20)).trials
    metrics = trial["metrics"]
    assert metrics["error"] == pytest.approx(2.0**-64, abs=0, rel=1e-9)
    assert (metrics["fidelity"], metrics["norm"], metrics["result_nodes"]) == (0, 0, 0)
    assert metrics["state_distance"] == pytest.approx(1)
    assert any("collapsed to zero at gate 43 of 128" in warning for warning in trial["warnings"])


def test_a_lost_norm_is_named(hashbench):
    dataset = {"generator": "w-state", "qubits": 40}
    run = hashbench.run(config(dataset, region_bits=[5, 40]))
    warned = {
        t["task"]["region_bits"]: any("lost its norm" in text for text in t.get("warnings", []))
        for t in run.trials
    }
    assert warned == {5: True, 40: False}


def test_absurd_tolerances_give_a_wrong_state_and_no_failure(hashbench):
    dataset, _ = write(hashbench, 6, scrambled(6, 7))
    task = {"region_bits": [0, 2], "preload": [1.3], "clean_every": 3}
    for trial in hashbench.run(config(dataset, STORES, **task)).trials:
        assert trial["metrics"]["state_distance"] > 0.1 and trial["warnings"]


def test_the_smallest_circuits(hashbench):
    names = ["ghz", "w-state", "phase-estimation", "symmetric"]
    datasets = [{"generator": name, "qubits": 1} for name in names] + [write(hashbench, 1, [])[0]]
    for trial in hashbench.run(config(datasets)).trials:
        assert trial["metrics"]["result_nodes"] == 1 and trial["metrics"]["error"] < 1e-15


def test_cleaning_keeps_the_state_and_the_accounts_add_up(hashbench):
    dataset, _ = write(hashbench, 6, scrambled(6, 4))
    run = hashbench.run(config(dataset, STORES, clean_every=[0, 1]))
    for store in STORES:
        by_period = {t["task"]["clean_every"]: t["metrics"] for t in run.select(store)}
        kept, cleaned = by_period[0], by_period[1]
        assert kept["freed_nodes"] == kept["freed_scalars"] == 0
        assert cleaned["nodes"] == cleaned["result_nodes"] == 63 and cleaned["error"] < 1e-14
        assert cleaned["scalars"] == 63 + 3 and cleaned["index_bytes"] < kept["index_bytes"] / 2
        assert sum(kept[f"{kind}_bytes"] for kind in KINDS) == kept["index_bytes"]
        seconds = sum(kept[f"{kind}_seconds"] for kind in KINDS)
        assert seconds == pytest.approx(kept["build_seconds"])


def test_plugins_take_part(hashbench):
    library = compile_plugin(ROOT / "tests/plugins/faulty.c", hashbench.folder / "stores.so")
    dataset = {"generator": "qft", "qubits": 3}
    experiment = config(dataset, ["sound_store"], region_bits=5, clean_every=1)
    [trial] = hashbench.run(experiment, "--plugin", library).trials
    assert trial["metrics"]["result_nodes"] == 3 and trial["metrics"]["error"] < 1e-15
    assert any("cannot remove scalars" in warning for warning in trial["warnings"])

    experiment["algorithms"] = [{"name": "skips_an_id"}]
    [trial] = hashbench.run(experiment, "--plugin", library, out="faulty", status=1).trials
    assert trial["status"] == "failed" and "the next unused one" in trial["message"]


def test_a_state_stops_cleanly_at_the_memory_limit(hashbench):
    dataset, _ = write(hashbench, 14, scrambled(14, 5) + scrambled(14, 6))
    experiment = {**config(dataset, clean_every=0), "limits": {"memory_mb": 1}}
    [trial] = hashbench.run(experiment, status=1).trials
    assert trial["status"] == "out_of_memory" and trial["message"].startswith("at gate ")


def test_bad_settings_are_refused(hashbench):
    for dataset, message in [
        ({"generator": "roots", "order": 5}, "needs a circuit, not scalars"),
        ({"generator": "dft", "qubits": 3}, "use the generator qft, or the task matrix"),
        ({"generator": "ghz", "qubits": 129}, "128"),
    ]:
        assert message in hashbench.run(config(dataset), status=2).stderr


MQT_NODES = {"dj": lambda n: n, "wstate": lambda n: 2 * n - 1, "qpeexact": lambda n: n}
MQT = [("dj", 10), ("wstate", 10), ("wstate", 14), ("qpeexact", 10), ("qpeexact", 14)]
MQT += [] if SANITIZED else [("wstate", 18), ("qpeexact", 18), ("dj", 20)]


@pytest.mark.parametrize(("family", "qubits"), MQT)
def test_the_node_counts_are_mqt_cores(hashbench, family, qubits):
    path = real_data(f"circuits/mqt/{family}_indep_qiskit_{qubits}.qasm")
    run = hashbench.run(config({"path": path}, STORES[:3], region_bits=36))
    assert [t["metrics"]["result_nodes"] for t in run.trials] == [MQT_NODES[family](qubits)] * 3
    assert max(t["metrics"]["error"] for t in run.trials) < 1e-13


@pytest.mark.parametrize("name", ["basis_trotter_n4", "hhl_n7", "ising_n10", "qpe_n9", "sat_n7"])
def test_a_real_circuit_agrees_with_numpy(hashbench, name):
    path = real_data(f"circuits/{name}.qasm")
    state, _ = simulate(hashbench, {"path": path}, region_bits=46)
    assert dense.distance(state, dense.simulate(Path(path).read_text(), 1)[:, 0]) < 1e-12
