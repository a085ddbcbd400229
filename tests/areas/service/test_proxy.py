"""Two replicas, set up as in docker/compose.yaml, behind nginx with docker/nginx.conf."""

import io
import json
import re
import time
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import numpy as np
import pytest
import requests
import yaml

from harness.metrics import metric
from harness.nginx import Nginx
from harness.postgres import PASSWORD, certify
from harness.reference import link_entry, link_matrix
from harness.server import ROOT
from harness.waiting import wait_until
from tests.areas.service.support import (
    ENDLESS_ROW,
    ENDLESS_WORK,
    LONG_ROW,
    SMALL,
    TEST_TIMEOUT,
    UNLIMITED_WORK,
    assert_problem,
    assert_serves,
    await_database,
    call,
    create,
    get,
    long_row,
    seeds,
)

SECRETS = {"POSTGRES_PASSWORD": PASSWORD, "RANDLINK_WRITE_TOKEN": "proxy-s3cret"}
WRITER = {"Authorization": "Bearer proxy-s3cret"}
PAIRS = f"/models/{SMALL}/distances"


def replaced(text, changes):
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    return text


def environment_of(service, database):
    compose = yaml.safe_load((ROOT / "docker/compose.yaml").read_text())
    text = json.dumps(compose["services"][service]["environment"])
    text = re.sub(r"\$\{(\w+):\?[^}]*\}", lambda found: SECRETS[found[1]], text)
    address = f"127.0.0.1:{database.cluster.port}/{database.name}"
    return json.loads(replaced(text, {"postgres:5432/randlink": address}))


@pytest.fixture
def deploy(serve, stack, postgres):
    """Returns nginx and its replicas. `changes` are made to nginx's configuration."""

    def start(*flags, database=postgres, changes=None):
        names = "replica1", "replica2"
        replicas = {name: serve(*flags, env=environment_of(name, database)) for name in names}
        addresses = {f"{name}:8080": f"127.0.0.1:{it.port}" for name, it in replicas.items()}
        text = replaced((ROOT / "docker/nginx.conf").read_text(), addresses | (changes or {}))
        return stack.enter_context(Nginx(text)), list(replicas.values())

    return start


def busy_one(replicas, resource):
    def busy():
        return [it for it in replicas if metric(it.url, "in_use", resource=resource)]

    wait_until(busy, f"a replica uses its {resource}")
    return busy()[0]


def test_both_replicas_serve_a_name_made_through_the_proxy(deploy):
    proxy, replicas = deploy()
    assert create(proxy, "glass").status_code == 401
    assert create(proxy, "glass", headers=WRITER).status_code == 201

    def both_have_served():
        assert_serves(proxy, "glass")
        return all(metric(it.url, "requests_total", route="/models/{id}/matrix") for it in replicas)

    wait_until(both_have_served, "both replicas have had a turn")


@pytest.mark.parametrize("blow", ["kill", "terminate"])
def test_losing_a_replica_under_load_fails_no_request_and_loses_no_name(deploy, connect, blow):
    proxy, (victim, _) = deploy()
    # With a download to wait for, a terminated replica stays up and answers 503.
    connect(victim).ask(ENDLESS_ROW).recv(1)
    acknowledged, done = {}, Event()

    def work(client):
        seed = client
        while not done.is_set():
            seed += 4
            # 200 is the other replica's answer, if the first died between storing and saying so.
            assert create(proxy, f"m{seed}", seed, WRITER).status_code in (200, 201)
            acknowledged[f"m{seed}"] = seed
            assert_serves(proxy, f"m{seed}", seed)
            pair = call(proxy, "POST", f"/models/m{seed}/distances", json={"pairs": [[3, 7]]})
            assert pair.json() == [link_entry(20, seed, 3, 7)]

    with ThreadPoolExecutor() as pool:
        clients = [pool.submit(work, client) for client in range(4)]

        def await_more():
            goal = len(acknowledged) + 40
            wait_until(
                lambda: len(acknowledged) >= goal or any(client.done() for client in clients),
                "the clients get on",
            )

        try:
            await_more()
            getattr(victim.process, blow)()
            await_more()
        finally:
            done.set()
    for client in clients:
        client.result()
    assert seeds(proxy) == acknowledged


def cut_download(proxy, replicas, path):
    """What arrives of a download whose replica is killed midway, which must end in an error."""
    response = get(proxy, path, stream=True)
    pieces = response.iter_content(4096)
    received = bytearray(next(pieces))
    busy_one(replicas, "streams").process.kill()
    with pytest.raises(requests.exceptions.ChunkedEncodingError):
        for piece in pieces:
            received += piece
    return response, bytes(received)


@pytest.mark.parametrize("form", ["raw", "npy"])
def test_a_row_cut_by_a_killed_replica_fails_and_resumes_on_the_other(deploy, form):
    proxy, replicas = deploy()
    path = f"{LONG_ROW}?format={form}"
    cut, received = cut_download(proxy, replicas, path)
    resume = {"Range": f"bytes={len(received)}-", "If-Range": cut.headers["ETag"]}
    rest = get(proxy, path, headers=resume)
    assert rest.status_code == 206
    whole = received + rest.content
    row = np.frombuffer(whole) if form == "raw" else np.load(io.BytesIO(whole))
    np.testing.assert_array_equal(row, long_row())


@pytest.mark.parametrize("form", ["csv", "json"])
def test_a_cut_text_row_never_looks_whole_and_holds_no_wrong_value(deploy, form):
    _, received = cut_download(*deploy(), f"{LONG_ROW}?format={form}")
    values = [float(text) for text in received.lstrip(b"[").split(b",")[:-1]]
    assert values
    np.testing.assert_array_equal(values, long_row()[: len(values)])


