"""Reading configs: sweeps, defaults, and errors before any work."""

import json
import os
import subprocess

import pytest
from conftest import PROGRAM, SANITIZED
from sweeps import CODES, EXACT, SMALL, classical, small


def values(run, *path):
    found = run.trials
    for key in path:
        found = [each[key] for each in found]
    return sorted(found)


@pytest.mark.parametrize(
    ("sweep", "expected"),
    [
        ([3, 1, 3], [1, 3]),
        ({"from": 2, "to": 9, "step": 3}, [2, 5, 8]),
        ({"from": 3, "to": 5}, [3, 4, 5]),
        ({"from": 5, "to": 1, "step": -2}, [1, 3, 5]),
        ({"from": 1, "to": 1000, "factor": 10}, [1, 10, 100, 1000]),
        ({"from": 1, "to": 4, "factor": 1.3}, [1, 2, 3, 4]),
        ([1, {"from": 4, "to": 8, "factor": 2}], [1, 4, 8]),
    ],
)
def test_lists_and_ranges(hashbench, sweep, expected):
    run = hashbench.run(small(algorithms=[classical(sweep)]))
    assert values(run, "params", "tables") == expected


def test_a_decimal_range_gives_the_decimals_and_reaches_its_end(hashbench):
    params = {"tables": 2, "density": {"from": 0.1, "to": 0.7, "step": 0.2}}
    run = hashbench.run(small(algorithms=[{"name": "hamming-classical", "params": params}]))
    assert values(run, "params", "density") == [0.1, 0.3, 0.5, 0.7]


def test_every_combination_runs(hashbench):
    config = small(
        dataset=[{**CODES, "count": [300, 400]}, {**CODES, "bits": 40}],
        task={"type": "knn", "k": [1, 2]},
        seeds=[5, 6],
        threads=[1, 2],
    )
    ran = [
        (t["dataset"]["count"], t["dataset"]["bits"], t["task"]["k"], t["seed"], t["threads"])
        for t in hashbench.run(config).trials
    ]
    shapes = [(300, 64), (400, 40), (400, 64)]
    assert sorted(ran) == [
        (*s, k, seed, n) for s in shapes for k in (1, 2) for seed in (5, 6) for n in (1, 2)
    ]


def test_a_generator_follows_the_seed_unless_it_has_its_own(hashbench):
    following = hashbench.run(small(seeds=[1, 2]))
    fixed = hashbench.run(small(seeds=[1, 2], dataset={**CODES, "seed": 2}), out="fixed")
    by_seed = {t["seed"]: t["dataset"]["hash"] for t in following.trials}
    assert by_seed[1] != by_seed[2]
    assert values(fixed, "dataset", "hash") == [by_seed[2]] * 2


def test_large_seeds_keep_every_digit(hashbench):
    seeds = [5000000000000001, 2**53]
    assert values(hashbench.run(small(seeds=seeds)), "seed") == seeds


def test_experiments_inherit_and_share_trials(hashbench):
    experiments = [{"name": "a"}, {"name": "b", "algorithms": [EXACT, classical(2)]}]
    run = hashbench.run(small(experiments=experiments))
    records = [json.loads(path.read_text()) for path in run.out.glob("experiments/*.json")]
    assert {record["name"]: len(record["trials"]) for record in records} == {"a": 1, "b": 2}
    assert len(run.trials) == 2


def test_data_is_found_beside_the_config_then_here_then_in_the_data_folder(hashbench):
    config = small(dataset={"path": "codes.hex", "format": "hex"})
    path = hashbench.write("configs/c.json", json.dumps(config))
    for count, folder in [(4, "store"), (5, "."), (6, "configs")]:
        hashbench.write(f"{folder}/codes.hex", "".join(f"a{i}\n" for i in range(count)))
        plan = hashbench("run", path, "--dry-run", env={"HASHBENCH_DATA": "store"})
        assert f"({count} items)" in plan.stdout


