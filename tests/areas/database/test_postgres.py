"""PostgreSQL behind a link that falls silent, behind PgBouncer, and read-only."""

from urllib.parse import quote

import pytest

from harness.pgbouncer import pgbouncer
from harness.ports import reserve_port
from harness.postgres import PASSWORD, Postgres
from harness.relay import Relay
from harness.waiting import wait_until
from tests.areas.database.support import refusal
from tests.areas.service.support import (
    SMALL,
    PostgresDatabase,
    assert_problem,
    assert_serves,
    await_database,
    create,
    delete,
    get,
    seeds,
    together,
)


def through(port, database):
    return database.location.replace(f":{database.cluster.port}/", f":{port}/")


@pytest.fixture
def relay(stack, cluster):
    return stack.enter_context(Relay(cluster.port))


@pytest.mark.parametrize("when", ["between queries", "amid queries"])
def test_names_come_back_within_15_seconds_of_the_link_falling_silent(serve, postgres, relay, when):
    server = serve("--database", through(relay.port, postgres))
    together(lambda seed: create(server, f"m{seed}", seed), range(16))
    if when == "between queries":
        relay.silence()
    else:
        # The end of any answer that has one row, as those to a poll do.
        relay.last_words = b"SELECT 1\0"
        await_database(server, is_up=False)
        relay.last_words = None
    together(lambda _: get(server, "/models"), range(16))
    wait_until(lambda: create(server, "later").ok, "a name is created", timeout=15)
    await_database(server, is_up=True)
    assert len(seeds(server)) == 17


def test_a_link_that_falls_silent_amid_a_delete_keeps_no_lock(serve, postgres, relay):
    server = serve("--database", through(relay.port, postgres))
    create(server, "glass")
    # The row is deleted and locked, but the answer never arrives.
    relay.last_words = b"DELETE 1"
    assert_problem(delete(server, "glass"), 503, "database_unavailable")
    relay.last_words = None
    assert seeds(server) == {"glass": 42}
    wait_until(lambda: delete(server, "glass").status_code == 204, "it is deleted", timeout=15)


@pytest.mark.parametrize("settings", ["", "default_pool_size = 2\nserver_round_robin = 1"])
def test_replicas_work_behind_pgbouncer_in_transaction_mode(stack, serve, postgres, settings):
    location = through(stack.enter_context(pgbouncer(postgres.cluster.port, settings)), postgres)
    replicas = together(lambda _: serve("--database", location), range(3))

    def use(seed):
        server, name = replicas[seed % 3], f"m{seed}"
        answers = create(server, name, seed), get(server, "/models"), delete(server, name)
        return [answer.status_code for answer in answers]

    assert together(use, range(12)) == [[201, 200, 204]] * 12
    create(replicas[0], "glass")
    assert_serves(replicas[1], "glass")
    here = "database = (SELECT oid FROM pg_database WHERE datname = current_database())"
    assert postgres.sql(f"SELECT * FROM pg_locks WHERE locktype = 'advisory' AND {here}") == ""


def test_a_unix_socket_is_reached_and_needs_no_tls(serve, postgres, public):
    with pgbouncer(postgres.cluster.port, f"unix_socket_dir = {public}") as port:
        folder = quote(str(public), safe="")
        location = through(port, postgres).replace("127.0.0.1", folder)
        assert create(serve("--database", f"{location}?sslmode=require"), "glass").ok
    assert postgres.sql("SELECT name FROM models") == "glass"


def test_a_wrong_password_for_pgbouncer_stops_the_start(postgres):
    with pgbouncer(postgres.cluster.port) as port:
        assert "authentication failed" in refusal(through(port, postgres).replace(PASSWORD, "no"))


def test_a_server_starts_while_pgbouncer_has_no_postgres(serve, postgres):
    with reserve_port() as nothing, pgbouncer(nothing.getsockname()[1]) as port:
        assert_serves(serve("--database", through(port, postgres)), SMALL)


def assert_only_reads(server):
    assert_serves(server, "glass")
    assert create(server, "glass").status_code == 200
    for refused in create(server, "other"), delete(server, "glass"):
        assert_problem(refused, 503, "database_unavailable")
    assert seeds(server) == {"glass": 42}
    assert "can be read, but not changed" in server.log()


def test_a_standby_serves_names_and_takes_writes_once_promoted(stack, serve):
    standby = PostgresDatabase(stack.enter_context(Postgres()))
    with serve(database=standby) as writer:
        create(writer, "glass")
    standby.cluster.restart_as_standby()
    server = serve(database=standby)
    assert_only_reads(server)
    standby.sql("SELECT pg_promote()")
    assert create(server, "other").status_code == 201
    wait_until(lambda: "can be changed again" in server.log(), "the server sees it")


def test_a_user_who_may_only_read_serves_names(serve, postgres):
    create(serve(database=postgres), "glass")
    postgres.sql(f"CREATE USER reader PASSWORD '{PASSWORD}' IN ROLE pg_read_all_data")
    assert_only_reads(serve("--database", f"{postgres.location}?user=reader"))


def test_a_read_only_database_with_no_tables_leaves_permalinks_working(serve, postgres):
    setting = f"ALTER DATABASE {postgres.name} SET default_transaction_read_only"
    postgres.sql(f"{setting} = on")
    server = serve(database=postgres)
    assert_serves(server, SMALL)
    postgres.cluster.sql("postgres", f"{setting} = off")
    await_database(server, is_up=True)
    assert create(server, "glass").status_code == 201
