"""Claims and findings say only what the trials support."""

import re
import statistics

import pytest
from made_up_results import findings, report, seeds, store, timed_together, trial

BASIC = {"algorithm": "minhash-basic"}
PROBE = {"algorithm": "minhash-multiprobe"}
AT_32 = {**BASIC, "params.hashes": 32}

# The seeds differ far more than the algorithms do, so only a paired test tells them apart.
SETTINGS = [
    *seeds(
        params={"hashes": 32},
        recall=[0.49, 0.50, 0.51],
        build_seconds=[1, 1, 1],
        candidates=[9] * 3,
    ),
    *seeds(
        params={"hashes": 64}, recall=[0.5, 0.7, 0.9], build_seconds=[2, 2, 2], candidates=[5] * 3
    ),
    *seeds(params={"hashes": 96}, recall=[0.9] * 3, build_seconds=[3, 3, 3], candidates=[2] * 3),
    *seeds("minhash-multiprobe", {"hashes": 32}, recall=[0.51, 0.72, 0.93], build_seconds=[1] * 3),
    *seeds("minhash-multiprobe", {"hashes": 64}, recall=[0.52, 0.72, 0.92], build_seconds=[4] * 3),
    *seeds("minhash-multiprobe", {"hashes": 96}, recall=[0.95] * 3, build_seconds=[16] * 3),
]
RECORDS = [
    *timed_together(SETTINGS, noise=0),
    trial("jaccard-exact", metrics={"query_seconds": 1}, jitter=[1]),
    trial("minhash-banded", status="timeout", message="too slow"),
]


def judged(hashbench, records, claim, **experiment):
    """The outcome and our value."""
    claims = [{"claim": "It is so", "source": "Someone", "metric": "recall", **claim}]
    run = report(hashbench, records, claims=claims, **experiment)
    row = re.search(r"\| It is so \(Someone\) \|.*", (run.out / "report.md").read_text())[0]
    return tuple(row.split(" | ")[1:4:2])


@pytest.mark.parametrize(
    ("claim", "outcome", "ours"),
    [
        ({"where": AT_32, "published": 0.52, "within": 0.05}, "holds", "0.500 (0.475 to 0.525)"),
        ({"where": AT_32, "published": 0.54, "within": 0.05}, "cannot tell", "0.500"),
        ({"where": AT_32, "published": 0.58, "within": 0.05}, "does not hold", "0.500"),
        ({"where": BASIC, "at_most": 0.85}, "does not hold", "0.900"),
        ({"where": BASIC, "take": "max", "at_least": 0.9}, "holds", "0.900"),
        ({"where": BASIC, "take": "max", "above": 0.9}, "does not hold", "0.900"),
        (
            {
                "metric": "candidates",
                "where": {**BASIC, "recall": {"above": 0.6}},
                "take": "max",
                "above": 4,
            },
            "holds",
            "5",
        ),
        (
            {"where": {**PROBE, "params.hashes": [64, 96]}, "minus": {"where": BASIC}, "above": 0},
            "holds",
            "0.0200",
        ),
        ({"where": PROBE, "minus": {"where": BASIC}, "above": 0}, "cannot tell", "0.220"),
        (
            {
                "where": {**PROBE, "params.hashes": 32},
                "minus": {"where": {**BASIC, "params.hashes": 64}},
                "at_least": -0.05,
                "at_most": 0.05,
            },
            "holds",
            "0.0200",
        ),
        (
            {"metric": "build_seconds", "where": PROBE, "over": {"where": BASIC}, "at_least": 0.9},
            "holds",
            "1×",
        ),
        (
            {
                "metric": "build_seconds",
                "where": PROBE,
                "take": "max",
                "over": {"where": BASIC, "take": "min"},
                "below": 10,
            },
            "does not hold",
            "16.0×",
        ),
        (
            {
                "metric": "build_seconds",
                "where": BASIC,
                "linear_in": "params.hashes",
                "at_least": 0.98,
            },
            "holds",
            "1",
        ),
        (
            {
                "metric": "build_seconds",
                "where": PROBE,
                "linear_in": "params.hashes",
                "at_least": 0.98,
            },
            "does not hold",
            "0.893",
        ),
        (
            {"metric": "query_seconds", "where": {"algorithm": "jaccard-exact"}, "below": 5},
            "cannot tell",
            "1 s",
        ),
        ({"where": {"params.hashes": 96}, "above": 0}, "cannot tell", "–"),
        ({"where": {**BASIC, "params.hashes": 7}, "above": 0}, "cannot tell", "–"),
    ],
)
def test_a_claim_is_judged_by_its_interval(hashbench, claim, outcome, ours):
    found = judged(hashbench, RECORDS, claim)
    assert found[0] == outcome and found[1].startswith(ours)


