"""HTTP as RFC 9110 has it, and as clients and proxies speak it."""

import gzip
import http.client
import json
import subprocess
from contextlib import closing

import pytest
import requests

from harness.nginx import Nginx
from harness.reference import link_matrix
from tests.areas.service.support import (
    SMALL,
    TEST_TIMEOUT,
    assert_problem,
    call,
    create,
    delete,
    get,
    seeds,
)

ROW, PAIRS = f"/models/{SMALL}/rows/1", f"/models/{SMALL}/distances"


def curl(server, path, *options):
    command = ["curl", "--silent", "--show-error", *options, server.url + path]
    return json.loads(subprocess.check_output(command, timeout=TEST_TIMEOUT))


@pytest.mark.parametrize(
    ("method", "path", "status"),
    [
        ("POST", "/models", 413),
        ("POST", "/models/missing/distances", 404),
        ("POST", f"{PAIRS}?format=xml", 400),
        ("PUT", "/models", 405),
        ("GET", "/health", 200),
    ],
)
def test_an_answer_before_the_body_is_read_says_that_it_closes(server, method, path, status):
    with closing(http.client.HTTPConnection("127.0.0.1", server.port, TEST_TIMEOUT)) as connection:
        connection.request(method, path, b" " * 300_000)
        response = connection.getresponse()
        response.read()
        assert (response.status, response.getheader("Connection")) == (status, "close")
        connection.request("GET", ROW)
        assert json.load(connection.getresponse()) == link_matrix(20, 42)[1].tolist()


def test_an_error_about_a_body_that_was_read_keeps_the_connection(server, connect):
    wire = connect(server).ask("/models", "POST", length=7)
    wire.sendall(b'{"n":1}')
    assert "Connection" not in wire.response().headers
    wire.assert_is_served()


def test_a_head_that_is_too_long_gets_its_answer_and_no_reset(server, connect):
    wire = connect(server)
    wire.sendall(b"GET /health HTTP/1.1\r\nCookie: " + b"x" * 500_000 + b"\r\n\r\n")
    assert wire.response().status_code == 431
    assert wire.recv(1) == b""


@pytest.mark.parametrize("path", [ROW, f"/models/{SMALL}", f"/models/{SMALL}/zarr/zarr.json", "/"])
@pytest.mark.parametrize("method", ["GET", "HEAD"])
def test_if_match_compares_strongly_and_comes_first(server, method, path):
    etag = get(server, path).headers["ETag"]
    for headers, status in [
        ({"If-Match": etag}, 200),
        ({"If-Match": "*"}, 200),
        ({"If-Match": f'"other", {etag}'}, 200),
        ({"If-Match": '"other"'}, 412),
        ({"If-Match": f"W/{etag}"}, 412),
        ({"If-Match": etag, "If-None-Match": etag}, 304),
        ({"If-Match": '"other"', "If-None-Match": etag}, 412),
    ]:
        assert call(server, method, path, headers=headers).status_code == status, headers


@pytest.mark.parametrize("path", ["/models", "/health", "/ready", "/metrics", "/openapi.json"])
def test_only_a_star_matches_what_has_no_etag(server, path):
    assert get(server, path, headers={"If-Match": "*"}).status_code == 200
    assert_problem(get(server, path, headers={"If-Match": '"a"'}), 412, "precondition_failed")


def test_if_match_guards_a_name_that_was_given_to_another_model(serve, database):
    server = serve(database=database)
    old = {"If-Match": create(server, "glass", 1).headers["ETag"]}
    row = "/models/glass/rows/0?format=raw"
    rest = {"If-Match": get(server, row).headers["ETag"], "Range": "bytes=8-"}
    assert get(server, row, headers=rest).status_code == 206
    assert delete(server, "glass", headers=old).status_code == 204
    assert_problem(delete(server, "glass", headers=old), 404, "model_not_found")

    create(server, "glass", 2)
    for refused in (
        get(server, row, headers=rest),
        delete(server, "glass", headers=old),
        delete(server, "glass", headers={"If-None-Match": "*"}),
        create(server, "other", headers=old),
        call(server, "POST", "/models/glass/distances", json={"pairs": []}, headers=old),
    ):
        assert_problem(refused, 412, "precondition_failed")
    assert seeds(server) == {"glass": 2}
    new = {"If-Match": get(server, "/models/glass").headers["ETag"]}
    assert delete(server, "glass", headers=new).status_code == 204


