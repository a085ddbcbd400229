"""The files in dist/, as someone with no Rust gets them.

Those for every system are inspected, and those for this machine are run.
"""

import hashlib
import json
import os
import platform
import re
import subprocess
import sys
import tarfile
import venv
from pathlib import Path

import numpy as np
import pytest
import requests
from elftools.elf.elffile import ELFFile

from harness.reference import link_entry, link_span
from harness.server import ROOT, VERSION, Server
from tests.areas.docs.reader import Reader

DIST = ROOT / "dist"
WHEELS = sorted(DIST.glob(f"randlink-{VERSION}-*.whl"))
ARCHIVES = sorted(DIST.glob(f"randlink-{VERSION}-*.tar.gz"))
GLIBC_S_LIBRARIES = {"libc", "libdl", "libm", "libpthread", "librt", "libutil"}


def each(name, files):
    return pytest.mark.parametrize(name, files, ids=lambda file: file.name)


def output(*command, **options):
    return subprocess.check_output(command, text=True, **options)


def unpack(archive, folder):
    with tarfile.open(archive) as contents:
        contents.extractall(folder, filter="data")
    return folder / archive.name.removesuffix(".tar.gz")


@pytest.fixture
def archived_server(tmp_path):
    archive = DIST / f"randlink-{VERSION}-{platform.machine()}-unknown-linux-gnu.tar.gz"
    with Server(program=unpack(archive, tmp_path) / "randlink") as running:
        yield running


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """Runs the Python of an empty environment, into which pip alone has put the wheel and SciPy."""
    folder = tmp_path_factory.mktemp("environment")
    venv.create(folder, with_pip=True)
    # Nothing else is on the PATH: no Rust, and no C compiler.
    env = os.environ | {"PATH": str(folder / "bin"), "PYTHONPATH": ""}

    def run(*arguments):
        return output(folder / "bin/python", *arguments, cwd=folder, env=env)

    [wheel] = DIST.glob(f"randlink-{VERSION}-*manylinux2014_{platform.machine()}*.whl")
    run("-m", "pip", "install", "--no-compile", "--only-binary=:all:", wheel, "scipy")
    return run


def test_the_checksums_are_those_of_every_file():
    files = [DIST / f"randlink-{VERSION}.tar.gz", *WHEELS, *ARCHIVES]
    expected = {f"{hashlib.sha256(file.read_bytes()).hexdigest()}  {file.name}" for file in files}
    assert set((DIST / "SHA256SUMS").read_text().splitlines()) == expected


@each("wheel", [wheel for wheel in WHEELS if "linux" in wheel.name])
def test_auditwheel_finds_a_linux_wheel_fit_for_manylinux2014(wheel):
    report = " ".join(output(sys.executable, "-m", "auditwheel", "show", wheel).split())
    assert 'consistent with the following platform tag: "manylinux_2_17_' in report


@each("wheel", WHEELS)
def test_abi3audit_finds_only_the_stable_abi_of_python_3_11(wheel):
    assert "-cp311-abi3-" in wheel.name
    program = Path(sys.executable).with_name("abi3audit")
    [audit] = json.loads(output(program, "--strict", "--report", wheel))["specs"].values()
    [result] = (extension["result"] for extension in audit["wheel"])
    assert result["is_abi3"] and result["is_abi3_baseline_compatible"]


@each("archive", ARCHIVES)
def test_an_archive_s_program_needs_only_glibc_2_17_and_comes_with_its_licences(archive, tmp_path):
    folder = unpack(archive, tmp_path)
    with (folder / "randlink").open("rb") as file:
        program = ELFFile(file)
        libraries = program.get_section_by_name(".dynamic").iter_tags("DT_NEEDED")
        names = {library.needed.split(".so")[0] for library in libraries}
        needs = program.get_section_by_name(".gnu.version_r").iter_versions()
        versions = [version.name for _, versions in needs for version in versions]
    assert {name for name in names if not name.startswith("ld-linux")} <= GLIBC_S_LIBRARIES
    assert max([*map(int, re.findall(r"\d+", version))] for version in versions) <= [2, 17]
    assert {"LICENSE-APACHE", "LICENSE-MIT", "README.md"} <= {it.name for it in folder.iterdir()}
    assert re.search(r"^tokio \d", (folder / "LICENSE-THIRD-PARTY").read_text(), re.M)


def test_the_wheel_keeps_every_pinned_value(python):
    assert "recipes keep their bits" in python(ROOT / "tools/dist/digests.py")


def test_the_wheel_runs_the_readme_s_python_at_full_size(python, archived_server):
    printed = python("-c", "".join(Reader("README.md", archived_server).blocks("python")))
    assert float(printed.split()[-1]) == pytest.approx(1.2020569, abs=0.02)  # ζ(3)


def test_the_program_answers_the_readme_s_three_requests(archived_server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model, entry, _ = Reader("README.md", archived_server).shell()
    assert json.loads(model)["permalink"] == "v1,link,n=1000000,seed=42"
    assert json.loads(entry)["distance"] == link_entry(10**6, 42, 123456, 654321)
    assert np.array_equal(np.load("row.npy")[-9:], link_span(10**6, 42, 500_000, 999_991, 10**6))


def test_the_program_keeps_every_pinned_answer_and_serves_the_page(archived_server):
    for file in "answers.txt", "graphs.txt":
        for line in (ROOT / "tests/api/digests" / file).read_text().splitlines():
            expected, path = line.split()
            answer = requests.get(f"{archived_server.url}/models/{path}").content
            assert hashlib.sha256(answer).hexdigest()[:32] == expected, path
    assert (
        requests.get(archived_server.url).content == (ROOT / "web/static/index.html").read_bytes()
    )
