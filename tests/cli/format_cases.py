"""Made-up files in the shapes that real ones have, and the values that they hold."""

import io
import random
import struct

import numpy as np
from reading import lines

rng = random.Random(13)
HASHES = [rng.getrandbits(64) for _ in range(20)]
HASHES[1] = HASHES[0] ^ 1 << 63
HEX = "".join(f"{code:016x}\n" for code in HASHES)
HASH_BYTES = np.array([list(code.to_bytes(8, "big")) for code in HASHES], "u1")
RATED = [(1, 1, 4.0), (1, 2, 4.5), (1, 3, 4.0), (2, 1, 5.0), (2, 3, 3.0), (3, 4, 3.5)]
RATINGS = [(*row, 964982703 + 10**7 * i) for i, row in enumerate(RATED)]
STARS = [(user, film, int(stars), time) for user, film, stars, time in RATINGS]
CATEGORIES = [[rng.choice("abc") for _ in range(6)] for _ in range(30)]
WORDS = "the quick brown fox jumps over a lazy dog while rain falls on green hills".split()
LABELLED = [(["ham", "spam"][i % 2], " ".join(rng.choices(WORDS, k=9))) for i in range(20)]
SCALES = [(f"{rng.uniform(100, 3000):.1f}", 0.05 + i % 2 / 10, "BM"[i % 2]) for i in range(40)]
ROWS = np.random.default_rng(13).integers(0, 256, (1000, 8), dtype="u1")


def signed(code, bits=64):
    return code - (code >> (bits - 1) << bits)


def npy(array):
    out = io.BytesIO()
    np.save(out, array)
    return out.getvalue()


def big_ann(array):
    return struct.pack("<2I", *array.shape) + array.tobytes()


def fps(rows, bits=64):
    return f"#FPS1\n#num_bits={bits}\n#type=Made-up/1\n" + lines(
        [(bytes(row).hex(), 22525001 + i) for i, row in enumerate(rows)], "\t"
    )


def with_cell(rows, row, column, cell):
    changed = [list(cells) for cells in rows]
    changed[row][column] = cell
    return changed


IMAGES = [(f"img{i}.jpg", f"{code:016x}") for i, code in enumerate(HASHES)]
CASES = {
    "simhash_id.csv": "doc,simhash\n" + lines([(f"d{i}", h) for i, h in enumerate(HASHES)], ","),
    "simhash_num.csv": "id,simhash\n" + lines(enumerate(HASHES), ","),
    "simhash_i64.txt": lines([signed(code)] for code in HASHES),
    "simhash_u64.npy": npy(np.array(HASHES, "<u8")),
    "words.npy": npy(np.array(HASHES, "<u8").reshape(-1, 1)),
    "packed_bytes.npy": npy(HASH_BYTES),
    "phash_one_failed.csv": "file,phash\n" + lines(with_cell(IMAGES, 5, 1, "error"), ","),
    "two_hashes.csv": "file,ahash,phash\n" + lines([(f, h[::-1], h) for f, h in IMAGES], ","),
    "numeric_ids.fps": fps(HASH_BYTES),
    "user_item.csv": "userId,movieId\n" + lines([row[:2] for row in RATED], ","),
    "ratings.csv": "userId,movieId,rating,timestamp\n" + lines(RATINGS, ","),
    "ratings.dat": lines(STARS, "::"),
    "u.data": lines(STARS, "\t"),
    "triples.txt": lines(row[:3] for row in STARS),
    "bip.konect": "% bip unweighted\n% 4 3 2\n1 1\n2 1\n2 2\n3 2\n",
    "binary.libsvm": "+1 3:1 11:1 14:1\n-1 3:1 11:1 14:1\n-1 2:1 5:1\n+1 2:1 7:1 9:1 12:1\n",
    "counts.svm": "1 qid:4 3:2 11:1\n# next\n2 qid:4 3:0 11:0.5\n",
    "scales.csv": "area,smooth,label\n" + lines(SCALES, ","),
    "categories.data": lines(CATEGORIES, ","),
    "categories.csv": "cap,gill,ring,stalk,veil,odor\n" + lines(CATEGORIES, ","),
    "labelled.tsv": lines(LABELLED, "\t"),
    "rows.u8bin": big_ann(ROWS),
    "rows.bin": big_ann(ROWS),
    "two.fasta": ">gi|1| first gene\nACGTACGTAA\nGGCCTTAACC\n>gi|2| second\nACGTACGTAA\nGGCC\n",
    "table.parquet": b"PAR1\x15\x04" + ROWS[:31].tobytes()[:-2] + b"PAR1",
    "v3_noversion.qasm": 'include "stdgates.inc";\nqubit[2] q;\nh q[0];\ncx q[0], q[1];\n',
}