@pytest.mark.parametrize(
    "lines",
    [
        ["image/png", "application/json"],
        ["text/csv;q=0.5", "application/json"],
        ["text/plain, application/json, */*"],
        ["text/plain, application/json, application/*+json, */*"],
        ["text/plain, */*"],
    ],
)
def test_every_accept_line_counts_and_plain_text_yields_to_json(server, lines):
    options = [f"-HAccept: {line}" for line in lines]
    assert curl(server, f"/models/{SMALL}/matrix", *options) == link_matrix(20, 42).tolist()


@pytest.mark.parametrize("first", ["text/csv", "application/x-npy", "application/octet-stream"])
@pytest.mark.parametrize("path", [ROW, f"/models/{SMALL}/edges?k=1", f"/models/{SMALL}/walks"])
def test_the_first_listed_wins_a_tie_in_accept(server, path, first):
    answer = get(server, path, headers={"Accept": f"{first}, application/json"})
    assert answer.headers["Content-Type"] == first


@pytest.mark.parametrize(
    "body",
    ['{"K": 5}', "k=5", "k=5" + " " * 5000, "{k:5}", '{"i": 3}', '{"format": "csv"}'],
    ids=lambda body: body[:20],
)
def test_parameters_in_the_body_of_a_get_are_refused(server, body):
    for data in body, iter([body.encode()]):
        refused = get(server, f"/models/{SMALL}/neighbors/0", data=data)
        assert_problem(refused, 400, "malformed_request")
        assert "query string" in refused.json()["detail"]


def test_a_wrong_route_or_method_is_named_before_a_stray_body(server):
    body = {"pairs": [[0, 1]]}
    assert_problem(get(server, PAIRS, json=body), 405, "method_not_allowed")
    assert_problem(get(server, "/nowhere", json=body), 404, "not_found")


@pytest.mark.parametrize(
    ("path", "body"),
    [
        ("neighbors/0?k=5", '{"k": 5, "i": 0}'),
        ("neighbors/0?k=5", "k=5e0"),
        ("neighbors/0", '{"k": 1, "format": "json"}'),
        ("rows/1?cols=0%3A3", '{"cols": "0:3", "dtype": null}'),
        ("rows/1", f'{{"id": "{SMALL}", "trace": "{"a" * 5000}"}}'),
        ("rows/1", "hello"),
        ("zarr/zarr.json", '{"k": 5}'),
        *[("", empty) for empty in ("{}", "null", iter([]))],
    ],
    ids=lambda text: text[:20] if isinstance(text, str) else "chunked",
)
def test_a_body_that_would_change_nothing_is_ignored(server, path, body):
    path = f"/models/{SMALL}/{path}"
    answer = get(server, path, data=body)
    assert (answer.status_code, answer.content) == (200, get(server, path).content)


def test_a_delete_ignores_its_body_unless_that_asks_for_something_else(serve):
    server = serve()
    model = create(server, "glass").json()
    for body in {"id": "other"}, {"dry_run": True}, {"dryRun": ["All"]}:
        assert_problem(delete(server, "glass", json=body), 400, "malformed_request")
    assert seeds(server) == {"glass": 42}
    for body in {}, {"id": "glass"}, model, {"reason": "done", "dry_run": False}:
        create(server, "glass")
        assert delete(server, "glass", json=body).status_code == 204


@pytest.mark.parametrize("path", ["/models", PAIRS])
def test_a_compressed_body_is_told_so(server, path):
    body = gzip.compress(b'{"n": 5}')
    declared = call(server, "POST", path, data=body, headers={"Content-Encoding": "gzip"})
    assert_problem(declared, 415, "unsupported_encoding")
    assert declared.headers["Accept-Encoding"] == "identity"
    undeclared = call(server, "POST", path, data=body)
    assert_problem(undeclared, 400, "malformed_request")
    assert "gzip" in declared.json()["detail"]
    assert "gzip" in undeclared.json()["detail"]


