"""`randlink.Server` and `randlink.open`, on the real server and on scripted ones."""

import contextlib
import json
import pickle
import socket
import threading
import time
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest
import requests

import randlink
from harness.server import Server
from randlink import Medium, ServerError, _http
from tests.areas.package.support import needs_unix

TOKEN = "a-token-for-these-tests"
GLASS = Medium("v1,link,n=1000000,seed=42")
FOUND = 200, {}, {"permalink": GLASS.permalink}


@pytest.fixture(autouse=True)
def no_token(monkeypatch):
    monkeypatch.delenv("RANDLINK_TOKEN", raising=False)


@pytest.fixture
def scripted():
    """Starts servers that give some answers in turn, and note each request."""

    def start(*answers):
        waiting, seen = list(answers), []

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                seen.append((self.command, self.path, self.headers["Authorization"], body))
                status, headers, content = waiting.pop(0)
                self.send_response(status)
                for header in headers.items():
                    self.send_header(*header)
                self.end_headers()
                is_raw = isinstance(content, bytes)
                self.wfile.write(content if is_raw else json.dumps(content).encode())

            do_POST = do_GET

        server = stack.enter_context(HTTPServer(("127.0.0.1", 0), Handler))
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        stack.callback(server.shutdown)
        return f"http://127.0.0.1:{server.server_port}", seen

    with contextlib.ExitStack() as stack:
        yield start


@needs_unix
def test_a_name_is_created_shared_listed_and_deleted():
    with Server() as server:
        team = randlink.Server(server.url + "/")
        assert team.create("glass", n=10**6, seed=42, description="Ångström") == GLASS
        assert team.create("glass", n=1e6) == team.create("copy", GLASS) == GLASS
        assert team.get("glass") == randlink.open(f"{server.url}/models/glass") == GLASS
        assert requests.get(f"{server.url}/models/glass").json()["description"] == "Ångström"

        fields = {"seed": 2**128 - 1, "distribution": "table", "quantiles": np.array([0, 0.1, 3])}
        assert team.create("table", n=np.int16(9), **fields) == Medium(n=9, **fields)
        assert team.create("copy-2", n=9, seed=[9, 1]) == Medium(n=9, seed=9 + 2**32)
        team.delete("copy-2")
        assert team.create("drawn", n=9).recipe["seed"] < 2**53
        team.delete("copy")
        assert team.list() == ["drawn", "glass", "table"]


@needs_unix
def test_a_refusal_has_the_server_s_status_code_and_message(server):
    team = randlink.Server(server.url)
    team.create("taken-from-python", n=5, seed=1)
    for call, status, code, words in [
        (lambda: team.create("taken-from-python", n=6), 409, "name_taken", "already stands"),
        (lambda: team.get("nobody"), 404, "model_not_found", "nobody"),
        (lambda: team.delete("taken-from-python?"), 404, "model_not_found", "python?"),
        (lambda: team.get("taken-from-python/rows/0"), 404, "model_not_found", "rows/0"),
        (lambda: team.create("tiny", n=1), 400, "invalid_value", "n must be from 2"),
    ]:
        with pytest.raises(ServerError) as raised:
            call()
        error = pickle.loads(pickle.dumps(raised.value))
        assert (error.status, error.code) == (status, code)
        assert words in str(error)
        assert isinstance(error, ValueError) == (status == 400)


@needs_unix
def test_a_server_takes_the_environment_s_token_and_open_only_one_that_it_is_given(monkeypatch):
    with Server(env={"RANDLINK_WRITE_TOKEN": TOKEN, "RANDLINK_READ_TOKEN": TOKEN[::-1]}) as server:
        monkeypatch.setenv("RANDLINK_TOKEN", TOKEN + "\n")
        team, url = randlink.Server(server.url), f"{server.url}/models/glass"
        assert team.create("glass", GLASS.permalink) == randlink.open(url, TOKEN[::-1]) == GLASS
        assert TOKEN not in repr(team)
        for call in lambda: randlink.open(url), randlink.Server(server.url, token="").list:
            with pytest.raises(ServerError) as raised:
                call()
            assert (raised.value.status, raised.value.code) == (401, "unauthorized")


