"""What release 0.1.0 stored, loaded and offered still works. tests/release holds it frozen."""

import csv
import json
import re
import shutil
import subprocess

import pytest
from conftest import ROOT, Hashbench, Run

RELEASE = ROOT / "tests" / "release"
STORED = Run(0, "", "", RELEASE / "results")
STORED_BY_PLUGINS = Run(0, "", "", RELEASE / "plugins" / "results")
# Figures of time and memory, which a later build is free to change.
COST = re.compile(r"(_seconds|_bytes|^qps|^latency_samples|^time_samples|^table_load)$")


def by_id(trials):
    return {trial["id"]: trial for trial in trials}


def part_of(new, old):
    """`new` without the keys that `old` lacks, at any depth: records may gain keys."""
    if isinstance(new, dict) and isinstance(old, dict):
        return {key: part_of(new[key], old[key]) for key in old if key in new}
    return new


def assert_same_trials(run, stored):
    now, then = by_id(run.trials), by_id(stored.trials)
    assert then and sorted(now) == sorted(then)
    for name, old in then.items():
        new, where = now[name], f"{old['algorithm']} in {old['experiment']}, trial {name}"
        facts = {key: old[key] for key in ("status", "algorithm", "params", "task", "dataset")}
        assert part_of(new, facts) == facts, where
        assert set(old["metrics"]) - set(new["metrics"]) == set(), where
        figures = {key: value for key, value in old["metrics"].items() if not COST.search(key)}
        assert part_of(new["metrics"], figures) == pytest.approx(figures, 1e-9, 1e-14), where
        if "answers_hash" in old:
            assert run.answers(new) == stored.answers(old), where


def assert_all_match(hashbench, before, after, count):
    run = hashbench("compare", before, after)
    assert re.search(rf"\b{count} match", run.stdout), run.stdout
    assert "checksum" not in run.stdout + run.stderr


# Stored results


@pytest.fixture(scope="module")
def reported(tmp_path_factory):
    hashbench = Hashbench(tmp_path_factory.mktemp("reported"))
    shutil.copytree(STORED.out, hashbench.folder / "out")
    return hashbench("report", "out")


def test_the_report_has_every_stored_trial(reported):
    assert "checksum" not in reported.stdout + reported.stderr
    stored = by_id(STORED.trials)
    listed = by_id(map(json.loads, (reported.out / "results.jsonl").read_text().splitlines()))
    assert part_of(listed, stored) == stored
    with open(reported.out / "results.csv", newline="") as table:
        assert sorted(row["id"] for row in csv.DictReader(table)) == sorted(stored)


@pytest.mark.parametrize("name", ["report.md", "report.html"])
def test_the_report_has_every_experiment_with_its_chart_and_claim(reported, name):
    text = (reported.out / name).read_text()
    experiments = json.loads((RELEASE / "config.json").read_text())["experiments"]
    expected = [experiment["name"] for experiment in experiments]
    expected += [experiments[0]["plots"][0]["title"], experiments[0]["claims"][0]["claim"]]
    assert [words for words in expected if words not in text] == []


def test_the_report_knows_the_control_of_old_records(reported):
    # Its label is "padded", so the word "control" can only come from its role.
    lines = (reported.out / "report.md").read_text().replace("minhash-control", "").splitlines()
    assert any(
        all(w in line for w in ("minhash-multiprobe", "control", "padded")) for line in lines
    )


@pytest.mark.parametrize("dataset", ["families", "planted"])
def test_the_report_knows_the_exact_baseline_of_old_records(reported, dataset):
    """Some table has a figure for the dataset in a column for exact search."""
    cells = []
    for table in re.findall(r"(?:^\|.*\n)+", (reported.out / "report.md").read_text(), re.M):
        head, *rows = (line.split("|") for line in table.splitlines())
        columns = [i for i, title in enumerate(head) if re.search("exact|baseline", title, re.I)]
        cells += [row[i] for row in rows if dataset in "".join(row) for i in columns]
    assert any(re.search(r"\d", cell) for cell in cells), cells


def test_the_config_gives_the_same_trials_and_compare_matches_them(hashbench):
    """This also holds that a parameter added since, left at its default, changes no id."""
    shutil.copytree(RELEASE / "data", hashbench.folder / "data")
    shutil.copytree(STORED.out, hashbench.folder / "old")
    shutil.copy(RELEASE / "config.json", hashbench.folder)
    assert_same_trials(hashbench("run", "config.json", "--answers", "--out", "out"), STORED)
    assert_all_match(hashbench, "old", "old", len(STORED.trials))
    assert_all_match(hashbench, "old", "out", len(STORED.trials))


# Plug-ins


