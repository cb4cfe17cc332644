"""Cleaning and shingling, against a plain model and the counts of real corpora."""

import itertools
import random
import unicodedata

import pytest
from conftest import real_data
from corpus_model import CLEANED, json_lines, model_digest, words
from reading import Shown, flags, show, show_file

PIECES = [
    *"the The THE of and cat Straße STRASSE ǅ ﬁn fin İ ı ΟΔΟΣ οδος ᾳ café cafe\u0301 cafe".split(),
    *"Привет привет 한국어 日本語 हिन्दी ไทย 😀 𐐀".split(),
    *"² Ⅷ ≠ _ - ' . , ... 1 22 3.5 4,25 1.2.3 ٣٫٥ ４２".split(),
    *["\u0301", "\x03", "\x7f", "@[`{/:", "AZaz09", "averyveryverylongwordindeed", '"', "\\"],
]
GAPS = [" "] * 8 + ["", "", "", "  ", "\t", "\r\n", "\xa0", "\u2003", "\u200b", "\u3000", " " * 20]


def made_up(seed, count):
    rng = random.Random(seed)
    documents = []
    for _ in range(count):
        pieces = rng.sample(PIECES, rng.choice([2, 8, len(PIECES)]))
        size = rng.choice([0, 1, 2, 3, 10, 80])
        text = "".join(rng.choice(pieces) + rng.choice(GAPS) for _ in range(size))
        documents.append(rng.choice(documents)[:40] + text if documents and size < 3 else text)
    return [*documents, "the end"]


@pytest.mark.parametrize("seed", range(16))
def test_sets_are_the_models_under_every_cleaning(hashbench, seed):
    cleaning = {key: value for i, (key, value) in enumerate(CLEANED.items()) if seed >> i & 1}
    documents = made_up(seed, 60)
    content = json_lines(documents, ensure_ascii=seed % 3 == 0)
    for unit, sizes in {"words": [1, 2, 5], "characters": [1, 3, 9, 24, 64]}.items():
        options = {"unit": unit, "shingle": sizes[seed % len(sizes)], **cleaning}
        found = show(hashbench, content, "made.jsonl", **options)
        assert found["digest"] == model_digest(hashbench, documents, **options), options


@pytest.mark.parametrize("cleaning", [{"case": "fold"}, {"accents": "drop"}, CLEANED], ids=str)
def test_every_character_is_cleaned_as_the_model_cleans_it(hashbench, cleaning):
    """Only the characters of Unicode 3.2, so that the two libraries' versions do not matter."""
    codes = itertools.chain(range(1, 0x3500), range(0xAB00, 0x20000), range(0x2F800, 0x30000))
    old = unicodedata.ucd_3_2_0
    known = [c for c in map(chr, codes) if old.category(c) not in ("Cn", "Cs", "Co")]
    text = "".join(f"a{c}b{c}" for c in known)
    options = {"unit": "characters", "shingle": 2}
    found = show(hashbench, json_lines([text]), "all.jsonl", **options, **cleaning)
    cleaned = json_lines([" ".join(words(text, **cleaning))])
    # Beside the cleaned text, a character that came out as another would add shingles.
    both = show(hashbench, json_lines([text]) + cleaned, "both.jsonl", **options, **cleaning)
    assert found["digest"] == show(hashbench, cleaned, "cleaned.jsonl", **options)["digest"]
    assert both["duplicates"] == "1"


def digest_on(hashbench, threads, path, **options):
    env = {"HASHBENCH_READ_THREADS": str(threads)}
    return Shown(hashbench("data", "show", path, *flags(options), env=env).stdout)["digest"]


def test_the_numbering_is_the_same_on_any_number_of_threads(hashbench):
    rng = random.Random(1)
    vocabulary = [f"{i:x}" * 6 for i in range(40)]
    documents = [" ".join(rng.choices(vocabulary, k=rng.randrange(1, 80))) for _ in range(3000)]
    path = hashbench.write("many.txt", "\n".join(documents))
    expected = model_digest(hashbench, documents)
    assert [digest_on(hashbench, n, path, format="text") for n in (1, 2, 7)] == [expected] * 3


def test_shingles_that_share_a_hash_stay_apart(hashbench):
    """Of 1,500,000 shingles, about 8 pairs agree in the 37 bits of hash that are compared."""
    documents = [" ".join(map(str, range(i, i + 1000))) for i in range(0, 1_500_000, 1000)]
    content = "\n".join(documents + documents[::-1])
    found = show(hashbench, content, format="text", shingle=1)
    assert found.numbers("items") == [3000, 3_000_000, 1_500_000]
    assert found["duplicates"] == "1500"


HAN = "天地玄黄宇宙洪荒日月盈昃辰宿列张寒来暑往秋收冬藏"


@pytest.mark.parametrize(
    "documents, unit",
    [
        (["one two three", "word"], "words"),
        (["aardvark", "abacus", "New York", "zebra"], "characters"),
        ([f"{HAN} iPhone {HAN[::-1]}"] * 3, "characters"),
        ([" ".join(HAN[i : i + 2] for i in range(0, 24, 2))], "words"),
        (["，".join([HAN[:8], HAN[8:16], HAN[16:]])], "characters"),
        (["word"] * 2000 + ["some words in a row"] * 2000, "words"),
    ],
    ids=["prose", "word list", "some spaces", "divided Chinese", "phrases", "prose comes late"],
)
def test_the_whole_corpus_decides_the_unit(hashbench, documents, unit):
    found = show(hashbench, "\n".join(documents), format="text", punctuation="drop")
    assert f"the shingles are of {unit}" in found.notes
    assert found["digest"] == model_digest(hashbench, documents, unit=unit, punctuation="drop")


@pytest.mark.parametrize("numbers, entries", [("keep", 2_643_335), ("zero", 2_545_719)])
def test_reuters_has_its_known_entries(hashbench, numbers, entries):
    options = {"shingle": 5, "case": "fold", "punctuation": "drop", "numbers": numbers}
    found = show_file(hashbench, real_data("text/reuters"), **options)
    assert found.numbers("items")[:2] == [21_578, entries]
    assert found["empty"] == "2535"
    assert 'the field "body"' in found.notes


def test_cora_is_read_between_its_pipes(hashbench):
    path = real_data("text/cora.csv")
    with open(path, encoding="utf-8") as file:
        rows = [line.split("|") for line in file][1:]
    options = {"shingle": 1, "case": "fold", "punctuation": "drop"}
    found = show_file(hashbench, path, column="author,title", **options)
    assert found.numbers("items")[0] == 1295
    assert found["digest"] == model_digest(hashbench, [f"{r[2]} {r[9]}" for r in rows], **options)
