"""Text files as people save them give the dataset of a clean file, or say what is in doubt."""

import codecs
import gzip
import random

import pytest
from reading import lines, neighbours, refusal, show

rng = random.Random(1)
EDGES = sorted({tuple(sorted(rng.sample(range(1, 21), 2))) for _ in range(40)})
TOWNS = ["New York", "Zürich", "O'Fallon", "Paris, Texas", 'The "Hub"', "Oslo", "Århus"]
ROADS = [(a, b) for a in TOWNS for b in TOWNS if a < b and rng.random() < 0.7]
SETS = [rng.sample(range(40), rng.randint(2, 7)) for _ in range(25)]
CODES = [rng.getrandbits(72) for _ in range(20)] + [5]
ROWS = [[rng.randint(-9, 300) for _ in range(4)] + [rng.choice("ab")] for _ in range(20)]
PAIRS = [(rng.randint(-9999, 9999) / 64, rng.randint(1, 9999) / 64) for _ in range(20)]


def quoted(rows, separator=","):
    return lines(
        [[str(cell).replace('"', '""') for cell in row] for row in rows], separator, '"{}"'
    )


CLEAN = {
    "edges": lines(EDGES),
    "sets": lines(SETS),
    "hex": "".join(f"{code:018x}\n" for code in CODES),
    "bits": "".join(f"{code:072b}\n" for code in CODES),
    "table": lines(ROWS, ","),
    "scalars": lines(PAIRS),
    "text": "The cat sat on the mat.\nA naïve cat sat on the café roof.\nHi there, you.\n",
}


def in_the_middle(text, line):
    rows = text.splitlines(keepends=True)
    return "".join([*rows[:2], line, *rows[2:]])


SAVED = {
    "bom": lambda t: t.encode("utf-8-sig"),
    "utf16": lambda t: t.replace("\n", "\r\n").encode("utf-16"),
    "utf16be": lambda t: codecs.BOM_UTF16_BE + t.encode("utf-16-be"),
    "unmarked utf16": lambda t: t.encode("utf-16-le"),
    "utf32": lambda t: t.encode("utf-32"),
    "cp1252": lambda t: t.encode("cp1252"),
    "crlf": lambda t: t.replace("\n", "\r\n"),
    "cr": lambda t: t.replace("\n", "\r"),
    "no last newline": lambda t: t[:-1],
    "blank lines": lambda t: "\n" + in_the_middle(t, "\n  \t\n") + "\n\n",
    "padding": lambda t: "".join(f"  {row} \t\n" for row in t.splitlines()),
    "joined files": lambda t: in_the_middle(t, "\ufeff") + "\x1a",
    "gzip members": lambda t: gzip.compress(t[:9].encode()) + gzip.compress(t[9:].encode()),
}
ANNOTATED = {
    "comments": lambda t: "# made today\n% by hand\n" + in_the_middle(t, "#note\n// more\n"),
    "title": lambda t: "Results of the run in 2024\n\n" + t,
    "code fence": lambda t: f"```\n{t}```\n",
}


@pytest.mark.parametrize("format", CLEAN)
def test_any_way_of_saving_gives_the_same_dataset_and_format(hashbench, format):
    clean = show(hashbench, CLEAN[format], format=format)
    for name, change in (SAVED if format == "text" else SAVED | ANNOTATED).items():
        shown = show(hashbench, change(CLEAN[format]))
        assert (shown["format"], shown["digest"]) == (format, clean["digest"]), name


