"""The command line, run in the current directory."""

import contextlib
import os
import shlex
import subprocess

from harness.server import binary

# Found before any test changes directory.
PROGRAM = binary().resolve()
SMALL = "v1,link,n=5,seed=42"

UNPRIVILEGED = ["setpriv", "--bounding-set=-all", "--inh-caps=-all"] if os.geteuid() == 0 else []
"""A command prefix under which file permissions hold, even for root."""


@contextlib.contextmanager
def running(line, env=None, **options):
    """`randlink` with the arguments in `line`. It is killed on leaving, if it has not ended."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    command = [PROGRAM, *shlex.split(line)]
    with subprocess.Popen(command, env=os.environ | (env or {}), **options) as process:
        try:
            yield process
        finally:
            process.kill()


def run(line, **options):
    """The exit status, the output, and the text of standard error."""
    with running(line, **options) as process:
        stdout, stderr = process.communicate(timeout=600)
    return process.returncode, stdout, stderr.decode()


def output(line, **options):
    """The output of a command that must succeed without a word."""
    status, stdout, stderr = run(line, **options)
    assert (status, stderr) == (0, "")
    return stdout


def shell(script, cwd, env=None, prefix=()):
    """Runs bash, with `randlink` on its path."""
    script = f'randlink() {{ "{PROGRAM}" "$@"; }}\n{script}'
    return subprocess.run(
        [*prefix, "bash", "-c", script],
        cwd=cwd,
        env=os.environ | (env or {}),
        capture_output=True,
        text=True,
        timeout=60,
    )
