"""Text files as people save them give the dataset of a clean file."""

import codecs
import gzip

import pytest
from reading import lines, neighbours, refusal, show
from text_samples import CLEAN, CODES, EDGES, PAIRS, ROADS, ROWS, SETS, TOWNS


def quoted(rows, separator=","):
    return lines(
        [[str(cell).replace('"', '""') for cell in row] for row in rows], separator, '"{}"'
    )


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
NUMBERED_EDGES = [(i, *edge) for i, edge in enumerate(EDGES, 1)]
PADDED_SETS = [s + [""] * (7 - len(s)) for s in SETS]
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
        "pandas, filtered": ",a,b\n" + lines([(3 * i, *e) for i, e in enumerate(EDGES)], ","),
        "pandas, unnamed": ",0,1\n" + lines(NUMBERED_EDGES, ","),
        "pandas, twice": ",Unnamed: 0,a,b\n" + lines([(r[0], *r) for r in NUMBERED_EDGES], ","),
        "edge ids": "edge_id,a,b\n" + lines(NUMBERED_EDGES, ","),
        "r": "from to weight\n" + lines((*row, 4) for row in NUMBERED_EDGES),
        "r, weight first": '"w","to","from"\n'
        + lines([(i, 4, *e) for i, *e in NUMBERED_EDGES], ","),
        "weight first": "weight,a,b\n" + lines([(4, *e) for e in EDGES], ","),
        "commented header": "# weight source target\n" + lines((4, *e) for e in EDGES),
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
        "spreadsheet": "item1,item2\n" + lines(PADDED_SETS, ","),
        "pandas": ",0,1,2,3,4,5,6\n" + lines([[i, *s] for i, s in enumerate(PADDED_SETS)], ","),
        "r": '"","V1","V2"\n'
        + lines([[i, *s, *["NA"] * (7 - len(s))] for i, s in enumerate(SETS, 1)], ","),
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
        "pandas, years": ",2020,2021,2022,2023,kind\n" + lines(NUMBERED_ROWS, ","),
        "pandas, twice": ",Unnamed: 0,w,h,d,m,kind\n"
        + lines([[row[0], *row] for row in NUMBERED_ROWS], ","),
        "ids last": "w,h,d,m,kind,id\n" + lines([[*r[1:], 7 * r[0]] for r in NUMBERED_ROWS], ","),
        "ids of any name": "sample_id,w,h,d,m,kind\n" + lines(NUMBERED_ROWS, ","),
        "commented header": "# id,w,h,d,m,kind\n" + lines(NUMBERED_ROWS, ","),
        "r": '"w" "h" "d" "m" "kind"\n' + quoted(NUMBERED_ROWS, " "),
        "counts": f"{len(ROWS)} 4\n" + CLEAN["table"],
    },
    "scalars": {
        "csv": lines(PAIRS, ","),
        "named columns": "im,note,re\n" + lines([(b, "x", a) for a, b in PAIRS], ","),
        "commented header": "# im,re\n" + lines([(b, a) for a, b in PAIRS], ","),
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


@pytest.mark.parametrize("header", ["", "source target\n", "node_id parent_id weight\n"])
def test_a_path_counts_up_but_has_no_row_numbers(hashbench, header):
    path = [(i, i + 1) for i in range(20)]
    weighted = header + lines((*edge, 0.5) for edge in path)
    digests = [show(hashbench, text, format="edges")["digest"] for text in (weighted, lines(path))]
    assert digests[0] == digests[1]


def test_numbers_above_names_number_the_columns(hashbench):
    baskets = "tea,milk,jam\nmilk,tea\njam\n"
    digests = [show(hashbench, top + baskets, format="sets")["digest"] for top in ("", "0,1,2\n")]
    assert digests[0] == digests[1]
    assert show(hashbench, "0,1,2\n1,2,3,4\n2,,,\n", format="sets").numbers("items")[0] == 3


@pytest.mark.parametrize(
    "format, text, note",
    [
        ("edges", lines(NUMBERED_EDGES), "column 0 counts up"),
        ("edges", "0,1\n" + lines(EDGES, ","), "set `header` to true"),
        ("edges", "EU,NA\nAS,EU\n", '"NA" was read as a name'),
        ("sets", "0,1,2\n1,2\n", "set `header` to true"),
        ("sets", "EU,NA\nNA,AS\nEU\n", '"NA" was read as a name'),
        ("table", lines([(7, i) for i in range(12)]), "column 1 counts up"),
    ],
)
def test_what_may_be_no_data_is_pointed_out(hashbench, format, text, note):
    assert note in show(hashbench, text, format=format).notes


def test_classes_may_start_with_digits(hashbench):
    rows = [(i * i, ["1st", "2nd", "20-29"][i % 3]) for i in range(30)]
    assert show(hashbench, lines(rows, ","), format="table").numbers("labels")[0] == 3


def test_a_column_far_from_zero_takes_no_more_bits(hashbench):
    far = show(hashbench, "1000000,3\n1000009,0\n", format="table")
    assert far["digest"] == show(hashbench, "0,3\n9,0\n", format="table")["digest"]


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


def test_lines_and_characters_may_straddle_the_pieces_that_are_read(hashbench):
    rows = [(f"é{i}", f"𝄞{i * 7 % 9000}") for i in range(9000)]
    clean = show(hashbench, lines(rows), format="edges")
    assert clean.numbers("items") == [18000, 18000, 18000]
    saved = lines(rows).replace("\n", "\r\n").encode("utf-16")
    assert show(hashbench, gzip.compress(saved, 1), format="edges")["digest"] == clean["digest"]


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
