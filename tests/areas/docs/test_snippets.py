"""The code in the README, the tutorial and the pages on the command line and the API."""

import json
import re

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree

from harness.reference import link_entry, link_matrix, link_span
from harness.server import Server, binary
from tests.areas.docs.reader import Reader


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.setenv("RANDLINK_BINARY", str(binary().resolve()))
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.chdir(tmp_path)
    with Server() as server:
        yield lambda page: Reader(page, server)


@pytest.mark.parametrize(("page", "row"), [("README.md", 500_000), ("docs/api.md", 7)])
def test_the_first_three_requests_give_numpy_s_values(read, page, row):
    model, entry, _ = read(page).shell()
    assert json.loads(model)["permalink"] == "v1,link,n=1000000,seed=42"
    assert json.loads(entry)["distance"] == link_entry(10**6, 42, 123456, 654321)
    assert np.array_equal(np.load("row.npy")[-1000:], link_span(10**6, 42, row, 999_000, 10**6))


def test_the_readme_s_tree_is_that_of_the_stored_matrix(read):
    [printed], variables = read("README.md").python({"n=10**6": "n=1000"})
    matrix = np.asarray(variables["D"])
    expected = [matrix[123, 456], matrix[7].mean(), minimum_spanning_tree(matrix).sum()]
    assert [*map(float, printed.split())] == pytest.approx(expected, rel=1e-12)


def test_the_tutorial_prints_what_it_shows_and_draws_its_plot(read, tmp_path):
    reader = read("docs/tutorial.md")
    reader.shell()
    printed, variables = reader.python({"range(20)": "range(2)", ", 10**7": ""})
    opening, cycles, _, _, lengths, permalink = printed
    shown_cycles, shown_lengths = reader.blocks("text")
    assert opening.startswith(f"(10000, 10000) {link_entry(10_000, 42, 0, 1)}\n")
    assert cycles == shown_cycles
    assert lengths.splitlines() == shown_lengths.splitlines()[:2]
    assert permalink == "v1,link,n=10000,seed=42\n"

    np.testing.assert_allclose(variables["shares"], variables["law"], atol=0.02)
    assert variables["links"][0] == variables["plane"][0] == 2
    assert variables["links"][1] > 5 * variables["plane"][1]
    assert (tmp_path / "tourists.png").read_bytes().startswith(b"\x89PNG")


def test_the_api_page_s_transcripts_are_what_the_server_says(read):
    reader = read("docs/api.md")
    exchanges = re.findall(r"^\$ (.*)\n(.*)$", "".join(reader.blocks("console")), flags=re.M)
    assert len(exchanges) >= 4
    assert [(line, reader.run(line)) for line, _ in exchanges] == exchanges


def test_the_command_line_page_s_examples_write_their_files(read, tmp_path):
    entry, *_ = read("docs/cli.md").shell()
    assert json.loads(entry)["distance"] == link_entry(10**6, 42, 123456, 654321)
    assert {file.name for file in tmp_path.iterdir()} == {"graph.mtx", "table.csv", "matrix.npy"}
    assert np.array_equal(np.load("matrix.npy"), link_matrix(1000, 42).astype(np.float32))
