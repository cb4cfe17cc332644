"""`hashbench data`: what `show` says, and fetching from a server on the loopback address."""

import re
import statistics
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import numpy as np
import pytest
from conftest import real_data
from reading import lines, refusal, refusal_of_file, show, show_file


def test_show_counts_what_a_graph_holds(hashbench):
    shown = show(hashbench, "1 2\n2 1\n1 3\n4 4\n3 3\n")
    assert shown.numbers("items") == [4, 4, 3]
    assert (shown["duplicates"], shown["empty"]) == ("1", "1")
    assert "4 nodes and 2 edges; 2 self-loops dropped, 1 repeated edge" in shown.notes
    assert shown.numbers("nearest")[0] == 0 and shown.numbers("no neighbour") == [2]


@pytest.mark.parametrize("format", ["sets", "bits", "table", "scalars"])
def test_typical_distances_are_those_of_a_brute_force(hashbench, format):
    rng = np.random.default_rng(2)
    if format == "sets":
        rows = rng.random((41, 30)) < 0.4
        text = lines(map(np.flatnonzero, rows))
        distances = 1 - (rows[:, None] & rows).sum(axis=2) / (rows[:, None] | rows).sum(axis=2)
    else:
        high, width = {"bits": (2, 70), "table": (900, 5), "scalars": (10**5, 2)}[format]
        rows = rng.integers(0, high, (41, width))
        text = lines(rows)
        gaps = abs(rows[:, None] - rows)
        distances = gaps.max(axis=2) if format == "scalars" else gaps.sum(axis=2)
    ranked = np.sort(distances, axis=1)
    shown = show(hashbench, text, format=format)
    for name, column in (("nearest", ranked[:, 1]), ("10th nearest", ranked[:, 10])):
        expected = [*np.percentile(column, [50, 25, 75, 0, 100]), statistics.fmean(column)]
        assert shown.numbers(name) == pytest.approx(expected, rel=1e-5)


def test_a_numeric_label_column_is_suggested_and_not_assumed(hashbench):
    rng = np.random.default_rng(3)
    labels = rng.integers(0, 3, 90)
    points = rng.integers(0, 200, (90, 4)) + 500 * labels[:, None]
    shown = show(hashbench, lines(np.column_stack([points, labels]), ","))
    assert shown.numbers("items")[1] == 5 and "set `label_column` to -1" in shown["labels"]
    noise = np.column_stack([points, rng.permutation(labels)])
    assert show(hashbench, lines(noise, ","))["labels"] == "none"


def test_show_keeps_control_codes_off_the_terminal(hashbench):
    assert show(hashbench, "1,a\x1b[2Jb\n2,c\n", format="table")["labels"] == "2: a?[2Jb (1), c (1)"


def test_bad_usage(hashbench):
    hashbench.write("a.txt", "1 2\n")
    for arguments, cause in {
        ("shw", "a.txt"): '"show"',
        ("show",): "a FILE",
        ("show", "b.txt"): "no such file",
        ("show", ".", "--format", "edges"): "folder",
        ("show", "a.txt", "--format", "edge"): '"edges"',
        ("show", "a.txt", "--option", "heder=true"): '"header"',
        ("show", "a.txt", "--option", "header"): "KEY=VALUE",
        ("list", "--bits", "8"): "--bits",
        ("fetch",): "data list",
    }.items():
        assert cause in hashbench("data", *arguments, status=2).stderr
    assert "unknown encoding" in refusal(hashbench, "1 2\n", encoding="Klingon")


@pytest.mark.parametrize(
    "name, format, counts, remark",
    [
        ("graphs/ca-AstroPh.txt", "edges", [18771], "198050 edges; 0 self-loops"),
        ("graphs/ca-GrQc.txt", "edges", [5242], "14484 edges; 12 self-loops"),
        ("graphs/ca-HepPh.txt.gz", "edges", [12008], "118489 edges; 32 self-loops"),
        ("sets/retail.dat", "sets", [88162, 908576, 16470], ""),
        ("codes/pdq_haystack.txt", "hex", [1350, 256], ""),
        ("tables/letter-recognition.data", "table", [20000, 16], "26: A (789)"),
        ("tables/optdigits.tes", "table", [1797, 65], "set `label_column` to -1"),
        ("tables/sift10k_query.bvecs", "bvecs", [1000, 128], ""),
    ],
)
def test_real_files_need_no_option(hashbench, name, format, counts, remark):
    shown = show_file(hashbench, real_data(name))
    assert (shown["format"], shown.numbers("items")[: len(counts)]) == (format, counts)
    assert remark in " ".join(shown.values())