@pytest.fixture(scope="module", params=[RELEASE, ROOT], ids=["released-headers", "current-headers"])
def plugins(request, tmp_path_factory):
    """The flags that load both plug-ins, built against one set of headers."""
    folder, flags = tmp_path_factory.mktemp("plugins"), []
    command = ["cc", "-O1", "-shared", "-fPIC", f"-I{request.param / 'include'}"]
    command += ["-Werror=implicit-function-declaration", "-Werror=incompatible-pointer-types"]
    for name in ("old_search", "old_store"):
        library = folder / f"{name}.so"
        subprocess.run([*command, "-o", library, RELEASE / "plugins" / f"{name}.c"], check=True)
        flags += ["--plugin", library]
    return flags


def test_old_plugins_load_and_verify(hashbench, plugins):
    assert "reversed" in hashbench("list", "old-search", *plugins).stdout
    assert "ids_given" in hashbench("list", "--as", "markdown", *plugins).stdout
    verified = hashbench("verify", *plugins).stdout
    assert "old-search" in verified and "old-store" in verified


def test_old_plugins_give_the_same_trials(hashbench, plugins):
    shutil.copytree(STORED_BY_PLUGINS.out, hashbench.folder / "old")
    config = RELEASE / "plugins" / "config.json"
    run = hashbench("run", config, "--answers", "--out", "out", *plugins)
    assert_same_trials(run, STORED_BY_PLUGINS)
    assert_all_match(hashbench, "old", "out", len(STORED_BY_PLUGINS.trials))


# The interface


def accepted(schema, root):
    """The types, choices, range and default of one value, whichever way the schema nests them."""
    if "$ref" in schema:
        target = root
        for step in schema["$ref"].split("/")[1:]:
            target = target[step]
        schema = {**target, **{key: schema[key] for key in schema if key != "$ref"}}
    facts = {key: schema[key] for key in ("minimum", "maximum", "default") if key in schema}
    types = schema.get("type", [])
    lists = {"types": [types] if isinstance(types, str) else types, "choices": schema.get("enum")}
    for option in schema.get("anyOf", []):
        for key, value in accepted(option, root).items():
            if key in lists:
                lists[key] = [*(lists[key] or []), *value]
            else:
                facts.setdefault(key, value)
    return {**{key: sorted(set(value), key=str) for key, value in lists.items() if value}, **facts}


def inventory(hashbench):
    """All that a user can name, as {name: facts}."""
    found = {}
    schema = json.loads(hashbench("list", "--as", "schema").stdout)

    def add_keys(owner, node):
        found[owner] = {}
        for key, value in node.get("properties", {}).items():
            found[f"{owner}: {key}"] = accepted(value, schema)
            if "properties" in value:
                add_keys(f"{owner}: {key}", value)

    add_keys("config", schema)
    for kind, definition in schema["definitions"].items():
        add_keys(kind, definition)
        for case in definition.get("allOf", []):
            for key, condition in case["if"].get("properties", {}).items():
                if "const" in condition:
                    owner = key if kind == "dataset" else kind
                    add_keys(f"{owner} {condition['const']}", case["then"])

    reference = hashbench("list", "--as", "markdown").stdout
    for chapter in re.split(r"^## ", reference, flags=re.M):
        for section in re.split(r"^### ", chapter, flags=re.M)[1:]:
            owners = re.findall(r"`([^`]+)`", section.splitlines()[0]) or ["every task"]
            for kind, rows in re.findall(r"^\| (Metric|Counter) .*\n((?:\|.*\n)+)", section, re.M):
                for name in re.findall(r"^\| `(\w+)`", rows, re.M):
                    found.update({f"{kind.lower()} of {owner}: {name}": {} for owner in owners})
    found.update({f"variable {name}": {} for name in re.findall(r"HASHBENCH_\w+", reference)})
    for command in re.findall(r"^### `hashbench (\w+)", reference, re.M):
        found[f"command {command}"] = {}
        for flag in re.findall(r"^ +(--[\w-]+)", hashbench(command, "--help").stdout, re.M):
            found[f"command {command}: {flag}"] = {}
    return found


def still_holds(fact, old, new):
    """Types, choices and ranges may widen. A default stays."""
    if fact in ("types", "choices"):
        return set(old) <= set(new or [])
    if fact in ("minimum", "maximum"):
        return new is None or (new <= old if fact == "minimum" else new >= old)
    return new == old


def test_all_that_the_release_offered_is_still_there(hashbench):
    released = json.loads((RELEASE / "inventory.json").read_text())
    now = inventory(hashbench)
    assert [name for name in released if name not in now] == []
    changed = [
        (name, fact, old, now[name].get(fact))
        for name, facts in released.items()
        for fact, old in facts.items()
        if not still_holds(fact, old, now[name].get(fact))
    ]
    assert changed == []
