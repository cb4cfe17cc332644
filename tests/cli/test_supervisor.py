"""Workers that fail, limits, signals and progress."""

import contextlib
import os
import pty
import random
import signal
import time

import pytest
from conftest import SANITIZED
from sweeps import (
    EXACT,
    build_unruly,
    classical,
    findings,
    living_members,
    small,
    stamps,
    start,
    wait_for,
)


@pytest.fixture(scope="module")
def plugin(tmp_path_factory):
    return "--plugin", build_unruly(tmp_path_factory.mktemp("plugin") / "unruly.so")


def unruly(**params):
    return {"name": "unruly", "params": params}


@pytest.mark.parametrize(
    ("act", "status", "message"),
    [
        ("crash", "failed", "signal 11"),
        ("exit", "failed", "exited with status 0"),
        ("allocate", "out_of_memory", "limit of 10 MiB"),
        ("hog", "out_of_memory", "limits.memory_mb"),
    ],
)
def test_a_failed_build_costs_only_its_own_trials(hashbench, plugin, act, status, message):
    bad = unruly(in_build=act, in_query=["none", "chatter"])
    run = hashbench.run(
        small(algorithms=[EXACT, bad, classical(2)], limits={"memory_mb": 10}), *plugin, status=1
    )
    assert [(t["status"], message in t["message"]) for t in run.select("unruly")] == [
        (status, True)
    ] * 2
    assert [t["status"] for t in run.trials if t["algorithm"] != "unruly"] == ["ok", "ok"]
    assert message in (run.out / "report.html").read_text()


def test_a_failed_query_costs_only_its_own_trial(hashbench, plugin):
    acts = {
        "none": "ok",
        "crash": "failed",
        "chatter": "ok",
        "hang": "timeout",
        "allocate": "out_of_memory",
        "nap": "ok",
    }
    config = small(algorithms=[unruly(in_query=list(acts))], limits={"seconds": 2, "memory_mb": 10})
    run = hashbench.run(config, *plugin, status=1)
    assert {t["params"]["in_query"]: t["status"] for t in run.trials} == acts
    assert all("recall" not in t["metrics"] for t in run.trials if t["status"] != "ok")
    assert '"status"' not in run.stdout


def test_an_estimate_over_the_limit_is_skipped_and_no_failure(hashbench):
    config = small(algorithms=[classical(4000)])
    (trial,) = hashbench.run({**config, "limits": {"memory_mb": 1}}).trials
    assert trial["status"] == "skipped" and "MiB" in trial["message"]
    assert trial["metrics"]["estimated_bytes"] > 2**20
    assert hashbench.run(config).trials[0]["status"] == "ok"


def test_a_worker_that_lost_the_cpu_shows_it_in_figures_and_not_in_a_warning(hashbench, plugin):
    (trial,) = hashbench.run(small(algorithms=[unruly(in_build="nap")]), *plugin).trials
    build = trial["timings"]["build"]
    assert build["cpu_seconds"][0] < 0.8 * build["wall_seconds"][0] and "warnings" not in trial


def start_until_stuck(hashbench, plugin):
    """A run whose first trial is stored, and whose second worker hangs."""
    supervisor = start(
        hashbench, small(algorithms=[EXACT, unruly(in_build="hang"), classical(2)]), *plugin
    )
    announcement = next(line for line in supervisor.stderr if line.startswith("hanging"))
    return supervisor, int(announcement.split()[1])


def test_a_killed_worker_costs_only_its_own_trial(hashbench, plugin):
    supervisor, worker = start_until_stuck(hashbench, plugin)
    os.kill(worker, signal.SIGKILL)
    assert "3 trials: 2 run, 0 reused, 0 skipped, 1 failed" in supervisor.communicate()[1]
    assert supervisor.returncode == 1
    plan = hashbench("run", "started.json", "--out", "out", "--dry-run", *plugin)
    assert "1 to run, 2 stored" in plan.stdout


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_stops_everything_and_says_how_to_resume(hashbench, plugin, number):
    supervisor, _ = start_until_stuck(hashbench, plugin)
    (os.killpg if number == signal.SIGINT else os.kill)(supervisor.pid, number)
    assert "run the same command to resume" in supervisor.communicate()[1]
    assert supervisor.returncode == -number
    wait_for(lambda: not living_members(supervisor.pid))
    assert len(stamps(hashbench.folder / "out")) == 1


def test_a_hanging_worker_dies_with_its_supervisor(hashbench, plugin):
    supervisor, _ = start_until_stuck(hashbench, plugin)
    supervisor.kill()
    supervisor.communicate()
    wait_for(lambda: not living_members(supervisor.pid))


def test_fifty_kills_lose_nothing(hashbench):
    kills, tables = (6, 10) if SANITIZED else (50, 60)
    config = small(algorithms=[classical({"from": 1, "to": tables})], seeds=[1, 2])
    began = time.monotonic()
    expected = findings(hashbench.run(config, "--answers", out="clean"))
    seconds_a_trial = (time.monotonic() - began) / len(expected)
    moments = random.Random(1)
    out = hashbench.folder / "out"
    finished = {}
    for kill in range(kills):
        supervisor = start(hashbench, config, "--answers")
        # Every other kill waits for a stored trial, so that they do not all hit the start-up.
        if kill % 2:
            supervisor.stderr.readline()
        time.sleep(moments.uniform(0, 2 * seconds_a_trial))
        supervisor.kill()
        supervisor.communicate()
        wait_for(lambda session=supervisor.pid: not living_members(session))
        now = stamps(out)
        assert finished.items() <= now.items()
        finished = now
    resumed = hashbench.run(config, "--answers")
    assert finished and finished.items() <= stamps(out).items()
    assert findings(resumed) == expected and "damaged" not in resumed.stderr


def test_a_terminal_gets_a_bar_and_a_pipe_gets_lines(hashbench):
    config = small(algorithms=[classical([1, 2, 3])])
    piped = hashbench.run(config).stderr
    assert "[3/3] ok: hamming-classical tables=3" in piped and not set("\r\033") & set(piped)
    ours, theirs = pty.openpty()
    supervisor = start(
        hashbench, config, "--force", stderr=theirs, env={**os.environ, "TERM": "xterm"}
    )
    os.close(theirs)
    shown = b""
    with contextlib.suppress(OSError):
        while block := os.read(ours, 4096):
            shown += block
    os.close(ours)
    assert supervisor.wait() == 0
    assert b"\r\033[K[#############-------] 2/3  0:" in shown and b" left " in shown
