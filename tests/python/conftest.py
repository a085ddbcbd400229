import pytest

from harness.server import Server


@pytest.fixture(scope="session")
def server():
    """One server with default flags, for tests that neither break it nor list its names."""
    with Server() as running:
        yield running
