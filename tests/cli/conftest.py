"""Fixtures that drive the program as a user does."""

import json
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("HASHBENCH", str(ROOT / "build" / "hashbench"))
SANITIZED = bool(os.environ.get("HASHBENCH_SANITIZED"))
UNTIMED = {"min_seconds": 0, "repetitions": 1}
PAIRED = {**UNTIMED, "blocks": 3, "confirming_blocks": 3, "rounds": 2}

# What `init` writes must not depend on the libraries that this machine happens to have.
os.environ["HASHBENCH_PYTHON"] = os.devnull

if os.environ.get("HASHBENCH_DATA"):
    os.environ["HASHBENCH_DATA"] = os.path.abspath(os.environ["HASHBENCH_DATA"])


@dataclass
class Run:
    status: int
    stdout: str
    stderr: str
    out: Path

    @property
    def trials(self):
        return [json.loads(p.read_text()) for p in sorted(self.out.glob("trials/*.json"))]

    def select(self, algorithm, **params):
        return [
            trial
            for trial in self.trials
            if trial["algorithm"] == algorithm and params.items() <= trial["params"].items()
        ]

    def answers(self, trial):
        lines = (self.out / "answers" / f"{trial['id']}.tsv").read_text().splitlines()
        return [line.split("\t") for line in lines]


class Hashbench:
    """The program, working in one test's own folder."""

    def __init__(self, folder):
        self.folder = folder

    def __call__(self, *arguments, status=0, env=None, out="out"):
        """Runs any command, and checks its exit status unless that is None."""
        done = subprocess.run(
            [PROGRAM, *map(str, arguments)],
            cwd=self.folder,
            env={**os.environ, **(env or {})},
            capture_output=True,
            text=True,
            errors="replace",
            timeout=600,
        )
        assert "Sanitizer" not in done.stderr and "runtime error" not in done.stderr, done.stderr
        assert status is None or done.returncode == status, done.stdout + done.stderr
        return Run(done.returncode, done.stdout, done.stderr, self.folder / out)

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def run(self, config, *flags, out="out", charts=False, **options):
        """Runs a config with no repeated timing and, unless asked, no charts."""
        quick = {"timing": UNTIMED} if charts else {"timing": UNTIMED, "plots": []}
        path = self.write("config.json", json.dumps({**quick, **config}))
        return self("run", path, "--out", out, *flags, out=out, **options)


@pytest.fixture
def hashbench(tmp_path):
    return Hashbench(tmp_path)


def require(present, what):
    """Skips a test for want of something, except in CI, where that is a failure."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


def real_data(name):
    """With no folder of datasets named, the test skips, even in CI."""
    if not os.environ.get("HASHBENCH_DATA"):
        pytest.skip("needs real data, and $HASHBENCH_DATA is not set")
    path = Path(os.environ["HASHBENCH_DATA"]) / name
    require(path.exists(), f"{name} under $HASHBENCH_DATA")
    return str(path)


def shipped_config(name):
    return json.loads((ROOT / "configs" / f"{name}.json").read_text())
