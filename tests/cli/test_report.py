"""The report's page, and the files for other programs."""

import copy
import csv
import json
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from browser import Browser
from conftest import Hashbench, require
from made_up_results import MACHINE, page_text, report, seeds, store, trial

COMPARE_PY = Path("/usr/share/benchmark/compare.py")
TIMES = {8: 900e-6, 16: 2e-3, 128: 30e-6, 256: 1.5}
RECORDS = [
    *(
        trial(params={"hashes": h, "rows": 4}, metrics={"recall": h / 256, "query_seconds": t})
        for h, t in TIMES.items()
    ),
    trial("minhash-banded", status="skipped", message="needs 9 GB " + "x" * 200),
    trial(
        "jaccard-exact",
        metrics={"recall": 1},
        notes=["3 self-loops dropped"],
        warnings=["busy machine"],
    ),
]
PLOTS = [{"x": "params.hashes", "y": "query_seconds"}]
RESULTS = "[...document.querySelectorAll('details')].find(d => d.textContent.startsWith('Results'))"


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    """Opens one report at a given width."""
    require(shutil.which("chromium"), "chromium")
    folder = tmp_path_factory.mktemp("page")
    alone = shutil.copy(report(Hashbench(folder), RECORDS, plots=PLOTS).out / "report.html", folder)
    browser = Browser(folder / "profile")

    def open_at(width):
        browser.open(Path(alone), width)
        return browser

    yield open_at
    browser.close()


def test_pointing_at_a_marker_shows_its_parameters_and_values(page):
    browser = page(1200)
    browser.point_at("document.querySelectorAll('[id*=gnuplot_plot] use')[1]")
    tip = browser.evaluate("tip.hidden ? '' : tip.textContent")
    assert tip.splitlines()[:2] == ["minhash-basic", "hashes 16, rows 4"] and "2 ms" in tip
    browser.point_at("document.querySelector('h1')")
    assert browser.evaluate("tip.hidden")


def test_tables_sort_by_value_and_filter_by_text(page):
    browser = page(1200)
    rows = f"[...{RESULTS}.querySelectorAll('tbody tr')]"
    shown = f"{rows}.filter(row => row.offsetHeight).map(row => row.cells[1].textContent)"
    heading = (
        f"[...{RESULTS}.querySelectorAll('th')].find(th => th.textContent == 'Time per query')"
    )
    browser.point_at(heading, click=True)
    assert browser.evaluate(shown) == ["128", "8", "16", "256", ""]
    browser.point_at(heading, click=True)
    assert browser.evaluate(shown) == ["256", "16", "8", "128", ""]
    browser.point_at(f"{RESULTS}.querySelector('input')", click=True)
    browser.call("Input.insertText", text="BASIC 128")
    assert browser.evaluate(shown) == ["128"]


def test_the_page_fits_a_phone_and_needs_no_other_file(page):
    browser = page(340)
    browser.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
    assert browser.evaluate("document.documentElement.scrollWidth") <= 340
    assert len(browser.seen("Network.requestWillBeSent")) == 1
    assert browser.seen("Runtime.exceptionThrown") == []


def test_the_page_has_reasons_notes_warnings_the_config_and_the_machine(hashbench):
    text = page_text(report(hashbench, RECORDS, config={"limits": {"memory_mb": 77}}))
    for part in (
        "skipped",
        "needs 9 GB",
        "3 self-loops dropped",
        "busy machine",
        '"memory_mb": 77',
        "Test CPU",
    ):
        assert part in text
    assert "different hardware" not in text


def test_timings_from_different_hardware_get_a_warning(hashbench):
    other = trial(seed=2, environment={**MACHINE, "cpu": "Other CPU"})
    run = report(hashbench, [trial(), other])
    assert "different hardware" in run.stdout and "different hardware" in page_text(run)


