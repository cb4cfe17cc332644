"""What the charts show, and the files in plots/."""

import json
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from made_up_results import MACHINE, chart_data, page_text, report, seeds, store, trial

RECALL = {"name": "c", "x": "params.hashes", "y": "recall"}


def sweep(algorithm="minhash-basic", rest=None, **params):
    return [
        trial(algorithm, {"hashes": hashes, **params}, 1, {"recall": hashes / 100}, **(rest or {}))
        for hashes in (16, 32)
    ]


def svg_texts(run, stem):
    root = ElementTree.parse(run.out / "plots" / f"{stem}.svg").getroot()
    return ["".join(text.itertext()) for text in root.findall(".//{*}text")]


def stems(run):
    return sorted(path.stem for path in run.out.glob("plots/*.svg"))


def test_a_point_is_the_mean_over_seeds_with_students_interval(hashbench):
    run = report(
        hashbench, seeds(params={"hashes": 8}, recall=[0.4, 0.5, 0.6]) + sweep(), plots=[RECALL]
    )
    half = 4.302653 * 0.1 / 3**0.5
    first = chart_data(run, "c")["minhash-basic"][0]
    assert first == pytest.approx([8, 0.5, 8, 8, 0.5 - half, 0.5 + half])


def test_the_script_and_data_redraw_every_format(hashbench):
    plots = report(hashbench, sweep(), plots=[RECALL]).out / "plots"
    drawn = {suffix: (plots / f"c.{suffix}").read_bytes() for suffix in ("svg", "png", "pdf")}
    assert drawn["png"].startswith(b"\x89PNG") and drawn["pdf"].startswith(b"%PDF")
    for suffix in drawn:
        (plots / f"c.{suffix}").unlink()
    done = subprocess.run(["gnuplot", "c.gp"], cwd=plots, check=True, capture_output=True)
    assert done.stderr == b""
    assert all((plots / f"c.{suffix}").read_bytes() == drawn[suffix] for suffix in ("svg", "png"))


def test_parameters_split_into_series_and_questions_into_charts(hashbench):
    other_k = {"task": {"type": "knn", "k": 5}}
    records = sweep(rows=2) + sweep(rows=4) + sweep(rest=other_k, rows=2)
    run = report(hashbench, records, plots=[RECALL, {**RECALL, "name": "d", "series": ["task.k"]}])
    assert stems(run) == ["c-k-10", "c-k-5", "d"]
    assert list(chart_data(run, "c-k-10")) == ["minhash-basic, rows 2", "minhash-basic, rows 4"]
    assert [len(rows) for rows in chart_data(run, "d").values()] == [2, 2, 2]


def test_other_content_and_other_builds_are_not_averaged_in(hashbench):
    changed = sweep(rest={"dataset": {"name": "data", "hash": "fedcba9876"}})
    rebuilt = trial(
        params={"hashes": 16},
        seed=2,
        metrics={"recall": 1},
        environment={**MACHINE, "build_id": "two"},
    )
    run = report(hashbench, [*sweep(), *changed, rebuilt], plots=[RECALL])
    assert stems(run) == ["c-content-01234567", "c-content-fedcba98"]
    series = chart_data(run, "c-content-01234567").values()
    assert [[row[1] for row in rows] for rows in series] == [[0.16, 0.32], [1]]
    assert "2 different builds" in run.stdout


def test_what_follows_the_seed_does_not_split_a_setting(hashbench):
    records = [
        trial(
            params={"hashes": hashes, "tables": seed},
            seed=seed,
            metrics={"recall": seed / 4},
            dataset={"name": "g", "generator": "g", "hash": str(seed)},
        )
        for hashes in (16, 32)
        for seed in (1, 2)
    ]
    config = {"algorithms": [{"name": "minhash-basic", "params": {"hashes": [16, 32]}}]}
    run = report(hashbench, records, plots=[RECALL], config=config)
    assert [row[:2] for row in chart_data(run, "c")["minhash-basic"]] == [[16, 0.375], [32, 0.375]]


