"""A setting is obeyed or refused by name, and a server short of something says so."""

import json
import os
import resource
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pytest

from harness.reference import link_matrix
from harness.server import binary
from harness.waiting import wait_until
from tests.areas.service.support import (
    ENDLESS_ROW,
    SMALL,
    assert_problem,
    await_gauge,
    call,
    create,
    get,
)


@pytest.fixture
def refusal(serve):
    """What a server says that must not start."""

    def start(*flags, **variables):
        with pytest.raises(RuntimeError, match="did not start") as failure:
            serve(*flags, env=variables)
        assert "s3cret" not in str(failure.value)
        return str(failure.value)

    return start


def test_a_comment_in_a_token_file_is_no_token(serve, tmp_path):
    file = tmp_path / "tokens"
    file.write_bytes(b"#\n#retired\r\n  # Andr\xe9's\nfirst  # Ana's\n\nsec#ond\n")
    server = serve(f"--write-token-file={file}")
    statuses = {"#": 401, "#retired": 401, "sec": 401, "first": 201, "sec#ond": 200}
    for token, status in statuses.items():
        created = create(server, "glass", headers={"Authorization": f"Bearer {token}"})
        assert created.status_code == status, token


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# none yet\n#\n", "holds no token"),
        ("s3cret\n\nana s3cret\n", "line 3 of the read token file holds a space"),
        ("s3cret\n-----\n", "line 2 of the read token file has no letter or digit"),
        ("${TOKEN}\n", "line 1 of the read token file is a variable"),
    ],
)
def test_a_bad_token_is_named_by_its_line(refusal, tmp_path, text, cause):
    (tmp_path / "tokens").write_text(text)
    assert cause in refusal(f"--read-token-file={tmp_path / 'tokens'}")


@pytest.mark.parametrize(
    ("variable", "way_out"),
    [
        ("RANDLINK_READ_TOKENS", "did you mean RANDLINK_READ_TOKEN?"),
        ("RANDLINK_READTOKEN", "did you mean RANDLINK_READ_TOKEN?"),
        ("randlink_read_token", "did you mean RANDLINK_READ_TOKEN?"),
        ("RANDLNK_WRITE_TOKEN", "did you mean RANDLINK_WRITE_TOKEN?"),
        ("RANDLINK_LOGLEVEL", "did you mean RANDLINK_LOG_LEVEL?"),
        ("RANDLINK_TOKEN_FILE", "--help"),
        ("RANDLINK_DATABASE_URL", "--help"),
    ],
)
def test_a_mistyped_variable_stops_the_start(refusal, variable, way_out):
    message = refusal(**{variable: "s3cret"})
    assert f'"{variable}"' in message
    assert way_out in message


def test_variables_that_are_others_do_not(serve):
    of_kubernetes = {
        "RANDLINK_SERVICE_HOST": "127.0.0.9",
        "RANDLINK_PORT": "tcp://127.0.0.9:8080",
        "RANDLINK_DB_SERVICE_PORT_POSTGRES": "5432",
        "RANDLINK_DB_PORT": "tcp://127.0.0.9:5432",
        "RANDLINK_DATABASE_PORT_5432_TCP_ADDR": "127.0.0.9",
    }
    server = serve(env=of_kubernetes | {"RANDLINK_TOKEN": "s3cret", "RANDLINK_HOME": "s3cret"})

    assert "RANDLINK_HOME" in server.log()
    assert "RANDLINK_TOKEN is for clients" in server.log()
    assert not any(it in server.log() for it in [*of_kubernetes, "s3cret"])


@pytest.mark.parametrize("what", ["header", "body", "write", "idle"])
def test_a_timeout_that_would_cut_every_client_is_refused(refusal, what):
    assert f"--{what}-timeout" in refusal(f"--{what}-timeout=0")
    assert "365d" in refusal(**{f"RANDLINK_{what.upper()}_TIMEOUT": "0ms"})


def test_an_answer_of_5xx_is_logged_as_a_warning(serve, connect):
    server = serve("--log-format=json", "--max-streams=1", "--queue-timeout=0")
    connect(server).ask(ENDLESS_ROW)
    await_gauge(server, "in_use", "streams", 1)
    answers = [get(server, path) for path in (ENDLESS_ROW, "/nowhere")]

    def levels():
        lines = map(json.loads, server.log().splitlines())
        by_id = {line.get("request_id"): line["level"] for line in lines}
        return [by_id.get(answer.headers["X-Request-Id"]) for answer in answers]

    wait_until(lambda: all(levels()), "both are logged")
    assert levels() == ["WARN", "INFO"]


def test_work_for_which_there_is_no_thread_gets_503_and_the_rest_goes_on(serve, stack):
    # Root has no limit on processes, and another user may be unable to reach the build.
    nobody = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"] * (os.geteuid() == 0)
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    folder.chmod(0o777)
    program = shutil.copy(binary(), folder)
    server = serve(f"--database={folder}/names.db", prefix=nobody, program=program)

    def limit_processes(soft):
        command = ["prlimit", f"--pid={server.process.pid}", f"--nproc={soft}:"]
        subprocess.run([*nobody, *command], check=True)

    table = "/models/v1,link,n=2000,seed=42/neighbors"
    limit_processes(1)
    many_pairs = {"pairs": [[3, 7]] * 1000}
    for refused in (
        get(server, table),
        call(server, "POST", f"/models/{SMALL}/distances", json=many_pairs),
    ):
        assert_problem(refused, 503, "overloaded")
        assert "ulimit -u" in refused.json()["detail"]
    assert get(server, f"/models/{SMALL}/rows/1").json() == link_matrix(20, 42)[1].tolist()

    limit_processes(resource.getrlimit(resource.RLIMIT_NPROC)[0])
    nearest = (link_matrix(2000, 42) + np.eye(2000)).argmin(axis=1, keepdims=True)
    assert get(server, table).json()["indices"] == nearest.tolist()
