"""The matrix task and its generators, against numpy and exact counts."""

from decimal import Decimal, getcontext
from pathlib import Path

import dense
import numpy as np
import pytest
from conftest import ROOT, SANITIZED, real_data
from plugins import compile_plugin

STORES = ["scalar-lsh", "scalar-lph", "scalar-lph-probe", "scalar-mar"]
KINDS = ["scalar", "matrix", "operation"]


def config(dataset, algorithms=("scalar-lph",), **task):
    return {
        "dataset": dataset,
        "task": {"type": "matrix", "region_bits": 44, **task},
        "algorithms": [{"name": name} for name in algorithms],
    }


def multiply_out(hashbench, dataset, **task):
    run = hashbench.run(config(dataset, **task), "--answers")
    [trial] = run.trials
    return dense.from_answers(run, trial), trial["metrics"]


def test_the_dft_has_the_exact_record_counts(hashbench):
    stores = STORES[:1] if SANITIZED else STORES
    run = hashbench.run(config({"generator": "dft", "qubits": list(range(1, 9))}, stores))
    for store in stores:
        counts = {t["dataset"]["qubits"]: t["metrics"]["result_records"] for t in run.select(store)}
        assert [counts[n] for n in range(1, 9)] == [3, 9, 29, 101, 373, 1429, 5589, 22101]


@pytest.mark.parametrize("precision", ["double", "long double"])
def test_the_dft_is_numpys(hashbench, precision):
    matrix, metrics = multiply_out(
        hashbench, {"generator": "dft", "qubits": 5}, precision=precision
    )
    assert dense.distance(matrix, np.fft.fft(np.eye(32))) < 1e-15
    assert metrics["scalars"] == 33 and metrics["identity"] == 0
    assert 0 < metrics["error"] < (1e-15 if precision == "double" else 1e-18)


def test_the_qft_is_the_normalised_inverse_dft(hashbench):
    matrix, _ = multiply_out(hashbench, {"generator": "qft", "qubits": 5})
    assert dense.distance(matrix, np.fft.ifft(np.eye(32), norm="ortho")) < 1e-15


def test_grover_is_oracle_and_diffusion(hashbench):
    matrix, _ = multiply_out(hashbench, {"generator": "grover", "qubits": 5, "marked": 11})
    oracle = np.diag(np.where(np.arange(32) == 11, -1, 1))
    diffusion = np.full((32, 32), 2 / 32) - np.eye(32)
    start = dense.simulate("qreg q[5]; h q;")
    assert dense.distance(matrix, np.linalg.matrix_power(diffusion @ oracle, 4) @ start) < 1e-14
    assert abs(matrix[11, 0]) ** 2 > 0.99


def test_clifford_t_is_unitary_and_follows_the_seed(hashbench):
    dataset = {"generator": "clifford-t", "qubits": 3, "gates": 40}
    run = hashbench.run({**config(dataset), "seeds": [1, 2]}, "--answers")
    first, second = (dense.from_answers(run, trial) for trial in run.trials)
    assert dense.distance(first @ first.conj().T, np.eye(8)) < 1e-14
    assert dense.distance(first, second) > 0.1


@pytest.mark.parametrize("generator", ["dft", "qft", "grover", "clifford-t"])
def test_a_round_trip_returns_to_the_identity(hashbench, generator):
    matrix, metrics = multiply_out(
        hashbench, {"generator": generator, "qubits": 4}, round_trip=True
    )
    assert (matrix == np.eye(16)).all()
    assert (metrics["identity"], metrics["error"], metrics["result_records"]) == (1, 0, 9)


@pytest.mark.parametrize("round_trip", [False, True])
def test_error_is_the_true_distance_when_regions_are_too_coarse(hashbench, round_trip):
    dataset = {"generator": "qft", "qubits": 5}
    matrix, metrics = multiply_out(hashbench, dataset, region_bits=4, round_trip=round_trip)
    expected = np.eye(32) if round_trip else np.fft.ifft(np.eye(32), norm="ortho")
    assert metrics["error"] == pytest.approx(dense.distance(matrix, expected), rel=1e-12)
    assert metrics["error"] > 0.01 and metrics["identity"] == 0 and metrics["checked_share"] == 1


def test_the_reference_resolves_errors_below_a_long_doubles_last_bit(hashbench):
    getcontext().prec = 60
    hashbench.write("h.qasm", 'include "qelib1.inc"; qreg q[1]; h q;')
    [trial] = hashbench.run(config({"path": "h.qasm"})).trials
    true = Decimal("0.5").sqrt()
    scale = 2 ** (np.finfo(np.longdouble).nmant + 1)
    rounding = abs(round(true * scale) - true * scale) / scale
    assert trial["metrics"]["error"] == pytest.approx(float(rounding), abs=1e-32)


def test_unmerged_scalars_spawn_matrices_and_operations(hashbench):
    dataset = {"generator": "grover", "qubits": 5}
    run = hashbench.run(config(dataset, ["scalar-exact", "scalar-lph"], round_trip=True))
    [exact], [merged] = run.select("scalar-exact"), run.select("scalar-lph")
    for name in ("scalars", "matrices", "operations", "index_bytes"):
        assert exact["metrics"][name] > merged["metrics"][name]
    assert exact["metrics"]["identity"] == 0 and 0 < exact["metrics"]["error"] < 1e-16


