"""The OpenQASM 2 reader, seen through the matrix that it yields."""

import gzip
from decimal import Decimal, getcontext

import dense
import numpy as np
import pytest

HEADER = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
START = HEADER + "qreg q[2];\ncreg c[2];\n"


def run_text(hashbench, text, status=0, name="circuit.qasm", out="out", options=None, **task):
    hashbench.write(name, text)
    config = {
        "dataset": {"path": name, **(options or {})},
        "task": {"type": "matrix", **task},
        "algorithms": [{"name": "scalar-exact"}],
    }
    return hashbench.run(config, "--answers", status=status, out=out)


def matrix_of(hashbench, text, **options):
    run = run_text(hashbench, text, **options)
    return dense.from_answers(run, run.trials[0])


def test_every_standard_gate_has_its_matrix_and_global_phase(hashbench):
    statements = list(dense.every_gate(5, np.random.default_rng(1)))
    assert len(statements) == 44
    for first in range(0, len(statements), 4):
        text = HEADER + "qreg q[5];" + "".join(statements[first : first + 4])
        matrix = matrix_of(hashbench, text, out=f"out{first}")
        assert dense.distance(matrix, dense.simulate(text)) < 1e-14, text


def test_registers_definitions_and_whole_register_operands(hashbench):
    text = (
        HEADER
        + """
        qreg a[2]; creg c[2]; qreg one[1]; qreg b[2];
        gate nothing() x { }
        gate twist(s, t) x, y { rx(s - t) y; barrier x, y; cu1(s * t) y, x; nothing x; }
        gate twice(s) y, x { twist(s, s / 2) x, y; twist(-s, pi) y, x; }
        h a; cx a, b; ry(0.3) one;
        twice(0.7) one[0], b;
        barrier a, b[1];
        measure a -> c;
        t b[1];
        """
    )
    run = run_text(hashbench, text)
    assert dense.distance(dense.from_answers(run, run.trials[0]), dense.simulate(text)) < 1e-14
    assert run.trials[0]["notes"] == ["Ignored 2 barriers.", "Ignored 2 final measurements."]


def test_a_file_may_define_the_later_additions_for_itself(hashbench):
    text = HEADER + "gate sx a { sdg a; h a; sdg a; } qreg p[1]; sx p;"
    assert dense.distance(matrix_of(hashbench, text), dense.rotation(dense.X, np.pi / 2)) < 1e-15


def test_first_gates_keeps_the_start_and_says_so(hashbench):
    run = run_text(hashbench, START + "x q[1]; h q; t q;", options={"first_gates": 2})
    assert dense.distance(dense.from_answers(run, run.trials[0]), np.kron(dense.X, dense.H)) < 1e-15
    assert run.trials[0]["notes"] == ["Kept only the first 2 of 5 gates."]


def test_a_circuit_without_gates_is_the_identity(hashbench):
    assert (matrix_of(hashbench, "qreg q[2];") == np.eye(4)).all()


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("-2^2 + 2^3^0.5 - 2^-1", -4 + 2**3**0.5 - 0.5),
        ("1 - 2 - 3 + 8/4/2 * -.5e1 + +(1.)", -8),
        ("sin(1) + cos(2)*tan(3) + exp(1)", np.sin(1) + np.cos(2) * np.tan(3) + np.e),
        ("ln(3) + sqrt(2) + asin(.5) + acos(.5) + atan(1)", np.log(3) + 2**0.5 + 0.75 * np.pi),
    ],
)
def test_expressions(hashbench, expression, value):
    matrix = matrix_of(hashbench, f"qreg q[1]; U(0, 0, {expression}) q;")
    assert dense.distance(matrix, dense.phase(value)) < 1e-14


def test_right_angles_are_exact_however_they_are_written(hashbench):
    body = "rx(pi/3 + 2*pi/3) q; p(pi*0.5) q; ry(pi/3 + pi/6 - pi/2) q; rz(sin(pi)) q; p(1e6*pi) q;"
    run = run_text(hashbench, HEADER + "qreg q[1];" + body)
    assert run.answers(run.trials[0]) == [["0", "1", "0", "-1"], ["1", "0", "1", "0"]]


@pytest.mark.parametrize("kind", [np.float64, np.longdouble])
def test_constants_are_correctly_rounded(hashbench, kind):
    getcontext().prec = 60
    precision = "double" if kind is np.float64 else "long double"
    body = "qreg q[3]; p(pi/4) q[0]; p(pi/6) q[1]; p(1e-90) q[2];"
    run = run_text(hashbench, HEADER + body, precision=precision)
    entries = {int(row): (kind(re), kind(im)) for row, _, re, im in run.answers(run.trials[0])}
    assert entries[1] == (kind(str(Decimal("0.5").sqrt())),) * 2
    assert entries[2] == (kind(str(Decimal("0.75").sqrt())), 0.5)
    assert entries[4] == (1, kind("1e-90"))


