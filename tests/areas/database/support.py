"""What the tests of the database share."""

import re

import pytest

from harness.server import ROOT, Server


def refusal(location, env=None, **options):
    """What a server says that must not start on this database."""
    with pytest.raises(RuntimeError, match="error: ") as stopped:
        Server("--database", str(location), env=env, **options).close()
    return str(stopped.value)


def documented(start):
    """The one command of the operations page that starts so, with its continuation lines."""
    page = (ROOT / "docs/operations.md").read_text(encoding="utf-8")
    (command,) = re.findall(rf"^{re.escape(start)}(?:.*\\\n)*.*", page, re.MULTILINE)
    return command
