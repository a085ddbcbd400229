import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest

from harness.postgres import Postgres
from harness.server import Server

pytest.register_assert_rewrite("tests.areas.service.support")

from tests.areas.service.support import PostgresDatabase, SqliteDatabase, Wire  # noqa: E402


@pytest.fixture
def public():
    """A folder that any user may write."""
    with tempfile.TemporaryDirectory(prefix="randlink-") as name:
        Path(name).chmod(0o777)
        yield Path(name)


@pytest.fixture
def stack():
    with ExitStack() as opened:
        yield opened


@pytest.fixture
def serve(stack):
    """Starts servers that end with the test."""

    def start(*flags, database=None, **options):
        location = ("--database", database.location) if database else ()
        return stack.enter_context(Server(*location, *flags, **options))

    return start


@pytest.fixture
def connect(stack):
    """Opens raw connections that end with the test."""
    return lambda server, **options: stack.enter_context(Wire(server, **options))


@pytest.fixture(scope="session")
def cluster():
    """A PostgreSQL that no test stops."""
    with Postgres() as running:
        yield running


@pytest.fixture
def postgres(cluster):
    return PostgresDatabase(cluster)


@pytest.fixture
def sqlite(tmp_path):
    return SqliteDatabase(tmp_path / "names.db")


@pytest.fixture(params=["sqlite", "postgres"])
def database(request):
    """An empty database of each kind in turn."""
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="session")
def fragile_cluster():
    with Postgres() as running:
        yield running


@pytest.fixture
def fragile(fragile_cluster):
    """An empty database whose cluster the test may stop, kill or freeze."""
    yield PostgresDatabase(fragile_cluster)
    fragile_cluster.stop()
    fragile_cluster.start()