def test_a_file_as_people_save_it_is_the_same_circuit(hashbench):
    clean = START + "// é\nh q[0]; // note\ncx q[0],q[1];\n"
    files = {
        "clean.qasm": clean.encode(),
        "bom.qasm": clean.encode("utf-8-sig"),
        "wide.qasm": clean.replace("\n", "\r\n").encode("utf-16"),
        "legacy.qasm": clean.encode("cp1252"),
        "cr.qasm": clean.replace("\n", "\r").encode(),
        "loose.qasm": clean.replace(";", " ;;").replace(",", "\t,\n\u00a0").strip().encode(),
        "zipped.qasm.gz": gzip.compress(clean.encode()),
    }
    runs = [run_text(hashbench, text, name=name, out=name + ".out") for name, text in files.items()]
    assert len({run.trials[0]["dataset"]["hash"] for run in runs}) == 1
    assert runs[0].trials[0]["metrics"]["gates"] == 2


def doubling(levels, body):
    calls = (f"gate g{i + 1} a {{ g{i} a; g{i} a; }}" for i in range(levels))
    return f"gate g0 a {{ {body} }}" + "".join(calls) + f"g{levels} q[0];"


def chain(depth):
    calls = (f"gate g{i + 1}(t) a {{ g{i}(t) a; }}" for i in range(1, depth))
    return "gate g1(t) a { p(t) a; }" + "".join(calls) + f"g{depth}(pi) q[0];"


REFUSALS = {
    "if (c == 1) x q[0];": '"if" is not unitary',
    "reset q;": '"reset" is not unitary',
    "measure q[1] -> c[0]; cx q[0], q[1];": "after a measurement: q[1] was measured in line 5",
    "measure q -> c[0];": "differ in size",
    "measure q -> d;": '"d" is not declared with "creg"',
    "h c;": '"c" is not declared with "qreg"',
    "h q[2];": "q[2] is out of range",
    "h q[4294967296];": "is out of range",
    "h q[1.5];": 'expected a whole number, not "1.5"',
    "cx q[0], q[0];": "the same qubit twice",
    "cx q, q[1];": "the same qubit twice",
    "cx q[0];": "takes 2 qubits, not 1",
    "cx q[0] q[1];": 'expected ";", not "q"',
    "qreg r[3]; cx q, r;": "one size, not 2 and 3",
    "rz q[0];": "takes 1 parameter, not 0",
    "rz(theta) q[0];": '"theta" is not pi',
    "rz(\u03c0/2) q[0];": 'expected an expression, not "\u03c0"',
    "rz(0,5) q[0];": "takes 1 parameter, not 2",
    "rz(1/0) q[0];": "not a finite real number",
    "rz(tan(pi/2)) q[0];": "not a finite real number",
    "rz(9^9^9^9) q[0];": "not a finite real number",
    "rz(1e30) q[0];": "past the limit of 2^64",
    "h q[0]\nh q[1];": 'expected ";" at the end of the line',
    "hadamard q[0];": 'unknown gate "hadamard"',
    "_(0,0,0,0) q[0];": 'unknown gate "_"',
    "opaque magic(t) a; magic(1) q[0];": "is opaque",
    "gate loop a { loop a; }": 'unknown gate "loop"',
    "gate g a { h b; }": '"b" is not one of the qubits',
    "gate g a, a { }": "listed twice",
    "gate g a { reset a; }": "cannot be part of a gate",
    "gate g a { h a;\n\n": "but the file ends",
    "gate h a { }": '"h" is a standard gate',
    "gate g a { } gate g a { }": "already defined",
    "creg q[1];": "already declared",
    'include "mine.inc";': 'only "qelib1.inc" can be included',
    "OPENQASM 3.0;": "this is OpenQASM 3.0",
    "qreg r[127];": "the limit of 128 qubits",
    "qreg r[99999999999999999999];": "the limit of 128 qubits",
    "x" * 1001 + " q;": "the limit of 1000 characters",
    "rz(" + "(" * 100000: "nests more deeply than the limit of 100",
    "rz(" + "-" * 100000: "nests more deeply than the limit of 100",
    chain(101): "gates nest more deeply than the limit of 100",
    doubling(90, "x a;"): "the limit of 1000000 gates",
    doubling(19, "p(sin(cos(2^0.5))) a;"): "the limit of 50000000 calls",
    doubling(90, ""): "the limit of 50000000 calls",
}


@pytest.mark.parametrize("statement", REFUSALS, ids=lambda statement: statement[:30])
def test_a_refusal_names_the_line_and_the_cause(hashbench, statement):
    run = run_text(hashbench, (START + statement).replace("\n", "\r\n"), status=2)
    assert "circuit.qasm: line 5: " in run.stderr and REFUSALS[statement] in run.stderr


def test_refusals_of_the_whole_file(hashbench):
    assert 'include "qelib1.inc";' in run_text(hashbench, "qreg q[1]; h q;", status=2).stderr
    assert "without any qubits" in run_text(hashbench, HEADER, status=2).stderr


def test_input_at_the_limits_is_read(hashbench):
    nested = "0+1*(" * 99 + "pi" + ")" * 99
    matrix = matrix_of(hashbench, START + chain(100) + f"p({nested}) q[1];")
    assert (matrix == np.kron(dense.Z, dense.Z)).all()