WEIGHTED = [(a, b, f"{a / 8 + 0.1:.2f}") for a, b in EDGES]
NUMBERED_ROWS = [[i, *row] for i, row in enumerate(ROWS, 1)]
SPELLINGS = {
    "edges": {
        "tabs": lines(EDGES, "\t"),
        "dated title": "Export 2024-01-05\nwho whom\n" + lines(EDGES),
        "trailing comments": lines(EDGES, ",").replace("\n", " # so, so\n", 3),
        "tabs and spaces": lines(EDGES[:9], "\t") + lines(EDGES[9:], "  "),
        "aligned": lines(EDGES, "\t\t"),
        "commas": lines(EDGES, ", "),
        "pipes": lines(EDGES, "|"),
        "excel": "sep=;\nRoads;;\n;;\nNode 1;Node 2;\n" + lines([(*e, "") for e in EDGES], ";"),
        "header of any names": "u,v\n" + quoted(EDGES),
        "twice and reversed": lines(EDGES[::-1]) + lines((b, a) for a, b in EDGES),
        "self-loop": lines([(EDGES[0][0],) * 2, *EDGES]),
        "weights": lines(WEIGHTED),
        "weights with decimal commas": lines(WEIGHTED).replace(".", ","),
        "the same with semicolons": lines(WEIGHTED, ";").replace(".", ","),
        "some weights": lines(EDGES[:3]) + lines(WEIGHTED[3:]),
        "konect": "% sym positive\n" + "".join(f"{a} {b}\t1 99\n" for a, b in EDGES),
        "networkx": "".join(f"{a} {b} {{'weight': 2, 'w': 1}}\n" for a, b in EDGES),
        "gephi": "Id,Target,Source,Type\n" + lines([(7, *e, "Undirected") for e in EDGES], ","),
        "pandas": ",a,b\n" + lines([(i, *e) for i, e in enumerate(EDGES)], ","),
        "savetxt": lines(EDGES, " ", "{:.18e}"),
        "zero-padded": lines(EDGES, " ", "{:04}"),
        "tuples": "".join(f"{edge}\n" for edge in EDGES),
        "counts": f"20 {len(EDGES)}\n" + lines(EDGES),
        "counts above weights": f"20 {len(EDGES)}\n" + lines(WEIGHTED),
        "one count": f"{len(EDGES)}\n" + lines(EDGES),
        "size line": f"20 20 {len(EDGES)}\n" + lines(WEIGHTED),
        "matrix market": "%%MatrixMarket matrix coordinate real symmetric\n%\n"
        f"25 25 {len(EDGES)}\n" + lines(WEIGHTED),
        "header repeated": "from,to\n" + in_the_middle(lines(EDGES, ","), "from,to\n"),
    },
    "sets": {
        "commas": lines(SETS, ","),
        "semicolons and quotes": quoted(SETS, ";"),
        "tabs and spaces": lines(SETS, "\t").replace("\t", " ", 9),
        "spreadsheet": "item1,item2\n" + lines([s + [""] * (7 - len(s)) for s in SETS], ","),
        "order and repeats": lines(s[::-1] + s[:1] for s in SETS),
        "lists": "".join(f"{s}\n" for s in SETS),
    },
    "hex": {
        "upper case": CLEAN["hex"].upper(),
        "prefix": "".join(f"0x{code:018X}\n" for code in CODES),
        "bytes": "".join(code.to_bytes(9, "big").hex(" ") + "\n" for code in CODES),
        "colons": "".join(code.to_bytes(9, "big").hex(":") + "\n" for code in CODES),
        "header": "code\n" + CLEAN["hex"],
        "counts": f"{len(CODES)} 72\n" + CLEAN["hex"],
        "columns": "id,hash,file\n" + quoted((i, f"{c:018x}", "a b") for i, c in enumerate(CODES)),
    },
    "bits": {
        "spaced": lines(CLEAN["bits"].split()),
        "commas": lines([[f"b{i}" for i in range(72)], *CLEAN["bits"].split()], ","),
        "prefix": "".join(f"0b{code:072b}\n" for code in CODES),
    },
    "table": {
        "spaces": lines(ROWS, " ", "{:>5}"),
        "title, header, units": "Survey 2024\nw,h,d,m,kind\ncm,cm,cm,kg,\n" + lines(ROWS, ","),
        "quoted": quoted(ROWS, ";"),
        "label first": lines([[row[-1], *row[:-1]] for row in ROWS], "\t"),
        "decimal commas": lines([[f"{v},0" for v in r[:4]] + r[4:] for r in ROWS], ";"),
        "exponents": lines([[f"{v:e}" for v in r[:4]] + r[4:] for r in ROWS], ","),
        "minus sign": CLEAN["table"].replace("-", "\u2212"),
        "empty edge columns": lines([["", *row, ""] for row in ROWS], ","),
        "ids": "ID,w,h,d,m,kind\n" + lines(NUMBERED_ROWS, ","),
        "pandas": ",0,1,2,3,label\n" + lines(NUMBERED_ROWS, ","),
        "r": '"w" "h" "d" "m" "kind"\n' + quoted(NUMBERED_ROWS, " "),
        "counts": f"{len(ROWS)} 4\n" + CLEAN["table"],
    },
    "scalars": {
        "csv": lines(PAIRS, ","),
        "named columns": "im,note,re\n" + lines([(b, "x", a) for a, b in PAIRS], ","),
        "sums": "".join(f"{a} + {b}i\n" for a, b in PAIRS),
        "python": "".join(f"{complex(a, b)}\n" for a, b in PAIRS),
        "c++": "".join(f"({a},{b})\n" for a, b in PAIRS),
        "hex floats": lines((a.hex(), b.hex()) for a, b in PAIRS),
        "decimal commas": lines(PAIRS).replace(".", ","),
        "the same with semicolons": "re;im\n" + lines(PAIRS, ";").replace(".", ","),
        "the same as sums": "".join(f"{a}+{b}i\n" for a, b in PAIRS).replace(".", ","),
        "pandas": ",0\n" + "".join(f"{i},{complex(*p)}\n" for i, p in enumerate(PAIRS)),
    },
}


