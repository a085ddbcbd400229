"""An SQLite file whose permissions change, or that is moved."""

import pytest

from harness.waiting import wait_until
from tests.areas.cli.program import UNPRIVILEGED
from tests.areas.database.support import refusal
from tests.areas.service.support import assert_problem, await_database, create, get, seeds


@pytest.fixture
def stored(serve, sqlite):
    with serve(database=sqlite) as writer:
        create(writer, "glass")
    return sqlite


@pytest.mark.parametrize("what", ["file", "folder"])
def test_what_cannot_be_written_is_named_and_works_once_mended(serve, stored, what):
    path = stored.path if what == "file" else stored.path.parent
    path.chmod(0o555)
    server = serve(database=stored, prefix=UNPRIVILEGED)
    assert seeds(server) == {"glass": 42}
    assert_problem(create(server, "other"), 503, "database_unavailable")
    warning = next(line for line in server.log().splitlines() if "WARN" in line)
    assert f'{what} \\"{path}\\": Permission denied' in warning

    path.chmod(0o755)
    assert create(server, "other").status_code == 201
    wait_until(lambda: "can be changed again" in server.log(), "the server sees it")


def test_a_folder_in_which_the_file_cannot_be_made_is_named(sqlite):
    sqlite.path.parent.chmod(0o555)
    said = refusal(sqlite.path, prefix=UNPRIVILEGED)
    assert f'folder "{sqlite.path.parent}": Permission denied' in said


def test_a_file_that_goes_missing_is_an_outage_and_its_successor_is_used(serve, stored, tmp_path):
    server = serve(database=stored)
    aside = stored.path.rename(tmp_path / "aside.db")
    await_database(server, is_up=False)
    assert_problem(get(server, "/models/glass"), 503, "database_unavailable")

    with serve("--database", str(tmp_path / "next.db")) as writer:
        create(writer, "glass", seed=7)
    (tmp_path / "next.db").rename(stored.path)
    await_database(server, is_up=True)
    assert create(server, "later").status_code == 201
    assert seeds(server) == {"glass": 7, "later": 42}
    assert seeds(serve("--database", str(aside))) == {"glass": 42}
