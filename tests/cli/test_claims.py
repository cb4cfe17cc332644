"""Claims and findings say only what the trials support."""

import re

import pytest
from made_up_results import report, seeds, store, trial

BASIC = {"algorithm": "minhash-basic"}
PROBE = {"algorithm": "minhash-multiprobe"}
AT_32 = {**BASIC, "params.hashes": 32}

# The seeds differ far more than the algorithms do, so only a paired test tells them apart.
RECORDS = [
    *seeds(params={"hashes": 32}, recall=[0.49, 0.50, 0.51], build_seconds=[1, 1, 1], qps=[9] * 3),
    *seeds(params={"hashes": 64}, recall=[0.5, 0.7, 0.9], build_seconds=[2, 2, 2], qps=[5] * 3),
    *seeds(params={"hashes": 96}, recall=[0.9] * 3, build_seconds=[3, 3, 3], qps=[2] * 3),
    *seeds("minhash-multiprobe", {"hashes": 32}, recall=[0.51, 0.72, 0.93], build_seconds=[1] * 3),
    *seeds("minhash-multiprobe", {"hashes": 64}, recall=[0.52, 0.72, 0.92], build_seconds=[4] * 3),
    *seeds("minhash-multiprobe", {"hashes": 96}, recall=[0.95] * 3, build_seconds=[16] * 3),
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
            {"metric": "qps", "where": {"recall": {"above": 0.6}}, "take": "max", "above": 4},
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
            {"metric": "build_seconds", "where": PROBE, "over": {"where": BASIC}, "at_least": 1},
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
            "16×",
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
