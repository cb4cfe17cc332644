"""Resuming, and what the result folder survives."""

import json
import os
import shutil
import subprocess

import pytest
from conftest import PROGRAM
from sweeps import EXACT, build_unruly, classical, findings, small, stamps, unshare

SWEEP = small(algorithms=[EXACT, classical([1, 2, 4])])


def rewritten(before, after):
    return {name for name in after if before.get(name) != after[name]}


def test_a_record_is_complete(hashbench):
    run = hashbench.run(small(timing={"min_seconds": 0.001, "repetitions": 3}))
    (trial,) = run.trials
    assert (trial["format"], trial["status"], trial["seed"], trial["threads"]) == (1, "ok", 1, 1)
    assert {"cpu", "simd", "compiler", "flags", "build_id"} <= trial["environment"].keys()
    metrics = trial["metrics"]
    for name in ("build", "query"):
        repetitions = sorted(trial["timings"][name]["wall_seconds"])
        assert len(repetitions) == 3 and metrics[f"{name}_seconds"] == repetitions[1] > 0
    assert metrics["qps"] * metrics["query_seconds"] == pytest.approx(1)
    assert metrics["peak_rss_bytes"] > metrics["index_bytes"] > 0
    assert (run.out / "results.jsonl").read_text().count("\n") == 1


def test_benchmark_variables_do_not_leak_in(hashbench):
    variables = {
        "BENCHMARK_FILTER": "nothing",
        "BENCHMARK_REPETITIONS": "7",
        "BENCHMARK_LIST_TESTS": "true",
        "BENCHMARK_OUT": str(hashbench.folder / "leak.json"),
        "BENCHMARK_REPORT_AGGREGATES_ONLY": "true",
        "BENCHMARK_PERF_COUNTERS": "CYCLES",
        "BENCHMARK_TIME_UNIT": "fortnights",
    }
    run = hashbench.run(small(timing={"min_seconds": 0, "repetitions": 2}), env=variables)
    assert len(run.trials[0]["timings"]["query"]["wall_seconds"]) == 2
    assert not (hashbench.folder / "leak.json").exists()


def test_a_second_run_does_only_what_is_missing(hashbench):
    out = hashbench.run(SWEEP).out
    before, truth = stamps(out), stamps(out, "cache/*")
    lost = min(before)
    (out / "trials" / lost).unlink()
    run = hashbench.run(small(algorithms=[EXACT, classical([1, 2, 4, 8])]))
    (added,) = run.select("hamming-classical", tables=8)
    assert rewritten(before, stamps(out)) == {lost, added["id"] + ".json"}
    assert len(truth) == 1 and stamps(out, "cache/*") == truth
    assert "2 run, 3 reused" in run.stderr


@pytest.mark.parametrize(
    ("changes", "flags"),
    [
        ({}, ["--force"]),
        ({}, ["--answers"]),
        # With no blocks, which would rewrite the records even of trials that were reused.
        ({"timing": {"min_seconds": 0, "repetitions": 2, "blocks": 0}}, []),
    ],
)
def test_asking_for_more_runs_again(hashbench, changes, flags):
    out = hashbench.run(SWEEP).out
    before = stamps(out)
    hashbench.run({**SWEEP, **changes}, *flags)
    assert rewritten(before, stamps(out)) == before.keys()


def test_another_build_runs_again(hashbench):
    out = hashbench.run(SWEEP).out
    before, truth = stamps(out), stamps(out, "cache/*")
    other = shutil.copy(PROGRAM, hashbench.folder / "other")
    with open(other, "ab") as program:
        program.write(b"another build")
    subprocess.run([other, "run", "config.json", "--out", "out"], cwd=hashbench.folder, check=True)
    assert rewritten(before, stamps(out)) == before.keys()
    # The layout of cached ground truth may differ between builds, so each computes its own.
    assert len(rewritten(truth, stamps(out, "cache/*")) - truth.keys()) == len(truth) == 1


def test_another_plugin_build_runs_its_own_trials_again(hashbench):
    config = small(algorithms=[EXACT, {"name": "unruly"}])
    plugin = build_unruly(hashbench.folder / "unruly.so")
    run = hashbench.run(config, "--plugin", plugin)
    before = stamps(run.out)
    build_unruly(plugin, '-DEDITION="second"')
    hashbench.run(config, "--plugin", plugin)
    assert rewritten(before, stamps(run.out)) == {run.select("unruly")[0]["id"] + ".json"}


