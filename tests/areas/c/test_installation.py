"""What `make install` puts where, and what the libraries show to a linker."""

import os
import re

import pytest

from harness.c_library import make
from harness.server import ROOT, VERSION
from tests.areas.c.support import STRICT, output, run

FILES = {
    "include/randlink.h",
    "include/randlink.f90",
    "lib/librandlink.so.1",
    "lib/librandlink.so",
    "lib/librandlink.a",
    "lib/pkgconfig/randlink.pc",
    "lib/cmake/randlink/randlink-config.cmake",
    "lib/cmake/randlink/randlink-config-version.cmake",
}


def files_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if not path.is_dir()}


def test_the_prefix_gets_its_files_with_the_soname_and_the_project_s_version(installation):
    assert files_in(installation.prefix) == FILES
    link = installation.prefix / "lib/librandlink.so"
    assert str(link.readlink()) == "librandlink.so.1"
    assert "soname: [librandlink.so.1]" in output(run("readelf", "--dynamic", link))
    assert installation.pkg_config("--modversion") == [VERSION]


def test_destdir_stages_the_files_and_is_written_in_none(tmp_path):
    stage, prefix = tmp_path / "the stage", tmp_path / "Ann's #1 & co"
    make("install", f"PREFIX={prefix}", f"DESTDIR={stage}")
    staged = stage / prefix.relative_to("/")
    assert (files_in(staged), prefix.exists()) == (FILES, False)
    assert not any(b"the stage" in (staged / name).read_bytes() for name in FILES)
    variables = os.environ | {"PKG_CONFIG_PATH": str(staged / "lib/pkgconfig")}
    flags = output(run("pkg-config", "--cflags", "randlink", env=variables))
    assert output(run("sh", "-c", f"printf %s {flags}")) == f"-I{prefix}/include"

    make("uninstall", f"PREFIX={prefix}", f"DESTDIR={stage}")
    assert files_in(stage) == set()


def test_relative_paths_start_where_make_was_typed(tmp_path):
    (tmp_path / "built here").symlink_to(ROOT / "target")
    make("install", "PREFIX=my libs", "CARGO_TARGET_DIR=built here", cwd=tmp_path)
    assert files_in(tmp_path / "my libs") == FILES


def test_the_committed_header_is_what_the_source_generates():
    make("check-header")


@pytest.mark.parametrize("compiler", ["cc -xc -std=c99", "c++ -xc++ -std=c++11", "c++ -xc++"])
def test_the_header_compiles_alone_without_a_warning(installation, compiler):
    flags = f"{STRICT} -Wshadow -Wconversion -Wundef -fsyntax-only".split()
    output(run(*compiler.split(), *flags, installation.prefix / "include/randlink.h"))


@pytest.mark.parametrize(("library", "table"), [("so", "--dynamic"), ("a", "--extern-only")])
def test_a_library_exports_the_source_s_functions_and_nothing_else(installation, library, table):
    source = "".join(path.read_text() for path in (ROOT / "bindings/c/src").iterdir())
    path = installation.prefix / f"lib/librandlink.{library}"
    exported = re.findall(r"^\w+ \w (\S+)$", output(run("nm", "--defined-only", table, path)), re.M)
    assert sorted(exported) == sorted(re.findall(r'extern "C" fn (randlink_\w+)', source))