def test_parts_add_up_and_only_the_scalar_store_differs_between_equal_answers(hashbench):
    dataset = {"generator": "clifford-t", "qubits": 4, "gates": 150}
    run = hashbench.run(config(dataset, ["scalar-lph", "scalar-lph-probe"], round_trip=True))
    slots, probing = (run.select(name)[0]["metrics"] for name in ("scalar-lph", "scalar-lph-probe"))
    for metrics in (slots, probing):
        seconds = metrics["build_seconds"]
        assert sum(metrics[f"{kind}_bytes"] for kind in KINDS) == metrics["index_bytes"]
        assert sum(metrics[f"{kind}_seconds"] for kind in KINDS) == pytest.approx(seconds)
        assert metrics["query_seconds"] == pytest.approx(seconds / 300)
        assert metrics["qps"] == pytest.approx(300 / seconds)
    for name in ("scalars", "matrices", "operations", "matrix_bytes", "operation_bytes"):
        assert slots[name] == probing[name]
    assert slots["scalar_bytes"] > probing["scalar_bytes"]


def test_cleaning_keeps_the_result_and_the_pinned_records_only(hashbench):
    dataset = {"generator": "clifford-t", "qubits": 4, "gates": 200}
    task = {"round_trip": True, "clean_every": [0, 10], "preload": [7, "3+4i"]}
    run = hashbench.run(config(dataset, STORES, **task))
    for store in STORES:
        by_period = {t["task"]["clean_every"]: t["metrics"] for t in run.select(store)}
        kept, cleaned = by_period[0], by_period[10]
        assert kept["freed_scalars"] == kept["freed_matrices"] == kept["freed_operations"] == 0
        assert (cleaned["identity"], cleaned["scalars"], cleaned["matrices"]) == (1, 4, 8)
        assert cleaned["freed_operations"] > cleaned["operations"]
        assert cleaned["index_bytes"] < kept["index_bytes"] / 2


def test_cleaning_works_over_a_store_that_cannot_remove(hashbench):
    library = compile_plugin(ROOT / "tests/plugins/faulty.c", hashbench.folder / "stores.so")
    experiment = config(
        {"generator": "qft", "qubits": 3}, ["sound_store"], region_bits=5, clean_every=1
    )
    [trial] = hashbench.run(experiment, "--plugin", library).trials
    metrics = trial["metrics"]
    assert metrics["error"] < 1e-17 and metrics["freed_matrices"] > 0 == metrics["freed_scalars"]
    assert any("cannot remove scalars" in warning for warning in trial["warnings"])

    experiment["algorithms"] = [{"name": "skips_an_id"}]
    [trial] = hashbench.run(experiment, "--plugin", library, out="faulty", status=1).trials
    assert trial["status"] == "failed" and "the next unused one" in trial["message"]


def test_a_preload_that_displaces_one_gets_a_warning(hashbench):
    dataset = {"generator": "qft", "qubits": 2}
    [trial] = hashbench.run(config(dataset, round_trip=True, preload=[1.3], region_bits=0)).trials
    assert any("1 merged with 1.3" in warning for warning in trial["warnings"])
    assert trial["metrics"]["error"] >= 0.3


def test_large_circuits_are_checked_on_some_columns_or_on_none(hashbench):
    for qubits, share in ((12, 1 / 16), (128, 0)):
        hashbench.write("wide.qasm", f'include "qelib1.inc"; qreg q[{qubits}]; h q[{qubits - 1}];')
        [trial] = hashbench.run(config({"path": "wide.qasm"}), out=f"out{qubits}").trials
        assert trial["metrics"]["checked_share"] == share
        assert 0 < trial["metrics"]["error"] < 1e-18 if share else "error" not in trial["metrics"]


def test_bad_settings_are_refused(hashbench):
    for dataset, message in [
        ({"generator": "roots", "order": 5}, "needs a circuit, not scalars"),
        ({"generator": "grover", "qubits": 3, "marked": 8}, "marked: must be below 2^qubits = 8"),
        ({"generator": "grover", "qubits": 32}, "more than the limit of 1000000 gates"),
    ]:
        assert message in hashbench.run(config(dataset), status=2).stderr


@pytest.mark.parametrize(
    "name",
    ["wstate_n3", "qft_n4", "basis_trotter_n4", "sat_n7"]
    + ([] if SANITIZED else ["qaoa_n6", "qpe_n9", "adder_n10"]),
)
def test_a_real_circuit_agrees_with_a_dense_simulation(hashbench, name):
    path = real_data(f"circuits/{name}.qasm")
    matrix, metrics = multiply_out(hashbench, {"path": path}, region_bits=50, clean_every=16)
    assert dense.distance(matrix, dense.simulate(Path(path).read_text())) < 1e-12
    assert metrics["error"] < 1e-12


@pytest.mark.parametrize("name", ["hhl_n7", "qft_n18"])
def test_a_real_circuit_stops_cleanly_at_the_memory_limit(hashbench, name):
    experiment = config({"path": real_data(f"circuits/{name}.qasm")}, round_trip=True)
    [trial] = hashbench.run({**experiment, "limits": {"memory_mb": 8}}, status=1).trials
    assert trial["status"] == "out_of_memory" and trial["message"].startswith("at gate ")


@pytest.mark.parametrize(
    ("name", "message"),
    [("inverseqft_n4", 'line 13: "if"'), ("vqe_uccsd_n4", 'line 225: the register "q"')],
)
def test_a_real_circuit_is_refused_with_its_line(hashbench, name, message):
    run = hashbench.run(config({"path": real_data(f"circuits/{name}.qasm")}), status=2)
    assert f"{name}.qasm: {message}" in run.stderr