def test_changed_data_gives_new_trials_and_keeps_the_old(hashbench):
    config = small(
        dataset={"path": "c.hex", "format": "hex"},
        task={"type": "knn", "k": 1, "queries": {"ids": [0]}},
    )
    for codes in ("a0\na1\naf\n", "a0\naf\na3\n"):
        os.utime(hashbench.write("c.hex", codes), (1, 1))
        run = hashbench.run(config, "--answers")
    assert sorted(run.answers(trial) for trial in run.trials) == [
        [["0", "1", "1"]],
        [["0", "2", "2"]],
    ]
    assert [trial["metrics"]["recall"] for trial in run.trials] == [1, 1]
    assert "other stored trials" in (run.out / "report.html").read_text()


DAMAGE = {
    "empty": lambda content: b"",
    "cut": lambda content: content[: len(content) // 2],
    "zeros": lambda content: bytes(len(content)),
    "one bit": lambda content: (
        content.replace(b'"recall": 1', b'"recall": 0')
        if content[:1] == b"{"
        else content[:40] + bytes([content[40] ^ 1]) + content[41:]
    ),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_damaged_trials_and_caches_are_named_and_computed_again(hashbench, damage):
    run = hashbench.run(SWEEP, "--answers")
    expected = findings(run)
    trial = run.out / "trials" / f"{run.select('hamming-exact')[0]['id']}.json"
    for path in (trial, *run.out.glob("cache/*")):
        path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert trial.name in hashbench("report", "out").stderr
    again = hashbench.run(SWEEP, "--answers")
    assert again.stderr.count("is damaged") == 2 and "1 run, 3 reused" in again.stderr
    assert findings(again) == expected


def test_damaged_answers_are_named_and_computed_again(hashbench):
    run = hashbench.run(SWEEP, "--answers")
    path = run.out / "answers" / f"{run.select('hamming-exact')[0]['id']}.tsv"
    whole = path.read_text()
    path.write_text("".join(whole.splitlines(keepends=True)[:3]))
    again = hashbench.run(SWEEP, "--answers")
    assert f"{path.name} is damaged" in again.stderr and "1 run, 3 reused" in again.stderr
    assert path.read_text() == whole


def test_the_report_needs_only_the_trials(hashbench):
    run = hashbench.run(SWEEP)
    shutil.copytree(run.out / "trials", hashbench.folder / "bare/trials")
    shutil.copy(next(run.out.glob("trials/*")), hashbench.folder / "bare/trials/copy.json")
    bare = hashbench("report", "bare", out="bare").out
    lines = [sorted((out / "results.jsonl").read_text().splitlines()) for out in (bare, run.out)]
    assert lines[0] == lines[1] and list(bare.glob("plots/*.svg"))


def test_a_record_from_a_later_version_is_named_and_kept(hashbench):
    run = hashbench.run(SWEEP)
    later = hashbench.write("out/trials/later.json", json.dumps({**run.trials[0], "format": 2}))
    assert "later version" in hashbench("report", "out").stderr and later.exists()


@pytest.mark.parametrize("name", ["report.html", "results.csv", "results.jsonl", "benchmark.json"])
def test_out_never_overwrites_a_users_file(hashbench, name):
    mine = hashbench.write(f"out/{name}", "mine")
    assert name in hashbench.run(SWEEP, status=2).stderr
    hashbench("report", "out", status=2)
    assert mine.read_text() == "mine" and os.listdir(mine.parent) == [name]


def test_out_leaves_other_files_alone(hashbench):
    folders = [".", "trials", "plots", "answers", "cache", "experiments"]
    files = [
        hashbench.write(f"out/{folder}/mine.{kind}", "mine")
        for folder in folders
        for kind in ("svg", "json", "tmp")
    ]
    for flags in ([], ["--force", "--answers"]):
        hashbench.run(SWEEP, *flags, charts=True)
    assert {path.read_text() for path in files} == {"mine"}


def test_an_unwritable_folder(hashbench):
    hashbench.write("file", "")
    assert "file/out" in hashbench.run(SWEEP, out="file/out", status=2).stderr
    assert "/proc/out" in hashbench.run(SWEEP, out="/proc/out", status=2).stderr


def test_a_full_disk_stops_the_run_and_loses_nothing(hashbench):
    private = unshare("--map-root-user", "--mount")
    config = small(algorithms=[classical({"from": 1, "to": 12})])
    expected = findings(hashbench.run(config, "--answers", out="clean"))
    script = """mkdir disk && mount -t tmpfs -o size=64k none disk &&
        "$0" run config.json --answers --out disk/out
        status=$?; cp -r disk/out out; exit $status"""
    done = subprocess.run(
        [*private, "sh", "-c", script, PROGRAM],
        cwd=hashbench.folder,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1 and "No space left on device" in done.stderr, done.stderr
    kept = stamps(hashbench.folder / "out")
    assert 0 < len(kept) < 12 and not list(hashbench.folder.glob("out/**/*.tmp"))
    resumed = hashbench.run(config, "--answers")
    assert findings(resumed) == expected and "0 reused" not in resumed.stderr
