"""The Julia snippets of docs/clients.md, run as printed by the `julia` on the PATH."""

import shutil
import subprocess

import pytest
import requests

from harness.c_library import Installation
from harness.reference import link_entry
from harness.server import Server
from tests.areas.clients.page import snippets
from tests.areas.clients.support import TOKEN, BusyServer, Relay, finish, output, run, start

ENTRY = link_entry(10**6, 42, 123456, 654321)
PERMALINK = "v1,link,n=1000000,seed=42"
JULIA = ["julia", "--startup-file=no", "--eval"]


@pytest.fixture(scope="module", autouse=True)
def julia_is_installed():
    assert shutil.which("julia"), "install Julia, and put it on the PATH"


def over_http(server, model=PERMALINK):
    code = dict(snippets("julia"))["Julia"]
    return code.replace("http://127.0.0.1:8080", server.url).replace(PERMALINK, model)


def assert_fails(done, cause):
    assert (done.returncode, done.stdout) == (1, "")
    assert cause in done.stderr


def test_a_row_comes_over_http(server):
    assert float(output(run(*JULIA, over_http(server)))) == ENTRY


def test_a_request_outlasts_the_queue_s_30_silent_seconds_and_asks_again():
    with BusyServer(queue=1) as server:
        process = start(*JULIA, over_http(server))
        server.await_refusals(1)
        server.release()
        assert float(output(finish(process))) == ENTRY


def test_an_error_has_the_server_s_explanation(server):
    detail = requests.get(f"{server.url}/models/v1,link,n=5,seed=42/rows/123456").json()["detail"]
    assert_fails(run(*JULIA, over_http(server, "v1,link,n=5,seed=42")), detail)


def test_a_cut_row_is_an_error(server):
    with Relay(server, limit=7 * 10**6) as relay:
        assert_fails(run(*JULIA, over_http(relay)), "RequestError")


def test_a_row_of_another_length_is_an_error(server):
    assert_fails(run(*JULIA, over_http(server, "v1,link,n=700000,seed=42")), "DimensionMismatch")


def test_a_token_goes_in_the_headers():
    headers = f'headers = ["Authorization" => "Bearer {TOKEN}"], output ='
    with Server("--read-token", TOKEN) as server:
        assert float(output(run(*JULIA, over_http(server).replace("output =", headers)))) == ENTRY


@pytest.fixture(scope="module")
def in_process(tmp_path_factory):
    environment = Installation(tmp_path_factory.mktemp("c") / "a prefix").environment
    code = dict(snippets("julia"))["Julia, in process"]

    def run_on(permalink):
        command = [*JULIA, code.replace(PERMALINK, permalink)]
        return subprocess.run(command, env=environment, capture_output=True, text=True)

    return run_on


def test_ccall_computes_a_row(in_process):
    assert float(output(in_process(PERMALINK))) == ENTRY


@pytest.mark.parametrize(
    ("permalink", "cause"),
    [("glass", "a permalink looks like"), ("v1,link,n=5,seed=42", "index 123456 is out of range")],
)
def test_a_failed_ccall_has_the_library_s_message(in_process, permalink, cause):
    assert_fails(in_process(permalink), cause)
