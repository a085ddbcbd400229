"""Logs and metrics."""

import json
from datetime import datetime

from harness.metrics import metric, samples
from tests.areas.service.support import SMALL, TEST_TIMEOUT, call, create, delete, get


def logged_requests(server):
    lines = [json.loads(line) for line in server.log().splitlines()]
    return {line["request_id"]: line for line in lines if line["message"] == "request"}


def test_every_line_from_start_to_drain_is_json(serve):
    server = serve("--log-format", "json", "--log-level", "debug", "--log-requests")
    get(server, '/models/"quoted"%0A\\')
    server.process.terminate()
    server.process.wait(TEST_TIMEOUT)
    lines = [json.loads(line) for line in server.log().splitlines()]
    assert {"request", "draining"} < {line["message"] for line in lines}
    for line in lines:
        assert datetime.fromisoformat(line["timestamp"]).tzinfo
        assert line["level"] in ("DEBUG", "INFO")


def test_writes_and_errors_are_logged_under_the_id_that_the_client_got(serve):
    server = serve("--log-format", "json")
    answers = create(server, "glass"), get(server, "/models/glass/rows/20"), delete(server, "glass")
    lines = [logged_requests(server)[answer.headers["X-Request-Id"]] for answer in answers]
    assert [(line["method"], line["path"], line["status"]) for line in lines] == [
        ("POST", "/models", 201),
        ("GET", "/models/glass/rows/20", 404),
        ("DELETE", "/models/glass", 204),
    ]
    assert lines[1]["code"] == answers[1].json()["code"]


def test_reads_are_logged_only_when_asked_for(serve):
    quiet, verbose = serve("--log-format=json"), serve("--log-format=json", "--log-requests")
    ids = [
        get(server, f"/models/{SMALL}/rows/{row}").headers["X-Request-Id"]
        for server in (quiet, verbose)
        for row in range(10)
    ]
    assert len(set(ids)) == 20
    assert all(line["micros"] >= 1e6 for line in logged_requests(quiet).values())
    assert list(logged_requests(verbose)) == ids[10:]


def test_a_plain_request_id_is_kept_and_any_other_is_replaced(serve):
    server = serve("--log-format", "json")
    for given, is_kept in ("job-17.a_b", True), ('two "words"', False), ("x" * 65, False):
        used = get(server, "/nowhere", headers={"X-Request-Id": given}).headers["X-Request-Id"]
        assert (used == given) is is_kept
        assert used in logged_requests(server)


def test_metrics_count_requests_latency_and_bytes(serve):
    server = serve()
    rows = [get(server, f"/models/v1,map,n=9999,seed=1/rows/{i}?format=raw") for i in (0, 1, 9999)]
    bodies = sum(len(row.content) for row in rows)
    assert bodies < metric(server.url, "sent_bytes_total") < bodies + 3 * 1000

    route = {"route": "/models/{id}/rows/{i}"}
    assert metric(server.url, "requests_total", **route, method="GET", status="200") == 2
    assert metric(server.url, "requests_total", **route, method="GET", status="404") == 1
    assert metric(server.url, "request_duration_seconds_bucket", **route, le="+Inf") == 3
    seen = sum(row.elapsed.total_seconds() for row in rows)
    assert 0 < metric(server.url, "request_duration_seconds_sum", **route) < seen


def test_metrics_show_the_cache_filling_within_its_size(serve):
    server = serve("--cache-size", "4MiB")

    def read_last_row(seed):
        get(server, f"/models/v1,link,n=100000,seed={seed}/rows/99999?format=raw")
        names = "hits_total", "misses_total", "bytes"
        return [metric(server.url, f"cache_{name}") for name in names]

    hits, misses, size = read_last_row(0)
    assert misses > 0
    assert size >= 16 * 99_999
    later_hits, *rest = read_last_row(0)
    assert later_hits >= hits + misses
    assert rest == [misses, size]
    assert metric(server.url, "cache_capacity_bytes") == 4 << 20
    assert max(read_last_row(seed)[2] for seed in range(1, 8)) <= 4 << 20


def test_nothing_that_clients_choose_makes_a_new_series(serve):
    server = serve()

    def series_after(word):
        create(server, word)
        for path in "", "/models", "/models/x/zarr", f"/models/{SMALL}/rows", "/assets":
            get(server, f"{path}/{word}")
            call(server, word.upper(), f"{path}/{word}?{word}=1")
        samples(server.url)
        return {(sample.name, *sample.labels.items()) for sample in samples(server.url)}

    first = series_after("quartz")
    assert "quartz" not in str(first).lower()
    for word in "mica", "basalt", "flint":
        assert series_after(word) == first
