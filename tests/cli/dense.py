"""A dense simulation of OpenQASM 2 in numpy, from the gates' textbook matrices."""

import re

import numpy as np

X = np.array([[0, 1], [1, 0]])
Y = np.array([[0, -1j], [1j, 0]])
Z = np.diag([1, -1])
H = (X + Z) / np.sqrt(2)
SX = np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2
ONE = np.eye(2)
SWAP = np.eye(4)[[0, 2, 1, 3]]


def rotation(pauli, angle):
    return np.cos(angle / 2) * np.eye(len(pauli)) - 1j * np.sin(angle / 2) * pauli


def phase(angle):
    return np.diag([1, np.exp(1j * angle)])


def u(theta, phi, lam):
    return phase(phi) @ rotation(Y, theta) @ phase(lam)


def select(*blocks):
    """Applies blocks[i] where the first operands spell i, the first being the highest bit."""
    return sum(np.kron(np.diag(row), b) for row, b in zip(np.eye(len(blocks)), blocks, strict=True))


def controlled(matrix, controls=1):
    return select(*[np.eye(len(matrix))] * (2**controls - 1), matrix)


FIXED = {
    **{"id": ONE, "x": X, "y": Y, "z": Z, "h": H, "sx": SX, "sxdg": SX.conj().T, "swap": SWAP},
    **{"s": phase(np.pi / 2), "sdg": phase(-np.pi / 2)},
    **{"t": phase(np.pi / 4), "tdg": phase(-np.pi / 4)},
    **{"CX": controlled(X), "ccx": controlled(X, 2), "c3x": controlled(X, 3)},
    **{"c4x": controlled(X, 4), "c3sqrtx": controlled(SX, 3)},
    **{"rccx": select(ONE, ONE, Z, Y), "rc3x": select(*[ONE] * 6, 1j * Z, 1j * Y)},
}
FIXED |= {"c" + name: controlled(FIXED[name]) for name in ("x", "y", "z", "h", "sx", "swap")}

# By name: the number of parameters, and the matrix as their function.
GATES = {name: (0, lambda matrix=matrix: matrix) for name, matrix in FIXED.items()}
GATES |= {"U": (3, u), "u": (3, u), "u3": (3, u), "u1": (1, phase), "p": (1, phase)}
GATES |= {"u2": (2, lambda phi, lam: u(np.pi / 2, phi, lam)), "u0": (1, lambda _: ONE)}
GATES |= {
    "r" + name: (1, lambda angle, pauli=pauli: rotation(pauli, angle))
    for name, pauli in {"x": X, "y": Y, "z": Z, "xx": np.kron(X, X), "zz": np.kron(Z, Z)}.items()
}
GATES |= {
    "c" + name: (GATES[name][0], lambda *angles, of=GATES[name][1]: controlled(of(*angles)))
    for name in ("rx", "ry", "rz", "u1", "p", "u3")
}
GATES["cu"] = (4, lambda *angles: controlled(np.exp(1j * angles[3]) * u(*angles[:3])))


def every_gate(qubits, random):
    """One statement for each standard gate, with random parameters and operands."""
    for name, (count, matrix) in GATES.items():
        angles = [3] if name == "u0" else random.uniform(-7, 7, count).tolist()
        operands = random.permutation(qubits)[: len(matrix(*angles)).bit_length() - 1]
        yield f"{name}({','.join(map(repr, angles))}) {','.join(f'q[{i}]' for i in operands)};"


def apply(matrix, qubits, state):
    axes = [state.ndim - 2 - qubit for qubit in qubits]
    moved = np.moveaxis(state, axes, range(len(axes)))
    result = (matrix @ moved.reshape(len(matrix), -1)).reshape(moved.shape)
    return np.moveaxis(result, range(len(axes)), axes)


def words(text):
    return [word.strip() for word in (text or "").split(",") if word.strip()]


def expand(body, values, registers, definitions):
    statements = re.findall(r"(\w+)\s*(?:\(([^;]*)\))?([^;]*);", body)
    for name, parameters, operands in statements:
        if name not in definitions and name not in GATES:
            assert name in ("OPENQASM", "include", "qreg", "creg", "barrier", "measure"), name
            continue
        angles = [eval(word, {"pi": np.pi}, values) for word in words(parameters)]
        columns = np.broadcast_arrays(*(registers[word] for word in words(operands)))
        for qubits in np.array(columns).reshape(len(columns), -1).T.tolist():
            if name in definitions:
                names, arguments, inner = definitions[name]
                bound = dict(zip(words(names), angles, strict=True))
                passed = dict(zip(words(arguments), qubits, strict=True))
                yield from expand(inner, bound, passed, definitions)
            else:
                yield GATES[name][1](*angles), qubits


def simulate(text, columns=None):
    """The circuit's matrix or its first columns, in which qubit 0 is the lowest bit."""
    text = re.sub(r"//.*", "", text)
    definition = r"gate\s+(\w+)\s*(?:\((.*?)\))?([^{]*)\{([^}]*)\}"
    definitions = {found[0]: found[1:] for found in re.findall(definition, text)}
    registers, count = {}, 0
    for name, size in re.findall(r"qreg\s+(\w+)\[(\d+)\]", text):
        registers[name] = range(count, count + int(size))
        registers |= {f"{name}[{i}]": qubit for i, qubit in enumerate(registers[name])}
        count += int(size)
    state = np.eye(2**count, columns, dtype=complex).reshape([2] * count + [-1])
    for matrix, qubits in expand(re.sub(definition, "", text), {}, registers, definitions):
        state = apply(matrix, qubits, state)
    return state.reshape(2**count, -1)


def from_answers(run, trial):
    """The matrix that a trial wrote as its answers."""
    matrix = np.zeros([2 ** trial["dataset"]["shape"]["qubits"]] * 2, dtype=complex)
    for row, column, real, imaginary in run.answers(trial):
        matrix[int(row), int(column)] = complex(float(real), float(imaginary))
    return matrix


def state_from_answers(run, trial):
    state = np.zeros(2 ** trial["dataset"]["shape"]["qubits"], dtype=complex)
    for row, real, imaginary in run.answers(trial):
        state[int(row)] = complex(float(real), float(imaginary))
    return state


def distance(a, b):
    return max(np.abs((a - b).real).max(), np.abs((a - b).imag).max())
