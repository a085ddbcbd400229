"""The Python printed in docs/models.md, run as it stands, gives the server's bits."""

import ast
import doctest
import re
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import squareform

from harness.reference import normal
from harness.server import ROOT
from tests.areas.values.support import (
    KINDS,
    LARGEST_N,
    SHAPES,
    SIGNED,
    assert_same_bits,
    pseudo_dimensions,
    quantiles,
    quick,
    seeds,
)
from validation.client import permalink

PAGE = ROOT / "docs/models.md"
MINSTD = 2**31 - 1


def blocks(language):
    text = PAGE.read_text(encoding="utf-8")
    return "\n".join(re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL))


@pytest.fixture(scope="module")
def page():
    names = {"__name__": __name__}
    exec(compile(blocks("python"), PAGE, "exec"), names)
    return SimpleNamespace(**names)


@st.composite
def recipes(draw, largest):
    """The fields of any valid recipe of up to `largest` points."""
    generator, seed = draw(
        st.tuples(st.just("pcg64"), seeds)
        | st.tuples(st.just("minstd"), st.integers(1, MINSTD - 1))
        | st.tuples(st.just("drand48"), st.integers(0, 2**32 - 1))
    )
    n = draw(st.integers(2, largest if generator == "pcg64" else min(largest, 46_340)))
    fields = {"kind": draw(st.sampled_from(KINDS)), "n": n, "seed": seed, "generator": generator}
    is_points = fields["kind"] == "points"
    if generator == "pcg64" and not is_points:
        fields["layout"] = draw(st.sampled_from(["tiled", "rows"]))
    shape = draw(
        st.sampled_from([{}, {"distribution": "exponential"}, *([] if is_points else SIGNED)])
        | pseudo_dimensions.map(lambda d: {"distribution": "power", "pseudo_dimension": d})
        | quantiles.map(lambda q: {"distribution": "table", "quantiles": q})
    )
    if is_points:
        boundary = "open" if shape else draw(st.sampled_from(["periodic", "open"]))
        fields |= {"dimension": draw(st.integers(1, 4)), "boundary": boundary}
    return fields | shape | {"scale": draw(st.just(1.0) | st.floats(1e-9, 1e9))}


def test_the_page_leans_on_no_library_for_its_mathematics():
    code = blocks("python")
    imports = [node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Import)]
    assert {alias.name for node in imports for alias in node.names} == {
        "itertools",
        "math",
        "struct",
    }
    assert set(re.findall(r"math\.(\w+)", code)) == {"copysign", "isqrt", "sqrt"}


def test_the_pages_values_to_check_against_hold(page):
    examples = doctest.DocTestParser().get_doctest(blocks("pycon"), vars(page), "page", None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples, clear_globs=False)
    assert attempted > 0
    assert failed == 0


def test_the_pages_permalinks_are_canonical(api):
    listed = blocks("text").split()
    answered = [api.fetch(model, "distance/0/1").headers["Randlink-Permalink"] for model in listed]
    assert listed
    assert answered == listed


@settings(quick, max_examples=150)
@given(fields=recipes(LARGEST_N), data=st.data())
def test_any_entry_of_any_recipe_has_the_pages_bits(api, page, fields, data):
    recipe, model = page.Recipe(**fields), permalink(**fields)
    i, first = data.draw(st.integers(0, recipe.n - 1)), data.draw(st.integers(0, recipe.n - 1))
    stop = min(first + 10, recipe.n)
    expected = [page.distance(recipe, i, j) for j in range(first, stop)]
    assert_same_bits(api.array(model, f"rows/{i}", cols=f"{first}:{stop}"), expected)
    if recipe.kind == "points":
        assert_same_bits(api.array(model, "points", rows=f"{i}:{i + 1}"), [page.point(recipe, i)])


@pytest.mark.parametrize("generator", ["pcg64", "minstd", "drand48"])
@pytest.mark.parametrize(
    "shape",
    SHAPES
    + SIGNED
    + [{"distribution": "power", "pseudo_dimension": d} for d in (0.1, 3.0, 10_000.0)],
    ids=str,
)
def test_ten_thousand_draws_are_shaped_to_the_pages_bits(api, page, generator, shape):
    plain = {"kind": "map", "n": 100, "seed": 1, "generator": generator}
    draws, recipe = api.array(permalink(**plain), "matrix"), page.Recipe(**plain, **shape)
    expected = [page.shape(recipe, u) for u in draws.ravel().tolist()]
    assert_same_bits(api.array(permalink(**plain, **shape), "matrix").ravel(), expected)


@pytest.mark.parametrize("shape", SHAPES + SIGNED, ids=str)
def test_the_least_and_greatest_draws_and_those_at_a_change_of_formula_do_too(api, page, shape):
    changes = 0.5, 0.5**0.5, 1 - 0.5**0.5, 0.046875, 0.953125
    edges = [round(MINSTD * u) + k for u in changes for k in (-1, 0, 1)]
    for state in 1, 2, 1000, MINSTD - 2, MINSTD - 1, *edges:
        seed = state * pow(16807, -1, MINSTD) % MINSTD
        fields = {"kind": "map", "n": 16, "seed": seed, "generator": "minstd", **shape}
        first = api.array(permalink(**fields), "rows/0")[0]
        assert_same_bits(first, page.shape(page.Recipe(**fields), state / MINSTD))


def test_the_pages_normal_is_scipys_and_odd_from_the_smallest_draw_to_the_largest(page):
    rng = np.random.default_rng(0)
    steps = np.append(rng.integers(2**52, size=5000) >> rng.integers(53, size=5000), 0)
    draws = np.concatenate([steps, 2**52 - 1 - steps]) * 2.0**-53
    lower, upper = ([page.normal(u) for u in it.tolist()] for it in (draws, 1 - 2.0**-53 - draws))
    np.testing.assert_allclose(lower, normal(draws), rtol=1e-14, atol=0)
    assert_same_bits(upper, np.negative(lower))


