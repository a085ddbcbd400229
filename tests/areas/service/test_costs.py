"""What the limits admit and refuse follows the real cost of the work."""

import io
import re

import numpy as np
import pytest

from harness.reference import marked_links, tiled_row
from tests.areas.service.support import SMALL, assert_problem, call, create, get

N = 10**6
ROWS, TILED = f"/models/v1,link,n={N},seed=42", f"/models/v1,link,n={N},seed=42,layout=tiled"


def table(server, path):
    answer = get(server, f"{path}&format=npy")
    assert answer.status_code == 200, answer.text
    return np.load(io.BytesIO(answer.content))


def nearest(i, k):
    return np.argsort(tiled_row("link", N, 42, i))[1 : k + 1].tolist()


def test_a_million_tiled_points_have_their_short_edges(server):
    edges = table(server, f"{TILED}/edges?below={10 / N}")
    assert len(edges) == pytest.approx(5 * N, abs=5 * np.sqrt(5 * N))
    i, j, draw = marked_links("link", N, 42, range(100), range(N))
    first, is_short = edges[edges["i"] < 100], draw < 10 / N
    assert [first["i"].tolist(), first["j"].tolist()] == [
        i[is_short].tolist(),
        j[is_short].tolist(),
    ]


def test_a_million_tiled_points_have_their_neighbours(server):
    neighbors = table(server, f"{TILED}/neighbors?k=5")
    assert neighbors.shape == (N, 5)
    assert [neighbors["index"][i].tolist() for i in (0, 777)] == [nearest(0, 5), nearest(777, 5)]


def test_a_million_tiled_points_have_their_walks(server):
    ends = table(server, f"{TILED}/walks?memory=1")
    # Every walk ends in a pair of mutual nearest neighbours, which half of the points are in.
    assert (ends["period"] == 2).all()
    assert np.mean(ends["transient"] == 0) == pytest.approx(0.5, abs=0.005)


@pytest.mark.parametrize(
    "question", [f"edges?below={10 / N}", "edges?k=5", "neighbors?k=5", "walks"]
)
def test_the_row_layout_s_refusal_names_the_tiled_one(server, question):
    refusal = get(server, f"{ROWS}/{question}")
    assert_problem(refusal, 400, "limit_exceeded")
    assert re.search(
        "layout=tiled.*another medium|another medium.*layout=tiled", refusal.json()["detail"]
    )


@pytest.mark.parametrize(
    "path",
    [
        f"{TILED}/edges?below=0.5",
        f"/models/v1,link,n={N},seed=42,generator=drand48/walks",
        f"/models/v1,points,n={N},seed=42,dimension=50/walks",
    ],
)
def test_no_refusal_names_the_tiled_layout_where_that_cannot_help(server, path):
    refusal = get(server, path)
    assert_problem(refusal, 400, "limit_exceeded")
    assert "layout=tiled" not in refusal.json()["detail"]


def test_the_default_layout_may_be_given_and_is_left_out_of_the_answer(serve):
    server = serve()
    plain = create(server, "glass").json()
    assert "layout" not in plain
    assert create(server, "glass", layout="rows").json() == plain
    assert create(server, "glass", layout="rows", permalink=SMALL).json() == plain
    assert_problem(create(server, "glass", layout="tiled"), 409, "name_taken")
    assert_problem(create(server, "other", layout="tiled", permalink=SMALL), 400, "invalid_value")


@pytest.mark.parametrize("flags", [["--memory-budget=8MiB"], ["--max-results=1e9"]], ids=" ".join)
def test_an_empty_graph_of_points_reserves_little_memory(serve, flags):
    answer = get(serve(*flags), "/models/v1,points,n=6000,seed=1,dimension=9/edges?below=0.001")
    assert answer.json() == {"i": [], "j": [], "distance": []}


def test_a_huge_graph_of_points_is_refused_before_any_work(server):
    model = "v1,points,n=4e9,seed=1,dimension=3,boundary=open,distribution=power,pseudo_dimension=3"
    path = f"/models/{model}/edges?below=0.1"
    assert_problem(get(server, path), 400, "limit_exceeded")
    assert call(server, "HEAD", path).status_code == 400