def test_dry_run_lists_trials_and_writes_nothing(hashbench):
    config = small(algorithms=[classical([1, 4000])], limits={"memory_mb": 1})
    run = hashbench.run(config, "--dry-run")
    rows = run.stdout.splitlines()[1:-1]
    assert ["to run" in rows[0], "KiB" in rows[0], "skipped" in rows[1], "MiB" in rows[1]] == [
        True
    ] * 4
    assert not run.out.exists()
    assert {t["id"] for t in hashbench.run(config).trials} == {row.split()[0] for row in rows}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_encodings(hashbench, encoding):
    text = json.dumps(small(name="Zoë", plots=[]), indent=2, ensure_ascii=False).replace(
        "\n", "\r\n"
    )
    plain = hashbench("run", hashbench.write("a.json", text), "--dry-run")
    other = hashbench("run", hashbench.write("b.json", text.encode(encoding)), "--dry-run")
    assert other.stdout == plain.stdout


def refused(hashbench, text, *phrases):
    run = hashbench("run", hashbench.write("bad.json", text).name, "--out", "out", status=2)
    assert all(phrase in run.stderr for phrase in ("bad.json", *phrases)), run.stderr
    assert not run.out.exists() and not run.stdout


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ('{\n  // why\n  "name": "a"}', "line 2, column 3", "comment"),
        ('{"name": "é" /* why */}', "line 1, column 14", "comment"),
        ('{"seeds": [1,\n 2,\n]}', "line 2, column 3", "trailing comma"),
        ('{"name": "a",}', "line 1, column 13", "trailing comma"),
        ('{"task": {"k": 1,\n"k": 2}}', "line 2, column 1", '"k" is repeated'),
        ('{"seeds": 1, "\\u0073eeds": 2}', "column 14", '"seeds" is repeated'),
        ("{'name': 1}", "column 2", "double quotes"),
        ("{} {}", "column 4", "more text"),
        ('{"seeds": 1e999}', "column 11", "too large"),
        ('{"seeds": 9007199254740993}', "column 11", "rounded"),
        ('{"seeds": 01}', "column 11", "not a JSON number"),
        ('{"name": "a\\u0000b"}', "column 12", "\\u0000"),
        ('{"name": "C:\\data"}', "column 13", "backslash"),
        ('{"name": "\\ud800"}', "line 1", "surrogate"),
        ("[" * 100000, "column 33", "limit of 32"),
        ("", "line 1", "ends before"),
        ("[]", "top level", "object"),
    ],
    ids=lambda value: value[:24],
)
def test_bad_json(hashbench, text, place, cause):
    refused(hashbench, text, place, cause)


