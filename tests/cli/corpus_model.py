"""Cleaning and shingling in plain Python, and helpers to compare the readers with it."""

import ctypes
import json
import re
import unicodedata

from reading import lines, show

# Unicode's white space, and the two spaces of no width.
SPACES = re.compile("[\t-\r \x85\xa0\u1680\u2000-\u200b\u2028\u2029\u202f\u205f\u3000\ufeff]+")
CLEANED = {"case": "fold", "numbers": "zero", "accents": "drop", "punctuation": "drop"}


def kind(character):
    return unicodedata.category(character)[0]


def words(text, case="keep", numbers="keep", accents="keep", punctuation="keep"):
    if case == "fold":
        text = text.casefold()
    if numbers == "zero":
        text = re.sub(r"\d+([.,]\d+)?", "0", text)
    if accents == "drop":
        text = "".join(c for c in unicodedata.normalize("NFD", text) if kind(c) != "M")
    if punctuation == "drop":
        text = "".join(c if kind(c) in "LMN" else " " for c in text)
    return [word for word in SPACES.split(text) if word]


def shingles(text, shingle=3, unit="words", **cleaning):
    units = words(text, **cleaning)
    units = units if unit == "words" else " ".join(units)
    count = max(len(units) - shingle + 1, 1) if units else 0
    return [tuple(units[i : i + shingle]) for i in range(count)]


def numbered(documents, **options):
    """Each document's set, with shingles numbered in the order of their first occurrence."""
    numbers = {}
    return [
        sorted({numbers.setdefault(s, len(numbers)) for s in shingles(document, **options)})
        for document in documents
    ]


def model_digest(hashbench, documents, **options):
    """The digest of the model's sets, by way of the format that takes numbers as they are."""
    plain = {"header": False, "skip_columns": 0, "blank_lines": "empty", "separator": "whitespace"}
    sets = lines(numbered(documents, **options))
    return show(hashbench, sets, "model.sets", format="sets", **plain)["digest"]


def json_lines(documents, **layout):
    records = (d if isinstance(d, dict) else {"text": d} for d in documents)
    return "".join(json.dumps(record, **layout) + "\n" for record in records)


def zstd(content):
    library = ctypes.CDLL("libzstd.so.1")
    room = ctypes.create_string_buffer(2 * len(content) + 1024)
    sizes = ctypes.c_size_t(len(room)), ctypes.c_size_t(len(content))
    size = library.ZSTD_compress(room, sizes[0], content, sizes[1], 1)
    return room.raw[:size]
