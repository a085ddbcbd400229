"""All that states the version agrees with Cargo.toml.

The areas `package` and `c` compare the installed wheel's version, and pkg-config's.
"""

import json
import subprocess

import pytest
import requests
import yaml

from harness.server import ROOT, VERSION, binary


def test_every_crate_has_the_version():
    command = ["cargo", "metadata", "--locked", "--no-deps", "--format-version=1"]
    crates = json.loads(subprocess.check_output(command, cwd=ROOT))["packages"]
    versions = {crate["name"]: crate["version"] for crate in crates}
    assert versions == dict.fromkeys(["randlink", "randlink-c", "randlink-python"], VERSION)


@pytest.mark.parametrize(("file", "part"), [("openapi.yaml", "info"), ("CITATION.cff", None)])
def test_a_document_has_the_version(file, part):
    document = yaml.safe_load((ROOT / file).read_text(encoding="utf-8"))
    assert (document[part] if part else document)["version"] == VERSION


def test_the_program_gives_the_version(server):
    assert subprocess.check_output([binary(), "--version"], text=True) == f"randlink {VERSION}\n"
    assert requests.get(f"{server.url}/health").json()["version"] == VERSION
