"""The circuits that both comparisons use, as OpenQASM 2, and our side's result for one."""

import random
import re
from collections.abc import Iterator

import numpy as np
from bench import DATA, ONCE, Bench, Json, Trial, check
from numpy.typing import NDArray

# These two only show what the reader refuses.
REFUSED = {"inverseqft_n4", "vqe_uccsd_n4"}


def public_circuits() -> Iterator[tuple[str, str]]:
    """Names and texts. Measurements are cut, since other simulators would carry them out."""
    folder = DATA / "circuits"
    check((folder / "mqt").is_dir(), "run `hashbench data fetch circuits mqt-circuits` first")
    for path in sorted(folder.rglob("*.qasm")):
        if path.stem not in REFUSED:
            text = re.sub(r"(?m)^\s*(measure|barrier|creg)\b[^;]*;", "", path.read_text())
            yield path.stem.replace("_indep_qiskit", ""), text


def count_qubits(text: str) -> int:
    return sum(map(int, re.findall(r"qreg\s+\w+\[(\d+)\]", text)))


def program(qubits: int, statements: list[str]) -> str:
    return "\n".join(["OPENQASM 2.0;", 'include "qelib1.inc";', f"qreg q[{qubits}];", *statements])


def clifford_t(qubits: int, gates: int) -> str:
    draw = random.Random(1)
    statements = []
    for _ in range(gates):
        name = draw.choice(["h", "s", "t", "cx"])
        operands = draw.sample(range(qubits), 2 if name == "cx" else 1)
        statements.append(f"{name} {','.join(f'q[{i}]' for i in operands)};")
    return program(qubits, statements)


def symmetric(qubits: int, layers: int) -> str:
    draw = random.Random(1)
    pairs = [f"cz q[{i}],q[{j}];" for i in range(qubits) for j in range(i)]
    statements = []
    for _ in range(layers):
        statements += [f"ry({draw.uniform(0.8, 2.3)}) q;", *pairs]
    return program(qubits, statements)


def made_up_circuits() -> Iterator[tuple[str, str]]:
    yield "Clifford+T, 10 qubits, 500 gates", clifford_t(10, 500)
    yield "Clifford+T, 14 qubits, 200 gates", clifford_t(14, 200)
    yield "symmetric, 16 qubits, 3 layers", symmetric(16, 3)
    yield "symmetric, 28 qubits, 2 layers", symmetric(28, 2)


def our_config(bench: Bench, name: str, text: str, region_bits: int) -> Json:
    path = bench.folder / (re.sub(r"\W+", "_", name) + ".qasm")
    path.write_text(text)
    return {
        "dataset": {"path": str(path)},
        "task": {"type": "state", "precision": "double", "region_bits": region_bits},
        "algorithms": [{"name": "scalar-lph-probe"}],
    }


def our_state(bench: Bench, config: Json) -> tuple[Trial, NDArray[np.complex128] | None]:
    """One untimed trial, and its amplitudes unless there are too many to write."""
    trial = bench.trial({**config, "timing": ONCE}, "--answers")
    lines = (trial.out / "answers" / f"{trial.record['id']}.tsv").read_text().splitlines()
    if not lines:
        return trial, None
    state = np.zeros(2 ** trial.record["dataset"]["shape"]["qubits"], dtype=np.complex128)
    for row, real, imaginary in map(str.split, lines):
        state[int(row)] = complex(float(real), float(imaginary))
    return trial, state
