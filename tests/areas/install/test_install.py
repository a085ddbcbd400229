"""randlink, obtained as users obtain it: by `cargo install`, in an image, or as a library."""

import json
import re
import shutil
import subprocess
import tarfile
from pathlib import Path

import numpy as np
import pytest
import requests

from harness.reference import link_matrix, link_span
from harness.server import ROOT, VERSION, Server
from tests.areas.clients.page import snippets

# Each build takes its dependencies ready compiled from the checkout's release build, and compiles
# randlink itself unoptimised. Overflow checks keep even its build script apart from the checkout's.
# The builds here do overwrite one another, so they stay in one file, which one worker runs.
QUICK_BUILD = [
    f"--config=build.build-dir={json.dumps(str(ROOT / 'target'), ensure_ascii=False)}",
    "--config=profile.release.package.randlink.opt-level=0",
    "--config=profile.release.package.randlink.overflow-checks=true",
]


def cargo(command, *arguments, cwd):
    line = ["cargo", command, *QUICK_BUILD, *map(str, arguments)]
    return subprocess.check_output(line, cwd=cwd, text=True)


def install(folder, *source):
    cargo("install", "--locked", "--root", folder, "--target-dir", folder, *source, cwd=folder)
    return folder / "bin/randlink"


def git(*arguments):
    return subprocess.check_output(["git", *arguments], cwd=ROOT)


def page_in(source):
    web = source / "web/static"
    return {str(f.relative_to(web)): f.read_bytes() for f in web.rglob("*") if f.is_file()}


@pytest.fixture(scope="module")
def crate(tmp_path_factory):
    folder = tmp_path_factory.mktemp("crate")
    cargo("package", "--locked", "--no-verify", "--allow-dirty", "--target-dir", folder, cwd=ROOT)
    return folder / f"package/randlink-{VERSION}.crate"


@pytest.fixture
def unpacked(crate, tmp_path):
    with tarfile.open(crate) as archive:
        archive.extractall(tmp_path)
    # A packaged file has a fixed date, so an earlier build would pass for up to date.
    for path in tmp_path.rglob("*"):
        path.touch()
    return tmp_path / crate.stem


@pytest.fixture
def docker_context(tmp_path):
    """A copy of just the files that .dockerignore admits."""
    first, *exceptions = re.findall(r"^[^#\n].*", (ROOT / ".dockerignore").read_text(), re.M)
    assert first == "*" and all(line.startswith("!/") for line in exceptions)
    context = tmp_path / "context"
    for path in (path for line in exceptions for path in ROOT.glob(line.removeprefix("!/"))):
        for file in filter(Path.is_file, [path, *path.rglob("*")]):
            copy = context / file.relative_to(ROOT)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(file, copy)
    return context


def assert_serves_rows_names_and_page(program, page):
    with Server(program=program) as server:
        recipe = {"id": "medium", "n": 300, "seed": 42}
        assert requests.post(f"{server.url}/models", json=recipe).status_code == 201
        row = requests.get(f"{server.url}/models/medium/rows/123").json()
        assert row == link_matrix(300, 42)[123].tolist()
        assert requests.get(server.url).content == page["index.html"]
        for name, content in page.items():
            assert requests.get(f"{server.url}/static/{name}").content == content, name


def test_the_packaged_crate_installs_a_binary_that_needs_no_source(unpacked, tmp_path):
    program = install(tmp_path, "--path", unpacked)
    page = page_in(unpacked)
    shutil.rmtree(unpacked)
    assert_serves_rows_names_and_page(program, page)


def test_a_git_url_installs_a_binary_that_serves_from_another_directory(tmp_path):
    commit = git("rev-parse", "HEAD").decode().strip()
    # With no package named, Cargo refuses a repository in which a second one has a binary.
    program = install(tmp_path, "--git", ROOT.as_uri(), "--rev", commit)
    names = git("ls-tree", "-r", "--name-only", f"{commit}:web/static").decode().splitlines()
    page = {name: git("show", f"{commit}:web/static/{name}") for name in names}
    assert_serves_rows_names_and_page(program, page)


def test_the_files_that_docker_is_given_build_the_whole_server(docker_context):
    cargo("build", "--locked", "--release", "--target-dir", "target", cwd=docker_context)
    assert_serves_rows_names_and_page(docker_context / "target/release/randlink", page_in(ROOT))


def test_the_clients_page_s_rust_program_runs_without_the_server_s_features(unpacked, tmp_path):
    [(_, dependencies)], [(_, program)] = snippets("toml"), snippets("rust")
    unpacked.rename(tmp_path / "randlink")
    project = tmp_path / "simulation"
    (project / "src").mkdir(parents=True)
    (project / "src/main.rs").write_text(program)
    manifest = f'[package]\nname = "simulation"\nedition = "2024"\n\n{dependencies}'
    (project / "Cargo.toml").write_text(manifest)
    shutil.copy(ROOT / "Cargo.lock", project)

    printed = cargo("run", "--release", "--offline", cwd=project)
    assert np.array_equal(np.array(printed.split(), float), link_span(10**6, 42, 123456, 0, 3))
    assert "tokio" not in (project / "Cargo.lock").read_text()
