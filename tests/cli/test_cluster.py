"""Shards, alone, under GNU parallel, and on a real one-node Slurm."""

import json
import os
import shutil
import subprocess

import pytest
from conftest import PROGRAM, ROOT, SANITIZED, Run, require
from sweeps import EXACT, classical, findings, small, unshare

SWEEP = small(algorithms=[EXACT, classical({"from": 1, "to": 5})], seeds=[1, 2])


def stored(folder):
    return Run(0, "", "", folder)


def shard_rows(hashbench, config, count):
    plans = [
        hashbench.run(config, "--dry-run", "--shard", f"{i + 1}/{count}") for i in range(count)
    ]
    return [plan.stdout.splitlines()[1:-1] for plan in plans]


@pytest.mark.parametrize("count", [3, 13])
def test_shards_partition_the_sweep(hashbench, count):
    (whole,) = shard_rows(hashbench, SWEEP, 1)
    assert len(whole) == 12 and sorted(sum(shard_rows(hashbench, SWEEP, count), [])) == sorted(
        whole
    )


def test_an_index_stays_in_one_shard(hashbench):
    banded = {"name": "minhash-banded", "params": {"hashes": [8, 16], "probes": [0, 1, 2]}}
    config = small(dataset={"generator": "coauthors", "authors": 200}, algorithms=[banded])
    for rows in shard_rows(hashbench, config, 2):
        assert len(rows) == 3 and len({row.split("hashes=")[1].split()[0] for row in rows}) == 1


def test_shards_are_even_by_cost_and_not_by_count(hashbench):
    config = small(algorithms=[classical([1, 2, 3, 4, 5, 60000])])
    assert sorted(map(len, shard_rows(hashbench, config, 2))) == [1, 5]


def test_an_empty_shard_is_no_failure(hashbench):
    assert "0 trials" in hashbench.run(small(), "--shard", "2/2").stderr


def test_gnu_parallel_fills_one_folder(hashbench):
    require(shutil.which("parallel"), "GNU parallel")
    expected = findings(hashbench.run(SWEEP, "--answers", out="whole"))
    command = [PROGRAM, "run", "config.json", "--answers", "--out", "out", "--shard", "{}/3"]
    subprocess.run(
        ["parallel", "-q", "-j3", *command, ":::", "1", "2", "3"],
        cwd=hashbench.folder,
        env={**os.environ, "PARALLEL_HOME": str(hashbench.folder)},
        check=True,
        capture_output=True,
    )
    assert findings(stored(hashbench.folder / "out")) == expected
    assert (hashbench.folder / "out/results.jsonl").read_text().count("\n") == len(expected)


@pytest.mark.parametrize(
    "flags, array",
    [
        ("--throttle 4", "1-6%4"),
        ("--only 2,5-6%2", "2,5-6%2"),
        ("-- --array=1-6%4 --time 5", "1-6%4"),
        ("-- -a %3", "1-6%3"),
    ],
)
def test_a_throttle_reaches_the_array_and_not_the_report_job(hashbench, flags, array):
    hashbench.write("config.json", json.dumps(small()))
    hashbench.write("bin/sbatch", '#!/bin/sh\necho "$*" >>calls\necho 7\n').chmod(0o755)
    path = f"{hashbench.folder / 'bin'}:{os.environ['PATH']}"
    subprocess.run(
        [ROOT / "scripts/slurm.sh", "--shards", "6", "--out", "out", "config.json", *flags.split()],
        cwd=hashbench.folder,
        env={**os.environ, "HASHBENCH": PROGRAM, "PATH": path},
        check=True,
    )
    shards, report = (hashbench.folder / "calls").read_text().splitlines()
    assert f"--array {array} " in shards and shards.count("--array") == 1
    assert "%" + array[-1] not in report and "--array" not in report


@pytest.mark.skipif(SANITIZED, reason="the plain build covers the script")
def test_slurm_with_a_cancelled_and_resubmitted_task(hashbench):
    require(
        shutil.which("slurmctld") and shutil.which("slurmd") and os.geteuid() == 0, "Slurm and root"
    )
    expected = findings(hashbench.run(SWEEP, "--answers", out="whole"))
    private = unshare("--net", "--uts", "--pid", "--mount-proc", "--kill-child")
    done = subprocess.run(
        [*private, ROOT / "tests/cli/slurm_scenario.sh", ROOT / "scripts/slurm.sh"],
        cwd=hashbench.folder,
        env={**os.environ, "HASHBENCH": PROGRAM},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    out = hashbench.folder / "it's $(out)"
    partial = (hashbench.folder / "partial.jsonl").read_text().count("\n")
    assert partial == len(expected) - len(shard_rows(hashbench, SWEEP, 3)[1])
    assert findings(stored(out)) == expected
    assert all("report.html" in log.read_text() for log in out.glob("logs/report-*"))
    assert len(list(out.glob("logs/report-*"))) == 2
