"""What other sessions do to the database: hold locks, replace rows, and damage them."""

import contextlib
import sqlite3
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness.waiting import wait_until
from tests.areas.service.support import (
    SMALL,
    assert_problem,
    assert_serves,
    create,
    delete,
    get,
    pages,
    seeds,
)

NAMES = {f"m{seed}": seed for seed in range(12)}


@pytest.fixture
def filled(serve, database):
    server = serve(database=database)
    for name, seed in NAMES.items():
        create(server, name, seed)
    return server


@contextlib.contextmanager
def holding(database, statement):
    """Runs a statement in a transaction that stays open, and is then rolled back."""
    if hasattr(database, "cluster"):
        with database.cluster.holding(database.name, statement):
            yield
    else:
        with contextlib.closing(sqlite3.connect(database.path, timeout=60)) as connection:
            connection.execute("BEGIN")
            connection.execute(statement).fetchall()
            yield


def assert_deletes_are_refused_for_good(server, lock):
    with lock, ThreadPoolExecutor(len(NAMES)) as pool:
        deletions = [pool.submit(delete, server, name) for name in NAMES]
        reads = []
        while not all(deletion.done() for deletion in deletions):
            reads.append(get(server, "/models").status_code)
            time.sleep(0.1)
    assert set(reads) == {200}
    for deletion in deletions:
        assert_problem(deletion.result(), 503, "database_unavailable")
    # Whatever still waited for the lock is ahead of this.
    assert delete(server, "m0").status_code == 204
    assert seeds(server) | {"m0": 0} == NAMES


def test_an_open_write_leaves_reads_working_and_no_refused_delete_commits(filled, database):
    lock = holding(database, "UPDATE revision SET number = number")
    assert_deletes_are_refused_for_good(filled, lock)


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
def test_an_open_read_of_an_sqlite_file_does_the_same(filled, database):
    assert_deletes_are_refused_for_good(filled, holding(database, "SELECT * FROM models"))


@pytest.mark.parametrize("database", ["postgres"], indirect=True)
def test_names_are_created_while_deletes_wait_for_a_lock(filled, database):
    with holding(database, "DELETE FROM models WHERE name = 'm0'"), ThreadPoolExecutor(12) as pool:
        for name in NAMES:
            pool.submit(delete, filled, name)
        waiting = "SELECT 1 FROM pg_stat_activity WHERE wait_event_type = 'Lock'"
        wait_until(lambda: database.sql(waiting), "a DELETE waits")
        assert create(filled, "new").status_code == 201


def test_a_server_starts_while_its_sqlite_file_is_locked(serve, sqlite):
    create(serve(database=sqlite), "glass")
    with contextlib.closing(sqlite3.connect(sqlite.path, timeout=60)) as connection:
        connection.execute("BEGIN EXCLUSIVE")
        server = serve(database=sqlite)
        assert_serves(server, SMALL)
    wait_until(lambda: get(server, "/models/glass").ok, "names are back")


@pytest.mark.parametrize("journal", ["delete", "wal"])
def test_a_row_changed_by_replace_is_noticed(serve, sqlite, journal):
    sqlite.sql(f"PRAGMA journal_mode = {journal}")
    server = serve(database=sqlite)
    create(server, "glass")
    replace = "REPLACE INTO models VALUES ('glass', 'v1,link,n=20,seed=7', NULL)"
    subprocess.run(["sqlite3", "-cmd", ".timeout 60000", sqlite.path, replace], check=True)
    time.sleep(2)
    assert_serves(server, "glass", seed=7)


@pytest.mark.parametrize("limit", [1, 3, 100])
def test_damaged_rows_hide_no_other(filled, database, limit):
    damaged = {"m0", "m1", "m10", "m11", "m5", "m9"}
    database.sql(f"UPDATE models SET permalink = 'v1,li' WHERE name IN {tuple(damaged)}")
    database.sql(f"INSERT INTO models VALUES ('m4 ?', '{SMALL}', NULL)")
    listed = [model["id"] for page in pages(filled, limit) for model in page]
    assert listed == sorted(NAMES.keys() - damaged)
    assert "damaged rows" in filled.log()
    assert delete(filled, "m5").status_code == 204


def test_bytes_that_are_no_text_hide_no_row(serve, sqlite):
    server = serve(database=sqlite)
    create(server, "glass")
    sqlite.sql(f"INSERT INTO models VALUES (CAST(x'61ff' AS TEXT), '{SMALL}', NULL)")
    sqlite.sql("UPDATE models SET description = CAST(x'636166e9' AS TEXT)")
    ((model,),) = pages(server, limit=1)
    assert (model["id"], model["description"]) == ("glass", "caf\ufffd")
