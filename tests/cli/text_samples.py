"""Small seeded datasets, and a clean file of each text format."""

import random

from reading import lines

rng = random.Random(1)
EDGES = sorted({tuple(sorted(rng.sample(range(1, 21), 2))) for _ in range(40)})
TOWNS = ["New York", "Zürich", "O'Fallon", "Paris, Texas", 'The "Hub"', "Oslo", "Århus"]
ROADS = [(a, b) for a in TOWNS for b in TOWNS if a < b and rng.random() < 0.7]
SETS = [rng.sample(range(40), rng.randint(2, 7)) for _ in range(25)]
CODES = [rng.getrandbits(72) for _ in range(20)] + [5]
ROWS = [[rng.randint(-9, 300) for _ in range(4)] + [rng.choice("ab")] for _ in range(20)]
PAIRS = [(rng.randint(-9999, 9999) / 64, rng.randint(1, 9999) / 64) for _ in range(20)]


CLEAN = {
    "edges": lines(EDGES),
    "sets": lines(SETS),
    "hex": "".join(f"{code:018x}\n" for code in CODES),
    "bits": "".join(f"{code:072b}\n" for code in CODES),
    "table": lines(ROWS, ","),
    "scalars": lines(PAIRS),
    "text": "The cat sat on the mat.\nA naïve cat sat on the café roof.\nHi there, you.\n",
}