def test_brief_is_the_same_with_and_without_a_header(hashbench):
    base, queries = real_data("codes/brief100k_base.u8"), real_data("codes/brief100k_query.u8")
    assert "`bits`" in refusal_of_file(hashbench, base)
    headerless = show_file(hashbench, base, bits=256, queries=queries)
    assert headerless["digest"] == show_file(hashbench, real_data("codes/brief100K.h5"))["digest"]


class Mirror(HTTPServer):
    """Serves `files` by their last name, and stops each after `cut` bytes."""

    def __init__(self, hashbench):
        super().__init__(("127.0.0.1", 0), Handler)
        self.files, self.requests, self.cut = {}, [], None
        self.hashbench = hashbench
        self.folder = hashbench.folder / "store"
        self.address = f"http://127.0.0.1:{self.server_port}"

    def data(self, *arguments, status=0, **variables):
        env = {"HASHBENCH_DATA": str(self.folder), "HASHBENCH_MIRROR": self.address}
        env |= {"no_proxy": "127.0.0.1"} | variables
        return self.hashbench("data", *arguments, status=status, env=env)

    def saved(self):
        return sorted(path.name for path in self.folder.rglob("*") if path.is_file())


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        content = self.server.files.get(self.path.rsplit("/", 1)[-1])
        if content is None:
            return self.send_error(404)
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content[: self.server.cut])

    def log_message(self, *arguments):
        pass


@pytest.fixture
def mirror(hashbench):
    with Mirror(hashbench) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_fetch_downloads_only_what_is_lacking(mirror):
    for name in ("haystack.txt", "needles.txt"):
        mirror.files[name] = Path(real_data(f"codes/pdq_{name}")).read_bytes()
    assert "ThreatExchange" in mirror.data("fetch", "codes/pdq_needles.txt").stderr
    assert re.search(r"pdq_needles.txt .* present", mirror.data("list").stdout)
    assert re.search(r"pdq_haystack.txt .* to fetch", mirror.data("list").stdout)
    mirror.data("fetch", "pdq")
    mirror.data("fetch", "pdq")
    assert mirror.saved() == ["pdq_haystack.txt", "pdq_needles.txt"]
    assert (mirror.folder / "codes/pdq_haystack.txt").read_bytes() == mirror.files["haystack.txt"]
    assert len(mirror.requests) == 2
    assert all(re.match(r"/facebook/ThreatExchange/[0-9a-f]{40}/", p) for p in mirror.requests)


def test_fetch_defaults_to_a_folder_called_data(mirror):
    mirror.files["needles.txt"] = Path(real_data("codes/pdq_needles.txt")).read_bytes()
    elsewhere = {"HASHBENCH_DATA": "", "HASHBENCH_MIRROR": mirror.address + "/unused"}
    mirror.data("fetch", "pdq_needles.txt", "--mirror", mirror.address + "/", **elsewhere)
    assert (mirror.hashbench.folder / "data/codes/pdq_needles.txt").exists()
    assert mirror.requests[0].startswith("/facebook/")


@pytest.mark.parametrize(
    "content, cut, cause",
    [(None, None, "404"), (b"wrong", None, "checksum"), (bytes(99), 9, "curl failed")],
)
def test_a_failed_download_leaves_no_file(mirror, content, cut, cause):
    mirror.files["needles.txt"], mirror.cut = content, cut
    assert cause in mirror.data("fetch", "pdq_needles.txt", status=1).stderr
    assert mirror.saved() == []


def test_fetch_keeps_a_file_that_is_not_the_catalogs(mirror):
    own = mirror.hashbench.write("store/sets/retail.dat", "1 2\n")
    assert "checksum" in mirror.data("fetch", "retail", status=1).stderr
    assert own.read_text() == "1 2\n" and mirror.requests == []


def test_fetch_checks_all_names_before_any_download(mirror):
    assert '"retail"' in mirror.data("fetch", "pdq", "retial", status=2).stderr
    assert "brief100K.h5" in mirror.data("fetch", "brief100k_base.u8", status=2).stderr
    assert "not installed" in mirror.data("fetch", "pdq", status=1, PATH="/nowhere").stderr
    assert mirror.requests == []


def test_every_address_and_size_in_the_catalog_serves_its_file(mirror):
    listed = re.findall(r"^    (\S+) .* to fetch$", mirror.data("list").stdout, re.MULTILINE)
    assert len(listed) > 20
    renamed = {"retail.dat": "retail2.dat"}
    for name in listed:
        served = renamed.get(Path(name).name, Path(name).name.removeprefix("pdq_"))
        mirror.files[served] = Path(real_data(name)).read_bytes()
    mirror.data("fetch", *listed)
    for name in listed:
        assert (mirror.folder / name).read_bytes() == Path(real_data(name)).read_bytes()