@pytest.mark.parametrize("format", SPELLINGS)
def test_any_spelling_gives_the_same_dataset(hashbench, format):
    clean = show(hashbench, CLEAN[format], format=format)["digest"]
    for name, text in SPELLINGS[format].items():
        assert show(hashbench, text, format=format)["digest"] == clean, name


def test_names_keep_their_spaces_quotes_and_accents(hashbench):
    graph = {town: {a if b == town else b for a, b in ROADS if town in (a, b)} for town in TOWNS}
    hashbench.write("roads.csv", ("Roads\nFrom;To\n" + quoted(ROADS, ";")).encode("cp1252"))
    found, run = neighbours(
        hashbench, {"path": "roads.csv"}, "jaccard-exact", 10, queries={"ids": ["Zürich"]}
    )
    mine = graph["Zürich"]
    expected = {t: 1 - len(mine & s) / len(mine | s) for t, s in graph.items() if mine & s}
    del expected["Zürich"]
    assert {item: distance for _, item, distance in found} == pytest.approx(expected)
    assert "Windows-1252" in run.stderr
    clean = show(hashbench, quoted(ROADS), format="edges")["digest"]
    for text in (quoted(ROADS, " "), lines(ROADS, "\t"), "source,target\n" + quoted(ROADS)):
        assert show(hashbench, text, format="edges")["digest"] == clean


def test_long_node_numbers_stay_exact_and_in_order(hashbench):
    nodes = [9, 10, 2**53, 2**53 + 1, 2**63, 2**64 - 1, 2**64 + 7]
    hashbench.write("star.txt", lines((-1, node) for node in nodes[::-1]))
    dataset = {"path": "star.txt", "format": "edges"}
    found, _ = neighbours(hashbench, dataset, "jaccard-exact", 9, queries={"ids": [9]})
    assert [int(item) for _, item, _ in found] == nodes[1:]


def test_nodes_that_look_like_a_header_are_data(hashbench):
    for text in ("node1 node2\nnode2 node3\n", "u v\nv w\n", "a b\n1 2\nb 3\n2 a\nb 1\n"):
        assert f"{text.count(chr(10))} edges" in show(hashbench, text, format="edges").notes


def test_a_common_word_is_a_header_only_where_it_is_no_node(hashbench):
    assert show(hashbench, "Name,Friend\nann,bo\nbo,cy\n").numbers("items")[0] == 3
    assert show(hashbench, "a b\nb c\nsource target\nc a\n").numbers("items")[0] == 5
    assert "`header`" in show(hashbench, "who,whom\nann,bo\nbo,cy\n").notes


