"""Running the test programs, and what they must print, from NumPy and the paper's plain method."""

import os
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pytest

from harness.reference import link_matrix

PROGRAMS = Path(__file__).with_name("programs")
STRICT = "-Wall -Wextra -Werror -pedantic"
VALGRIND = ["valgrind", "--quiet", "--leak-check=full", "--error-exitcode=9", "--fair-sched=yes"]
# OpenMP's threads outlive the program, so Valgrind calls what they hold possibly lost.
DEFINITE = ["--show-leak-kinds=definite", "--errors-for-leak-kinds=definite"]
NATIVELY_AND_UNDER_VALGRIND, OPENMP_NATIVELY_AND_UNDER_VALGRIND = (
    pytest.mark.parametrize("under", [[], VALGRIND + leaks], ids=["natively", "under valgrind"])
    for leaks in ([], DEFINITE)
)
# Simulations are often debugged with these checks and traps, which the library must not trip.
TRAPS = f"{shlex.quote(str(PROGRAMS / 'traps.c'))} -lm"
COMPILERS = {
    ".c": f"cc -std=c99 {STRICT} {TRAPS}",
    ".cpp": f"c++ -std=c++11 {STRICT} {TRAPS}",
    ".f90": f"gfortran -std=f2008 {STRICT} -fcheck=all,no-array-temps"
    " -ffpe-trap=invalid,zero,overflow",
}


def run(*command, env=os.environ, **options):
    # An OpenMP thread that spins keeps the others from a busy core, and from Valgrind's only one.
    env = {"OMP_WAIT_POLICY": "passive"} | dict(env)
    return subprocess.run(
        [*map(str, command)], capture_output=True, text=True, timeout=300, env=env, **options
    )


def output(done):
    """What a program printed. The library prints nothing, so standard error must be empty."""
    assert (done.returncode, done.stderr) == (0, ""), done.stderr
    return done.stdout


def numbers(done):
    """Lines of a name and its numbers, as a dict."""
    lines = map(str.split, output(done).splitlines())
    return {name: [float(value) for value in values] for name, *values in lines}


def medium(kind, n, seed=42):
    """A permalink, its matrix, and its coordinates if it has any."""
    permalink, rng = f"v1,{kind},n={n},seed={seed}", np.random.default_rng(seed)
    if kind != "points":
        return permalink, link_matrix(n, seed) if kind == "link" else rng.random((n, n)), None
    points = rng.random((n, 2))
    matrix = np.sqrt(((points[:, None] - points) ** 2).sum(axis=2))
    return f"{permalink},dimension=2,boundary=open", matrix, points


def neighbors(matrix, k):
    return (matrix + np.diag(np.full(len(matrix), np.inf))).argsort(kind="stable")[:, :k]


def edges_below(matrix, below, is_map):
    return np.nonzero(matrix < below if is_map else np.triu(matrix < below, 1))


def edges_nearest(matrix, k, is_map):
    chosen = np.zeros(matrix.shape, bool)
    nearest = matrix.argsort(kind="stable")[:, :k] if is_map else neighbors(matrix, k)
    np.put_along_axis(chosen, nearest, True, axis=1)
    return np.nonzero(chosen if is_map else np.triu(chosen | chosen.T))


def walk(matrix, start, memory, steps=np.inf):
    """The path, the transient and the period, for a memory of 1 or more."""
    path, seen = [start], {}
    while (window := tuple(path[-memory:])) not in seen:
        if len(path) > steps:
            return path, -1, -1
        seen[window] = len(path)
        path.append(next(j for j in matrix[path[-1]].argsort() if j not in window))
    transient, period = seen[window] - memory, len(path) - seen[window]
    return path[: transient + period], transient, period


def walks(matrix, memory, steps=np.inf):
    """Each start's transient, period and attractor."""
    ends, lowest = [], {}
    for start in range(len(matrix)):
        path, transient, period = walk(matrix, start, memory, steps)
        cycle = path[transient:]
        turned = min(tuple(cycle[at:] + cycle[:at]) for at in range(len(cycle)))
        ends.append((transient, period, -1 if period < 0 else lowest.setdefault(turned, start)))
    return np.transpose(ends)


def walk_at_temperature(matrix, seed, start, memory, steps, temperature, walk_seed):
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(start, walk_seed)))
    path = [start]
    for _ in range(steps):
        weights = np.exp(-matrix[path[-1]] / temperature)
        weights[path[-memory:]] = 0
        sums = weights.cumsum()
        path.append(int(np.argmax(sums > rng.random() * sums[-1])))
    return path
