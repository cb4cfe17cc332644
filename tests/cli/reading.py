"""Helpers for the tests of the data formats."""

import re


class Shown(dict):
    """The facts that `data show` printed, with the notes as one text."""

    def __init__(self, stdout):
        facts = [(line[:14].strip(), line[14:]) for line in stdout.splitlines()]
        super().__init__(facts)
        self.notes = "\n".join(text for name, text in facts if name == "note")

    def numbers(self, name):
        return [float(n) for n in re.findall(r"-?\d[\d.]*(?:e[+-]\d+)?", self[name])]


def flags(options):
    for key, value in options.items():
        text = str(value).lower() if isinstance(value, bool) else value
        if key in ("format", "queries"):
            yield from (f"--{key}", text)
        elif value is not None:
            yield from ("--option", f"{key}={text}")


def show_file(hashbench, path, **options):
    return Shown(hashbench("data", "show", path, *flags(options)).stdout)


def show(hashbench, content, name="data.txt", **options):
    return show_file(hashbench, hashbench.write(name, content), **options)


def refusal_of_file(hashbench, path, **options):
    run = hashbench("data", "show", path, *flags(options), status=2)
    assert run.stdout == ""
    return run.stderr


def refusal(hashbench, content, name="data.txt", **options):
    """The message for a file that must be refused. It always names the file."""
    message = refusal_of_file(hashbench, hashbench.write(name, content), **options)
    assert name in message
    return message


def lines(rows, separator=" ", form="{}"):
    return "".join(separator.join(form.format(cell) for cell in row) + "\n" for row in rows)


def neighbours(hashbench, dataset, algorithm, k, **task):
    """The lines (query, neighbour, distance) of an exact search, and the run."""
    config = {
        "dataset": dataset,
        "task": {"type": "knn", "k": k, **task},
        "algorithms": [{"name": algorithm}],
    }
    run = hashbench.run(config, "--answers")
    (trial,) = run.trials
    return [(query, item, float(distance)) for query, item, distance in run.answers(trial)], run
