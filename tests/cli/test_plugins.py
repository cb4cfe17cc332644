"""Outside algorithms: the shipped example, and plug-ins that must be refused."""

import json
import shutil
import subprocess

import pytest
from conftest import ROOT, UNTIMED
from plugins import compile_plugin

EXAMPLE = ROOT / "examples" / "plugin"
SOURCE = (EXAMPLE / "sample_scan.c").read_text()
SMALL = {
    "dataset": {"generator": "planted", "count": 500, "query_count": 10},
    "task": {"type": "knn", "k": 3},
    "algorithms": [{"name": "sample-scan"}, {"name": "hamming-exact"}],
}


def build_edited(hashbench, old, new):
    assert old in SOURCE
    source = hashbench.write("edited.c", SOURCE.replace(old, new))
    return compile_plugin(source, hashbench.folder / "edited.so")


def test_the_example_goes_from_a_copy_to_a_chart(hashbench):
    shutil.copytree(EXAMPLE, hashbench.folder, dirs_exist_ok=True)
    make = ["make", "-B", "-C", hashbench.folder, f"HEADERS=-I{ROOT / 'include'}", "CFLAGS=-O2"]
    subprocess.run(make, check=True, capture_output=True)

    checked = hashbench("verify", "--plugin", "sample_scan.so").stdout
    assert checked.startswith("sample-scan\n") and "hamming" not in checked

    config = json.loads((EXAMPLE / "sample-scan.json").read_text())
    del config["timing"]
    run = hashbench.run({**config, "seeds": [1]}, "--plugin", "sample_scan.so", charts=True)
    trials = run.select("sample-scan")
    assert len(trials) == 4
    for trial in trials:
        share, metrics = trial["params"]["share"], trial["metrics"]
        assert metrics["predicted_recall"] == pytest.approx(share)
        assert metrics["recall"] == pytest.approx(share, abs=0.05 if share < 1 else 0)
    charts = [path.read_text() for path in run.out.glob("plots/*.svg")]
    assert len(charts) == 2 and all("sample-scan" in chart for chart in charts)


def test_a_rebuilt_plugin_runs_again_and_nothing_else_does(hashbench):
    def run_with(summary):
        library = build_edited(hashbench, "Scans a random share", summary)
        run = hashbench.run(SMALL, "--plugin", library, "--plugin", library.name)
        return {trial["algorithm"]: trial for trial in run.trials}

    first, second = run_with("First"), run_with("Second")
    assert first["hamming-exact"] == second["hamming-exact"]
    plugins = [trials["sample-scan"]["environment"]["plugin"] for trials in (first, second)]
    assert plugins[0] != plugins[1]


LATER_PARAMS = """
    {.name = "added", .type = HB_PARAM_REAL, .fallback = 2, .maximum = 9, .help = "Fixed"},
    {.name = "derived", .maximum = 9, .when_unset = "7", .help = "Derived"},
};
static bool resolve(const hb_problem *problem, hb_value *values, char note[256], hb_error *error)
{
    values[2] = values[2].is_set ? values[2] : hb_value_integer(7);
    return true;
}
"""


def test_a_later_parameter_at_its_default_changes_neither_ids_nor_matches(hashbench):
    before = hashbench.run(SMALL, "--plugin", build_edited(hashbench, "", ""), out="before")
    declared = '.resolve = resolve, .later_params = (const char *[]){"added", "derived", 0},'
    grown = SOURCE.replace('examines"},\n};', 'examines"},' + LATER_PARAMS)
    source = hashbench.write("grown.c", grown.replace(".space =", f"{declared} .space ="))
    library = compile_plugin(source, hashbench.folder / "grown.so")
    settings = [{}, {"added": 2}, {"added": 3}, {"derived": 1}]
    entries = [{"name": "sample-scan", "params": params} for params in settings]
    after = hashbench.run({**SMALL, "algorithms": entries}, "--plugin", library, out="after")

    (old,) = before.select("sample-scan")
    (same,) = after.select("sample-scan", added=2, derived=7)
    assert same["id"] == old["id"] and len(after.trials) == 3
    assert "1 match" in hashbench("compare", "before", "after", status=None).stdout


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "= HB_ALGORITHM_VERSION",
            "= 99",
            "vtable version 99, but this program takes version 1 to 2",
        ),
        (".search = search,", "", "sample-scan: its vtable lacks .search"),
        (".space =", ".role = HB_ROLE_RIVAL, .space =", "its .role needs a .counterpart"),
        (".space =", ".role = 9, .space =", "its .role is not an hb_role"),
        (".space =", '.later_params = (const char *[]){"shar", 0}, .space =', 'mean "share"'),
        ("HB_SPACE_HAMMING", "HB_SPACE_SCALAR", "lacks .intern"),
        ('"sample-scan"', '"hamming-exact"', 'the name "hamming-exact" is taken'),
        ('"sample-scan"', '"my scan"', 'not "my scan"'),
        (".fallback = 0.5", ".fallback = 2", 'parameter "share": its default, 2, lies outside'),
        ("HB_PARAM_REAL", "HB_PARAM_CHOICE", "a choice needs .choices"),
        ("hb_plugin_algorithms", "algorithms", "offers no algorithm"),
        ("&sample_scan, NULL", "&sample_scan, (void *)8", "crashed (Segmentation fault) while"),
        ("(void)error;", "void absent(void); absent();", "undefined symbol: absent"),
    ],
)
def test_a_broken_plugin_is_refused_before_any_work(hashbench, old, new, message):
    run = hashbench.run(SMALL, "--plugin", build_edited(hashbench, old, new), status=2)
    assert "edited.so: " in run.stderr and message in run.stderr
    assert not run.out.exists()


def test_a_file_that_is_no_plugin_is_refused(hashbench):
    assert "No such file" in hashbench("verify", "--plugin", "absent.so", status=2).stderr
    source = EXAMPLE / "sample_scan.c"
    assert "-shared -fPIC" in hashbench("verify", "--plugin", source, status=2).stderr


def test_a_plugin_is_tuned_like_a_built_in_algorithm(hashbench):
    library = compile_plugin(EXAMPLE / "sample_scan.c", hashbench.folder / "sample.so")
    config = {
        "dataset": {"generator": "planted", "count": 1000, "query_count": 100},
        "task": {"type": "knn", "k": 10},
        "algorithms": [{"name": "sample-scan", "params": {"share": [0.1, 0.3, 0.9]}}],
        "timing": UNTIMED,
    }
    path = hashbench.write("config.json", json.dumps(config))
    run = hashbench("tune", path, "--recall", "0.7", "--plugin", library, "--out", "out")
    (scenario,) = json.loads((run.out / "tuning.json").read_text())["scenarios"]
    (tuned,) = (each for each in scenario["algorithms"] if each["algorithm"] == "sample-scan")
    assert (tuned["outcome"], tuned["params"]) == ("reached", {"share": 0.9})
