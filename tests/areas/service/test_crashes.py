"""No acknowledged name is lost, whatever is killed or runs out."""

import resource
from concurrent.futures import ThreadPoolExecutor

import psutil

from harness.waiting import wait_until
from tests.areas.service.support import (
    SMALL,
    assert_problem,
    assert_serves,
    await_database,
    create,
    create_until_failure,
    get,
    seeds,
)


def interrupt_creations(server, prefix, blow):
    """Deals `blow` while four clients create names, and returns the acknowledged ones."""
    acknowledged = {}
    with ThreadPoolExecutor() as pool:
        clients = [
            pool.submit(create_until_failure, server, f"{prefix}.{client}", acknowledged)
            for client in range(4)
        ]
        try:
            wait_until(lambda: len(acknowledged) >= 30, "names are being created")
        finally:
            blow()
    for refusal in (client.result() for client in clients):
        if refusal is not None:
            assert_problem(refusal, 503, "database_unavailable")
    return acknowledged


def assert_kept(server, acknowledged):
    stored = seeds(server)
    assert acknowledged.items() <= stored.items()
    # One that was on its way may be stored too, but only whole.
    assert all(name.endswith(f"-{seed}") for name, seed in stored.items())
    assert_serves(server, *max(acknowledged.items()))


def test_killing_the_server_amid_creations_loses_no_acknowledged_name(serve, database):
    acknowledged = {}
    for life in range(5):
        server = serve(database=database)
        acknowledged |= interrupt_creations(server, life, server.process.kill)
    assert_kept(serve(database=database), acknowledged)


def test_killing_postgres_amid_creations_loses_no_acknowledged_name(serve, fragile):
    server = serve(database=fragile)
    acknowledged = interrupt_creations(server, "m", fragile.cluster.kill)
    fragile.cluster.start()
    await_database(server, is_up=True)
    assert "automatic recovery" in fragile.cluster.log()
    assert_kept(server, acknowledged)


def limit(server, kind, soft):
    """Moves one of the running server's soft limits, and returns what it was."""
    process = psutil.Process(server.process.pid)
    before, hard = process.rlimit(kind)
    process.rlimit(kind, (soft, hard))
    return before


def test_a_disk_that_fills_refuses_new_names_and_keeps_the_old(serve, sqlite):
    server, acknowledged = serve(database=sqlite), {}
    # A limit on file size needs no privilege, unlike a small file system. It stops the log too.
    room = limit(server, resource.RLIMIT_FSIZE, sqlite.path.stat().st_size)
    refusal = create_until_failure(server, "m", acknowledged)
    assert_problem(refusal, 503, "database_unavailable")
    assert_kept(server, acknowledged)
    assert_serves(server, SMALL)

    limit(server, resource.RLIMIT_FSIZE, room)
    assert create(server, "later-7", seed=7).status_code == 201
    server.process.kill()
    assert seeds(serve(database=sqlite)) == acknowledged | {"later-7": 7}


def test_a_log_that_cannot_be_written_does_not_stop_the_service(serve, postgres):
    server = serve("--log-requests", database=postgres)
    limit(server, resource.RLIMIT_FSIZE, 0)
    assert create(server, "unlogged").status_code == 201
    assert_serves(server, "unlogged")
    assert "unlogged" not in server.log()


def test_running_out_of_file_descriptors_only_delays_new_clients(serve, connect, database):
    server = serve(database=database)
    create(server, "glass")
    early = connect(server)
    early.assert_is_served()
    limit(server, resource.RLIMIT_NOFILE, 48)
    crowd = [connect(server) for _ in range(64)]
    late = connect(server).ask("/models/glass")
    wait_until(lambda: "cannot accept connections" in server.log(), "descriptors run out")

    early.assert_is_served()
    body = b'{"id": "squeezed", "n": 20, "seed": 7}'
    early.ask("/models", "POST", length=len(body)).sendall(body)
    status = early.response().status_code
    assert status in (201, 503)

    for wire in crowd:
        wire.close()
    assert late.response().json()["permalink"] == SMALL
    await_database(server, is_up=True)
    assert create(server, "squeezed", seed=7).status_code == {201: 200, 503: 201}[status]
    assert seeds(server) == {"glass": 42, "squeezed": 7}


def test_a_low_open_file_limit_lowers_the_bound_on_connections(serve):
    server = serve(prefix=["prlimit", "--nofile=100:100"])
    assert "allows fewer connections" in server.log()
    assert 'randlink_capacity{resource="connections"} 68\n' in get(server, "/metrics").text