def test_noise_alone_does_not_refute_linearity(hashbench):
    times = {1: [0.2, 1.1, 2.0], 2: [1.5, 2.8, 4.1], 3: [1.2, 2.4, 3.6], 4: [3.0, 4.2, 5.4]}
    records = [r for h, t in times.items() for r in seeds(params={"hashes": h}, build_seconds=t)]
    claim = {"metric": "build_seconds", "linear_in": "params.hashes", "at_least": 0.98}
    assert judged(hashbench, records, claim)[0] == "cannot tell"


def test_a_claim_waits_for_all_planned_trials(hashbench):
    planned = [{"id": record["id"]} for record in RECORDS] + [{"id": "not-run-yet"}]
    claim = {"where": AT_32, "above": 0}
    assert judged(hashbench, RECORDS, claim, trials=planned)[0] == "cannot tell"


def test_claims_open_the_report(hashbench):
    store(
        hashbench,
        RECORDS,
        claims=[{"claim": "c", "source": "s", "metric": "recall", "where": AT_32, "above": 0}],
    )
    run = hashbench("report", "out")
    assert (
        re.search("<h2>(.*)</h2>", (run.out / "report.html").read_text())[1] == "Published claims"
    )
    conclusion, path = run.stdout.splitlines()[-2:]
    assert "1 claim" in conclusion and path == "Report: out/report.html"


@pytest.mark.parametrize(
    ("recall", "times", "sentence"),
    [
        (0.96, [1.0, 1.01, 0.99], "an index beats exact search"),
        (0.96, [9.0, 9.1, 8.9], "exact search wins"),
        (0.96, [1.0, 4.5, 2.0], "neither an index nor exact search"),
        (0.96, [2.97, 2.97, 2.97], "neither an index nor exact search"),
        (0.94, [1.0, 1.01, 0.99], "No index reaches recall 0.95"),
    ],
)
def test_an_index_is_set_beside_exact_search(hashbench, recall, times, sentence):
    records = [
        *seeds("jaccard-exact", recall=[1] * 3, query_seconds=[3, 3, 3]),
        *seeds(params={"hashes": 8}, recall=[0.5] * 3, query_seconds=[0.1] * 3),
        *seeds(params={"hashes": 64}, recall=[recall] * 3, query_seconds=times),
    ]
    run = report(hashbench, records)
    assert sentence in run.stdout.splitlines()[-2]
    assert "minhash-basic (hashes 64)" in run.stdout


@pytest.mark.parametrize(
    ("recalls", "control", "theory"),
    [
        ([0.60, 0.61, 0.59], "beats its control", "lies above the theory"),
        ([0.40, 0.41, 0.39], "does worse than its control", "lies below the theory"),
        ([0.60, 0.45, 0.55], "shows no clear gain over its control", "no clear departure"),
        ([0.60], "from one seed against its control", "from one seed against the theory"),
    ],
)
def test_a_method_is_set_beside_its_control_and_the_theory(hashbench, recalls, control, theory):
    half = [0.5] * len(recalls)
    records = [
        *seeds("minhash-multiprobe", {"probes": 4}, recall=recalls, predicted_recall=half),
        *seeds("minhash-control", {"probes": 4}, recall=half),
        *seeds("minhash-basic", recall=half),
    ]
    printed = report(hashbench, records).stdout
    assert control in printed and theory in printed and printed.count("its control") == 1


def test_trials_that_no_config_lists_make_no_findings(hashbench):
    current = seeds(params={"hashes": 8}, recall=[0.5] * 2, query_seconds=[1] * 2)
    earlier = seeds(params={"hashes": 64}, recall=[1] * 2, query_seconds=[1] * 2)
    planned = [{"id": record["id"]} for record in current]
    run = report(hashbench, current + earlier, trials=planned, config={})
    assert run.stdout.splitlines()[-2] == "No index reaches recall 0.95."
    assert "left out of its findings" in run.stdout


def test_one_timing_ranks_nothing(hashbench):
    records = [
        trial(name, metrics={"recall": 1, "query_seconds": seconds}, jitter=[1])
        for name, seconds in (("jaccard-exact", 9), ("minhash-basic", 1))
    ]
    assert "a single timing cannot rank" in report(hashbench, records).stdout.splitlines()[-2]


def timeouts(count, algorithm="minhash-basic", params=None):
    return [
        trial(algorithm, params, 10 + i, status="timeout", message="slow") for i in range(count)
    ]


def only_claim(hashbench, records, **claim):
    claims = [{"claim": "c", "source": "s", "metric": "recall", **claim}]
    (found,) = findings(report(hashbench, records, claims=claims))["claims"]
    return found


LUCKY = seeds(params={"hashes": 8}, recall=[0.9] * 2) + timeouts(3, params={"hashes": 8})
SOUND = [r for hashes in (16, 32) for r in seeds(params={"hashes": hashes}, recall=[0.6] * 5)]
AT_8, AT_16 = ({"params.hashes": hashes} for hashes in (8, 16))


