"""A client that openapi-python-client generates from the served document works as it comes."""

import importlib
import subprocess
import sys

import pytest

from harness.reference import link_entry
from tests.areas.service.support import get


@pytest.fixture(scope="module")
def generated(server, tmp_path_factory):
    """Imports a module of the generated package."""
    folder = tmp_path_factory.mktemp("generated")
    (folder / "openapi.json").write_bytes(get(server, "/openapi.json").content)
    (folder / "settings.yaml").write_text("post_hooks: []")
    options = "--path=openapi.json --config=settings.yaml --meta=none --output-path=generated"
    command = [sys.executable, "-m", "openapi_python_client", "generate", *options.split()]
    subprocess.run(command, cwd=folder, check=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        yield lambda module: importlib.import_module(f"generated.{module}")


@pytest.fixture
def send(generated, serve, stack):
    client = stack.enter_context(generated("client").Client(serve().url))
    return lambda operation, *path, **options: generated(f"api.{operation}").sync_detailed(
        *path, client=client, **options
    )


@pytest.mark.parametrize("body", ["NewModel", "NewModelForm"])
def test_it_creates_reads_and_deletes_a_model(generated, send, body):
    new = getattr(generated("models"), body)(id="glass", n=20, seed=42)
    created = send("models.create_model", body=new)
    assert created.status_code == 201, created.content
    assert created.parsed.permalink == "v1,link,n=20,seed=42"
    assert send("values.get_distance", "glass", 3, 7).parsed.distance == link_entry(20, 42, 3, 7)
    stale = send("models.delete_model", "glass", if_match='"stale"')
    assert stale.parsed.code == "precondition_failed"
    assert send("models.delete_model", "glass", if_match=created.headers["ETag"]).status_code == 204


def test_it_reaches_indices_past_32_bits_with_a_sign(server, generated, send):
    n = 2**32 - 1
    pairs = generated("models").Pairs([[n - 1, 2**31]])
    answer = send("values.post_distances", f"v1,link,n={n},seed=1", body=pairs)
    assert answer.parsed == [link_entry(n, 1, n - 1, 2**31)]
    # Python's integers would hide what a client in Java or Go would overflow on.
    schemas = get(server, "/openapi.json").json()["components"]["schemas"]
    assert schemas["Pairs"]["properties"]["pairs"]["items"]["items"]["format"] == "int64"