def test_a_name_takes_one_request_and_a_permalink_none(scripted):
    url, seen = scripted(FOUND, FOUND, FOUND)
    for link in [
        GLASS.permalink,
        f"{url}/models/{GLASS.permalink}",
        f"{url}/lab/models/v1%2Clink%2Cn%3D1e6%2Cseed%3D42/rows/3?format=npy",
        f"{url}/#/models/{GLASS.permalink}/matrix?i=1&name=glass",
    ]:
        assert randlink.open(link) == GLASS
    assert not seen
    for link in "/lab/models/glass/", "/lab/models/glass/rows/3?cols=:9", "/lab/#/models/glass":
        assert randlink.open(url + link) == GLASS
    assert seen == [("GET", "/lab/models/glass", None, b"")] * 3


def test_a_list_follows_every_page(scripted):
    pages = [{"models": [{"id": "a"}], "next": "a"}, {"models": [{"id": "b"}], "next": None}]
    url, seen = scripted(*((200, {}, page) for page in pages))
    assert randlink.Server(url).list() == ["a", "b"]
    assert seen[1][1].endswith("after=a")


def test_a_busy_server_is_waited_for_as_long_as_it_says(scripted, monkeypatch):
    asked = "7", formatdate(time.time() + 1000, usegmt=True), "soon"
    url, seen = scripted(*((503, {"Retry-After": after}, {}) for after in asked), FOUND)
    slept = []
    monkeypatch.setattr(time, "sleep", slept.append)
    assert randlink.Server(url, retry_for=2000).create("glass", n=10**6) == GLASS
    assert slept == [7, pytest.approx(1000, abs=60), 1]
    assert len(set(seen)) == 1


def test_a_wait_past_retry_for_is_the_server_s_refusal(scripted):
    url, _ = scripted((503, {"Retry-After": "3600"}, {"code": "draining", "detail": "stopping"}))
    with pytest.raises(ServerError, match="stopping") as raised:
        randlink.Server(url).get("glass")
    assert (raised.value.status, raised.value.code) == (503, "draining")


@pytest.mark.parametrize("status", [301, 302, 307, 308])
@pytest.mark.parametrize("host", ["127.0.0.1", "localhost"])
def test_a_token_follows_a_redirect_only_within_its_server(scripted, status, host):
    other, seen_there = scripted((status, {"Location": "/again"}, {}), FOUND)
    away = other.replace("127.0.0.1", host)
    url, seen = scripted((status, {"Location": "/moved"}, {}), (status, {"Location": away}, {}))
    assert randlink.Server(url, TOKEN).create("glass", n=10**6) == GLASS
    assert [token for _, _, token, _ in seen + seen_there] == [f"Bearer {TOKEN}"] * 2 + [None] * 2
    assert len({(method, body) for method, _, _, body in seen + seen_there}) == 1


def test_a_redirect_in_circles_or_to_a_file_is_refused(scripted, tmp_path):
    (tmp_path / "model").write_text(json.dumps(FOUND[2]))
    for location in "/models/glass", (tmp_path / "model").as_uri():
        url, _ = scripted(*[(302, {"Location": location}, {})] * 11)
        with pytest.raises(ConnectionError, match="redirects"):
            randlink.Server(url).get("glass")


@pytest.mark.parametrize("status", [200, 502])
def test_an_answer_from_something_else_says_so(scripted, status):
    url, _ = scripted((status, {}, "<html>"))
    with pytest.raises(ServerError, match="not as a randlink server does") as raised:
        randlink.Server(url).get("glass")
    assert (raised.value.status, raised.value.code) == (status, None)