@pytest.mark.parametrize(
    "claim",
    [
        {"where": AT_8, "above": 0.5},
        {"where": AT_8, "below": 0.5},
        {"above": 0.5},
        {"take": "min", "above": 0.5},
        {"where": {"recall": {"below": 0.7}}, "above": 0.5},
        {"where": AT_16, "minus": {"where": AT_8}, "below": 0},
        {"where": AT_16, "over": {"where": {"params.hashes": [8, 32]}, "take": "min"}, "below": 2},
        {"linear_in": "params.hashes", "above": 0},
    ],
)
def test_failed_seeds_never_drop_out_of_a_claim(hashbench, claim):
    found = only_claim(hashbench, LUCKY + SOUND, **claim)
    assert found["outcome"] == "cannot tell" and "3 of 5 trials" in found["doubt"]


def test_a_finished_setting_still_refutes_a_claim(hashbench):
    assert only_claim(hashbench, LUCKY + SOUND, above=0.8)["outcome"] == "does not hold"


@pytest.mark.parametrize(
    ("algorithm", "dataset", "outcome"),
    [
        ("minhash-basic", {}, "cannot tell"),
        ("jaccard-exact", {}, "holds"),
        ("jaccard-exact", {"generator": "coauthors", "seed": 1}, "holds"),
        ("jaccard-exact", {"generator": "coauthors"}, "cannot tell"),
    ],
)
def test_one_seed_decides_only_what_is_not_random(hashbench, algorithm, dataset, outcome):
    record = trial(algorithm, metrics={"candidates": 70}, dataset={"name": "d", **dataset})
    found = only_claim(hashbench, [record], metric="candidates", below=100)
    assert (found["outcome"], found["value"]) == (outcome, 70)
    assert found["low"] == (70 if outcome == "holds" else None)


def test_one_miss_refutes_a_guarantee(hashbench):
    records = seeds("hamming-covering", false_negatives=[0, 0, 3])
    found = only_claim(hashbench, records, metric="false_negatives", at_most=0)
    assert found["outcome"] == "does not hold"


def test_the_best_of_many_lucky_means_proves_nothing(hashbench):
    best = [0.51, 0.52, 0.53, 0.52]
    recalls = [best, *[[0.49, 0.51, 0.5, 0.5]] * 40]
    assert statistics.mean(best) - 3.182 * statistics.stdev(best) / 2 > 0.5
    records = [r for i, some in enumerate(recalls) for r in seeds(params={"rows": i}, recall=some)]
    assert only_claim(hashbench, records, take="max", above=0.5)["outcome"] == "cannot tell"


def sampled(algorithm, folds):
    rest = {"query_folds": {"recall": folds}}
    return seeds(algorithm, rest=rest, recall=[statistics.mean(folds)] * 3, queries=[100] * 3)


def test_an_interval_covers_the_sampling_of_queries(hashbench):
    folds = [0.4, 0.8] * 5
    found = only_claim(hashbench, sampled("minhash-basic", folds), above=0.55)
    assert found["outcome"] == "cannot tell" and "sampling of queries" in found["evidence"]
    reach = 2.262 * statistics.stdev(folds) / 10**0.5
    assert found["high"] - 0.6 == pytest.approx(reach, rel=0.01)
    found = only_claim(hashbench, sampled("minhash-basic", folds), above=0.55, same_queries=True)
    assert found["outcome"] == "holds" and "sampling" not in found["evidence"]


def test_settings_are_paired_by_query(hashbench):
    folds = [0.4, 0.8] * 5
    records = sampled("minhash-basic", folds)
    records += sampled("minhash-multiprobe", [recall + 0.02 for recall in folds])
    found = only_claim(hashbench, records, where=PROBE, minus={"where": BASIC}, above=0.01)
    assert found["outcome"] == "holds"


def test_a_sample_without_a_miss_leaves_room_for_misses(hashbench):
    found = only_claim(hashbench, sampled("minhash-basic", [1] * 10), at_least=0.99)
    assert found["outcome"] == "cannot tell" and found["low"] == pytest.approx(0.963, abs=0.001)


def test_our_own_checks_have_a_table_of_their_own(hashbench):
    test = {"metric": "recall", "where": AT_32, "above": 0}
    claims = [{"claim": "theirs", "source": "s", **test}, {"claim": "ours", "own": True, **test}]
    run = report(hashbench, RECORDS, claims=claims)
    found = findings(run)
    assert [[c["claim"] for c in found[key]] for key in ("claims", "checks")] == [
        ["theirs"],
        ["ours"],
    ]
    published, own = (run.out / "report.md").read_text().split("## Our own checks")
    assert "| ours" not in published and "| ours" in own and "| theirs" not in own


@pytest.mark.parametrize("seed", range(8))
def test_the_slowest_of_twelve_twins_is_not_slower_than_the_fastest(hashbench, seed):
    twins = [r for i in range(12) for r in seeds(params={"rows": i}, query_seconds=[1] * 3)]
    found = only_claim(
        hashbench,
        timed_together(twins, noise=0.1, seed=seed),
        metric="query_seconds",
        take="max",
        over={"where": BASIC, "take": "min"},
        above=1,
    )
    assert found["value"] > 1 and found["outcome"] == "cannot tell"