def test_the_csv_is_flat_exact_and_free_of_formulas(hashbench):
    names = ["=1+1", " @x", 'a,"b"', "-2+3"]
    records = [
        trial(params={"shift": -1}, metrics={"recall": 1 / 3}, dataset={"name": n}) for n in names
    ]
    run = report(hashbench, [*records, trial(status="failed", message="one\ntwo")])
    with open(run.out / "results.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["dataset.name"] for row in rows] == ["'=1+1", "' @x", 'a,"b"', "'-2+3", "data"]
    assert (float(rows[0]["recall"]), rows[0]["params.shift"]) == (1 / 3, "-1")
    assert (rows[4]["recall"], rows[4]["message"]) == ("", "one two")


def test_the_csv_has_each_trials_label(hashbench):
    run = report(hashbench, [trial(label="wide"), trial(label="narrow", params={"rows": 2})])
    with open(run.out / "results.csv", newline="") as file:
        assert [row["label"] for row in csv.DictReader(file)] == ["wide", "narrow"]


def test_markdown_and_latex_keep_text_as_text(hashbench):
    out = report(
        hashbench, [trial(metrics={"recall": 0.25}, label=r"a|b_c & \input{x} 5% <i>")]
    ).out
    assert (
        r"| a\|b\_c &amp; \\input{x} 5% &lt;i&gt; | 0.250 | 1 |" in (out / "report.md").read_text()
    )
    latex = r"a\textbar{}b\_c \& \textbackslash{}input\{x\} 5\% \textless{}i\textgreater{} &"
    assert latex in (out / "tables.tex").read_text()


def test_google_benchmarks_compare_py_reads_our_timings(hashbench):
    require(COMPARE_PY.exists(), "libbenchmark-tools")
    for out, seconds in (("a", 2e-6), ("b", 3e-6)):
        store(hashbench, seeds(query_seconds=[seconds] * 2), out=out)
        hashbench("report", out)
    command = [
        sys.executable,
        COMPARE_PY,
        "--no-color",
        "benchmarks",
        "a/benchmark.json",
        "b/benchmark.json",
    ]
    done = subprocess.run(command, cwd=hashbench.folder, capture_output=True, text=True, check=True)
    rows = [line.split() for line in done.stdout.splitlines() if "seed:1" in line]
    assert rows[0][1:5] == ["+0.5000", "+0.5000", "2000", "3000"]


def places(value):
    """Every container and key within a JSON value."""
    for key in list(value) if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key])


def test_edited_records_never_crash_the_report_or_compare(hashbench):
    details = {
        "map": {"width": 2, "height": 2, "labels": ["a"], "runs": [0, 3, -1, 1]},
        "confusion": {"labels": ["a"], "counts": [[3]], "unanswered": [1]},
    }
    metrics = {
        "recall": 0.96,
        "predicted_recall": 0.9,
        "query_seconds": 1,
        "build_seconds": 2,
        "false_negatives": 1,
    }
    records = [
        trial(name, {"hashes": hashes}, seed, metrics, threads=seed, details=details, notes=["n"])
        for name in ("minhash-multiprobe", "minhash-control", "jaccard-exact")
        for hashes in (1, 2)
        for seed in (1, 2)
    ]
    claim = {"claim": "c", "metric": "recall", "where": {"recall": {"above": 0}}, "above": 0}
    experiment = {
        "plots": [
            {**PLOTS[0], "published": [{"points": [[1, 2]]}], "series": ["threads"]},
            {"x": "recall", "y": ["speedup.build_seconds"], "pareto": True},
            {"type": "map"},
            {"type": "confusion"},
        ],
        "claims": [
            {**claim, "over": {"where": {"params.hashes": 1}}},
            {**claim, "linear_in": "params.hashes"},
        ],
        "config": {
            "task": {"k": 1},
            "algorithms": [{"name": "minhash-control", "params": {"hashes": 1}}],
        },
        "headline": ["recall"],
    }
    store(hashbench, records, out="original")
    junk = [None, "", "x", -1, 0, 1e308, -1e308, 1e-320, True, [], {}, [[]], [1, "a"], {"a": 1}]
    generator = random.Random(1)
    for attempt in range(40):
        trials, edited = json.loads(json.dumps([records, experiment]))
        chosen = generator.sample(list(places(edited)), 3)
        chosen += [
            p
            for p in generator.sample([p for t in trials for p in places(t)], 40)
            if p[1] not in ("id", "algorithm")
        ]
        for container, key in chosen:
            container[key] = copy.deepcopy(generator.choice(junk))
        store(hashbench, trials, out=f"out{attempt}", **edited)
        hashbench("report", f"out{attempt}", env={"PATH": str(hashbench.folder)})
        hashbench("compare", "original", f"out{attempt}")
        json.loads((hashbench.folder / f"out{attempt}/benchmark.json").read_text())
