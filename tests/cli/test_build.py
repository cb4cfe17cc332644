"""The makefiles and .ci/run, on a tree of empty sources and with mocks for the tools."""

import os
import re
import shutil
import subprocess

import pytest
from conftest import ROOT, SANITIZED, real_data

pytestmark = pytest.mark.skipif(SANITIZED, reason="the program takes no part")

SOURCES = """harness/main.c harness/environment.c harness/timing.cpp datasets/a.c datasets/b.c
    algorithms/support/simd.c tests/unit/test_a.c tests/kernels/test_a.c scripts/corpora/load.c
    scripts/timing/chain.c scripts/peers-requirements.txt .clang-tidy""".split()
PRODUCTS = """hashbench tests/unit/test_a tests/kernels/test_a scripts/corpora/load fuzz/fuzzer
    timing/chain.so tidy/datasets/a.c.ok peers/venv/installed""".split()

# Each tool leaves all that it was given in its product, with the objects that it links.
TOOL = """#!/bin/sh
describe() {
    printf '%s\\n' "${0##*/}" "$@"
    echo "$CPATH"
    for word; do case $word in "$product") ;; *.o) cat "$word" ;; esac; done
}
for word; do
    case $before in
    -o) product=$word ;;
    --clear) product=$word/bin/python && mkdir -p "$word/bin" ;;
    esac
    before=$word
done
case $product in
'') describe "$@" ;;
*/python) printf '#!/bin/sh\\n# %s\\n' "$0" >"$product" && chmod +x "$product" ;;
*.o) describe "$@" >"$product" && echo "$product: $word" >"${product%.o}.d" ;;
*) describe "$@" >"$product" ;;
esac
"""


def script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    path.chmod(0o755)


