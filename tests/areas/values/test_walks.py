"""Tourist walks against walkers that hold NumPy's whole matrix."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.areas.values.support import KINDS, SHAPES, fields_of, matrix_of, quick, seeds
from validation.client import permalink

every_kind = pytest.mark.parametrize("kind", KINDS)


def open_distances(matrix, path, memory):
    row = matrix[path[-1]].copy()
    row[path[max(len(path) - memory, 0) :]] = np.inf
    return row


def brute_force(matrix, start, memory, steps):
    """Walks until a window repeats, then as far again, and reads t and p off their definitions."""
    x, width = [start], max(memory, 1)

    def move():
        x.append(int(open_distances(matrix, x, memory).argmin()))

    while not any(x[s : s + width] == x[-width:] for s in range(len(x) - width)):
        if len(x) > steps:
            return {"path": x, "transient": None, "period": None, "steps": steps}
        move()
    found = len(x)
    for _ in range(2 * found):
        move()
    p = next(p for p in range(1, found) if x[found + p :] == x[found:-p])
    t = next(t for t in range(found) if x[t + p :] == x[t:-p])
    return {"path": x[: t + p], "transient": t, "period": p, "steps": steps}


def numpy_walk(matrix, seed, start, memory, steps, temperature, walk_seed):
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(start, walk_seed)))
    path = [start]
    for u in rng.random(steps):
        row = open_distances(matrix, path, memory)
        running = np.cumsum(np.exp((row.min() - row) / temperature))
        path.append(int(np.searchsorted(running, u * running[-1], side="right")))
    return {"path": path}


@every_kind
@quick
@given(n=st.integers(2, 40), seed=seeds, data=st.data())
def test_a_deterministic_walk_is_the_brute_force_walkers(api, kind, n, seed, data):
    start, memory = data.draw(st.integers(0, n - 1)), data.draw(st.integers(0, n - 1))
    model = permalink(kind, n, seed, **fields_of(kind))
    answer = api.json(model, f"walks/{start}", memory=memory, steps=300)
    assert answer == brute_force(matrix_of(kind, n, seed), start, memory, 300)


@every_kind
@pytest.mark.parametrize("memory", [0, 1, 2, 3, 5])
def test_a_cycle_is_found_at_exactly_the_step_where_a_window_repeats(api, kind, memory):
    model, matrix = permalink(kind, 14, 42, **fields_of(kind)), matrix_of(kind, 14, 42)
    whole = brute_force(matrix, 3, memory, 1000)
    for steps in range(1, len(whole["path"]) + memory + 3):
        answer = api.json(model, "walks/3", memory=memory, steps=steps)
        assert answer == brute_force(matrix, 3, memory, steps)
    assert answer["period"] == whole["period"]


@every_kind
def test_walks_on_long_rows_are_the_brute_force_walkers(api, kind):
    model, matrix = permalink(kind, 4200, 1, **fields_of(kind)), matrix_of(kind, 4200, 1)
    for start, memory in (0, 0), (2047, 1), (2048, 2), (4096, 3), (4199, 40):
        answer = api.json(model, f"walks/{start}", memory=memory, steps=600)
        assert answer == brute_force(matrix, start, memory, 600)


@pytest.mark.parametrize("shape", [*SHAPES, {"scale": 2e-323}], ids=str)
def test_a_deterministic_walk_is_the_same_under_every_distribution(api, shape):
    answer = api.json(permalink("link", 60, 5, **shape), "walks/9", memory=2)
    assert answer == brute_force(matrix_of("link", 60, 5), 9, 2, 10_000)


@pytest.mark.parametrize(
    ("model", "steps"),
    [
        (permalink("link", 20, 42), 10_000),
        (permalink("link", 2 * 10**6, 42), 5000),
        (permalink("points", 50_000, 42, dimension=40), 5000),
    ],
)
def test_the_default_bound_on_steps_falls_with_the_draws_in_a_row(api, model, steps):
    answer = api.json(model, "walks/0")
    assert (answer["steps"], answer["period"]) == (steps, 2)


@every_kind
@quick
@given(
    n=st.integers(2, 60),
    seed=seeds,
    temperature=st.floats(1e-3, 10) | st.sampled_from([1e-300, 1e300]),
    walk_seed=st.integers(0, 2**32 - 1),
    data=st.data(),
)
def test_a_stochastic_walk_follows_numpys_spawned_generator(
    api, kind, n, seed, temperature, walk_seed, data
):
    start, memory = data.draw(st.integers(0, n - 1)), data.draw(st.integers(0, n - 1))
    query = {"memory": memory, "steps": 50, "temperature": temperature, "walk_seed": walk_seed}
    answer = api.json(permalink(kind, n, seed, **fields_of(kind)), f"walks/{start}", **query)
    assert answer == numpy_walk(matrix_of(kind, n, seed), seed, start, **query)


@every_kind
@pytest.mark.parametrize("n", [2048, 2049, 4200])
def test_a_stochastic_walk_on_rows_of_several_blocks_follows_numpy(api, kind, n):
    model, matrix = permalink(kind, n, 11, **fields_of(kind)), matrix_of(kind, n, 11)
    for memory, temperature in (1, 1e-9), (0, 1e-3), (3, 1e-3), (150, 0.05), (1, 100):
        query = {"memory": memory, "steps": 200, "temperature": temperature, "walk_seed": 7}
        answer = api.json(model, f"walks/{n - 1}", **query)
        assert answer == numpy_walk(matrix, 11, n - 1, **query)


@pytest.mark.parametrize(
    "fields", [*SHAPES, {"scale": 30}, {"generator": "minstd"}, {"generator": "drand48"}], ids=str
)
def test_a_stochastic_walk_weighs_the_distances_served_and_always_draws_from_pcg64(api, fields):
    model = permalink("link", 80, 42, **fields)
    query = {"memory": 2, "steps": 300, "temperature": 0.2, "walk_seed": 1}
    expected = numpy_walk(api.array(model, "matrix"), 42, 3, **query)
    assert api.json(model, "walks/3", **query) == expected


def test_the_coldest_walk_is_the_deterministic_one(api):
    expected = brute_force(matrix_of("link", 20, 42), 3, 2, 100)["path"]
    query = {"memory": 2, "steps": len(expected) - 1, "temperature": 5e-324}
    assert api.json(permalink("link", 20, 42), "walks/3", **query)["path"] == expected


def test_the_published_walks_hold(api):
    model = permalink("link", 20, 42)
    short = {"path": [0, 18, 3], "transient": 1, "period": 2, "steps": 10_000}
    assert api.json(model, "walks/0") == short
    assert api.json(model, "walks/3", temperature=0.2, steps=6) == {"path": [3, 8, 3, 8, 3, 17, 2]}