@pytest.mark.parametrize(
    ("changes", "place", "cause"),
    [
        ({"Seeds": 1}, "top level", 'did you mean "seeds"'),
        ({"algorithms": []}, "algorithms", "expected a list"),
        ({"algorithms": [EXACT, {"name": "covering"}]}, "algorithms[1].name", '"hamming-covering"'),
        ({"algorithms": [{**EXACT, "param": {}}]}, "algorithms[0]", 'did you mean "params"'),
        (
            {"algorithms": [{"name": "minhash-basic", "params": {"hashs": 8}}]},
            "algorithms[0].params",
            '"hashs" for minhash-basic; did you mean "hashes"?',
        ),
        ({"algorithms": [{"name": "minhash-basic"}]}, "algorithms[0]", "needs a hamming one"),
        ({"algorithms": [classical(2.5)]}, "params.tables", "whole number"),
        ({"algorithms": [classical("2")]}, "params.tables", 'found "2"'),
        ({"algorithms": [classical([2, -1])]}, "params.tables", "found -1"),
        ({"algorithms": [classical([])]}, "params.tables", "empty"),
        ({"algorithms": [classical({"from": 1, "to": 9, "step": 0})]}, "params.tables", "never"),
        ({"algorithms": [classical({"from": 9, "to": 1, "step": 1})]}, "params.tables", "never"),
        ({"algorithms": [classical({"from": 1, "to": 9, "factor": 1})]}, "params.tables", "never"),
        ({"algorithms": [classical({"from": 1, "too": 9})]}, "params.tables", 'did you mean "to"'),
        ({"algorithms": [{**EXACT, "hashes": 4}]}, "algorithms[0]", "of: name, params, label"),
        ({"algorithms": [{"name": "my-index"}]}, "algorithms[0].name", "--plugin"),
        ({"task": {"type": "kn"}}, "task.type", 'did you mean "knn"'),
        ({"task": {"type": "knn", "K": 1}}, "task", 'did you mean "k"'),
        ({"task": {"type": "intern"}}, "task", "planted"),
        ({"dataset": {"generator": "plantd"}}, "dataset.generator", '"planted"'),
        ({"dataset": [CODES, {"pth": "a"}]}, "dataset[1]", 'did you mean "path"'),
        ({"dataset": {"path": "gone.hex"}}, "dataset.path", "gone.hex: no such file"),
        ({"dataset": {"path": "a", "format": "hexx"}}, "dataset.format", '"hex"'),
        ({"dataset": {**CODES, "path": "a"}}, "dataset", "keep one"),
        ({"threads": 0}, "threads", "from 1 to"),
        ({"timing": {"repetition": 2}}, "timing", '"repetitions"'),
        ({"limits": {"seconds": -1}}, "limits.seconds", "found -1"),
        ({"plots": [{"x": "recal", "y": "qps"}]}, "plots[0]", '"recall"'),
        ({"experiments": [{}, {"seeds": "x"}]}, "experiments[1].seeds", "whole number"),
        ({"experiments": [{"name": "a"}, {"name": "a"}]}, "experiments[1].name", "also the name"),
    ],
)
def test_bad_configs(hashbench, changes, place, cause):
    refused(hashbench, json.dumps(small(**changes)), place, cause)


@pytest.mark.parametrize("key", SMALL)
def test_required_keys(hashbench, key):
    config = {name: value for name, value in SMALL.items() if name != key}
    refused(hashbench, json.dumps(config), f"{key}: missing")


def test_a_bad_file_in_the_last_experiment_stops_the_first(hashbench):
    hashbench.write("codes.hex", "00\n0g\n")
    last = {"dataset": {"path": "codes.hex", "format": "hex"}}
    refused(
        hashbench,
        json.dumps(small(experiments=[{}, last])),
        "experiments[1].dataset",
        "codes.hex",
        "2",
    )


WIDE = {"from": 1, "to": 60000}


@pytest.mark.parametrize(
    "changes",
    [
        {"seeds": {"from": 1, "to": 1e15}},
        {"seeds": [WIDE] * 1000},
        {"seeds": WIDE, "threads": [1, 2]},
        {"algorithms": [classical(WIDE)] * 1000},
        {"seeds": WIDE, "experiments": [{}] * 1000},
        {"dataset": [{**CODES, "seed": WIDE}] * 1000},
    ],
)
def test_huge_sweeps_are_refused_in_little_memory(hashbench, changes):
    path = hashbench.write("huge.json", json.dumps(small(**changes)))
    cap = "" if SANITIZED else "ulimit -v 300000;"
    command = ["sh", "-c", f'{cap} exec "$@"', "sh", PROGRAM, "run", path]
    done = subprocess.run(command, capture_output=True, text=True, cwd=hashbench.folder)
    assert done.returncode == 2 and "limit of 100000 trials" in done.stderr


def test_a_name_cannot_lead_out_of_the_results_folder(hashbench):
    config = small(name="../../escape", plots=[], timing={"min_seconds": 0})
    hashbench("run", hashbench.write("c.json", json.dumps(config)))
    assert os.listdir(hashbench.folder / "results") == ["_._.._escape"]
