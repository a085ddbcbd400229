"""PostgreSQL goes away, and comes back."""

import time

import pytest

from harness.metrics import metric
from tests.areas.service.support import (
    SMALL,
    assert_problem,
    assert_serves,
    await_database,
    call,
    create,
    delete,
    get,
    seeds,
    together,
)

NEEDS_THE_DATABASE = [
    lambda server: get(server, "/models"),
    lambda server: get(server, "/models/default"),
    lambda server: get(server, "/models/default/rows/0"),
    lambda server: get(server, "/models/default/zarr/zarr.json"),
    lambda server: get(server, "/models/default/zarr/distance/c/0/0"),
    lambda server: get(server, "/models/never-made/rows/0"),
    lambda server: get(server, "/models/never-made/zarr/distance/c/0/0"),
    lambda server: get(server, "/distance/0/1"),
    lambda server: call(server, "POST", "/models/default/distances", json={"pairs": [[0, 1]]}),
    lambda server: create(server, "default"),
    lambda server: delete(server, "never-made"),
]

outages = pytest.mark.parametrize(
    ("begin", "end"), [("stop", "start"), ("kill", "start"), ("freeze", "thaw")]
)


def assert_only_permalinks_work(server):
    for response in together(lambda ask: ask(server), NEEDS_THE_DATABASE):
        assert_problem(response, 503, "database_unavailable")
    await_database(server, is_up=False)
    assert metric(server.url, "database_up") == 0
    assert get(server, "/health").status_code == 200
    assert get(server, f"/models/{SMALL}/zarr/distance/c/0/0").status_code == 200
    assert create(server, None).json()["permalink"] == SMALL
    assert_serves(server, SMALL)


@outages
def test_names_get_503_while_it_is_away_and_work_again_after(serve, fragile, begin, end):
    server = serve(database=fragile)
    create(server, "default")
    getattr(fragile.cluster, begin)()
    # For this long, a name may still be answered from memory.
    time.sleep(2)
    assert_only_permalinks_work(server)

    getattr(fragile.cluster, end)()
    await_database(server, is_up=True)
    assert_serves(server, "default")
    assert create(server, "later", seed=7).status_code == 201
    assert seeds(server) == {"default": 42, "later": 7}
    assert "the database is away" in server.log()


@outages
def test_the_first_requests_of_an_outage_get_503_and_never_404(serve, fragile, begin, end):
    create(serve(database=fragile), "glass")
    server = serve(database=fragile)
    getattr(fragile.cluster, begin)()
    # More than the server has connections to the database.
    paths = ["/models/glass/rows/0", "/models/glass/zarr/distance/c/0/0"] * 16
    for response in together(lambda path: get(server, path), paths):
        assert_problem(response, 503, "database_unavailable")
    getattr(fragile.cluster, end)()
    await_database(server, is_up=True)
    assert_serves(server, "glass")


@pytest.mark.parametrize(("begin", "end"), [("stop", "start"), ("freeze", "thaw")])
def test_a_server_starts_without_it_and_sets_it_up_later(serve, fragile, begin, end):
    getattr(fragile.cluster, begin)()
    server = serve(database=fragile)
    assert_only_permalinks_work(server)
    getattr(fragile.cluster, end)()
    await_database(server, is_up=True)
    assert create(server, "glass").status_code == 201


def test_a_server_starts_while_its_tables_are_locked(serve, postgres):
    create(serve(database=postgres), "glass")
    # As by a replica that froze halfway through its own start, or a restore.
    with postgres.cluster.holding(postgres.name, "LOCK TABLE _sqlx_migrations, revision, models"):
        server = serve(database=postgres)
        assert_serves(server, SMALL)
    await_database(server, is_up=True)
    assert_serves(server, "glass")


def test_a_database_that_comes_back_empty_is_set_up_afresh(serve, postgres):
    server = serve(database=postgres)
    create(server, "glass")
    postgres.cluster.sql("postgres", f"DROP DATABASE {postgres.name} WITH (FORCE)")
    await_database(server, is_up=False)
    postgres.cluster.sql("postgres", f"CREATE DATABASE {postgres.name}")
    await_database(server, is_up=True)
    assert_problem(get(server, "/models/glass"), 404, "model_not_found")
    assert create(server, "glass", seed=7).status_code == 201
