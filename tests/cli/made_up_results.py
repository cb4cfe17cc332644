"""Results folders with figures chosen by a test, and readers for what is reported of them."""

import copy
import hashlib
import html
import json
import random
import re

MACHINE = {"cpu": "Test CPU", "cores": 4, "simd": "avx2", "build_id": "build-one"}
JITTER = (1.0, 1.01, 0.99)


def trial(algorithm="minhash-basic", params=None, seed=1, metrics=None, jitter=JITTER, **rest):
    record = {
        "format": 1,
        "status": "ok",
        "experiment": "test",
        "algorithm": algorithm,
        "params": params or {},
        "task": {"type": "knn", "k": 10},
        "dataset": {"name": "data", "hash": "0123456789"},
        "seed": seed,
        "threads": 1,
        "metrics": dict(metrics or {}),
        "environment": MACHINE,
        "timings": {},
        **rest,
    }
    for name in ("build", "query"):
        if seconds := record["metrics"].get(f"{name}_seconds"):
            times = [seconds * factor for factor in jitter]
            record["timings"][name] = {
                "iterations": 1000,
                "operations": 100,
                "wall_seconds": times,
                "cpu_seconds": times,
            }
    defining = [
        record[key] for key in ("algorithm", "params", "task", "dataset", "seed", "threads")
    ]
    return {"id": hashlib.sha1(json.dumps(defining).encode()).hexdigest()[:16], **record}


def seeds(algorithm="minhash-basic", params=None, rest=None, **metrics):
    """One trial for each value in the metrics' lists."""
    return [
        trial(algorithm, params, seed, dict(zip(metrics, values, strict=True)), **(rest or {}))
        for seed, values in enumerate(zip(*metrics.values(), strict=True), 1)
    ]


def store(hashbench, records, out="out", **experiment):
    for record in records:
        hashbench.write(f"{out}/trials/{record['id']}.json", json.dumps(record))
    planned = [{"id": r["id"], "label": r.get("label", r["algorithm"])} for r in records]
    whole = {"format": 1, "name": "test", "task": "knn", "headline": ["recall"], "trials": planned}
    hashbench.write(f"{out}/experiments/test.json", json.dumps({**whole, **experiment}))


def report(hashbench, records, env=None, **experiment):
    store(hashbench, records, **experiment)
    return hashbench("report", "out", env=env)


def chart_data(run, stem):
    """Each series' rows of x, y, x low, x high, y low and y high, by its name."""
    series = {}
    for line in (run.out / "plots" / f"{stem}.dat").read_text().splitlines()[1:]:
        if line.startswith("# "):
            rows = series.setdefault(line[2:], [])
        elif line:
            rows.append([float(value) for value in line.split("\t")])
    return series


def page_text(run):
    page = (run.out / "report.html").read_text()
    return html.unescape(re.sub(r"<(script|style)>.*?</\1>|<[^>]*>", " ", page, flags=re.S))


def timed_together(records, blocks=6, noise=0.004, seed=1):
    """Gives the records' times paired rounds, on a machine whose speed drifts by a factor of 2."""
    generator = random.Random(seed)
    drift = [[generator.uniform(0.7, 1.4) for _ in range(5)] for _ in range(blocks)]
    records = copy.deepcopy(records)
    for record in records:
        for name in ("build", "query", "single_query"):
            if seconds := record["metrics"].get(f"{name}_seconds"):
                record["timings"].setdefault(name, {})["blocks"] = [
                    {
                        "block": f"{name}{at}",
                        "stage": "survey",
                        "at": 10 * at,
                        "seconds": [seconds * s * generator.gauss(1, noise) for s in speeds],
                    }
                    for at, speeds in enumerate(drift)
                ]
    return records


def findings(run):
    return json.loads((run.out / "findings.json").read_text())
