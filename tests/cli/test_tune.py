"""hashbench tune. Which setting is fastest depends on the clock, so these check all but that."""

import json
import math
import random

import pytest
from conftest import ROOT, UNTIMED
from plugins import compile_plugin

CODES = {"generator": "planted", "count": 1500, "query_count": 120, "distance": 24, "seed": 1}
GRID = {"tables": [1, 2, 3, 4, 6, 8, 12, 16, 24, 32], "density": [0.04, 0.06, 0.08, 0.1, 0.15, 0.2]}


def tune(hashbench, params, *flags, status=0, **keys):
    config = {
        "dataset": CODES,
        "task": {"type": "radius", "radius": 24},
        "algorithms": [{"name": "hamming-classical", "params": params}],
        "timing": UNTIMED,
        **keys,
    }
    path = hashbench.write("configs/config.json", json.dumps(config))
    return hashbench("tune", path, "--out", "out", *flags, status=status)


def scenarios(run):
    return json.loads((run.out / "tuning.json").read_text())["scenarios"]


def test_the_choice_is_confirmed_on_unseen_queries_and_seeds(hashbench):
    run = tune(hashbench, GRID, "--recall", "0.9", seeds=[4, 7])
    (scenario,) = scenarios(run)
    exact, tuned = scenario["algorithms"]
    assert (exact["algorithm"], exact["recall"], exact["listed"]) == ("hamming-exact", 1, False)
    assert (tuned["outcome"], tuned["settings"]) == ("reached", 60)

    trials = run.select("hamming-classical")
    searched = [trial for trial in trials if trial["task"]["queries"]["half"] == 1]
    assert {trial["seed"] for trial in searched} == {4}
    assert len(searched) <= 60 / 5 and len(trials) == tuned["trials"]
    confirming = [
        t for t in run.select("hamming-classical", **tuned["params"]) if t not in searched
    ]
    assert len({trial["seed"] for trial in confirming} - {4, 7}) == 3
    recall = sum(trial["metrics"]["recall"] for trial in confirming) / 3
    assert tuned["recall"] == pytest.approx(recall) and recall >= 0.9

    saved = exact["query_seconds"] - tuned["query_seconds"]
    assert scenario["winner"] == (tuned if saved > 0 else exact)["label"]
    assert ("Exact search wins" in run.stdout) == (saved <= 0)
    pays_after = max(math.ceil((tuned["build_seconds"] - exact["build_seconds"]) / saved), 1)
    assert tuned.get("break_even_queries") == (pays_after if saved > 0 else None)


def test_the_written_config_runs_from_anywhere_and_stored_trials_are_reused(hashbench):
    draw = random.Random(1)
    lines = [" ".join(map(str, draw.sample(range(40), 8))) for _ in range(200)]
    hashbench.write("configs/baskets.dat", "\n".join(lines))
    keys = {
        "dataset": {"path": "baskets.dat", "format": "sets"},
        "task": {"type": "knn", "k": [1, 3]},
        "algorithms": [{"name": "minhash-banded"}],
    }
    first = tune(hashbench, None, "--recall", "0.8", "--trials", "2", **keys)
    assert [scenario["task"]["k"] for scenario in scenarios(first)] == [1, 3]
    assert all(scenario["algorithms"][1]["settings"] > 100 for scenario in scenarios(first))
    stored = first.trials
    assert sum(t["task"]["queries"]["half"] == 1 for t in first.select("minhash-banded")) == 4
    assert tune(hashbench, None, "--recall", "0.8", "--trials", "2", **keys).trials == stored

    config = json.loads((first.out / "tuned.json").read_text())
    trials = sorted(hashbench.run(config, out="again").trials, key=lambda t: t["task"]["k"])
    assert [t["algorithm"] for t in trials] == [scenario["winner"] for scenario in scenarios(first)]
    assert all(trial["metrics"]["queries"] == 200 for trial in trials)


