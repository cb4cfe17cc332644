"""Compares the task state's amplitudes with Qiskit's Statevector, global phase included."""

import sys

import numpy as np
from bench import open_bench, parser, table
from circuits import made_up_circuits, our_config, our_state, public_circuits
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

REGION_BITS = 36
ALLOWED = 1e-11


def main() -> int:
    bench = open_bench(parser(__doc__, rounds=1).parse_args(), "qiskit")
    differences = {}
    for name, text in [*public_circuits(), *made_up_circuits()]:
        _, ours = our_state(bench, our_config(bench, name, text, REGION_BITS))
        if ours is not None:
            theirs = Statevector(QuantumCircuit.from_qasm_str(text)).data
            differences[name] = float(np.abs(ours - theirs).max())
    rows = [[name, f"{difference:.1e}"] for name, difference in differences.items()]
    print(table(["Circuit", "Largest difference"], rows))
    return int(max(differences.values()) > ALLOWED)


if __name__ == "__main__":
    sys.exit(main())