def test_one_column_of_decimal_commas(hashbench):
    shown = show(hashbench, "1,5\n2,0\n", format="table", decimal="comma", quantise_step=0.5)
    assert shown["digest"] == show(hashbench, "3\n4\n", format="table")["digest"]


def test_vectors_of_zeros_are_data(hashbench):
    assert show(hashbench, "0,0\n0,0\n", format="table")["duplicates"] == "1"


def test_a_bipartite_graph_keeps_its_sides_apart(hashbench):
    pairs = "1 1\n1 2\n2 2\n2 3\n"
    market = "%%MatrixMarket matrix coordinate pattern general\n2 3 4\n" + pairs
    for shown in (
        show(hashbench, market),
        show(hashbench, "% bip unweighted\n" + pairs),
        show(hashbench, pairs, bipartite=True),
    ):
        assert shown.numbers("items") == [2, 4, 3]


NAMED = lines((f"n{a}", f"n{b}") for a, b in EDGES)
SIZED = lines([len(s), *s] for s in SETS)
WORDS = lines([f"w{token}" for token in s] for s in SETS)
# The format, the file, the line in doubt, the option that settles it, and a file that reads alike.
DOUBTS = {
    "unknown header": ("edges", "who whom\n" + NAMED, 1, {"header": True}, NAMED),
    "title above names": ("edges", "A small graph\n" + NAMED, 2, {"skip_lines": 1}, NAMED),
    "counts or an edge": ("edges", "3 2\n1 2\n2 3\n", 1, {"header": True}, "1 2\n2 3\n"),
    "short title": ("edges", "Run 7\n1 2\n2 3\n", 1, {"header": True}, "1 2\n2 3\n"),
    "dimacs": (
        "edges",
        lines(("e", *edge) for edge in EDGES),
        1,
        {"source_column": 2},
        CLEAN["edges"],
    ),
    "split names": ("edges", "a b c\nb d e\n", 1, {"source_column": 0}, "a b\nb d\n"),
    "two separators": ("edges", "a,b;c\nd,e;c\n", 1, {"separator": "comma"}, 'a "b;c"\nd "e;c"'),
    "code page": (
        "edges",
        "Москва Киев\nКиев Минск\n".encode("cp1251"),
        1,
        {"encoding": "CP1251"},
        "Москва Киев\nКиев Минск\n",
    ),
    "padded twin": ("edges", "7 1\n007 2\n", None, {"names": False}, "7 1\n7 2\n"),
    "hashtags": ("sets", "a #b\n#b c\n", 2, {"comments": False}, "b a\na c\n"),
    "keys": ("sets", "1: 2 3\n2: 1\n", 1, {"skip_columns": 1}, "2 3\n1\n"),
    "sizes": ("sets", SIZED, 1, {"skip_columns": 1}, CLEAN["sets"]),
    "count": ("sets", f"{len(SETS)}\n" + CLEAN["sets"], 1, {"header": True}, CLEAN["sets"]),
    "title above words": ("sets", "My baskets\n" + WORDS, 1, {"header": True}, WORDS),
    "lost zeros": ("hex", "".join(f"{c:#x}\n" for c in CODES), 21, {"bits": 72}, CLEAN["hex"]),
    "two codes": ("hex", "ab,cd,x\nef,01,y\n", 1, {"column": 1}, "cd\n01\n"),
    "thousands": ("table", '"1,200",3\n"2,500",4\n', 1, {"decimal": "point"}, "1200,3\n2500,4\n"),
    "a new node first": (
        "edges",
        "100 3\n1 2\n2 3\n3 1\n",
        1,
        {"header": False},
        "1 2\n2 3\n3 1\n100 3\n",
    ),
    "years alone": ("table", "2019,2020,2021\n1,5,3\n", 1, {"header": True}, "1,5,3\n"),
    "thousands points": ("table", "7;3\n1.000;4\n", 2, {"decimal": "comma"}, "7,3\n1000,4\n"),
    "both marks": ("table", "1.200,0;3\n2;4\n", 1, {"decimal": "comma"}, "1200,3\n2,4\n"),
    "column numbers": ("table", "0,1,2,3\n5,1,1,9\n", 1, {"header": True}, "5,1,1,9\n"),
    "mark in a name": ("table", "1,a\n2,a # b\n", 2, {"comments": True}, "1,a\n2,a\n"),
    "years": ("table", "name,2020,2021\nx,1,5\n", 1, {"header": True}, "x,1,5\n"),
    "two texts": ("table", "p,1,a\nq,2,b\n", 1, {"ignore_columns": 0}, "1,a\n2,b\n"),
    "reals": ("table", "1,2\n1.5,0.26\n", 2, {"quantise_step": 0.5}, "2,4\n3,1\n"),
    "one number or two": ("scalars", "1,5\n2,25\n", 2, {"decimal": "comma"}, "1.5\n2.25\n"),
    "two numbers or one": ("scalars", "1,5\n2,25\n", 2, {"separator": "comma"}, "1 5\n2 25\n"),
}


