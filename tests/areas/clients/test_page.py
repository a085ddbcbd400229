"""The snippets of docs/clients.md, run as printed. Rust's is in test_install.py."""

import json
import re

import numpy as np
import pytest

from harness.reference import link_entry, link_matrix, link_span
from tests.areas.clients.page import PAGE, snippets
from tests.areas.clients.support import EXAMPLES, TOKEN, Relay, assert_same, output, run

N = 10**6
ENTRY = link_entry(N, 42, 123456, 654321)
ADDRESS = "http://127.0.0.1:8080"


def block(rows, start, stop):
    return np.array([link_span(N, 42, i, start, stop) for i in rows])


def snippet(language, heading, server):
    """The section's last snippet, turned to a server of the tests' own."""
    return dict(snippets(language))[heading].replace(ADDRESS, server.url)


def run_python(heading, server):
    names = {}
    exec(snippets("python")[0][1].replace(ADDRESS, server.url), names)
    exec(snippet("python", heading, server), names)
    return names


def check_row(names):
    assert_same(names["row"], link_span(N, 42, 123456, 0, N))


def check_block(names):
    assert_same(names["block"], block(range(1020, 1030), 2000, 2100))


def check_sums(names):
    assert_same(names["row_sums"], block(range(1020, 1030), 0, 5000).sum(axis=1), 1e-9)


def short_links():
    matrix = link_matrix(1000, 42)
    i, j = np.nonzero(np.triu(matrix < 0.01, 1))
    return np.column_stack([i, j, matrix[i, j]])


def check_edges(names):
    assert_same(names["edges"].to_numpy(), short_links())


def check_tour(names):
    tour = names["tour"]
    assert sorted(tour[:-1]) == list(range(50))
    length = link_matrix(50, 42)[tour[:-1], tour[1:]].sum()
    assert names["length"] == pytest.approx(length, abs=50 * 0.5e-6)
    assert length < 3  # A tour in any order is about 25 long.


def check_tokens(names):
    assert names["answer"].json()["distance"] == ENTRY
    assert names["group"]["distance"][123456, 654321] == ENTRY
    assert names["store"][123456, 654321].read().result() == ENTRY


CHECKS = {
    "Python": check_row,
    "fsspec": check_block,
    "zarr-python": check_block,
    "xarray": check_block,
    "tensorstore": check_block,
    "Dask": check_sums,
    "Polars": check_edges,
    "TSPLIB and LKH": check_tour,
    "Tokens": check_tokens,
}


@pytest.mark.parametrize("heading", [heading for heading, _ in snippets("python")[1:]])
def test_a_python_snippet_gets_numpy_s_values(server, private_server, monkeypatch, heading):
    monkeypatch.setenv("RANDLINK_TOKEN", TOKEN)
    CHECKS[heading](run_python(heading, private_server if heading == "Tokens" else server))


def test_the_tsplib_snippet_finds_the_same_length_at_any_scale(server):
    code, plain = snippet("python", "TSPLIB and LKH", server), run_python("TSPLIB and LKH", server)
    for scale in (1e-7, 50):
        names = {"requests": plain["requests"]}
        exec(code.replace("seed=42", f"seed=42,scale={scale}"), names)
        assert names["length"] == pytest.approx(plain["length"] * scale, rel=1e-4)


def test_the_curl_snippet_gets_numpy_s_values(server, tmp_path):
    printed = output(run("sh", "-ec", snippet("sh", "curl", server), cwd=tmp_path))
    distance, end = json.JSONDecoder().raw_decode(printed)
    assert distance["distance"] == ENTRY
    assert json.loads(printed[end:]) == [link_entry(N, 42, 0, 1), link_entry(N, 42, 999999, 5)]
    assert_same(np.load(tmp_path / "block.npy"), block(range(100), 0, 1000))


def test_the_curl_snippet_passes_a_token(private_server):
    printed = output(run("sh", "-ec", snippet("sh", "Tokens", private_server), token=TOKEN))
    assert json.loads(printed)["distance"] == ENTRY


@pytest.mark.parametrize(("heading", "file"), [("C", "main.c"), ("Fortran", "main.f90")])
def test_a_compiled_snippet_builds_as_the_page_says_and_prints_numpy_s_entry(
    server, tmp_path, heading, file
):
    (tmp_path / file).write_text(snippet(heading.lower(), heading, server))
    (tmp_path / "examples").symlink_to(EXAMPLES)
    [build] = re.findall(rf"Build it with `([^`]* {file} [^`]*)`", PAGE.read_text())
    assert float(output(run("sh", "-ec", f"{build}; ./a.out", cwd=tmp_path))) == ENTRY


def test_the_r_snippet_prints_numpy_s_entry_and_takes_a_round_index(server, tmp_path):
    round_index = 'cat(sprintf("%.17g", get_row(100001)[1]))\n'
    (tmp_path / "main.R").write_text(snippet("r", "R", server) + round_index)
    printed = output(run("Rscript", tmp_path / "main.R"))
    assert list(map(float, printed.split())) == [ENTRY, link_entry(N, 42, 100000, 0)]


def test_the_r_table_snippet_gets_numpy_s_edges_counted_from_1(server, tmp_path):
    save = 'writeBin(c(t(as.matrix(edges))), "edges.bin")\n'
    (tmp_path / "main.R").write_text(snippet("r", "Tables in R", server) + save)
    output(run("Rscript", "main.R", cwd=tmp_path))
    assert_same(
        np.fromfile(tmp_path / "edges.bin").reshape(-1, 3), np.add(short_links(), [1, 1, 0])
    )


def test_the_docs_link_to_every_example_and_to_no_other():
    pages = "".join(page.read_text() for page in PAGE.parent.glob("*.md"))
    linked = set(re.findall(r"\]\(\.\./examples/(.+?)\)", pages))
    assert linked == {f.name for f in EXAMPLES.iterdir() if f.suffix in (".py", ".c", ".f90")}


def test_the_r_snippet_stops_at_a_cut_answer(server, tmp_path):
    with Relay(server, limit=7 * N) as relay:
        (tmp_path / "main.R").write_text(snippet("r", "R", relay))
        done = run("Rscript", tmp_path / "main.R")
    assert (done.returncode, done.stdout) == (1, "")
    assert "partial file" in done.stderr
