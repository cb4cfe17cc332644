"""What the report says of the task dedup, and what tune makes of it."""

import html
import json
import random
import re

from dedup_model import banded, dedup, write_sets

HOSTILE = "<script>alert(1)</script> [a](http://x.test) `b` | \\input{c} $d$ &amp; \x1b[31m"


def templated_documents(hashbench):
    """Forty that share a third of their words, and five near copies."""
    draw = random.Random(1)
    texts = [
        f"{HOSTILE} " + " ".join(f"w{draw.getrandbits(30)}" for _ in range(9)) for _ in range(40)
    ]
    texts += [f"{text} again" for text in texts[:5]]
    hashbench.write("docs.jsonl", "".join(json.dumps({"text": text}) + "\n" for text in texts))
    return {"path": "docs.jsonl", "shingle": 1}


def finding(run):
    (case,) = json.loads((run.out / "findings.json").read_text())["dedup"]
    return case


def test_wrong_removals_are_named_drawn_and_shown_as_text(hashbench):
    entries = [
        "jaccard-exact",
        banded(64, 1, "none", label="loose"),
        banded(1, 256, "exact", label="strict"),
    ]
    run = hashbench.run(dedup(templated_documents(hashbench), entries, threshold=0.8), charts=True)
    said = " ".join(run.stdout.split())
    assert "threshold 0.8: 5 of the 45 items should go" in said
    assert "loose wrongly removes 39, and strict wrongly keeps 5" in said
    case = finding(run)
    assert (case["true_pairs"], case["true_removed"]) == (5, 5)
    assert case["most_wrongly_removed"]["label"] == "loose"
    assert case["most_wrongly_kept"]["label"] == "strict"
    assert case["quickest_faultless"]["setting"]["algorithm"] == "jaccard-exact"
    assert case["baseline"]["outcome"] == "cannot tell"

    page = (run.out / "report.html").read_text()
    shown = html.unescape(page[page.index("wrongly removed by loose") :])
    assert shown.count(HOSTILE[:-5]) >= 10
    assert "<script>alert" not in page and "\x1b" not in page + run.stdout
    markdown = (run.out / "report.md").read_text()
    assert "alert" in markdown and not re.search(r"(?<!\\)(<script|\[a\]\(|`b`)", markdown)
    assert "\\input{c}" not in (run.out / "tables.tex").read_text()
    for chart in ("dedup-s-curve", "dedup-clusters"):
        picture = (run.out / "plots" / f"{chart}.svg").read_text()
        assert all(name in picture for name in ("true pairs", "loose"))


def test_a_sweep_names_the_threshold_that_agrees_with_the_labels(hashbench):
    """Each labelled pair has a similarity of 0.6, and the two pairs of a group one of 0.33."""
    sets = [
        {10 * g, 10 * g + 1, 10 * g + 2 + n // 2, 10 * g + 4 + n}
        for g in range(9)
        for n in range(4)
    ]
    hashbench.write("pairs.txt", "".join(f"{row} {row + 1}\n" for row in range(0, 36, 2)))
    dataset = write_sets(hashbench, sets, label_pairs="pairs.txt")
    run = hashbench.run(dedup(dataset, ["jaccard-exact"], threshold=[0.3, 0.5, 0.7]))
    assert re.search(
        r"agree best with jaccard-exact on \S+ threshold 0.5:", " ".join(run.stdout.split())
    )
    cases = json.loads((run.out / "findings.json").read_text())["dedup"]
    assert [case["best_by_labels"] is not None for case in cases] == [False, True, False]


def test_chains_of_true_pairs_are_pointed_out(hashbench):
    sets = [set(range(start, start + 10)) for start in range(8)]
    run = hashbench.run(dedup(write_sets(hashbench, sets), ["jaccard-exact"], threshold=0.8))
    assert "Even the true pairs remove 6 for an item" in " ".join(run.stdout.split())
    assert finding(run)["most_wrongly_removed"] is None