def test_the_pareto_front_minds_which_way_is_better(hashbench):
    points = [(0.5, 900, 10), (0.6, 100, 40), (0.7, 500, 20), (0.7, 400, 30), (0.9, 50, 50)]
    records = [
        trial(params={"hashes": i}, metrics={"recall": recall, "qps": qps, "index_bytes": size})
        for i, (recall, qps, size) in enumerate(points)
    ]
    plots = [
        {"name": "speed", "x": "recall", "y": "qps", "pareto": True},
        {"name": "size", "x": "index_bytes", "y": "recall", "pareto": True},
    ]
    run = report(hashbench, records, plots=plots)
    speed, size = (chart_data(run, name)["minhash-basic"] for name in ("speed", "size"))
    assert [row[1] for row in speed[:3]] == [900, 500, 50]
    assert [row[0] for row in size[:3]] == [10, 20, 50]
    assert page_text(run).count("off the front") == 2 * 2 * 2


def test_theory_published_figures_and_a_baseline_stand_beside_ours(hashbench):
    records = [*sweep(), trial("jaccard-exact", metrics={"recall": 1})]
    records[0]["metrics"]["predicted_recall"] = 0.2
    published = [{"label": "theirs", "source": "A. Author", "points": [[16, 0.1], [32, 0.3]]}]
    run = report(hashbench, records, plots=[{**RECALL, "published": published}])
    assert {name: [row[1] for row in rows] for name, rows in chart_data(run, "c").items()} == {
        "minhash-basic": [0.16, 0.32],
        "minhash-basic, predicted": [0.2],
        "jaccard-exact": [1],
        "theirs (A. Author)": [0.1, 0.3],
    }


def test_efficiency_is_speedup_over_threads_up_to_the_cores(hashbench):
    times = {1: 8, 2: 5, 4: 4, 8: 4}
    records = [trial(metrics={"build_seconds": s}, threads=t) for t, s in times.items()]
    run = report(
        hashbench, records, plots=[{"name": "c", "x": "threads", "y": "efficiency.build_seconds"}]
    )
    assert [row[1] for row in chart_data(run, "c")["minhash-basic"]] == pytest.approx([1, 0.8, 0.5])


def test_axes_have_units_and_a_log_axis_keeps_its_zeros(hashbench):
    values = [(0, 2e-3), (3, 4e-3), (50_000, 6e-3)]
    records = [
        trial(params={"hashes": i}, metrics={"failures": failures, "build_seconds": seconds})
        for i, (failures, seconds) in enumerate(values)
    ]
    plots = [
        {**RECALL, "y": "failures", "y_label": "F"},
        {**RECALL, "name": "d", "y": "build_seconds"},
    ]
    run = report(hashbench, records, plots=plots)
    assert {"F (log scale)", "0", "10k"} <= set(svg_texts(run, "c"))
    assert "Build time (ms)" in svg_texts(run, "d")


def test_a_log_axis_with_few_powers_of_ten_is_marked_along_its_length(hashbench):
    records = [
        trial(params={"hashes": i}, metrics={"build_seconds": seconds})
        for i, seconds in enumerate([25e-6, 5e-3])
    ]
    run = report(hashbench, records, plots=[{**RECALL, "y": "build_seconds"}])
    assert {"20 µs", "100 µs", "1 ms", "5 ms"} <= set(svg_texts(run, "c"))


def test_each_algorithm_keeps_a_look_of_its_own(hashbench):
    names = ["minhash-basic", "minhash-banded", *(f"plugged-{end}" for end in "bacdefgh")]
    plots = [RECALL, {**RECALL, "name": "d", "where": {"algorithm": names[1::2]}}]
    run = report(hashbench, [record for name in names for record in sweep(name)], plots=plots)
    pattern = r'with points linecolor rgb "(#\w+)" pointtype (\d+)'
    every, some = (re.findall(pattern, (run.out / f"plots/{s}.gp").read_text()) for s in "cd")
    assert len({colour for colour, _ in every}) == 10
    assert some == every[1::2]


