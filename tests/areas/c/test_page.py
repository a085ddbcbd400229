"""The snippets of docs/c.md, run as printed, and the MPI example under a real mpirun."""

import os
import re

import numpy as np
import pytest
import requests

from harness.c_library import Installation
from harness.reference import link_entry, link_matrix
from harness.server import ROOT, Server
from tests.areas.c import support
from tests.areas.c.support import medium, output, run

PAGE = ROOT / "docs/c.md"
ENTRY = link_entry(10**6, 42, 123456, 654321)
# Open MPI's settings for more ranks than cores, on this machine alone.
MPI = {
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,tcp",
    "OMPI_MCA_btl_tcp_if_include": "lo",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_plm_rsh_agent": "false",
}
if os.geteuid() == 0:
    MPI |= {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}


def snippet(language, words):
    """The page's one code block in a language that has these words."""
    blocks = re.findall(rf"^```{language}\n(.*?)^```$", PAGE.read_text(), flags=re.M | re.S)
    [code] = [code for code in blocks if words in code]
    return code


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """A user's variables. The shell would split pkg-config's answer at a space in the prefix."""
    return Installation(tmp_path_factory.mktemp("prefix")).environment | MPI


@pytest.fixture
def shell(environment, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    return lambda script: run("sh", "-ec", script, cwd=tmp_path, env=environment)


def test_the_install_snippet_lets_pkg_config_find_the_library(tmp_path):
    script = snippet("sh", "make -C") + "pkg-config --variable=prefix randlink"
    homes = {name: os.path.expanduser(f"~/.{name.lower()}") for name in ("CARGO", "RUSTUP")}
    variables = {f"{name}_HOME": home for name, home in homes.items()} | os.environ
    done = run("sh", "-ec", script, cwd=ROOT, env=variables | {"HOME": str(tmp_path)})
    assert done.stdout.splitlines()[-1] == f"{tmp_path}/.local", done.stderr


@pytest.mark.parametrize(
    ("language", "file", "build"),
    [("c", "main.c", "cc main.c"), ("c", "main.c", "-static"), ("fortran", "main.f90", "main.f90")],
)
def test_the_first_programs_print_numpy_s_entry(shell, tmp_path, language, file, build):
    (tmp_path / file).write_text(snippet(language, "n=1000000"))
    printed = output(shell(snippet("sh", build) + "./a.out"))
    assert list(map(float, printed.split())) == [ENTRY, ENTRY]


def test_the_cmake_project_builds_the_fortran_program(shell, tmp_path):
    (tmp_path / "main.f90").write_text(snippet("fortran", "n=1000000"))
    (tmp_path / "CMakeLists.txt").write_text(snippet("cmake", "find_package"))
    prefix = "export CMAKE_PREFIX_PATH=$(pkg-config --variable=prefix randlink)"
    output(shell(f"{prefix}; cmake -B build; cmake --build build"))
    assert list(map(float, output(shell("build/main")).split())) == [ENTRY, ENTRY]


def test_the_edges_program_prints_numpy_s_edges(shell, tmp_path):
    (tmp_path / "main.c").write_text(snippet("c", "randlink_edges_count"))
    printed = output(shell(snippet("sh", "cc main.c") + "./a.out"))
    matrix = link_matrix(1000, 42)
    i, j = support.edges_below(matrix, 0.001, is_map=False)
    assert np.loadtxt(printed.splitlines()).tolist() == np.c_[i, j, matrix[i, j]].tolist()


def test_one_line_turns_a_name_into_its_permalink_or_fails(shell):
    with Server() as server:
        line = snippet("sh", "grep").replace("http://127.0.0.1:8080", server.url)
        unknown = shell(line)
        decoy = 'not "permalink":"v1,link,n=2,seed=1"'
        recipe = {"id": "glass", "n": 1000, "seed": 7, "scale": 2.5, "description": decoy}
        requests.post(f"{server.url}/models", json=recipe).raise_for_status()
        assert output(shell(f'{line}echo "$permalink"')) == "v1,link,n=1000,seed=7,scale=2.5\n"
    assert unknown.returncode != 0
    assert "404" in unknown.stderr


def test_the_mpi_example_prints_numpy_s_answer_on_1_and_3_ranks(shell):
    permalink, matrix, _ = medium("link", 1000)
    nearest = (matrix + np.eye(1000)).min(axis=1)
    script = re.sub(r"v1,\S+", permalink, snippet("sh", "mpirun"))
    for ranks in (1, 3):
        done = shell(script.replace("-n 3", f"-n {ranks}"))
        assert done.returncode == 0, done.stderr
        printed = [float(line.split(": ")[1]) for line in done.stdout.splitlines()]
        assert printed == [nearest.argmax(), nearest.cumsum()[-1] / 1000]
