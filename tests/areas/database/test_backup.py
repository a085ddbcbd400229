"""The documented backups and restores, run twice while names are being created."""

import contextlib
import itertools
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from harness.ports import reserve_port
from harness.postgres import program
from harness.reference import normal, tiled_matrix
from harness.waiting import wait_until
from tests.areas.cli.program import shell
from tests.areas.database.support import documented
from tests.areas.service.support import SMALL, assert_serves, create, get, pages, seeds

IN_DOCKER = "docker compose exec -T replica1 "
PROCEDURES = {
    "plain": ("randlink backup", "randlink restore"),
    "docker": (f"{IN_DOCKER}randlink backup", f"{IN_DOCKER}randlink restore"),
}


def follow(start, location, folder):
    """Runs a command of the operations page, but outside any container."""
    path = f"{program('pg_dump').parent}:{os.environ['PATH']}"
    command = documented(start).replace(IN_DOCKER, "")
    return shell(command, folder, {"RANDLINK_DATABASE": location, "PATH": path})


def succeed(start, location, folder):
    done = follow(start, location, folder)
    assert done.returncode == 0, done.stderr


@contextlib.contextmanager
def writing(server):
    """Creates names all the while. None may be refused."""
    acknowledged, stop = {}, threading.Event()

    def write(client):
        for seed in itertools.takewhile(lambda _: not stop.is_set(), itertools.count()):
            assert create(server, f"{client}-{seed}", seed).status_code == 201
            acknowledged[f"{client}-{seed}"] = seed

    with ThreadPoolExecutor() as pool:
        clients = [pool.submit(write, client) for client in "ab"]
        try:
            wait_until(lambda: len(acknowledged) > 5, "names are being created")
            yield
        finally:
            stop.set()
    for client in clients:
        client.result()


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_a_backup_and_its_restore_work_twice_under_writes(serve, database, tmp_path, procedure):
    backup, restore = PROCEDURES[procedure]
    server = serve(database=database)
    with writing(server):
        for turn in "first", "second":
            create(server, turn)
            before = seeds(server)
            succeed(backup, database.location, tmp_path)
            assert create(server, "later").status_code == 201
            succeed(restore, database.location, tmp_path)
            restored = seeds(server)
            assert before.items() <= restored.items()
            assert turn in restored
            assert "later" not in restored
            wait_until(lambda: get(server, "/models/later").status_code == 404, "it is forgotten")


def test_the_documented_dump_works_twice_under_writes(serve, postgres, tmp_path):
    server = serve(database=postgres)
    for turn in "first", "second":
        create(server, turn)
        with writing(server):
            succeed("pg_dump", postgres.location, tmp_path)
        postgres.sql("DELETE FROM models")
        succeed("psql", postgres.location, tmp_path)
        assert turn in seeds(server)
        postgres.sql("DELETE FROM models")


@pytest.mark.parametrize("start", ["randlink backup", f"{IN_DOCKER}randlink backup", "pg_dump"])
@pytest.mark.parametrize("fault", ["down", "no tables", "no file"])
def test_a_backup_that_fails_keeps_the_last_one(postgres, tmp_path, start, fault):
    if (start, fault) == ("pg_dump", "no tables"):
        postgres.cluster.sql("postgres", f"DROP DATABASE {postgres.name}")
    older = [tmp_path / "backup.db", tmp_path / "backup.sql"]
    for file in older:
        file.write_text("older")
    with reserve_port() as nothing:
        down = postgres.location.replace(str(postgres.cluster.port), str(nothing.getsockname()[1]))
        missing = down if start == "pg_dump" else "typo.db"
        location = {"down": down, "no tables": postgres.location, "no file": missing}[fault]
        assert follow(start, location, tmp_path).returncode == 1
    assert [file.read_text() for file in older] == ["older", "older"]
    assert not (tmp_path / "typo.db").exists()


@pytest.mark.parametrize("is_lost", [False, True], ids=["file kept", "file lost"])
def test_a_wal_file_left_behind_does_not_undo_a_restore(serve, sqlite, tmp_path, is_lost):
    subprocess.run(["sqlite3", sqlite.path, "PRAGMA journal_mode = wal"], check=True)
    with serve(database=sqlite) as server:
        create(server, "glass")
        succeed("randlink backup", sqlite.location, tmp_path)
        create(server, "later")
    assert (tmp_path / "names.db-wal").stat().st_size
    if is_lost:
        sqlite.path.unlink()
    succeed("randlink restore", sqlite.location, tmp_path)
    assert seeds(serve(database=sqlite)) == {"glass": 42}


def test_a_backup_carries_every_row_from_sqlite_to_postgres(serve, sqlite, postgres, tmp_path):
    source = serve(database=sqlite)
    create(source, "glass", description="it's $1, Terçariol\n")
    rows = ", ".join(f"('m{number}', '{SMALL}', NULL)" for number in range(1000))
    sqlite.sql(f"INSERT INTO models VALUES {rows}, ('future', 'v2,link', '')")
    succeed("randlink backup", sqlite.location, tmp_path)
    check = ["sqlite3", tmp_path / "backup.db", "PRAGMA integrity_check"]
    assert subprocess.check_output(check) == b"ok\n"
    succeed("randlink restore", postgres.location, tmp_path)
    assert list(pages(serve(database=postgres))) == list(pages(source))
    assert postgres.sql("SELECT permalink FROM models WHERE name = 'future'") == "v2,link"