@pytest.mark.parametrize("case", DOUBTS)
def test_a_doubt_names_its_line_and_the_option_that_settles_it(hashbench, case):
    format, text, line, options, alike = DOUBTS[case]
    message = refusal(hashbench, text, format=format)
    assert f"`{next(iter(options))}`" in message
    assert line is None or f"line {line}:" in message
    settled = show(hashbench, text, format=format, **options)
    assert settled["digest"] == show(hashbench, alike, format=format)["digest"]


PACKED = gzip.compress(CLEAN["edges"].encode())
MARKET = "%%MatrixMarket matrix coordinate pattern general\n"
FAULTS = [
    ("edges", PACKED[:-5], "truncated"),
    ("edges", PACKED[:-8] + bytes(8), "damaged"),
    ("edges", PACKED + b"1 2\n", "damaged"),
    ("edges", b"PK\x03\x04rest", "zip archive"),
    ("edges", "1 2\n".encode("utf-16")[:-1], "not valid UTF-16"),
    ("edges", "", "no data"),
    ("edges", "source,target\n", "no data below its header"),
    ("edges", "1 2\n2\0 3\n", "line 2: a NUL"),
    ("edges", "1 2\n2 3\n4\n", "line 3: an edge needs two nodes"),
    ("edges", "1 2\n2 3\n3 4 5 6\n", "line 3: 4 fields"),
    ("edges", "a b\nNew York c\nb c\n", "line 2: 3 fields"),
    ("edges", 'a,b\n"c,d\n', "line 2: the quote"),
    ("edges", "from,to,w\na,b,about 2\nb,,3\n", "line 3: an edge needs two nodes"),
    ("edges", CLEAN["edges"] + "Total 37\n", '"Total" stands among whole numbers'),
    ("edges", "1 2\n2 1.23457E+18\n", "line 2"),
    ("edges", "1 0.5\n2 0.25\n", "fraction"),
    ("edges", "1 2 3\n1 2\n2 3\n2 1\n", "does not count"),
    ("table", "7,2\n3,4,5\n1,1,1\n", "does not count"),
    ("table", "2,7\n3,4,5\n1,1,1\n", "does not count"),
    ("hex", "ab1O\nab12\ncd34\n", "line 1:"),
    ("edges", "target,weight\n1,2\n", "no node"),
    ("edges", "99\n" + CLEAN["edges"], "does not count"),
    ("edges", MARKET + "3 3 3\n1 2\n2 3\n", "truncated"),
    ("edges", MARKET + "3 3 1\n1 4\n", "line 3: index 4"),
    ("edges", "%%MatrixMarket matrix array real general\n1 1\n2\n", "dense"),
    ("sets", "1 2 3\n4 5\n6,7,8\n", "line 3"),
    ("hex", CLEAN["hex"][:-4], "line 21: 15 digits"),
    ("hex", "g" + CLEAN["hex"][1:], "line 1:"),
    ("bits", "0101\n0121\n", "line 2"),
    ("table", "1,2,3\n4,5\n6,7,8\n", "line 2: 2 values"),
    ("table", "NA,NA\n1,2\n3,4\n", "line 1: column 0"),
    ("table", "1,2\n#N/A,4\n5,6\n", "line 2: column 0"),
    ("table", "1,2,3\n4,,6\n7,8,9\n", "missing value"),
    ("table", "about 5\n".replace(" ", "~") + "6\n7\n", "line 1"),
    ("table", "a,1\nb,2\nTotal,3\n", "line 3"),
    ("table", "x,y\n1,5,2,5\n3,5,4,5\n", "the header has 2 names"),
    ("table", "0,0\n2000000000,2000000000\n", "past the limit"),
    ("table", "9007199254740993\n9007199254740995\n", "too large"),
    ("scalars", "1\nnan\n", "line 2"),
    ("scalars", "inf\n1\n", "line 1"),
    ("scalars", "1\n(2)\n3\n", "line 2"),
    ("scalars", "value\nabout 5\n1.5\n", "line 2"),
    ("scalars", "1 2 3\n", "line 1"),
]


