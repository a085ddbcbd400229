"""PostgreSQL's certificate is checked as libpq checks it."""

import os
import re
import shutil
import subprocess

import pytest

from harness.postgres import Postgres, certify, program
from harness.server import Server
from tests.areas.cli.program import shell
from tests.areas.database.support import documented, refusal
from tests.areas.service.support import create


@pytest.fixture(scope="module")
def encrypted():
    with Postgres(tls=True) as cluster:
        yield cluster


@pytest.fixture
def roots(encrypted, tmp_path):
    return {"right": encrypted.authority, "wrong": certify(tmp_path)}


def connects(location, env):
    try:
        with Server("--database", location, env=env) as server:
            return create(server, "glass").ok
    except RuntimeError as error:
        assert "certificate" in str(error)
        return False


def psql_connects(location, env):
    command = [program("psql"), "-Xc", "", location]
    return subprocess.run(command, env=os.environ | env, capture_output=True).returncode == 0


@pytest.mark.parametrize("mode", ["require", "verify-ca", "verify-full"])
@pytest.mark.parametrize("root", ["right", "wrong"])
@pytest.mark.parametrize("way", ["setting", "variable", "home"])
def test_a_given_root_alone_decides(encrypted, roots, tmp_path, mode, root, way):
    location = f"{encrypted.url('postgres', 'localhost')}?sslmode={mode}"
    # The system trusts the right one, and that must count for nothing.
    env = {"HOME": str(tmp_path), "SSL_CERT_FILE": str(roots["right"])}
    if way == "setting":
        location += f"&sslrootcert={roots[root]}"
    elif way == "variable":
        env["PGSSLROOTCERT"] = str(roots[root])
    else:
        (tmp_path / ".postgresql").mkdir()
        shutil.copy(roots[root], tmp_path / ".postgresql/root.crt")
    assert connects(location, env) == psql_connects(location, env) == (root == "right")


@pytest.mark.parametrize("query", ["sslmode=verify-full", "sslrootcert=system"])
@pytest.mark.parametrize("root", ["right", "wrong"])
def test_with_no_root_given_the_system_s_decide(encrypted, roots, tmp_path, query, root):
    env = {"HOME": str(tmp_path), "SSL_CERT_FILE": str(roots[root])}
    assert connects(f"{encrypted.url('postgres', 'localhost')}?{query}", env) == (root == "right")


@pytest.mark.parametrize("key", ["sslrootcert", "sslcert", "sslkey"])
@pytest.mark.parametrize("content", [None, "no certificate"])
def test_a_file_that_is_missing_or_holds_something_else_is_named(encrypted, tmp_path, key, content):
    file = tmp_path / "given.pem"
    if content:
        file.write_text(content)
    said = refusal(f"{encrypted.url('postgres')}?sslmode=require&{key}={file}")
    assert f'"{file}", named by {key}' in said


def test_a_usual_root_that_cannot_be_read_is_named(encrypted, tmp_path):
    (tmp_path / ".postgresql/root.crt").mkdir(parents=True)
    said = refusal(f"{encrypted.url('postgres')}?sslmode=require", env={"HOME": str(tmp_path)})
    assert "root.crt" in said


def test_a_client_certificate_is_presented(serve):
    with Postgres(tls=True) as cluster:
        cluster.sql("postgres", f"ALTER SYSTEM SET ssl_ca_file = '{cluster.authority}'")
        cluster.stop()
        cluster.start()
        files = cluster.authority.with_name("server")
        serve("--database", f"{cluster.url('postgres')}?sslcert={files}.crt&ssl-key={files}.key")
        assert "/CN=localhost" in cluster.sql("postgres", "SELECT client_dn FROM pg_stat_ssl")


SUBJECT = "-nodes -keyout server.key -subj /CN=localhost"
AS_IN_THE_MANUAL = {
    "self-signed": f"openssl req -new -x509 {SUBJECT} -out server.crt && cp server.crt root.crt",
    "signed by a root": f"""
        openssl req -new -x509 -nodes -keyout root.key -subj /CN=root -out root.crt
        openssl req -new {SUBJECT} -out server.csr
        openssl x509 -req -in server.csr -CA root.crt -CAkey root.key -out server.crt""",
}


@pytest.fixture(scope="module")
def changing():
    with Postgres(tls=True) as cluster:
        yield cluster


def present(cluster, script, folder):
    """Gives the cluster the certificate that a script makes, and returns a URL that checks it."""
    made = shell(f"set -e\n{script}", folder)
    assert made.returncode == 0, made.stderr
    cluster.present(folder / "server.crt", folder / "server.key")
    url = cluster.url("postgres", "localhost")
    return f"{url}?sslmode=verify-full&sslrootcert={folder}/root.crt"


@pytest.mark.parametrize("kind", AS_IN_THE_MANUAL)
def test_a_certificate_that_cannot_be_used_gets_a_command_that_makes_one(changing, tmp_path, kind):
    location = present(changing, AS_IN_THE_MANUAL[kind], tmp_path)
    assert psql_connects(location, {})
    advice = re.search(r"run: (.*) \(add (.*) to have", refusal(location))
    assert advice
    ending = "&& cp server.crt root.crt" if kind == "self-signed" else advice[2]
    present(changing, f"{advice[1].replace('HOST', 'localhost')} {ending}", tmp_path)
    assert connects(location, {})
    assert psql_connects(location, {})


def test_the_documented_certificate_works(changing, tmp_path):
    command = documented("openssl req").replace("db.lab.example", "localhost")
    assert connects(present(changing, f"{command}\ncp server.crt root.crt", tmp_path), {})
