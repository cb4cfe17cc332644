"""Measures hashbench and its peers in one run, and prints the table of targets as Markdown."""

import importlib
import importlib.metadata
import sys
from pathlib import Path

from bench import BenchError, Row, hardware, open_bench, parser, progress, quantity, rounded, table

HEADER = ["Work", "Against", "Ours", "Theirs", "Ratio", "Target", "Result", "Note"]


def parts() -> list[str]:
    """Found by their text, so that one part runs without importing another's peers."""
    modules = sorted(Path(__file__).parent.glob("*.py"))
    return [path.stem for path in modules if "\ndef compare(" in path.read_text()]


def cells(row: Row) -> list[str]:
    return [
        row.work,
        row.peer,
        quantity(row.ours, row.unit),
        quantity(row.theirs, row.unit),
        f"{rounded(row.ratio)}x",
        f"{rounded(row.target)}x",
        "met" if row.is_met else "**missed**",
        row.note,
    ]


def main() -> int:
    arguments = parser(__doc__, rounds=5)
    arguments.add_argument("--versions", default="", help="the packages whose versions to print")
    arguments.add_argument("only", nargs="*", help=f"some of: {', '.join(parts())}")
    options = arguments.parse_args()
    chosen = [name for word in options.only for name in word.split(",")] or parts()
    for name in chosen:
        if name not in parts():
            arguments.error(f'unknown part "{name}"; there are {", ".join(parts())}')

    rows: list[Row] = []
    failures: list[str] = []
    for name in chosen:
        bench = open_bench(options, name)
        try:
            for row in importlib.import_module(name).compare(bench):
                progress(f"{name}: {row.work}, against {row.peer}: {rounded(row.ratio)}x")
                rows.append(row)
        except BenchError as error:
            failures.append(f"{name} did not finish: {error}")

    packages = options.versions.split()
    versions = [f"{package} {importlib.metadata.version(package)}" for package in packages]
    print(table(HEADER, map(cells, rows)))
    print(f"\nMedians of {options.rounds} alternating rounds on {hardware()}.")
    print(", ".join([bench.call("--version").splitlines()[0], *versions]) + ".")
    for failure in failures:
        print(f"\n{failure}")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
