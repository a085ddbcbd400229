"""The package, obtained as users obtain it, and used away from the checkout.

`prepare` has run `pip install .`. The other ways build in its folder, and so reuse its crates.
"""

import importlib.metadata
import sys
import tarfile
import time

import pytest

import randlink
from harness.server import ROOT, VERSION
from tests.areas.package.support import command, output

# Cargo takes a copy of the project for the checkout, and would build over it. Another profile for
# the project's own crates keeps the two apart, and is quicker.
# A build script is never optimised, so the checks are what sets that apart.
PROFILE = [
    f"profile.release.package.{name}.{setting}"
    for name in ("randlink", "randlink-python")
    for setting in ("opt-level=0", "overflow-checks=true")
]
BUILD = {
    "CARGO_TARGET_DIR": str(ROOT / "target"),
    "MATURIN_PEP517_ARGS": " ".join(f"--config {setting}" for setting in PROFILE),
}


@pytest.fixture
def pip(tmp_path):
    def run(name, *arguments):
        options = ["--no-deps", "--no-build-isolation"]
        output([sys.executable, "-m", "pip", name, *options, *arguments], cwd=tmp_path, **BUILD)

    yield run
    # The extension's file has one name in any profile.
    output(["cargo", "clean", "--release", "--package=randlink-python"], cwd=ROOT)


def assert_works_from(folder):
    code = """
        import randlink
        D = randlink.Medium(n=10**6, seed=42)
        print(randlink._native.__file__, D[123456, 654321], len(D.neighbors(rows=range(2))[0]))
    """
    printed = output(command(code), cwd=folder, PYTHONPATH=str(folder))
    module = folder / "randlink" / ("_native.pyd" if sys.platform == "win32" else "_native.abi3.so")
    assert printed == f"{module} 0.15087147626392639 2\n"


def test_the_checkout_installs_one_typed_abi3_wheel_that_needs_only_numpy():
    installed = importlib.metadata.distribution("randlink")
    assert installed.locate_file("randlink/__init__.py").samefile(randlink.__file__)
    assert "Tag: cp311-abi3-" in installed.read_text("WHEEL")
    assert [need for need in installed.requires if "extra" not in need] == ["numpy>=1.26"]
    assert {"py.typed", "_native.pyi", "LICENSE-MIT"} <= {file.name for file in installed.files}
    assert installed.version == randlink.__version__ == VERSION


def test_a_git_url_installs(pip, tmp_path):
    commit = output(["git", "rev-parse", "HEAD"], cwd=ROOT).strip()
    url, folder = f"git+{ROOT.as_uri()}@{commit}", tmp_path / "site"
    pip("install", "--target", folder, url)
    assert_works_from(folder)


def test_the_sdist_builds_a_wheel(pip, tmp_path):
    # With the usual fixed date on its files, an earlier build would pass for up to date.
    now = {"SOURCE_DATE_EPOCH": str(int(time.time()) + 1)}
    output([sys.executable, "-m", "maturin", "sdist", "--out", tmp_path], cwd=ROOT, **now)
    [sdist] = tmp_path.glob("*.tar.gz")
    with tarfile.open(sdist) as archive:
        assert not [name for name in archive.getnames() if "/target/" in name or ".venv" in name]
    pip("wheel", sdist)
    [wheel] = tmp_path.glob("*.whl")
    pip("install", "--target", tmp_path / "site", wheel)
    assert_works_from(tmp_path / "site")


def test_a_user_s_program_passes_strict_type_checking_and_a_mistake_does_not(tmp_path):
    (tmp_path / "program.py").write_text(
        "from typing import assert_type\n"
        "import numpy as np, numpy.typing as npt, randlink\n"
        "D = randlink.Medium(n=1e6, seed=np.int8(1), distribution='table', quantiles=[0, 1])\n"
        "assert_type(D[1, 2], np.float64)\n"
        "assert_type(D[1], npt.NDArray[np.float64])\n"
        "assert_type(D.neighbors(2, range(3)).indices, npt.NDArray[np.int64])\n"
        "assert_type(D.neighbors(2, [5, 9]).distances, npt.NDArray[np.float64])\n"
        "assert_type(D.replace(seed=[1000, 7], scale=None).T, randlink.Medium)\n"
        "assert_type(randlink.Server('').list(), list[str])\n"
        "randlink.Medium(n=5, sede=1)  # type: ignore[call-arg]\n"
        "D.edges(below='near')  # type: ignore[arg-type]\n"
    )
    output([sys.executable, "-m", "mypy", "--strict", "program.py"], cwd=tmp_path)