def test_form_fields_mean_what_the_json_means(server):
    fields = {"n": 10**6, "seed": 7, "distribution": "table", "description": "1 + 1 = 2 & é"}
    clean = call(server, "POST", "/models", json=fields | {"quantiles": [0, 0.5, 4]}).json()
    assert clean["permalink"] == "v1,link,n=1000000,seed=7,distribution=table,quantiles=0_0.5_4"
    assert call(server, "POST", "/models", data=fields | {"quantiles": "0_.5_4"}).json() == clean
    for options in (
        ["-dn=1e+06", "-dSeed=7", "-ddistribution=table", "-dquantiles=0_0.5_4"],
        [f"-dpermalink={clean['permalink']}", "-HContent-Type: application/json"],
    ):
        assert curl(server, "/models", *options)["id"] == clean["permalink"]


@pytest.mark.parametrize(
    ("option", "body", "cause"),
    [
        ("-d", "{n:100,seed:7}", "no double quotes, which a shell may have removed"),
        ("-d", "'{n:100,seed:7}'", "single quotes, which Windows' cmd"),
        ("-d", "{'n': 100}", "single quotes, as Python prints"),
        ("-d", r"{\"n\":100}", "backslashes"),
        ("-d", "{“n”: 100}", "curly"),
        ("-d", "n:100", "no braces"),
        ("-d", json.dumps('{"n": 100}'), "encoded twice"),
        ("-d", "", "it is empty"),
        ("-d", '```json\n{"n": 100}\n```', "backticks"),
        ("-d", '{"n": 100,\n "scale": NaN}', 'where it has "NaN}"'),
        ("--data-raw", "@model.json", "a file's name"),
        ("-F", "n=100", "multipart"),
        ("-d", "n=100&seed=", "seed must be a whole number"),
        ("-d", "n=100&n=200", "n is given twice"),
        ("-d", "n=100&name=glass", 'did you mean "id"?'),
        ("-d", '{"size": 100}', 'did you mean "n"?'),
        ("-d", '{"n": 100, "dim": 2}', 'did you mean "dimension"?'),
        ("-d", '{"n": 100, "colour": 2}', '"colour": leave it out'),
    ],
)
def test_a_mangled_body_is_told_the_cause(server, option, body, cause):
    assert cause in curl(server, "/models", option, body)["detail"]


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ("walks/0?temperature=1&seed=1", 'did you mean "walk_seed"?'),
        ("walks/0?mu=2", 'did you mean "memory"?'),
        ("rows/0?columns=0:2", 'did you mean "cols"?'),
        ("rows/0?seed=1", '"seed": leave it out'),
        ("matrix?rows=0:4:2", "no step"),
        ("rows/0?cols=::2", "no step"),
    ],
)
def test_a_wrong_parameter_is_sent_the_right_way(server, path, cause):
    assert cause in get(server, f"/models/{SMALL}/{path}").json()["detail"]


def test_location_stays_under_a_proxys_prefix(serve, stack):
    configuration = """
        events {}
        http { access_log off; server { listen 8080; location /lab/media/ {
            proxy_pass %s/;
            proxy_redirect off;
            proxy_set_header X-Forwarded-Prefix /lab/media/;
        } } }
    """
    proxy = stack.enter_context(Nginx(configuration % serve().url))
    created = call(proxy, "POST", "/lab/media/models", data={"id": "glass", "n": 20})
    assert created.headers["Location"] == "/lab/media/models/glass"
    assert get(proxy, created.headers["Location"]).json() == created.json()


def test_a_prefix_that_is_no_plain_path_is_not_taken(serve):
    server = serve()
    odd = [
        "//other.example",
        "https://other.example",
        "/\\x",
        "/a/../b",
        "/a?b",
        "/a, /b",
        "a",
        "/",
    ]
    for name, prefix in enumerate(odd):
        created = create(server, f"m{name}", headers={"X-Forwarded-Prefix": prefix})
        assert created.headers["Location"] == f"/models/m{name}", prefix


def test_the_preflight_allows_every_header_that_the_server_heeds(serve):
    site = "https://lab.example"
    asked = {"Origin": site, "Access-Control-Request-Method": "DELETE"}
    url = f"{serve('--cors-origin', site).url}/models/glass"
    allowed = requests.options(url, headers=asked).headers["Access-Control-Allow-Headers"]
    heeded = "x-request-id if-match if-none-match if-range range accept authorization content-type"
    assert set(heeded.split()) <= set(allowed.split(","))