def test_maps_and_confusion_matrices_show_their_cells(hashbench):
    details = {
        "map": {"width": 3, "height": 2, "labels": ["a", "b"], "runs": [0, 2, -1, 1, 1, 2, -2, 1]},
        "confusion": {"labels": ["a", "b"], "counts": [[17, 3], [0, 41]], "unanswered": [0, 29]},
    }
    plots = [{"name": "m", "type": "map"}, {"name": "c", "type": "confusion"}]
    run = report(hashbench, [trial(details=details)], plots=plots)
    cells = (run.out / "plots/m-minhash-basic.dat").read_text().splitlines()[1:]
    assert cells == ["0\t0\t-1", "1\t1\t-2"]
    assert {"17", "3", "41", "29", "none"} <= set(svg_texts(run, "c-minhash-basic"))


def test_standard_plots_apply_only_without_plots(hashbench):
    standard = [RECALL, {"x": "recall", "y": "qps"}]
    assert stems(report(hashbench, sweep(), standard_plots=standard)) == ["c"]
    run = report(hashbench, sweep(), standard_plots=standard, plots=[])
    assert list(run.out.glob("plots/*")) == []


def test_files_that_are_not_ours_stay(hashbench):
    run = report(
        hashbench, sweep(), plots=[{**RECALL, "name": name} for name in ("stale", "edited")]
    )
    plots = run.out / "plots"
    shutil.copy(plots / "stale.gp", plots / "copy.gp")
    (plots / "edited.gp").write_text((plots / "edited.gp").read_text() + "# mine\n")
    for name in ("plots/c.svg", "plots/notes.txt", "report.md", "tables.tex"):
        (run.out / name).write_text("mine")
    theirs = {
        p: p.read_bytes()
        for p in [*plots.iterdir(), run.out / "report.md", run.out / "tables.tex"]
        if p.stem != "stale"
    }
    for _ in range(2):
        run = report(hashbench, sweep(), plots=[RECALL])
    assert all(path.read_bytes() == content for path, content in theirs.items())
    assert stems(run) == ["c", "c-2", "edited"]
    assert "tables.tex" in run.stderr


def test_without_gnuplot_the_rest_is_saved_and_charts_can_be_drawn_later(hashbench):
    run = report(hashbench, sweep(), plots=[RECALL], env={"PATH": str(hashbench.folder)})
    assert "gnuplot was not found" in run.stderr and "hashbench report out" in run.stderr
    assert stems(run) == [] and "0.320" in page_text(run)
    assert len((run.out / "results.jsonl").read_text().splitlines()) == 2
    assert stems(hashbench("report", "out")) == ["c"]


def test_a_failing_gnuplot_is_quoted(hashbench):
    hashbench.write("bin/gnuplot", "#!/bin/sh\necho unknown terminal >&2\nexit 1\n").chmod(0o755)
    run = report(hashbench, sweep(), plots=[RECALL], env={"PATH": str(hashbench.folder / "bin")})
    assert "could not draw plots/c.gp: unknown terminal" in run.stderr


@pytest.mark.parametrize(
    "text",
    [
        "`touch ran`1\";system('touch ran')",
        "<script>x</script>&amp;",
        "100%s %n \\101 @a $b ^_{}",
        "../é 中",
        "a]]>b\x07\nc",
    ],
)
def test_users_text_stays_text_in_charts(hashbench, text):
    records = [
        trial(
            params={"sketch": choice},
            metrics={"recall": 0.5},
            label=f"L {text}",
            dataset={"name": f"D {text}"},
        )
        for choice in (text, "plain")
    ]
    run = report(
        hashbench,
        records,
        name=text,
        plots=[{"x": "params.sketch", "y": "recall", "title": f"T {text}"}],
    )
    [stem] = stems(run)
    shown = {found.replace("\u200b", "") for found in svg_texts(run, stem)}
    clean = re.sub(r"[\x00-\x1f]", " ", text)
    assert {clean, f"L {clean}", f"D {clean}", f"T {clean}"} <= shown
    assert re.fullmatch(r"[a-z0-9-]+", stem) and not list(hashbench.folder.rglob("ran"))
    assert (run.out / "report.html").read_text().count("<script>") == 1