def test_with_no_replica_left_clients_get_503_and_never_404(deploy):
    proxy, replicas = deploy()
    for replica in replicas:
        replica.process.kill()
        replica.process.wait()
    assert_problem(get(proxy, f"/models/{SMALL}/zarr/distance/c/0/0"), 503, "overloaded")
    assert_problem(get(proxy, f"/models/{SMALL}/zarr/zarr.json"), 503, "overloaded")
    assert_problem(create(proxy, "glass", headers=WRITER), 503, "overloaded")


def test_503_for_names_does_not_take_the_replicas_out_of_service(deploy, fragile):
    proxy, replicas = deploy(database=fragile)
    fragile.cluster.stop()
    for replica in replicas:
        await_database(replica, is_up=False)
    for _ in range(10):
        assert_problem(get(proxy, "/models/glass/rows/0"), 503, "database_unavailable")
        assert_serves(proxy, SMALL)


def test_a_row_is_made_only_as_fast_as_it_is_read(deploy, connect):
    proxy, replicas = deploy()
    connect(proxy).ask(ENDLESS_ROW)
    replica = busy_one(replicas, "streams")
    time.sleep(1)
    assert metric(replica.url, "sent_bytes_total") < 64 << 20


def test_work_stops_when_the_client_leaves_the_proxy(deploy, connect):
    proxy, replicas = deploy(*UNLIMITED_WORK)
    client = connect(proxy).ask(ENDLESS_WORK["serial_jobs"])
    busy_one(replicas, "serial_jobs")
    client.close()
    wait_until(
        lambda: not any(metric(it.url, "in_use", resource="serial_jobs") for it in replicas),
        "no replica walks",
    )


def test_a_body_of_64_mib_passes_and_a_larger_one_gets_413(deploy, connect):
    proxy, _ = deploy()
    pairs = np.random.default_rng(1).integers(20, size=(1_000_000, 2))
    body = json.dumps({"pairs": pairs.tolist()}).ljust(64 << 20)
    answer = call(proxy, "POST", f"{PAIRS}?format=raw", data=body)
    np.testing.assert_array_equal(np.frombuffer(answer.content), link_matrix(20, 42)[*pairs.T])
    too_large = connect(proxy).ask(PAIRS, "POST", length=len(body) + 1)
    assert_problem(too_large.response(), 413, "body_too_large")


def test_the_longest_permalink_passes_in_paths_and_headers(deploy):
    proxy, _ = deploy()
    quantiles = np.sort(np.random.default_rng(1).uniform(1e-6, 2e-6, 129))
    recipe = {"n": 20, "seed": 42, "distribution": "table", "quantiles": quantiles.tolist()}
    permalink = call(proxy, "POST", "/models", json=recipe).json()["permalink"]
    assert len(permalink) > 3000
    row = get(proxy, f"/models/{permalink}/rows/0", headers={"Referer": f"{proxy.url}/{permalink}"})
    assert row.headers["Randlink-Permalink"] == permalink
    expected = np.interp(link_matrix(20, 42)[0, 1:], np.linspace(0, 1, 129), quantiles)
    np.testing.assert_allclose(row.json()[1:], expected, rtol=1e-12)


def test_replicas_see_the_host_and_port_that_the_browser_used(deploy):
    proxy, _ = deploy()
    sent = WRITER | {"Host": "lab.example:8443"}
    assert create(proxy, "a", headers=sent | {"Origin": "http://lab.example:8443"}).ok
    foreign = create(proxy, "b", headers=sent | {"Origin": "http://lab.example"})
    assert_problem(foreign, 403, "cross_site_write")


def test_one_request_id_is_in_both_logs_and_no_token_in_either(deploy):
    proxy, replicas = deploy()
    request_id = get(proxy, "/models?token=proxy-s3cret", headers=WRITER).headers["X-Request-Id"]
    wait_until(lambda: request_id in proxy.log(), "nginx has logged the request")
    for log in proxy.log(), "".join(replica.log() for replica in replicas):
        (line,) = (json.loads(line) for line in log.splitlines() if request_id in line)
        assert (line["path"], int(line["status"])) == ("/models", 400)
        assert "s3cret" not in log


def test_one_address_cannot_take_every_stream(deploy, connect):
    proxy, _ = deploy(changes={"limit_conn clients 1024": "limit_conn clients 2"})
    for _ in range(2):
        connect(proxy).ask(ENDLESS_ROW).recv(1)
    assert_problem(get(proxy, "/health"), 503, "overloaded")
    connect(proxy, source="127.0.0.2").assert_is_served()


def test_the_documented_lines_add_tls(deploy, tmp_path):
    authority = certify(tmp_path)
    page = (ROOT / "docs/operations.md").read_text(encoding="utf-8")
    lines = re.search(r"```nginx\n(.*?)```", page, re.DOTALL)[1]
    plain = re.search(r"listen .*;", (ROOT / "docker/nginx.conf").read_text())[0]
    proxy, _ = deploy(changes={plain: replaced(lines, {"/etc/nginx/tls": str(tmp_path)})})
    site = f"https://localhost:{proxy.port}"
    created = requests.post(
        f"{site}/models",
        json={"id": "glass", "n": 20},
        headers=WRITER | {"Origin": site},
        verify=authority,
        timeout=TEST_TIMEOUT,
    )
    assert created.status_code == 201
