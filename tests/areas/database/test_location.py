"""Whatever `--database` and the PG* variables say is either understood or refused by name."""

import os
import subprocess

import pytest

from harness.pgbouncer import pgbouncer
from harness.ports import reserve_port
from harness.postgres import PASSWORD, USER, Postgres, program
from tests.areas.database.support import refusal
from tests.areas.service.support import assert_problem, create, seeds


def files(server):
    return {path.name for path in server.directory.iterdir()} - {"server.log"}


@pytest.mark.parametrize(
    "spelling",
    ["sqlite:{}", "SQLite://{}", "sqlite://{}?mode=rwc", "sqlite:{}?mode=rw", "file://{}"],
)
def test_an_sqlite_url_opens_the_file_that_it_names(serve, sqlite, spelling):
    create(serve(database=sqlite), "glass")
    server = serve("--database", spelling.format(sqlite.path))
    assert seeds(server) == {"glass": 42}
    assert files(server) == set()


@pytest.mark.parametrize(
    ("spelling", "name"),
    [
        ("sqlite:m.db", "m.db"),
        ("sqlite://a%20b.db", "a b.db"),
        ("file:m.db", "m.db"),
        ("n=100.db", "n=100.db"),
        ("12:30.db", "12:30.db"),
    ],
)
def test_a_new_file_has_the_name_that_was_meant(serve, spelling, name):
    assert files(serve("--database", spelling)) == {name}


@pytest.mark.parametrize("name", ["sqlite:m.db", "host=db dbname=a", "postgres:names"])
def test_a_file_that_already_has_such_a_name_still_opens(serve, tmp_path, name):
    create(serve("--database", str(tmp_path / name)), "glass")
    server = serve("--database", name, prefix=["env", f"--chdir={tmp_path}"])
    assert seeds(server) == {"glass": 42}


@pytest.mark.parametrize(
    ("location", "cause"),
    [
        ("sqlite::memory:", "names in memory would be lost"),
        ("file:m.db?mode=memory", "names in memory would be lost"),
        ("sqlite:m.db?mod=ro", "`mod`"),
        ("sqlite:m.db?mode=rw", "No such file"),
        ("postgres:names", "postgres://"),
        ("me:s3cret@localhost", "postgres://"),
        ("Host=localhost;Database=a", "did you mean host?"),
        ("host=localhost port={port}", "must give dbname"),
        ("host=localhost password=two s3cret", "single quotes"),
        ("postgres://localhost:{port}/s3cret@localhost/a", "percent-encoded"),
        ("postgres://me:a@localhost:{port}/s3cret@localhost/a", "percent-encoded"),
        ("postgres://me:two?s3cret@localhost/a?sslmode=require", "percent-encoded"),
    ],
)
def test_a_location_that_would_lose_names_is_refused(location, cause):
    with reserve_port() as unused:
        said = refusal(location.format(port=unused.getsockname()[1]))
    assert cause in said
    assert "s3cret" not in said


def test_a_file_asked_for_as_read_only_is_not_written(serve, sqlite):
    create(serve(database=sqlite), "glass")
    server = serve("--database", f"sqlite:{sqlite.path}?mode=ro")
    assert_problem(create(server, "other"), 503, "database_unavailable")
    assert seeds(server) == {"glass": 42}


@pytest.mark.parametrize(
    "spelling",
    [
        "host=127.0.0.1 port={port} dbname={name} user={user}",
        " dbname = '{name}'  hostaddr=127.0.0.1 host=localhost port={port} user=\\{user} ",
        "postgresql://{user}@/{name}?host=127.0.0.1&port={port}",
        "postgresql://{user}@127.0.0.1:{port}/{name}?connect_timeout=10&gssencmode=disable",
    ],
)
def test_a_spelling_reaches_the_database_that_psql_reaches(serve, postgres, spelling):
    location = spelling.format(port=postgres.cluster.port, name=postgres.name, user=USER)
    assert_connects_as_psql_does(serve, location, {"PGPASSWORD": PASSWORD})


def test_variables_and_the_password_file_fill_in_what_is_left_out(serve, postgres, tmp_path):
    passwords = tmp_path / "pgpass"
    passwords.touch(0o600)
    passwords.write_text(f"127.0.0.1:*:{postgres.name}:{USER}:{PASSWORD}\n")
    env = {"PGHOST": "127.0.0.1", "PGPORT": str(postgres.cluster.port), "PGUSER": USER}
    env |= {"PGPASSFILE": str(passwords), "PGDATA": "/x", "PG_MAJOR": "15", "PGSSLMODE": ""}
    create(serve("--database", f"dbname={postgres.name}", env=env), "glass")
    assert postgres.sql("SELECT name FROM models") == "glass"