def test_it_says_when_no_setting_reaches_the_recall(hashbench):
    run = tune(hashbench, {"tables": [1, 2], "density": 0.3}, "--recall", "0.99")
    result = scenarios(run)[0]["algorithms"][1]
    best = max(trial["metrics"]["recall"] for trial in run.select("hamming-classical"))
    assert (result["outcome"], result["recall"]) == ("short", best)
    assert "No approximate setting reaches recall 0.99" in run.stdout
    assert "Exact search wins: hamming-exact" in run.stdout


def test_the_memory_cap_holds(hashbench):
    run = tune(hashbench, GRID, "--recall", "0.8", "--memory-mb", "0.08")
    result = scenarios(run)[0]["algorithms"][1]
    assert result["outcome"] == "reached" and result["index_bytes"] <= 0.08 * 2**20
    assert all(t["metrics"]["index_bytes"] <= 0.1 * 2**20 for t in run.select("hamming-classical"))

    run = tune(hashbench, GRID, "--recall", "0.8", "--memory-mb", "0.001")
    assert [result["outcome"] for result in scenarios(run)[0]["algorithms"]] == ["too_large"] * 2
    assert "Nothing reaches recall 0.8" in run.stdout
    assert not (run.out / "tuned.json").exists()


def test_a_setting_that_fails_on_the_unseen_half_is_not_chosen(hashbench):
    hashbench.write("configs/items.txt", "1 2 3 4\n" + "".join(f"{n} {n + 1}\n" for n in (10, 20)))
    outcomes = set()
    for queries in ["1 2 3 4\n4 5 6 7 8 9\n", "4 5 6 7 8 9\n1 2 3 4\n"]:
        hashbench.write("configs/queries.txt", queries)
        keys = {
            "dataset": {"path": "items.txt", "queries": "queries.txt", "format": "sets"},
            "task": {"type": "knn", "k": 1},
            "algorithms": [{"name": "minhash-banded", "params": {"hashes": 8, "rows": 8}}],
        }
        (scenario,) = scenarios(tune(hashbench, None, "--recall", "0.9", **keys))
        outcomes.add(scenario["algorithms"][1]["outcome"])
        assert scenario["winner"] == "jaccard-exact"
    assert outcomes == {"short", "unconfirmed"}


@pytest.mark.parametrize("other", ["hamming-classical", None])
def test_a_setting_that_fails_in_the_final_timing_does_not_win(hashbench, other):
    plugin = compile_plugin(ROOT / "tests/cli/plugins/once.c", hashbench.folder / "once.so")
    algorithms = [{"name": "once", "params": {"share": 0.6}}]
    algorithms += [{"name": other, "params": {"tables": 32, "density": 0.06}}] if other else []
    # --force builds the confirming seeds again, and the cap keeps exact search from coming first.
    flags = ["--recall", "0.2", "--at-most", "candidates=1000", "--force", "--plugin", plugin]
    run = tune(hashbench, None, *flags, algorithms=algorithms, status=1)
    (scenario,) = scenarios(run)
    assert scenario["winner"] == other and "lead" not in scenario
    assert scenario["algorithms"][1]["outcome"] == "failed"
    assert "once gave no result: built before" in run.stdout


def test_an_edited_config_is_never_overwritten(hashbench):
    run = tune(hashbench, {"tables": 1}, "--recall", "0.5")
    edited = (run.out / "tuned.json").read_text().replace('"threads": 1', '"threads": 2')
    hashbench.write("out/tuned.json", edited)
    assert "--out" in tune(hashbench, {"tables": 1}, "--recall", "0.5", status=2).stderr
    assert (run.out / "tuned.json").read_text() == edited


def test_a_cap_on_a_metric_holds(hashbench):
    run = tune(hashbench, GRID, "--recall", "0.5", "--at-most", "candidates=40,false_positives=0")
    result = scenarios(run)[0]["algorithms"][1]
    assert result["outcome"] == "reached" and result["recall"] >= 0.5
    assert result["candidates"] <= 40