@pytest.mark.parametrize("kind", ["link", "map"])
@pytest.mark.parametrize("n", [2, 37, 5184, 10**6, LARGEST_N])
def test_a_tiled_mediums_short_links_have_the_pages_bits(api, page, kind, n):
    recipe, model = page.Recipe(kind, n, 5, layout="tiled"), permalink(kind, n, 5, layout="tiled")
    found = api.array(model, f"neighbors/{n // 2}", k=min(n - 1, 100))
    expected = [page.distance(recipe, n // 2, j) for j in found["index"].tolist()]
    assert_same_bits(found["distance"].copy(), expected)


@pytest.mark.parametrize("boundary", ["periodic", "open"])
@pytest.mark.parametrize("dimension", [1, 3, 17, 128])
def test_squares_are_summed_in_the_pages_order(api, page, boundary, dimension):
    fields = {"kind": "points", "n": 20, "seed": 3, "dimension": dimension, "boundary": boundary}
    expected = [page.distance(page.Recipe(**fields), 7, j) for j in range(20)]
    assert_same_bits(api.array(permalink(**fields), "rows/7"), expected)


@pytest.mark.parametrize(
    ("generator", "kind", "n"),
    [
        ("minstd", "link", 65_536),
        ("minstd", "map", 46_340),
        ("drand48", "link", 23_726_566),
        ("drand48", "map", 16_777_216),
    ],
)
def test_the_end_of_an_old_generators_period_has_the_pages_bits(api, page, generator, kind, n):
    recipe, last = page.Recipe(kind, n, 42, generator), range(n - 20, n)
    model = permalink(kind, n, 42, generator=generator)
    corner = api.array(model, "matrix", rows=f"{n - 20}:", cols=f"{n - 20}:")
    assert_same_bits(corner, [[page.distance(recipe, i, j) for j in last] for i in last])


@quick
@given(fields=recipes(10), temperature=st.floats(1e-3, 1e3), data=st.data())
def test_neighbours_and_walks_are_the_pages(api, page, fields, temperature, data):
    recipe, model = page.Recipe(**fields), permalink(**fields)
    start, memory = (data.draw(st.integers(0, recipe.n - 1)) for _ in range(2))
    found = api.json(model, f"neighbors/{start}", k=recipe.n - 1)["indices"]
    assert found == page.neighbors(recipe, start, recipe.n - 1)

    query = {"memory": memory, "steps": data.draw(st.integers(1, 16))}
    walk = api.json(model, f"walks/{start}", **query)
    assert (walk["path"], walk["transient"], walk["period"]) == page.walk(recipe, start, **query)

    query |= {"temperature": temperature, "walk_seed": data.draw(st.integers(0, 2**32 - 1))}
    path = api.json(model, f"walks/{start}", **query)["path"]
    assert path == page.stochastic_walk(recipe, start, **query)


@quick
@given(fields=recipes(10), data=st.data())
def test_edges_are_the_pages(api, page, fields, data):
    recipe, model = page.Recipe(**fields), permalink(**fields)

    def edges(**query):
        found = api.json(model, "edges", **query)
        return list(zip(found["i"], found["j"], strict=True))

    k = data.draw(st.integers(1, recipe.n - 1))
    assert edges(k=k) == page.edges_nearest(recipe, k)

    # A bound that is itself a distance shows that the comparison is strict.
    below, rows = page.distance(recipe, 0, k) or 1.0, range(k, recipe.n)
    assert edges(below=below) == page.edges_below(recipe, below)
    assert edges(below=below, rows=f"{k}:") == page.edges_below(recipe, below, rows)


@quick
@given(fields=recipes(8), steps=st.integers(1, 16), data=st.data())
def test_walks_from_every_start_are_the_pages(api, page, fields, steps, data):
    recipe, model = page.Recipe(**fields), permalink(**fields)
    memory = data.draw(st.integers(0, recipe.n - 1))
    found = api.json(model, "walks", memory=memory, steps=steps)
    ends = list(zip(found["transient"], found["period"], found["attractor"], strict=True))
    assert ends == page.all_walks(recipe, memory, steps)

    whole = api.json(model, "walks", memory=memory)
    moves = np.add(whole["transient"], whole["period"]) + max(memory, 1) - 1
    assert [period is None for period in found["period"]] == (moves > steps).tolist()


def test_the_usual_model_is_scipys_squareform(api):
    [code] = re.findall(r"`(squareform\(np.+?)`", PAGE.read_text(encoding="utf-8"))
    expected = eval(code, {"np": np, "squareform": squareform})
    assert_same_bits(api.array("v1,link,n=1000,seed=42", "matrix"), expected)


def test_the_old_generators_are_as_weak_as_the_page_says(api):
    def first_row(generator, seed):
        return api.array(permalink("map", 40_000, seed, generator=generator), "rows/0")

    row = first_row("minstd", 1)
    (short,) = np.nonzero(row[:-1] < 1 / 16807)
    assert short.size > 0
    np.testing.assert_allclose(row[short + 1], 16807 * row[short])
    np.testing.assert_allclose(first_row("minstd", 2), 2 * row % 1, atol=1e-12)

    shifts = [(first_row("drand48", s + 1) - first_row("drand48", s)) % 1 for s in (1, 1000)]
    assert_same_bits(*shifts)
    largest_map = permalink("map", 2**24, 5, generator="drand48")
    column = api.array(largest_map, "matrix", rows=":1000", cols="7:8").ravel()
    assert len(set(np.diff(column) % 1)) == 1
