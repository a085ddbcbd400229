import functools

import pytest

from harness.c_library import Installation
from tests.areas.c.support import COMPILERS, PROGRAMS


@pytest.fixture(scope="session")
def installation(tmp_path_factory):
    return Installation(tmp_path_factory.mktemp("c") / "a prefix with spaces")


@pytest.fixture(scope="session")
def build(installation, tmp_path_factory):
    """Builds a file of programs/, once, with warnings as errors."""

    @functools.cache
    def built(name, flags="", static=False):
        source, program = PROGRAMS / name, tmp_path_factory.mktemp("program") / "program"
        return installation.build(f"{COMPILERS[source.suffix]} {flags}", source, program, static)

    return built
