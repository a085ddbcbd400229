"""CMake finds the installation, and its one target serves C, C++ and Fortran."""

import shutil

import pytest

from harness.reference import link_entry
from harness.server import VERSION
from tests.areas.c.support import PROGRAMS, numbers, run

ENTRY = link_entry(2**32 - 1, 42, 3_000_000_000, 4_000_000_000)


def configure(folder, prefix, languages, lines):
    head = f"cmake_minimum_required(VERSION 3.19)\nproject(user {languages})\n"
    (folder / "CMakeLists.txt").write_text(head + lines)
    return run("cmake", "-S", folder, "-B", folder / "build", f"-DCMAKE_PREFIX_PATH={prefix}")


@pytest.mark.parametrize(
    ("languages", "sources"),
    [("CXX", ["far.cpp"]), ("Fortran", ["far.f90"]), ("C Fortran", ["far.f90", "far.c"])],
)
def test_each_folder_of_a_project_finds_an_installation_that_was_moved(
    installation, tmp_path, languages, sources
):
    moved = shutil.copytree(installation.prefix, tmp_path / "moved here", symlinks=True)
    for source in sources:
        (folder := tmp_path / f"in_{source}").mkdir()
        shutil.copy(PROGRAMS / source.replace(".cpp", ".c"), folder / source)
        (folder / "CMakeLists.txt").write_text(
            "find_package(randlink REQUIRED)\nfind_package(randlink REQUIRED)\n"
            f"add_executable({source}.out {source})\n"
            f"target_link_libraries({source}.out PRIVATE randlink::randlink)\n"
        )
    lines = "".join(f"add_subdirectory(in_{source})\n" for source in sources)
    for done in configure(tmp_path, moved, languages, lines), run("make", "-C", tmp_path / "build"):
        assert (done.returncode, done.stderr) == (0, ""), done.stdout + done.stderr
    for source in sources:
        program = tmp_path / f"build/in_{source}/{source}.out"
        assert numbers(run(program))["distance"] == [ENTRY]
        assert str(moved) in run("ldd", program).stdout


@pytest.mark.parametrize(
    ("request_", "is_found"),
    [
        ("0.1", True),
        (f"{VERSION} EXACT", True),
        (f"0.0.1...{VERSION}", True),
        (f"0.0.1...<{VERSION}", False),
        ("99", False),
    ],
)
def test_it_serves_a_request_for_its_version_or_an_earlier_one(
    installation, tmp_path, request_, is_found
):
    done = configure(
        tmp_path, installation.prefix, "NONE", f"find_package(randlink {request_} REQUIRED)"
    )
    assert (done.returncode == 0) == is_found, done.stderr
    assert is_found or f"version: {VERSION}" in done.stderr
