"""hashbench calibrate. Its figures depend on the clock, so these check all but their size."""

import re

import pytest
from conftest import SANITIZED


@pytest.mark.skipif(SANITIZED, reason="its many workers start too slowly under the sanitizers")
def test_it_says_what_the_machine_resolves_and_leaves_nothing_behind(hashbench):
    scratch = hashbench.folder / "scratch"
    scratch.mkdir()
    run = hashbench("calibrate", "--seconds", "0", env={"TMPDIR": str(scratch)})
    assert "6 identical indexes and a scan were timed in 1 run" in run.stdout
    assert "of 15 identical pairs" in run.stdout and "nan" not in run.stdout
    assert re.search(r"resolves a difference of [\d.]+%", run.stdout.splitlines()[-1])
    assert [path.name for path in hashbench.folder.rglob("*")] == ["scratch"]


def test_bad_usage_is_refused(hashbench):
    assert "--seconds soon" in hashbench("calibrate", "--seconds", "soon", status=2).stderr