class Tree:
    def __init__(self, folder):
        self.folder, self.build = folder, folder / "build"
        shutil.copy(ROOT / "Makefile", folder)
        shutil.copytree(ROOT / "mk", folder / "mk")
        for name in SOURCES:
            script(folder / name, "")
        for name in ("cc", "g++", "clang", "clang++", "clang-tidy", "python", "other"):
            script(folder / "tools" / name, TOOL)
        for name in ("tools/pkg-config", "tools/objdump", "tools/git", "scripts/setup.sh"):
            script(folder / name, "#!/bin/sh\n")

    def make(self, *variables, products=PRODUCTS):
        """By default builds one product of each kind. It returns the files that were written."""
        before = self.stamps()
        command = ["make", "PYTHON=python", "FUZZED=datasets/a.c", *variables]
        done = subprocess.run(
            [*command, *(f"build/{name}" for name in products)],
            cwd=self.folder,
            env={"PATH": f"{self.folder / 'tools'}:{os.environ['PATH']}"},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return {name for name, stamp in self.stamps().items() if stamp != before.get(name)}

    def files(self):
        paths = [path for path in self.build.rglob("*") if path.is_file()]
        return {str(path.relative_to(self.build)): path for path in paths}

    def stamps(self):
        return {name: path.stat().st_mtime_ns for name, path in self.files().items()}

    def contents(self):
        return {name: path.read_text() for name, path in self.files().items()}

    def assert_builds_as_from_nothing(self, *variables):
        written, rebuilt = self.make(*variables), self.contents()
        shutil.rmtree(self.build)
        self.make(*variables)
        assert self.contents().items() <= rebuilt.items(), variables
        return written


@pytest.fixture
def tree(tmp_path):
    tree = Tree(tmp_path)
    tree.make()
    return tree


SHAPING = """CC CXX CPPFLAGS CFLAGS CXXFLAGS LDFLAGS WERROR SANITIZE VERSION CPATH FUZZ_CC FUZZ_CXX
    TIDY_DEPTH PYTHON""".split()


def test_no_variable_leaves_a_stale_product(tree):
    for count, name in enumerate(SHAPING, 1):
        changed = [f"{each}=other" for each in SHAPING[:count]]
        assert tree.assert_builds_as_from_nothing(*changed), name


def test_the_other_variables_shape_nothing_and_rebuild_nothing(tree):
    """A variable that is added to the makefiles lands here, unless it is listed above."""
    text = "".join(path.read_text() for path in [ROOT / "Makefile", *ROOT.glob("mk/*.mk")])
    read, fixed = re.findall(r"\$\(([A-Z_]+)\)", text), re.findall(r"(\w+) :?= ", text)
    like_cpath = ("C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH", "LIBRARY_PATH")
    others = set(read) - {*fixed, *SHAPING, *like_cpath, "BUILD", "MAKE"}
    assert "PREFIX" in others
    assert tree.assert_builds_as_from_nothing(*(f"{name}=other" for name in others)) == set()


def test_quotes_and_spaces_in_flags_reach_the_tools_and_count_as_changes(tree):
    names = ("CPPFLAGS", "CFLAGS", "CXXFLAGS", "LDFLAGS")
    for value, meant in [
        ("'b c'", "b c"),
        ("'b  c'", "b  c"),
        ("""'"b  c"'""", '"b  c"'),
        (r"\'b\',\"c\"", "'b',\"c\""),
    ]:
        variables = [f"{name}=-D{name}={value}" for name in names]
        tree.make(*variables)
        words = tree.contents()["hashbench"].splitlines()
        assert {f"-D{name}={meant}" for name in names} < set(words)
        (recorded,) = (word for word in words if word.startswith("-DHB_FLAGS="))
        assert re.fullmatch(r'-DHB_FLAGS="[^"\\]*"', recorded)
    assert tree.make(*variables) == set()


@pytest.mark.parametrize(("option", "flag"), [("cflags", "-I/moved"), ("libs", "-L/moved")])
def test_a_library_that_moved_leaves_no_stale_product(tree, option, flag):
    script(
        tree.folder / "tools/pkg-config", f"#!/bin/sh\ncase $1 in --{option}*) echo {flag}; esac"
    )
    tree.assert_builds_as_from_nothing()
    assert "/moved" in tree.contents()["hashbench"]


def test_a_deleted_source_leaves_the_programs(tree):
    (tree.folder / "datasets/b.c").unlink()
    tree.assert_builds_as_from_nothing()


def test_products_that_are_made_one_by_one_share_their_objects(tmp_path):
    tree = Tree(tmp_path)
    written = [name for product in PRODUCTS for name in tree.make(products=[product])]
    assert sorted(written) == sorted(tree.files())


def test_a_change_rebuilds_only_what_it_shapes(tree):
    def objects(written):
        return {name for name in written if name.endswith((".o", ".ok"))}

    assert objects(tree.make("LDFLAGS=-s")) == set()
    assert objects(tree.make("CXXFLAGS=-O3")) == {"obj/harness/timing.cpp.o"}
    assert objects(tree.make("CXXFLAGS=-O3", "VERSION=9")) == {"obj/harness/environment.c.o"}


# .ci/run


def run_ci(folder, failing="none", **environment):
    """Returns the run, and each target that it made with the data folder that it gave."""
    clone, log = folder / "clone", folder / "log"
    script(clone / ".ci/run", (ROOT / ".ci/run").read_text())
    script(clone / "scripts/setup.sh", "#!/bin/sh\n")
    make = f'echo "$1 ${{HASHBENCH_DATA-unset}}" >>"{log}"; echo made; [ "$1" != {failing} ]'
    script(folder / "tools/make", f"#!/bin/sh\n{make}\n")
    environment["PATH"] = f"{folder / 'tools'}:{os.environ['PATH']}"
    done = subprocess.run([clone / ".ci/run"], env=environment, capture_output=True, text=True)
    return done, dict(line.split(" ", 1) for line in log.read_text().splitlines())


def test_ci_passes_with_no_datasets_and_says_so(tmp_path):
    done, made = run_ci(tmp_path)
    assert done.returncode == 0 and made["test"] == made["check-sanitized"] == "unset"
    assert "real data were skipped" in done.stdout.splitlines()[-1]


@pytest.mark.parametrize("is_named", [False, True])
def test_ci_uses_the_datasets_beside_the_clone_or_those_that_are_named(tmp_path, is_named):
    (tmp_path / "shared/datasets").mkdir(parents=True)
    done, made = run_ci(tmp_path, **({"HASHBENCH_DATA": "absent"} if is_named else {}))
    expected = tmp_path / ("clone/absent" if is_named else "shared/datasets")
    assert made["test"] == made["check-sanitized"] == str(expected)
    assert done.returncode == 0 and "skipped" not in done.stdout


@pytest.mark.parametrize(
    "target", ["test", "check-sanitized", "lint", "check-aarch64", "fuzz-quick"]
)
def test_ci_fails_with_any_of_its_checks(tmp_path, target):
    done, made = run_ci(tmp_path, failing=target)
    assert target in made and done.returncode != 0 and "passed" not in done.stdout


@pytest.mark.parametrize(
    ("ci", "is_named", "outcome"),
    [("true", False, "Skipped"), ("true", True, "Failed"), ("", True, "Skipped")],
)
def test_a_missing_dataset_fails_in_ci_if_a_folder_is_named(
    monkeypatch, tmp_path, ci, is_named, outcome
):
    monkeypatch.setenv("CI", ci)
    monkeypatch.setenv("HASHBENCH_DATA", str(tmp_path) if is_named else "")
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception)) as raised:
        real_data("absent.txt")
    assert raised.typename == outcome and "HASHBENCH_DATA" in str(raised.value)
