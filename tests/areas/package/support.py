"""Recipes, stored matrices to compare with, and fresh interpreters."""

import os
import subprocess
import sys
import textwrap

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from harness.reference import link_matrix
from randlink import Medium

needs_unix = pytest.mark.skipif(sys.platform == "win32", reason="it needs Unix")
needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux")

KINDS = ["link", "map", "points"]

VARIANTS = [
    "link",
    "link,distribution=exponential,scale=2.5",
    "link,distribution=table,quantiles=1_2_7",
    "link,generator=minstd",
    "link,layout=tiled,distribution=normal",
    "map",
    "map,distribution=sign",
    "map,generator=drand48,distribution=power,pseudo_dimension=2.5",
    "points,dimension=2",
    "points,dimension=5,boundary=open,distribution=exponential,scale=3",
]


def stored(kind, n, seed=42):
    """A medium, and its matrix from NumPy and SciPy alone."""
    rng = np.random.default_rng(seed)
    if kind == "points":
        medium = Medium(n=n, seed=seed, kind=kind, dimension=2, boundary="open")
        return medium, squareform(pdist(rng.random((n, 2))))
    matrix = link_matrix(n, seed) if kind == "link" else rng.random((n, n))
    return Medium(n=n, seed=seed, kind=kind), matrix


def nearest(matrix, k):
    """Each row's k least entries off the diagonal, and their columns."""
    others = np.where(np.eye(len(matrix), dtype=bool), np.inf, matrix)
    indices = np.argsort(others, kind="stable")[:, :k].astype(np.int64)
    return np.take_along_axis(matrix, indices, axis=1), indices


def assert_same(ours, theirs):
    """The same type, shape and bits."""
    assert type(ours) is type(theirs)
    assert (ours.dtype, ours.shape) == (theirs.dtype, theirs.shape)
    assert ours.tobytes() == theirs.tobytes()


def assert_all_same(ours, theirs):
    for mine, other in zip(ours, theirs, strict=True):
        assert_same(mine, other)


def command(code):
    return [sys.executable, "-c", textwrap.dedent(code)]


def output(arguments, cwd=None, **env):
    """What a command prints, if it succeeds."""
    env = os.environ | {"PYTHONIOENCODING": "utf-8"} | env  # On Windows a pipe has no Greek.
    done = subprocess.run(
        arguments, cwd=cwd, env=env, capture_output=True, encoding="utf-8", timeout=900
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