@pytest.mark.parametrize(
    ("status", "headers", "content"),
    [
        (200, {"Content-Length": "99"}, b'{"permalink": "v1,li'),
        (404, {"Content-Length": "99"}, b""),
        (200, {"Transfer-Encoding": "chunked"}, b'63\r\n{"permalink": "v1,li'),
        (200, {}, b'{"permalink": "v1,li'),
        (200, {}, b""),
    ],
)
def test_an_answer_that_is_cut_short_says_so(scripted, status, headers, content):
    url, _ = scripted((status, headers, content))
    with pytest.raises(ConnectionError, match="cut short"):
        randlink.Server(url).get("glass")


def test_a_url_need_not_be_ascii(scripted):
    moved = 307, {"Location": "/лаб".encode().decode("latin-1")}, {}
    url, seen = scripted(FOUND, FOUND, moved, FOUND)
    assert randlink.Server(f"{url}/física 2/a%2Fb").get("glass") == GLASS
    # IDNA reads these wide letters as the plain ones.
    wide = url.replace("127.0.0.1", "ｌｏｃａｌｈｏｓｔ")
    assert randlink.open(f"{wide}/é/models/glass") == randlink.Server(url).get("glass") == GLASS
    assert [path for _, path, _, _ in seen] == [
        "/f%C3%ADsica%202/a%2Fb/models/glass",
        "/%C3%A9/models/glass",
        "/models/glass",
        "/%D0%BB%D0%B0%D0%B1",
    ]


@pytest.fixture
def proxy(scripted, monkeypatch):
    """What the proxy in the environment has seen. No name but this machine's can be looked up."""
    url, seen = scripted(FOUND)
    monkeypatch.setenv("http_proxy", url)
    for name in "no_proxy", "NO_PROXY":
        monkeypatch.delenv(name, raising=False)
    look_up = socket.getaddrinfo

    def only_loopback(host, *rest):
        assert host.lower() in ("127.0.0.1", "localhost")
        return look_up("127.0.0.1", *rest)

    monkeypatch.setattr(socket, "getaddrinfo", only_loopback)
    return seen


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost", "LocalHost"])
def test_a_token_for_this_machine_never_goes_to_a_proxy(scripted, proxy, host):
    url, seen = scripted(FOUND)
    assert randlink.Server(url.replace("127.0.0.1", host), TOKEN).get("glass") == GLASS
    assert (len(seen), proxy) == (1, [])


def test_another_machine_is_reached_through_the_proxy(proxy):
    assert randlink.Server("http://lab.invalid").get("glass") == GLASS
    assert proxy[0][1] == "http://lab.invalid/models/glass"


def test_this_machine_is_known_by_each_of_its_names():
    ours = ["a.localhost", "localhost.", "127.9.9.9", "127.1", "0.0.0.0", "::1", "::ffff:127.0.0.1"]
    others = ["localhost.invalid", "notlocalhost", "127.0.0.1.invalid", "192.0.2.1", "2001:db8::1"]
    assert list(filter(_http._is_this_machine, ours + others)) == ours


def test_a_size_without_its_name_is_shown_the_way(scripted):
    url, seen = scripted()
    with pytest.raises(TypeError, match="not int: give a recipe's fields by name"):
        randlink.Server(url).create("glass", 1000, seed=42)
    assert not seen


def test_a_closed_port_and_a_silent_server_are_python_s_own_errors():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{held.getsockname()[1]}"
        with pytest.raises(ConnectionError, match=url):
            randlink.Server(url).list()
        held.listen()
        with pytest.raises(TimeoutError, match=r"silent for 0\.1 s"):
            randlink.open(f"{url}/models/glass", timeout=0.1)


def test_a_bad_url_name_or_token_is_refused_with_no_request_and_no_secret_shown(scripted):
    url, seen = scripted()
    for call in [
        lambda: randlink.Server(url.removeprefix("http://")),
        lambda: randlink.Server(url.replace("//", f"//me:{TOKEN}@")),
        lambda: randlink.Server(url, f"{TOKEN}\nX: y"),
        lambda: randlink.Server(url).delete(".."),
        lambda: randlink.open(url),
        lambda: randlink.open("glass"),
    ]:
        with pytest.raises(ValueError) as raised:
            call()
        assert TOKEN not in str(raised.value)
    assert not seen
