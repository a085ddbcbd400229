import shutil
import tempfile
from pathlib import Path

import pytest

from harness.server import binary
from tests.areas.service.conftest import (  # noqa: F401
    cluster,
    database,
    postgres,
    serve,
    sqlite,
    stack,
)


@pytest.fixture
def public():
    """A folder that any user may write."""
    with tempfile.TemporaryDirectory(prefix="randlink-") as name:
        Path(name).chmod(0o777)
        yield Path(name)


@pytest.fixture(scope="session")
def public_program():
    """A copy of the binary that any user may run, wherever the checkout is."""
    with tempfile.TemporaryDirectory(prefix="randlink-") as name:
        Path(name).chmod(0o755)
        yield Path(shutil.copy(binary(), name))