@pytest.mark.parametrize("format, content, cause", FAULTS, ids=range(len(FAULTS)))
def test_a_damaged_file_is_refused_with_its_cause(hashbench, format, content, cause):
    assert cause in refusal(hashbench, content, format=format)


def test_an_endless_line_is_refused_long_before_its_end(hashbench):
    member = gzip.compress(b"1" * (1 << 24), compresslevel=1)
    cut_short = member * 3 + member[:100]
    assert "line 1: longer than the limit" in refusal(hashbench, cut_short, format="sets")


def test_lines_and_characters_may_straddle_the_pieces_that_are_read(hashbench):
    rows = [(f"é{i}", f"𝄞{i * 7 % 9000}") for i in range(9000)]
    clean = show(hashbench, lines(rows), format="edges")
    assert clean.numbers("items") == [18000, 18000, 18000]
    saved = lines(rows).replace("\n", "\r\n").encode("utf-16")
    assert show(hashbench, gzip.compress(saved, 1), format="edges")["digest"] == clean["digest"]


@pytest.mark.parametrize(
    "text, choices",
    [
        ("1 5 9\n7 2 4\n", "edges, table or sets"),
        ("12\n7\n", "scalars"),
        ("a b c\nd\ne f\n", "text"),
    ],
)
def test_detection_names_the_choices_when_in_doubt(hashbench, text, choices):
    message = refusal(hashbench, text)
    assert "`format`" in message and choices in message


@pytest.mark.parametrize(
    "text, format",
    [
        ("alice,bob\nbob,carol\n", "edges"),
        ("a b 0.5\nb c 2\n", "edges"),
        ("x,y\n1,2\n3,4\n", "table"),
        ("1 1 2 0 4\n3 0 0 1 1\n", "table"),
        ("1 4 6 7 9\n2 3 4 8 9\n", "sets"),
        ("milk,rye bread\neggs\ntea,milk,jam\n", "sets"),
        ("0.5\n2\n1e-3\n", "scalars"),
        ("apple\napples\n", "text"),
    ],
)
def test_detection(hashbench, text, format):
    assert show(hashbench, text)["format"] == format


@pytest.mark.parametrize("format", ["sets", "hex", "bits", "table"])
def test_holdout_equals_a_second_file(hashbench, format):
    rows = CLEAN[format].splitlines(keepends=True)
    queries = hashbench.write("queries.txt", "".join(rows[-3:]))
    split = show(hashbench, "".join(rows[:-3]), format=format, queries=queries)
    assert split["queries"] == "3"
    assert show(hashbench, CLEAN[format], format=format, holdout=3)["digest"] == split["digest"]
    assert "leaves none" in refusal(hashbench, CLEAN[format], format=format, holdout=len(rows))