@pytest.fixture
def password_file(tmp_path):
    """Writes lines to ~/.pgpass, and gives the variables that lead there."""

    def write(*lines, mode=0o600):
        (tmp_path / ".pgpass").write_text("\n".join(lines))
        (tmp_path / ".pgpass").chmod(mode)
        return {"HOME": str(tmp_path), "PGPASSFILE": str(tmp_path / ".pgpass")}

    return write


def assert_connects_as_psql_does(serve, location, env):
    assert create(serve("--database", location, env=env), "glass").status_code == 201
    psql = [program("psql"), "-XAwtc", "SELECT name FROM models", location]
    assert subprocess.check_output(psql, env=os.environ | env) == b"glass\n"


@pytest.mark.parametrize(
    "empty", ["PGPASSWORD", "PGSSLCERT PGSSLKEY", "PGSSLCERT", "PGHOST PGOPTIONS PGAPPNAME"]
)
def test_an_empty_variable_counts_as_unset(serve, password_file, empty):
    env = password_file(f"*:*:*:*:{PASSWORD}") | dict.fromkeys(empty.split(), "")
    with Postgres(tls=True) as cluster:
        name = cluster.create_database()
        location = f"hostaddr=127.0.0.1 port={cluster.port} dbname={name} user={USER}"
        assert_connects_as_psql_does(serve, location, env)


@pytest.mark.parametrize("setting", ["host", "hostaddr"])
def test_the_password_file_is_matched_for_a_socket_and_for_an_address(
    serve, postgres, public, password_file, setting
):
    key = public if setting == "host" else "127.0.0.1"
    with pgbouncer(postgres.cluster.port, f"unix_socket_dir = {public}") as port:
        env = password_file(
            f"# {key}:*:*:*:a comment",
            f"{key}:1:*:*:another port's",
            f"{key}:*:\\*:*:that of a database called *",
            f"{key}:{port}:{postgres.name}:\\{USER}:\\{PASSWORD}\r",
            "*:*:*:*:a later line's",
        )
        location = f"{setting}={key} port={port} dbname={postgres.name} user={USER}"
        assert_connects_as_psql_does(serve, location, env)


def test_with_no_database_the_password_file_is_matched_for_the_user_s(
    serve, cluster, password_file
):
    cluster.sql("postgres", f"CREATE DATABASE {USER}")
    env = password_file(f"127.0.0.1:*:{USER}:{USER}:{PASSWORD}")
    assert_connects_as_psql_does(serve, f"postgres://{USER}@127.0.0.1:{cluster.port}", env)


def test_a_password_file_that_others_may_read_is_ignored_and_named(postgres, password_file):
    env = password_file(f"*:*:*:*:{PASSWORD}", mode=0o644)
    said = refusal(postgres.location.replace(f":{PASSWORD}", ""), env=env)
    assert "chmod 600" in said
    assert PASSWORD not in said


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("ssl_mode=require", '"ssl_mode": did you mean sslmode?'),
        ("SSLMODE=require", "did you mean sslmode?"),
        ("tls=true", '"tls"'),
        ("ssl=true", "does not support TLS"),
        ("requiressl=1", "does not support TLS"),
        ("channel_binding=require", "channel_binding"),
        ("gssencmode=require", "gssencmode"),
        ("sslcrl=revoked.pem", "sslcrl"),
        ("ssl_min_protocol_version=TLSv1.3", "ssl_min_protocol_version"),
        ("sslrootcert=system&sslmode=prefer", "verify-full"),
    ],
)
def test_a_setting_that_would_not_be_honoured_is_refused(postgres, query, cause):
    assert cause in refusal(f"{postgres.location}?{query}")


@pytest.mark.parametrize(
    ("variable", "value", "cause"),
    [
        ("PGSSLMODE", "required", "PGSSLMODE can only be"),
        ("PGSSL_MODE", "require", "PGSSL_MODE is unknown: did you mean PGSSLMODE?"),
        ("PGSLLMODE", "require", "did you mean PGSSLMODE?"),
        ("PGREQUIRESSL", "1", "does not support TLS"),
        ("PGCHANNELBINDING", "require", "PGCHANNELBINDING"),
        ("PGSERVICE", "lab", "PGSERVICE"),
        ("PGHOSTADDR", "localhost", "PGHOSTADDR"),
    ],
)
def test_a_variable_that_would_not_be_honoured_is_refused(postgres, variable, value, cause):
    assert cause in refusal(postgres.location, env={variable: value})


def test_the_log_says_which_database_is_used_and_when_it_is_new(serve, database):
    first, second = serve(database=database).log(), serve(database=database).log()
    name = database.location if hasattr(database, "path") else f"dbname={database.name} "
    assert name in first
    assert name in second
    assert "created a new database" in first
    assert "created" not in second
