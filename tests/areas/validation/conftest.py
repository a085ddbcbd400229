import shutil

import pytest

from harness.server import ROOT


@pytest.fixture
def docs(tmp_path):
    """A copy of the page, for a command to rewrite."""
    shutil.copy(ROOT / "docs/validation.md", tmp_path)
    return tmp_path