@pytest.mark.parametrize(
    "format, items, queries, cause",
    [
        ("hex", "ff\n", "ffff\n", "16 bits, but the items have 8"),
        ("table", "1,2\n", "1,2,3\n", "2 dimensions, but the queries have 3"),
        ("table", "a,b\n1,2\n", "b,a\n2,1\n", "same order"),
        ("scalars", "1\n", "2\n", "no queries"),
    ],
)
def test_queries_must_fit_the_items(hashbench, format, items, queries, cause):
    path = hashbench.write("the-data.txt", queries)
    assert cause in refusal(hashbench, items, format=format, queries=path)


def shingles(text, size, unit):
    units = text.split() if unit == "words" else " ".join(text.split())
    return {tuple(units[i : i + size]) for i in range(max(len(units) - size + 1, 1))}


@pytest.mark.parametrize("size, unit", [(2, "words"), (4, "characters")])
def test_shingles_share_one_vocabulary_with_the_queries(hashbench, size, unit):
    documents = ["the  cat sat on\tthe mat", "the café sat on it", "on the", "a"]
    query = "it sat on the café mat"
    hashbench.write("items.txt", "\n".join(documents))
    hashbench.write("query.txt", query)
    dataset = {"path": "items.txt", "queries": "query.txt", "format": "text"}
    found, _ = neighbours(hashbench, dataset | {"shingle": size, "unit": unit}, "jaccard-exact", 9)
    mine = shingles(query, size, unit)
    theirs = [shingles(document, size, unit) for document in documents]
    expected = {str(i): 1 - len(mine & s) / len(mine | s) for i, s in enumerate(theirs) if mine & s}
    assert {item: distance for _, item, distance in found} == pytest.approx(expected)


def test_negative_columns_shift_with_the_queries(hashbench):
    items, query = [[-5, 70000], [3, 0], [100, -1]], [-300, 5]
    hashbench.write("items.csv", lines(items, ","))
    hashbench.write("query.csv", lines([query], ","))
    dataset = {"path": "items.csv", "queries": "query.csv", "format": "table"}
    found, _ = neighbours(hashbench, dataset, "hamming-exact", 3)
    assert found == [("0", "1", 308), ("0", "2", 406), ("0", "0", 70290)]


def test_levels_give_all_columns_one_step(hashbench):
    shown = show(hashbench, "-1,0.1\n1,0.7\n0.2,0.1\n", format="table", quantise_levels=5)
    assert shown["digest"] == show(hashbench, "0,0\n4,1\n2,0\n", format="table")["digest"]
    assert "steps of 0.5" in shown.notes


def test_labels_by_name_or_index(hashbench):
    text = "x,Kind,y\n1,10,2\n3,9.0,4\n5,9,6\n"
    for column in ("kind", 1, -2):
        assert show(hashbench, text, label_column=column)["labels"] == "2: 9 (2), 10 (1)"
    assert "no column has that name" in refusal(hashbench, text, label_column="sort")
    assert "3 columns" in refusal(hashbench, text, label_column=3)
    named = text.replace("Kind", "class")
    assert show(hashbench, named)["labels"] == "2: 9 (2), 10 (1)"
    assert show(hashbench, named, label_column="none").numbers("items")[1] == 3


def test_blank_lines_are_empty_sets_only_on_request(hashbench):
    text = "1 2\n\n2 3 4\n"
    assert "`blank_lines`" in show(hashbench, text, format="sets").notes
    shown = show(hashbench, text, format="sets", blank_lines="empty")
    assert (shown.numbers("items")[0], shown["empty"]) == (3, "1")


def test_names_that_nearly_match_are_pointed_out(hashbench):
    assert '"Cat" and "cat."' in show(hashbench, "1,Cat\n2,cat.\n", format="table").notes


def test_pythons_empty_set_is_empty(hashbench):
    digests = [
        show(hashbench, text, format="sets")["digest"]
        for text in ("{1, 2}\nset()\n{2, 3}\n", "[1, 2]\n[]\n[2, 3]\n")
    ]
    assert digests[0] == digests[1]
