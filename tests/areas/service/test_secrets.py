"""No token and no database password reaches a log, the help or an error."""

import os

import pytest

from harness.postgres import PASSWORD
from tests.areas.service.support import (
    await_database,
    create,
    delete,
    get,
    refusal_to_start,
    run,
)

WRITE, READ, WRONG = "write-s3cret", "read-s3cret", "wrong-s3cret"


def assert_discreet(text):
    assert "s3cret" in PASSWORD
    assert "s3cret" not in text


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


@pytest.mark.parametrize("log_format", ["text", "json"])
def test_the_fullest_log_and_every_answer_keep_the_secrets(serve, fragile, tmp_path, log_format):
    (tmp_path / "tokens").write_text(f"{READ}\n")
    server = serve(
        *("--write-token", WRITE, "--read-token-file", str(tmp_path / "tokens")),
        *("--log-level", "debug", "--log-requests", "--log-format", log_format),
        database=fragile,
        env={"RUST_LOG": "trace"},
    )
    answers = [create(server, "glass", headers=bearer(token)) for token in (WRITE, READ, WRONG)]
    answers += [
        get(server, "/models", headers={"Authorization": WRITE}),
        get(server, f"/models?access_token={WRITE}"),
        get(server, f"/models?access_token={WRITE}", headers=bearer(READ)),
        get(server, "/metrics", headers=bearer(READ)),
    ]
    fragile.cluster.stop()
    await_database(server, is_up=False)
    answers += [delete(server, "glass", headers=bearer(WRITE)), get(server, "/ready")]

    statuses = [answer.status_code for answer in answers]
    assert statuses == [201, 403, 401, 401, 401, 400, 200, 503, 200]
    for answer in answers:
        assert_discreet(f"{answer.headers} {answer.text}")
    assert "/models/glass" in server.log()
    assert_discreet(server.log())


@pytest.mark.parametrize("ask", ["serve --help", "serve -h", "help serve"])
def test_the_help_does_not_show_the_secrets_in_the_environment(postgres, ask):
    secrets = {
        "RANDLINK_DATABASE": postgres.location,
        "RANDLINK_WRITE_TOKEN": WRITE,
        "RANDLINK_READ_TOKEN": READ,
    }
    shown = run(*ask.split(), env=os.environ | secrets).stdout
    assert all(variable in shown for variable in secrets)
    assert_discreet(shown)


@pytest.mark.parametrize(
    "location",
    [
        "postgres://randlink:wrong-s3cret@{address}/postgres",
        "postgres://randlink@{address}/postgres?password=wrong-s3cret",
        "postgres://randlink:{password}@{address}/missing",
        "postgres://randlink:{password}@{address}/postgres?sslmode=sometimes",
        "postgres://randlink:{password}@{address}/postgres?sslmode=require",
        "postgres://randlink:{password}@{address}x/postgres",
        "postgres:/randlink:{password}@{address}/postgres",
        "postgre://randlink:{password}@{address}/postgres",
        "host=127.0.0.1 user=randlink password={password}",
    ],
)
def test_an_unusable_database_is_refused_without_its_password(cluster, location):
    location = location.format(address=f"127.0.0.1:{cluster.port}", password=PASSWORD)
    complaint = refusal_to_start("--database", location)
    assert "database" in complaint
    assert_discreet(complaint)


@pytest.mark.parametrize(
    "flags",
    [
        ["--write-token", "two s3cret words"],
        ["--read-token", "s3cret-é"],
        ["--write-token", WRITE, "--allow-anonymous-writes"],
        ["--write-token", WRITE, "--cache-size", "plenty"],
        ["--write-token-file", WRITE],
        [f"--write-tokens={WRITE}"],
        ["--write-token", WRITE, "second-s3cret"],
        ["postgres://randlink:s3cret@127.0.0.1/flag-forgotten"],
    ],
    ids=" ".join,
)
def test_a_mistaken_command_is_refused_without_its_secret(sqlite, flags):
    complaint = refusal_to_start("--database", sqlite.location, *flags)
    assert "error" in complaint
    assert_discreet(complaint)
