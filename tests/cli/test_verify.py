"""`hashbench verify` passes what is sound, and names each planted fault under its own check."""

import re

import pytest
from conftest import ROOT, SANITIZED
from plugins import compile_plugin

FAULTS = [
    ("row_out_of_range", "valid-ids", "is out of range"),
    ("row_repeated", "valid-ids", "is repeated"),
    ("own_row", "valid-ids", "is the query's own"),
    ("unanswered", "valid-ids", "query 0 was never answered"),
    ("too_many_rows", "valid-ids", "6 rows, where the most is 5"),
    ("crashes", "valid-ids", "crashed (Aborted) in search"),
    ("exits", "valid-ids", "called exit(0) in search"),
    ("writes_to_items", "valid-ids", "crashed (Segmentation fault) in build"),
    ("fails_on_a_choice", "valid-ids", "; mode = third]"),
    ("refuses_all", "valid-ids", "refuses every case, so nothing was checked"),
    ("skips_an_id", "valid-ids", "the next unused one is 1"),
    ("revives_ids", "valid-ids", "which was removed"),
    ("accepts_nan", "valid-ids", "is not finite"),
    ("leaks", "memory", "leaked 10 bytes in 1 block"),
    ("releases_twice", "memory", "released a block twice"),
    ("overruns", "memory", "wrote past the end"),
    ("counts_builds", "determinism", "in a second run with the same seed"),
    ("reads_uninitialised", "determinism", "uninitialised"),
    ("depends_on_threads", "threads", "built on 3 threads"),
    ("depends_on_batch", "batching", "batches of 1"),
    ("batch_goes_backwards", "batching", "from intern alone"),
    ("batch_skips_nan", "batching", "intern_batch went past NaN"),
    ("reserve_forgets", "batching", "with a hint of 1000 scalars"),
    ("depends_on_simd", "simd", "at the SIMD level scalar"),
    ("writes_to_index", "thread-safety", "with the index write-protected"),
    ("static_scratch", "thread-safety", "with two cursors taking turns"),
    ("shares_state", "thread-safety", "with a second store in use"),
    ("misses_the_border", "guarantees", "HB_NO_FALSE_NEGATIVES, but query"),
    ("breaks_ties_upwards", "guarantees", "HB_EXACT, but query"),
    ("merges_unequal", "guarantees", "HB_EXACT, but merged"),
    ("misses_near_values", "guarantees", "HB_NO_FALSE_NEGATIVES, but stored"),
    ("join_misses_a_pair", "join", "which a search finds"),
    ("join_adds_a_pair", "join", "which a search does not find"),
    ("join_repeats_a_pair", "join", ", twice"),
    ("join_reports_upwards", "join", "a partner must be a lower row"),
    ("join_leaks_on_refusal", "join", "block, with allocation 2 refused"),
    ("ignores_refusal", "allocation-failure", "in build, with allocation 1 refused"),
    ("leaks_on_refusal", "allocation-failure", "block, with allocation 2 refused"),
    ("damaged_by_refusal", "allocation-failure", "in a plain run, with allocation"),
]
if not SANITIZED:  # The sanitizer's malloc keeps no statistics.
    FAULTS.append(("uses_malloc", "memory", "from malloc"))


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugin")
    return compile_plugin(ROOT / "tests/plugins/faulty.c", folder / "faulty.so")


def lines(run, status):
    return re.findall(rf"^  {status} +(\S+) +(.*)", run.stdout, re.MULTILINE)


def test_every_built_in_algorithm_passes(hashbench):
    listed = hashbench("list").stdout.split("\n\n")[0]
    run = hashbench("verify", "--timeout", 120)
    names = re.findall(r"^  (\S+)", listed, re.M)
    built_in = [name for name in names if "Runs in Python" not in hashbench("list", name).stdout]
    assert re.findall(r"^(\S+)$", run.stdout, re.M) == built_in and len(built_in) >= 15
    assert all(int(cases.split()[0]) >= 8 for _, cases in lines(run, "ok"))
    assert " 0 failed" in run.stdout


def test_sound_plugins_pass(hashbench, faulty):
    run = hashbench("verify", "--plugin", faulty, "sound_search", "sound_store")
    assert {check for check, _ in lines(run, "ok")} == {check for _, check, _ in FAULTS}


@pytest.mark.parametrize(("name", "check", "finding"), FAULTS)
def test_a_fault_fails_its_own_check_and_no_other(hashbench, faulty, name, check, finding):
    run = hashbench("verify", "--plugin", faulty, name, status=1)
    [(failed, message)] = lines(run, "FAIL")
    assert failed == check
    assert finding in message


def test_a_hang_is_reported_and_the_rest_still_runs(hashbench, faulty):
    run = hashbench("verify", "--plugin", faulty, "--timeout", 0.5, "hangs", "exits", status=1)
    [hang, ending] = lines(run, "FAIL")
    assert hang[1].startswith("hung for 0.5 s in search [101 sets")
    assert ending[1].startswith("called exit")
    assert run.stdout.endswith("0 passed, 2 failed, 18 skipped.\n")


def test_bad_usage(hashbench):
    assert 'did you mean "scalar-lph"' in hashbench("verify", "scalar-lp", status=2).stderr
    assert "--timeout" in hashbench("verify", "--timeout", "soon", status=2).stderr
