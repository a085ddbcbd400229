import pytest

from harness.server import Server
from tests.areas.clients.support import TOKEN, BusyServer


@pytest.fixture(scope="session")
def private_server():
    with Server("--read-token", TOKEN) as running:
        yield running


@pytest.fixture
def busy_server():
    with BusyServer() as running:
        yield running
        running.release()
