from collections import Counter

import pytest

from harness.server import Server


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    """Side by side, the files with few tests go first: they are the slow ones, and one that began
    last would keep the other workers waiting."""
    if hasattr(config, "workerinput"):
        tests_in = Counter(item.path for item in items)
        items.sort(key=lambda item: (tests_in[item.path], item.path))


@pytest.fixture(scope="session")
def server():
    """One server with default flags, for tests that neither break it nor list its names."""
    with Server() as running:
        yield running