def test_a_tiled_and_signed_name_outlasts_a_restart_and_a_restore(serve, database, tmp_path):
    fields = {"kind": "map", "layout": "tiled", "distribution": "normal"}
    model = create(serve(database=database), "glass", **fields).json()
    assert model.items() >= fields.items()
    succeed("randlink backup", database.location, tmp_path)
    database.sql("DELETE FROM models")
    succeed("randlink restore", database.location, tmp_path)
    server = serve(database=database)
    assert list(pages(server)) == [[model]]
    matrix = get(server, "/models/glass/matrix").json()
    np.testing.assert_allclose(matrix, normal(tiled_matrix("map", 20, 42)), atol=1e-11)


def edited(change):
    return f'randlink backup b.db; sqlite3 b.db "UPDATE models SET {change}"; randlink restore b.db'


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("randlink backup names.db", "is the database itself"),
        ("randlink restore missing.db", "No such file"),
        ("randlink restore - </dev/null", "no tables"),
        ("yes | head -c 9999 | randlink restore -", "not a database"),
        ("randlink backup - | head -c 9000 | randlink restore -", "malformed"),
        ("randlink backup b.db; head -c -3 b.db | randlink restore -", "cut short"),
        ("randlink backup b.db; truncate -s -1 b.db; randlink restore b.db", "cut short"),
        (edited("permalink = 'v1,link,n=20,seed='"), 'cannot read the model "glass"'),
        (edited("name = 'a b'"), 'cannot read the model "a b"'),
        (edited("description = 'a' || char(0)"), 'cannot read the model "glass"'),
    ],
)
def test_a_mistaken_command_changes_no_name(serve, sqlite, tmp_path, command, cause):
    server = serve(database=sqlite)
    create(server, "glass")
    done = shell(command, tmp_path, {"RANDLINK_DATABASE": sqlite.location})
    assert done.returncode in (1, 2)
    assert cause in done.stderr
    assert_serves(serve(database=sqlite), "glass")


@pytest.fixture
def source(serve, sqlite, tmp_path):
    """Runs a script beside a database in which `glass` has seed 42."""
    create(serve(database=sqlite), "glass")
    return lambda script: shell(script, tmp_path, {"RANDLINK_DATABASE": sqlite.location})


def restored_seeds(serve, source, file, folder):
    done = source(f"randlink restore {file} --database restored.db")
    assert done.returncode == 0, done.stderr
    return seeds(serve("--database", str(folder / "restored.db")))


def test_rows_out_of_order_are_not_restored(serve, sqlite, source, tmp_path):
    create(serve(database=sqlite), "other")
    source("randlink backup b.db")
    file = tmp_path / "b.db"
    file.write_bytes(file.read_bytes().replace(b"glass", b"zlass"))
    done = source("randlink restore b.db")
    assert (done.returncode, "damaged" in done.stderr) == (1, True)


def test_a_backup_keeps_a_damaged_row_and_says_so(source, sqlite):
    sqlite.sql("INSERT INTO models VALUES ('bad', 'nonsense', NULL)")
    done = source("randlink backup b.db && sqlite3 b.db 'SELECT count(*) FROM models'")
    assert done.stdout == "2\n"
    assert "warning: as it is, this backup cannot be restored" in done.stderr


# Each leaves beside b.db what a program that is killed leaves.
CRASHES = {
    "-wal": "PRAGMA journal_mode = wal; UPDATE models SET description = 'seen'",
    "-journal": "PRAGMA cache_size = 1; BEGIN; DELETE FROM models; "
    "CREATE TABLE large AS SELECT zeroblob(1e6)",
}


@pytest.mark.parametrize("way", ["b.db", "link.db", "- >b.db"])
@pytest.mark.parametrize("ending", CRASHES)
def test_an_older_backup_s_journal_does_not_undo_the_next(
    serve, sqlite, source, tmp_path, ending, way
):
    source("randlink backup b.db; ln -s b.db link.db")
    crash = f"import os, sqlite3; c = sqlite3.connect('b.db'); c.executescript({CRASHES[ending]!r})"
    subprocess.run([sys.executable, "-c", f"{crash}; os._exit(0)"], cwd=tmp_path, check=True)
    assert (tmp_path / f"b.db{ending}").stat().st_size
    create(serve(database=sqlite), "newest", 7)
    assert source(f"randlink backup {way}").returncode == 0
    assert restored_seeds(serve, source, "b.db", tmp_path) == {"glass": 42, "newest": 7}


@pytest.mark.parametrize(
    "file", ["<(zcat b.db.gz)", "/dev/stdin <b.db", "/dev/stdin < <(cat b.db)", "with-report.db"]
)
def test_a_backup_is_restored_from_anything_that_can_be_read(serve, source, tmp_path, file):
    source("randlink backup b.db; gzip -k b.db; randlink backup - >with-report.db 2>&1")
    assert restored_seeds(serve, source, file, tmp_path) == {"glass": 42}


@pytest.mark.parametrize("file", ["-", "/dev/stdout"])
def test_a_backup_whose_reader_has_died_fails(source, file):
    done = source(f"exec > >(true); wait $!; randlink backup {file}")
    assert (done.returncode, "Broken pipe" in done.stderr) == (1, True)


@pytest.mark.parametrize("variable", ["RANDLINK_DATABASE_URL", "RANDLINK_DB", "RANDLNK_DATABASE"])
def test_a_mistyped_variable_does_not_lead_to_the_default_file(source, tmp_path, variable):
    source("randlink backup b.db; cp b.db randlink.db")
    for command in "backup new.db", "restore b.db":
        done = shell(f"randlink {command}", tmp_path, {variable: "names.db"})
        assert (done.returncode, variable in done.stderr) == (2, True)
    assert not (tmp_path / "new.db").exists()


def test_variables_that_cannot_change_the_database_do_not_stop_a_backup(source, tmp_path):
    script = """
        RANDLINK_DB=names.db randlink backup randlink.db --database names.db &&
        RANDLINK_MAX_BACKUPS=7 randlink backup b.db
    """
    assert shell(script, tmp_path).returncode == 0
