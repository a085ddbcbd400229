"""Databases of other releases, and backups."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest

from harness.server import ROOT
from harness.waiting import wait_until
from tests.areas.service.support import (
    SMALL,
    PostgresDatabase,
    SqliteDatabase,
    assert_problem,
    assert_serves,
    create,
    delete,
    get,
    pages,
    refusal_to_start,
    seeds,
)

RELEASES = sorted(path.parent for path in ROOT.glob("tests/fixtures/*/models.json"))

NEWER = """
    INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time)
    SELECT 9999, 'from a later release', success, checksum, 0 FROM _sqlx_migrations LIMIT 1;
    ALTER TABLE models ADD COLUMN owner TEXT;
"""


def test_a_newer_database_is_refused_and_left_untouched(serve, database):
    with serve(database=database) as writer:
        create(writer, "glass")
    database.sql(NEWER)
    before = database.snapshot()
    complaint = refusal_to_start("--database", database.location)
    assert "newer release" in complaint
    assert "upgrade randlink" in complaint
    assert database.snapshot() == before


def test_a_database_that_proves_newer_after_an_outage_is_not_used(serve, fragile):
    with serve(database=fragile) as writer:
        create(writer, "glass")
    fragile.sql(NEWER)
    before = fragile.snapshot()
    fragile.cluster.stop()
    server = serve(database=fragile)
    fragile.cluster.start()
    wait_until(lambda: "newer release" in server.log(), "the server sees the database")
    assert_problem(create(server, "other"), 503, "database_unavailable")
    assert_problem(delete(server, "glass"), 503, "database_unavailable")
    assert_serves(server, SMALL)
    assert fragile.snapshot() == before


def test_a_file_that_is_no_database_is_refused_and_left_untouched(sqlite):
    sqlite.path.write_text("a year of results\n" * 100)
    assert "not a database" in refusal_to_start("--database", sqlite.location)
    assert sqlite.path.read_text() == "a year of results\n" * 100


def test_this_release_has_left_a_fixture(server):
    assert get(server, "/health").json()["version"] in [release.name for release in RELEASES]


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_the_database_of_every_release_opens_whole(serve, database, release):
    if isinstance(database, SqliteDatabase):
        shutil.copyfile(release / "sqlite.db", database.path)
    else:
        database.sql((release / "postgres.sql").read_text(encoding="utf-8"))
    server = serve(database=database)

    expected = json.loads((release / "models.json").read_text(encoding="utf-8"))
    (stored,) = pages(server)
    assert [model["id"] for model in stored] == [model["id"] for model in expected]
    for model, fields in zip(stored, expected, strict=True):
        assert fields.items() <= model.items()
    assert_serves(server, "default")

    assert delete(server, "default").status_code == 204
    assert create(server, "default", seed=7).status_code == 201
    assert_serves(server, "default", seed=7)


def test_a_backup_of_a_running_server_holds_its_names(serve, database, tmp_path):
    create(serve(database=database), "glass")
    if isinstance(database, SqliteDatabase):
        restored = SqliteDatabase(tmp_path / "backup.db")
        with closing(sqlite3.connect(database.path)) as connection:
            connection.execute("VACUUM INTO ?", [restored.location])
    else:
        restored = PostgresDatabase(database.cluster)
        restored.sql(database.snapshot())
    assert seeds(serve(database=restored)) == {"glass": 42}
