"""Linters find nothing to say about the Dockerfile."""

import shutil
import subprocess
from pathlib import Path

import pytest

from harness.server import ROOT

DOCKERFILE = ROOT / "docker/Dockerfile"


def test_dockerfile_utils_passes_the_dockerfile():
    linter = Path(__file__).with_name("node_modules") / ".bin/dockerfile-utils"
    linted = subprocess.run([linter, "lint", DOCKERFILE], capture_output=True, text=True)
    # A warning does not change its status.
    assert (linted.returncode, linted.stdout + linted.stderr) == (0, "")


@pytest.mark.skipif(
    not shutil.which("hadolint"),
    reason="NOT RUN: hadolint is not on the PATH. Debian lacks it; its makers publish binaries",
)
def test_hadolint_passes_the_dockerfile():
    command = ["hadolint", "--failure-threshold", "style", DOCKERFILE]
    linted = subprocess.run(command, capture_output=True, text=True)
    assert linted.returncode == 0, linted.stdout + linted.stderr
