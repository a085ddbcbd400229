"""What the tests of the database and of the server's surroundings share."""

import os
import re
import subprocess

import pytest

from harness.server import ROOT, Server
from tests.areas.cli.program import PROGRAM
from tests.areas.service.support import TEST_TIMEOUT

UNPRIVILEGED = ["setpriv", "--bounding-set=-all", "--inh-caps=-all"] if os.geteuid() == 0 else []
"""A command prefix under which file permissions hold, even for root."""


def refusal(location, env=None, **options):
    """What a server says that must not start on this database."""
    with pytest.raises(RuntimeError, match="error: ") as stopped:
        Server("--database", str(location), env=env, **options).close()
    return str(stopped.value)


def shell(script, cwd, env=None, prefix=()):
    """Runs bash, with `randlink` on its path."""
    script = f'randlink() {{ "{PROGRAM}" "$@"; }}\n{script}'
    return subprocess.run(
        [*prefix, "bash", "-c", script],
        cwd=cwd,
        env=os.environ | (env or {}),
        capture_output=True,
        text=True,
        timeout=TEST_TIMEOUT,
    )


def documented(start):
    """The one command of the operations page that starts so, with its continuation lines."""
    page = (ROOT / "docs/operations.md").read_text(encoding="utf-8")
    (command,) = re.findall(rf"^{re.escape(start)}(?:.*\\\n)*.*", page, re.MULTILINE)
    return command
