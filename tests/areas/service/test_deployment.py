"""The files in docker/ and the operators' pages agree with the server."""

import re
import tomllib

import pytest
import yaml

from harness.metrics import samples
from harness.server import ROOT
from tests.areas.service.support import get, run

MANIFEST = tomllib.loads((ROOT / "Cargo.toml").read_text())
FLAG = re.compile(r"^ +(--[a-z-]+)(.*?)(?=^ +-[-h]|^\S)", re.MULTILINE | re.DOTALL)


@pytest.fixture(scope="module")
def flags():
    """Each flag of `serve`, with its variable and its default."""
    found = {}
    for flag, text in FLAG.findall(run("serve", "--help").stdout):
        notes = dict(re.findall(r"\[(env|default): (.*?)=?\]", " ".join(text.split())))
        found[flag] = notes["env"], notes.get("default")
    assert {"--listen", "--drain-timeout", "--kernel"} < found.keys()
    return found


@pytest.fixture(scope="module")
def page():
    pages = "operations.md", "limits.md"
    return "".join((ROOT / "docs" / name).read_text(encoding="utf-8") for name in pages)


def test_the_page_lists_exactly_the_flags_with_their_variables_and_defaults(flags, page):
    rows = re.findall(r"^\| `(--[a-z-]+)` \| `(\w+)` \|(.*?)\|", page, re.MULTILINE)
    listed = {flag: (variable, default.strip("` ") or None) for flag, variable, default in rows}
    assert listed == flags


def test_the_page_lists_exactly_the_metrics(server, page):
    get(server, "/health")
    served = {re.sub("_(sum|count|bucket)$", "", sample.name) for sample in samples(server.url)}
    assert set(re.findall(r"^\| `(randlink_\w+)`", page, re.MULTILINE)) == served


def test_the_image_is_built_by_the_rust_that_the_crate_asks_for():
    version = MANIFEST["package"]["rust-version"]
    assert f"FROM rust:{version}-" in (ROOT / "docker/Dockerfile").read_text()


def test_the_build_context_holds_every_target_that_cargo_looks_for():
    patterns = re.findall(r"^!/(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    kept = {path.with_suffix("") for pattern in patterns for path in ROOT.glob(pattern)}
    folders = {"test": "tests", "bench": "benches", "example": "examples"}
    declared = {
        (ROOT / target.get("path", f"{folder}/{target['name']}")).with_suffix("")
        for kind, folder in folders.items()
        for target in MANIFEST.get(kind, [])
    }
    assert declared
    assert declared <= kept


@pytest.mark.parametrize("name", ["Dockerfile", "compose.yaml"])
def test_every_variable_that_docker_sets_is_one_that_the_server_reads(flags, name):
    text = (ROOT / "docker" / name).read_text()
    variables = set(re.findall(r" (RANDLINK_\w+)[=:]", text))
    assert variables
    assert variables <= {variable for variable, _ in flags.values()}


def test_compose_gives_replicas_time_to_drain_and_publishes_only_nginx(flags):
    services = yaml.safe_load((ROOT / "docker/compose.yaml").read_text())["services"]
    drain = int(flags["--drain-timeout"][1].removesuffix("s"))
    for name in "replica1", "replica2":
        assert int(services[name]["stop_grace_period"].removesuffix("s")) > drain
    assert [name for name, service in services.items() if "ports" in service] == ["nginx"]