def test_it_says_when_no_setting_keeps_a_floor(hashbench):
    run = tune(hashbench, {"tables": [1, 2]}, "--recall", "0.1", "--at-least", "queries=1000")
    assert [result["outcome"] for result in scenarios(run)[0]["algorithms"]] == ["off_target"] * 2
    assert "did not keep queries ≥ 1000 in any setting" in run.stdout


def test_a_join_keeps_its_choice_and_its_cap(hashbench):
    draw = random.Random(1)
    sets = [draw.sample(range(5000), 40) for _ in range(60)]
    # Each set gets a near copy, of similarity 39/41, and a far one, of 10/70.
    sets += [
        s[:kept] + draw.sample(range(5000, 9999), 40 - kept) for s in sets for kept in (39, 10)
    ]
    hashbench.write("configs/sets.txt", "\n".join(" ".join(map(str, s)) for s in sets))
    keys = {
        "dataset": {"path": "sets.txt", "format": "sets"},
        "task": {"type": "dedup", "threshold": 0.8},
        "seeds": [1],
        "algorithms": [{"name": "minhash-banded", "params": {"check": "none"}}],
    }
    run = tune(
        hashbench,
        None,
        "--recall",
        "0.5",
        "--trials",
        "8",
        "--at-most",
        "wrongly_removed=2",
        **keys,
    )
    result = scenarios(run)[0]["algorithms"][1]
    assert (result["outcome"], result["params"]["check"]) == ("reached", "none")
    assert result["params"]["hashes"] % result["params"]["rows"] == 0
    assert result["settings"] > 100 and result["join_seconds"] > 0
    confirming = [t for t in run.select("minhash-banded", **result["params"]) if t["seed"] > 1]
    wrong = [trial["metrics"]["wrongly_removed"] for trial in confirming]
    assert len(wrong) == 3 and result["wrongly_removed"] == pytest.approx(sum(wrong) / 3)
    assert result["wrongly_removed"] <= 2


def test_the_winner_is_tested_on_fresh_rounds(hashbench):
    timing = {"min_seconds": 0, "repetitions": 1, "blocks": 3, "rounds": 2}
    run = tune(hashbench, {"tables": 32, "density": 0.04}, "--recall", "0.5", timing=timing)

    def confirming(algorithm):
        timings = [trial["timings"]["query"] for trial in run.select(algorithm)]
        blocks = [block for timing in timings for block in timing.get("blocks", [])]
        return {block["block"] for block in blocks if block["stage"] == "confirm"}

    assert len(confirming("hamming-exact") & confirming("hamming-classical")) >= 3
    lead = scenarios(run)[0]["lead"]
    assert lead["low"] < lead["value"] < lead["high"] and lead["value"] >= 1
    assert ("is not clear" in run.stdout) == (lead["low"] <= 1)


SCALARS = {
    "dataset": {"generator": "roots", "order": 5},
    "task": {"type": "identities"},
    "algorithms": [{"name": "scalar-lsh"}],
}


@pytest.mark.parametrize(
    "flags, keys, message",
    [
        ([], {}, "--recall is missing"),
        (["--recall", "95"], {}, "--recall 95: expected a share"),
        (["--recall", "0.9", "--memory-mb", "1GB"], {}, "--memory-mb 1GB"),
        (["--recall", "0.9", "--trials", "0"], {}, "--trials 0"),
        (["--recall", "0.9", "--at-most", "candidates"], {}, "--at-most: expected METRIC=NUMBER"),
        (["--recall", "0.9", "--at-least", "recal_ids=1"], {}, 'did you mean "recall_ids"'),
        (["--recall", "0.9"], SCALARS, "tune needs a search"),
        (["--recall", "0.9"], {"task": {"type": "knn", "queries": {"half": 1}}}, "queries.half"),
        (["--recall", "0.9"], {"task": {"type": "knn", "queries": {"ids": [1]}}}, "at least two"),
    ],
)
def test_bad_usage_is_refused_before_any_work(hashbench, flags, keys, message):
    run = tune(hashbench, GRID, *flags, status=2, **keys)
    assert message in run.stderr and not run.out.exists()
