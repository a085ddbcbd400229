"""Several servers on one database."""

import time

import pytest

from harness.postgres import Postgres, certify
from tests.areas.service.support import (
    PostgresDatabase,
    assert_problem,
    assert_serves,
    await_database,
    create,
    delete,
    get,
    refusal_to_start,
    seeds,
    together,
)

STALE_FOR = 2
"""Seconds. A busy machine only makes the wait longer, and a replica surer."""


@pytest.fixture
def pair(serve, database):
    return serve(database=database), serve(database=database)


def test_replicas_start_together_on_an_empty_database(serve, database):
    replicas = together(lambda _: serve(database=database), range(8))
    for seed, replica in enumerate(replicas):
        assert create(replica, f"m{seed}", seed).status_code == 201
    for replica in replicas:
        assert seeds(replica) == {f"m{seed}": seed for seed in range(8)}


def test_a_new_name_is_on_the_other_replica_at_once_even_after_a_miss(pair):
    writer, reader = pair
    for seed in range(20):
        assert get(reader, f"/models/m{seed}").status_code == 404
        create(writer, f"m{seed}", seed)
        assert_serves(reader, f"m{seed}", seed)


def test_deleted_and_reused_names_reach_the_other_replica_within_two_seconds(pair):
    writer, reader = pair
    for name in "deleted", "reused", "kept":
        create(writer, name)
        assert_serves(reader, name)
    delete(writer, "deleted")
    delete(writer, "reused")
    create(writer, "reused", seed=7)
    time.sleep(STALE_FOR)
    assert_problem(get(reader, "/models/deleted/rows/0"), 404, "model_not_found")
    assert_serves(reader, "reused", seed=7)
    assert_serves(reader, "kept")


def test_rivals_on_different_replicas_have_one_winner(pair):
    statuses = together(lambda seed: create(pair[seed % 2], "glass", seed).status_code, range(16))
    assert sorted(statuses) == [201] + [409] * 15
    for replica in pair:
        assert_serves(replica, "glass", seed=statuses.index(201))


def test_a_name_changed_in_sql_is_noticed(serve, database):
    server = serve(database=database)
    create(server, "glass")
    database.sql("UPDATE models SET permalink = 'v1,link,n=20,seed=7'")
    time.sleep(STALE_FOR)
    assert_serves(server, "glass", seed=7)


def test_a_backup_restored_under_running_replicas_leaves_no_stale_name(serve, postgres):
    first, second = serve(database=postgres), serve(database=postgres)
    backup = postgres.snapshot()
    create(first, "glass")
    postgres.sql(f"BEGIN; {backup} COMMIT;")
    time.sleep(STALE_FOR)
    await_database(second, is_up=True)
    assert create(second, "glass", seed=7).status_code == 201
    assert_serves(first, "glass", seed=7)


def test_reading_values_under_a_known_name_does_not_query_the_database(serve, postgres):
    postgres.sql(f"ALTER DATABASE {postgres.name} SET log_statement = 'all'")
    create(serve(database=postgres), "only-read-here")
    reader = serve(database=postgres)

    def queries():
        return postgres.cluster.log().count("'only-read-here'")

    before = queries()
    assert_serves(reader, "only-read-here")
    assert queries() == before + 1
    for path in ["rows/1", "distance/1/2", "neighbors/1", "walks/1", "zarr/distance/c/0/0"] * 40:
        assert get(reader, f"/models/only-read-here/{path}").status_code == 200
    # On a machine that stalls for two seconds, the replica rightly asks again.
    assert queries() <= before + 3


@pytest.fixture(scope="module")
def encrypted():
    with Postgres(tls=True) as cluster:
        yield PostgresDatabase(cluster)


def verifying(database, host, authority):
    return (
        f"{database.cluster.url(database.name, host)}?sslmode=verify-full&sslrootcert={authority}"
    )


def test_postgres_is_reached_over_verified_tls(serve, encrypted):
    server = serve("--database", verifying(encrypted, "localhost", encrypted.cluster.authority))
    assert create(server, "glass").status_code == 201
    assert encrypted.sql("SELECT name FROM models") == "glass"
    others = "pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE pid <> pg_backend_pid()"
    assert encrypted.sql(f"SELECT bool_and(ssl) FROM {others}") == "t"


def test_the_tested_postgres_takes_no_plain_connection(encrypted):
    assert "no encryption" in refusal_to_start(
        "--database", f"{encrypted.location}?sslmode=disable"
    )


@pytest.mark.parametrize("fault", ["another host", "another authority"])
def test_a_certificate_that_does_not_verify_is_refused(encrypted, tmp_path, fault):
    if fault == "another host":
        location = verifying(encrypted, "127.0.0.1", encrypted.cluster.authority)
    else:
        location = verifying(encrypted, "localhost", certify(tmp_path))
    assert "certificate" in refusal_to_start("--database", location)
