"""The ready contenders, against the real packages, which `make peers-environment` installs."""

import json
import os
import random
import subprocess
import sys

import pytest
from conftest import ROOT, require

HOST = ROOT / "harness" / "python" / "host"
PEERS_PYTHON = os.environ.get("HASHBENCH_PEERS_PYTHON", str(ROOT / "build/peers/venv/bin/python"))
KNN = {"type": "knn", "k": 3}
RANGE_SEARCHES = {"faiss-flat": {}, "faiss-ivf": {"nprobe": 8}, "faiss-multihash": {}}
WIDE = {"num_perm": 128, "num_bands": 64}


@pytest.fixture
def peers(monkeypatch):
    require(os.path.exists(PEERS_PYTHON), "the libraries of `make peers-environment`")
    monkeypatch.setenv("HASHBENCH_PYTHON", PEERS_PYTHON)


def families(hashbench, kind):
    """40 families of 4 near copies, far from each other."""
    rng = random.Random(3)
    lines = []
    for family in range(40):
        code, vector = rng.getrandbits(72), [rng.randrange(250) for _ in range(8)]
        for member in range(4):
            lines += {
                "hex": [f"{code ^ 1 << member:018x}"],
                "table": [",".join(str(v + (i == member)) for i, v in enumerate(vector))],
                "sets": [" ".join(f"t{family}_{i}" for i in range(21) if i != member)],
            }[kind]
    hashbench.write("data.txt", "\n".join(lines) + "\n")
    return {"path": "data.txt", "format": kind}


# Members lie at exactly the radius from each other, so an exclusive radius would find nothing.
@pytest.mark.parametrize(
    ("kind", "task", "contenders"),
    [
        (
            "hex",
            KNN,
            {**RANGE_SEARCHES, "faiss-hnsw": {}, "usearch-hnsw": {}},
        ),
        ("hex", {"type": "radius", "radius": 2}, RANGE_SEARCHES),
        ("hex", {"type": "dedup", "radius": 2}, RANGE_SEARCHES),
        ("table", KNN, {"faiss-flat": {}, "faiss-hnsw": {}}),
        ("table", {"type": "radius", "radius": 2}, {"faiss-flat": {}}),
        ("sets", KNN, {"rensa-lsh": WIDE, "datasketch-lsh": {"b": 64, "r": 2}}),
        ("sets", {"type": "radius", "threshold": 0.9}, {"rensa-lsh": WIDE}),
        (
            "sets",
            {"type": "dedup", "threshold": 0.9},
            {"rensa-lsh": {**WIDE, "check": "none"}, "datasketch-lsh": {"threshold": 0.3}},
        ),
    ],
)
def test_each_library_finds_the_planted_families(hashbench, peers, kind, task, contenders):
    algorithms = [{"name": name, "params": params} for name, params in contenders.items()]
    config = {"dataset": families(hashbench, kind), "task": task, "algorithms": algorithms}
    run = hashbench.run(config, "--answers")
    assert len(run.trials) == len(contenders)
    for trial in run.trials:
        pairs = [(int(line[0]), int(line[1])) for line in run.answers(trial)]
        assert len(pairs) == (120 if task["type"] == "dedup" else 480), trial["algorithm"]
        assert all(a != b and a // 4 == b // 4 for a, b in pairs), trial["algorithm"]
        assert trial["algorithm"].split("-")[0] + " " in trial["environment"]["libraries"]


def test_the_scan_of_faiss_is_the_exact_search_that_an_index_has_to_beat(hashbench, peers):
    algorithms = [{"name": "faiss-flat"}, {"name": "faiss-hnsw"}]
    run = hashbench.run(
        {"dataset": families(hashbench, "hex"), "task": KNN, "algorithms": algorithms}
    )
    said = " ".join(run.stdout.split())
    assert "the fastest index to reach recall 0.95 is faiss-hnsw" in said
    assert [trial["role"]["kind"] for trial in run.select("faiss-flat")] == ["baseline"]


@pytest.mark.parametrize(
    ("kind", "entry", "task", "message"),
    [
        ("hex", {"name": "faiss-hnsw"}, {"type": "radius", "radius": 2}, "cannot find all items"),
        ("hex", {"name": "faiss-multihash", "params": {"nhash": 5}}, KNN, "exceeds the 72 bits"),
        ("hex", {"name": "faiss-ivf", "params": {"nlist": 161}}, KNN, "exceeds the 160 items"),
        ("sets", {"name": "rensa-lsh", "params": {"num_bands": 7}}, KNN, "must divide num_perm"),
        ("sets", {"name": "rensa-lsh", "params": {"check": "none"}}, KNN, "must be ranked"),
        ("sets", {"name": "datasketch-lsh", "params": {"b": 4}}, KNN, "both b and r"),
    ],
)
def test_what_a_library_cannot_do_is_refused(hashbench, kind, entry, task, message):
    config = {"dataset": families(hashbench, kind), "task": task, "algorithms": [entry]}
    assert (
        message in hashbench.run(config, env={"HASHBENCH_PYTHON": sys.executable}, status=2).stderr
    )


def test_a_missing_package_is_named_before_any_work(hashbench):
    bare = hashbench.write("bare", f'#!/bin/sh\nexec {sys.executable} -S "$@"\n')
    bare.chmod(0o755)
    algorithms = [{"name": "hamming-exact"}, {"name": "faiss-flat"}]
    config = {"dataset": families(hashbench, "hex"), "task": KNN, "algorithms": algorithms}
    run = hashbench.run(config, env={"HASHBENCH_PYTHON": str(bare)}, status=2)
    assert "pip install numpy faiss-cpu" in run.stderr and not run.out.exists()


def test_a_plugin_may_take_a_ready_contenders_name(hashbench):
    source = "class FaissFlat:\n '''My own'''\n fit = query = print\n"
    arguments = ["list", "faiss-flat", "--plugin", hashbench.write("faiss.py", source)]
    assert "My own" in hashbench(*arguments, env={"HASHBENCH_PYTHON": sys.executable}).stdout


def test_the_compiled_in_tables_match_the_classes():
    described = subprocess.check_output([sys.executable, "-B", HOST / "hashbench_host.py"])
    assert json.loads(described) == json.loads((HOST / "libraries.json").read_text())


@pytest.mark.parametrize(
    ("kind", "expected"),
    [("hex", set(RANGE_SEARCHES)), ("sets", {"rensa-lsh", "datasketch-lsh"})],
)
def test_init_adds_the_installed_libraries_that_serve_its_task(hashbench, peers, kind, expected):
    families(hashbench, kind)
    arguments = ["init", "data.txt", "--format", kind]
    outputs = [
        hashbench(*arguments, env=env).stdout for env in ({"HASHBENCH_PYTHON": "absent"}, {})
    ]
    bare, full = ({entry["name"] for entry in json.loads(text)["algorithms"]} for text in outputs)
    assert json.loads(outputs[1])["task"]["type"] == "dedup" and full - bare == expected
    hashbench("run", hashbench.write("first.json", outputs[1]), "--dry-run")
