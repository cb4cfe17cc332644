"""hamming-multiprobe, against a count of the keys that its probes can reach."""

import random
from math import comb

import pytest

RADIUS = {"type": "radius", "radius": 3}


def run_on(hashbench, codes, bits, task, params, **options):
    hashbench.write("codes.hex", "".join(f"{code:0{bits // 4}x}\n" for code in codes))
    config = {
        "dataset": {"path": "codes.hex", "format": "hex"},
        "task": task,
        "algorithms": [{"name": "hamming-multiprobe", "params": params}],
    }
    return hashbench.run(config, "--answers", **options)


def test_probes_reach_the_keys_in_order_of_their_distance(hashbench):
    """One table holds all 8 bits of all 256 codes, so each bucket is one code."""
    task = {"type": "radius", "radius": 8, "queries": {"ids": [0, 77, 255]}}
    params = {"tables": 1, "key_bits": 8, "probes": [0, 5, 8, 36, 100, 255, 1000]}
    run = run_on(hashbench, range(256), 8, task, params)
    by_distance = [d for d in range(1, 9) for _ in range(comb(8, d))]
    assert len(run.trials) == 7
    for trial in run.trials:
        for query in ("0", "77", "255"):
            found = [int(line[2]) for line in run.answers(trial) if line[0] == query]
            assert found == by_distance[: trial["params"]["probes"]]


@pytest.mark.parametrize("key_bits", [10, 32])
def test_probing_to_the_radius_joins_every_pair(hashbench, key_bits):
    rng = random.Random(key_bits)
    firsts = [rng.getrandbits(72) for _ in range(150)]
    codes = firsts + [code ^ sum(1 << at for at in rng.sample(range(72), 3)) for code in firsts]
    probes = sum(comb(key_bits, flipped) for flipped in (1, 2, 3))
    params = {"tables": 1, "key_bits": key_bits, "probes": probes}
    run = run_on(hashbench, codes, 72, {"type": "dedup", "radius": 3}, params)
    assert sorted(run.answers(run.trials[0])) == sorted([str(150 + i), str(i)] for i in range(150))


def test_recall_is_what_the_hypergeometric_distribution_says(hashbench):
    rng = random.Random(1)
    firsts = [rng.getrandbits(256) for _ in range(1500)]
    codes = firsts + [code ^ sum(1 << at for at in rng.sample(range(256), 40)) for code in firsts]
    params = {"tables": 3, "key_bits": 16, "probes": 16 + 30}
    run = run_on(hashbench, codes, 256, {"type": "radius", "radius": 40}, params)
    metrics = run.trials[0]["metrics"]
    differ = [comb(40, n) * comb(216, 16 - n) / comb(256, 16) for n in range(3)]
    expected = 1 - (1 - differ[0] - differ[1] - differ[2] * 30 / comb(16, 2)) ** 3
    assert metrics["predicted_recall"] == pytest.approx(expected)
    assert metrics["recall"] == pytest.approx(expected, abs=0.04)


def test_a_key_longer_than_a_code_is_refused(hashbench):
    run = run_on(hashbench, range(9), 8, RADIUS, {"key_bits": 9}, status=2)
    assert "a code has only 8 bits" in run.stderr