@pytest.mark.parametrize(
    "values", [[0, 0], [5, 5], [-3, 4], [1e-320, 1.7e308], [-1e308, 1e308], [1, 1 + 2e-16]]
)
def test_any_finite_values_can_be_drawn(hashbench, values):
    records = [
        trial(params={"hashes": i}, metrics={"a": v, "b_bytes": v}) for i, v in enumerate(values)
    ]
    store(hashbench, records, plots=[{"name": "c", "x": "a", "y": "b_bytes", "log_y": True}])
    run = hashbench("report", "out")
    assert stems(run) == ["c"], run.stderr


CLAIM = {"claim": "c", "source": "s", "metric": "recall"}


@pytest.mark.parametrize(
    ("key", "entry", "message"),
    [
        (
            "plots",
            {"x": "params.hashs", "y": "recall"},
            'plots[0].x: unknown field "params.hashs"; did you mean "params.hashes"?',
        ),
        ("plots", {"x": "recall"}, 'plots[0]: "y" is missing'),
        ("plots", {**RECALL, "logy": True}, 'did you mean "log_y"'),
        ("plots", {**RECALL, "y": ["recall", "build_seconds"]}, "metrics with one unit"),
        ("plots", {**RECALL, "where": {"recall": {"least": 1}}}, 'did you mean "at_least"'),
        ("plots", {**RECALL, "where": {"algorithm": "minhash-basik"}}, 'mean "minhash-basic"'),
        ("plots", {**RECALL, "where": {"label": ["minhash-basic", "mine"]}}, "where.label[1]"),
        ("claims", {**CLAIM, "above": 0, "where": {"experiment": "d"}}, 'unknown experiment "d"'),
        ("plots", {**RECALL, "series": ["qps"]}, "plots[0].series[0]: expected a setting"),
        ("plots", {**RECALL, "published": [{"points": []}]}, '"source" is missing'),
        ("claims", CLAIM, "claims[0]: expected one test"),
        ("claims", {**CLAIM, "within": 1}, 'a number in "published"'),
        ("claims", {**CLAIM, "at_least": 2, "at_most": 1}, "lower bound"),
    ],
)
def test_a_bad_plot_or_claim_is_refused_before_any_work(hashbench, key, entry, message):
    config = {
        "dataset": {"generator": "coauthors", "authors": 100},
        "task": {"type": "knn"},
        "algorithms": [{"name": "minhash-basic"}],
        key: [entry],
    }
    run = hashbench("run", hashbench.write("c.json", json.dumps(config)), "--out", "out", status=2)
    assert message in run.stderr and run.trials == []


@pytest.mark.parametrize("times", [(1.1e-3, 1.5e-3), (6.5e-6, 7e-6), (0.11, 0.17)])
def test_a_narrow_log_axis_has_several_tics(hashbench, times):
    records = [
        trial(params={"hashes": i}, metrics={"query_seconds": t}, jitter=[1])
        for i, t in enumerate(times)
    ]
    plot = {"name": "c", "x": "params.hashes", "y": "query_seconds", "log_y": True}
    script = (report(hashbench, records, plots=[plot]).out / "plots" / "c.gp").read_text()
    (tics,) = (line for line in script.splitlines() if line.startswith("set ytics"))
    assert "set logscale y" in script and tics.count('"') >= 2 * 3
