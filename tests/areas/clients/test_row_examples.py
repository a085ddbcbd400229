"""The examples that fetch rows, in Python, C and Fortran."""

import subprocess
import time

import pytest
import requests
from scipy.sparse import lil_array
from scipy.sparse.csgraph import dijkstra

from harness.reference import link_span
from tests.areas.clients.support import (
    EXAMPLES,
    TOKEN,
    Relay,
    finish,
    medium,
    output,
    python_example,
    run,
    start,
)

# Rows this long are sent in several pieces, and so count against --max-streams.
N = 20_000
PERMALINK = f"v1,link,n={N},seed=42"
COMPILERS = {
    "c": ["cc", "-std=c11", "-pedantic", EXAMPLES / "nearest.c"],
    "fortran": ["gfortran", EXAMPLES / "randlink.f90", EXAMPLES / "nearest.f90"],
}


def row(i):
    return link_span(N, 42, i, 0, N)


class Epidemic:
    program = python_example("epidemic.py")

    def command(self, model, count=6):
        return [*self.program, model, count]

    def check(self, printed, count=6):
        """Only infected points pass the infection on, so SciPy needs no row but theirs."""
        graph = lil_array((N, N))
        for line in printed.splitlines():
            point = int(line.split()[0])
            graph[point] = row(point)
        self.check_on(graph.tocsr(), printed, count)

    def check_on(self, graph, printed, count):
        times = dijkstra(graph, indices=0)
        assert printed.splitlines() == [f"{j} {times[j]}" for j in times.argsort()[:count]]


class Nearest:
    """`first` is the language's first index. Every `i` here is the server's."""

    def __init__(self, program, first):
        self.program, self.first = program, first

    def command(self, model, i=12_345, n=N):
        return [self.program, model, n, i + self.first]

    def check(self, printed, i=12_345):
        nearest, distance, total = printed.split()
        distances = row(i)
        j = distances.argsort()[1]
        assert (int(nearest), float(distance)) == (j + self.first, distances[j])
        assert float(total) == pytest.approx(distances.sum(), rel=1e-12)


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    folder, built = tmp_path_factory.mktemp("examples"), {"python": Epidemic()}
    for language, compiler in COMPILERS.items():
        flags = ["-Wall", "-Wextra", "-Werror", "-lcurl", "-o", language]
        subprocess.run([*compiler, EXAMPLES / "fetch_row.c", *flags], cwd=folder, check=True)
        built[language] = Nearest(folder / language, first=int(language == "fortran"))
    return built


@pytest.fixture(params=["python", *COMPILERS])
def example(request, examples):
    return examples[request.param]


@pytest.fixture(params=list(COMPILERS))
def nearest(request, examples):
    return examples[request.param]


def assert_fails(done, cause):
    assert (done.returncode, done.stdout) == (1, "")
    assert cause in done.stderr


@pytest.mark.parametrize("kind", ["link", "map"])
def test_the_epidemic_infects_every_point_at_scipy_s_shortest_path_time(server, kind):
    permalink, matrix, _ = medium(kind, 60)
    printed = output(run(*Epidemic().command(f"{server.url}/models/{permalink}", 1000)))
    Epidemic().check_on(matrix, printed, 60)


def test_the_epidemic_fetches_all_its_rows_over_one_connection(server):
    with Relay(server) as relay:
        printed = output(run(*Epidemic().command(f"{relay.url}/models/{PERMALINK}", 20)))
    Epidemic().check(printed, 20)
    assert len(relay.connections) == 1


def test_the_epidemic_keeps_its_medium_when_the_name_is_deleted_in_mid_run(busy_server):
    model = f"{busy_server.url}/models/medium"
    requests.post(f"{busy_server.url}/models", json={"id": "medium", "permalink": PERMALINK})
    process = start(*Epidemic().command(model))
    busy_server.await_refusals(1)
    assert requests.delete(model).status_code == 204
    busy_server.release()
    Epidemic().check(output(finish(process)))


@pytest.mark.parametrize("i", [0, 1, 12_345, N - 1])
def test_c_and_fortran_find_numpy_s_nearest_neighbour_in_their_own_numbering(server, nearest, i):
    nearest.check(output(run(*nearest.command(f"{server.url}/models/{PERMALINK}", i))), i)


@pytest.mark.parametrize("i", [-1, N])
def test_c_and_fortran_refuse_an_index_just_outside_their_own_numbering(server, nearest, i):
    done = run(*nearest.command(f"{server.url}/models/{PERMALINK}", i))
    assert (done.returncode, done.stdout) == (2, "")
    assert f"I from {nearest.first} to N" in done.stderr


@pytest.mark.parametrize("i", ["1,000", "12 345", "1/2"])
def test_c_and_fortran_refuse_an_index_of_which_only_the_start_is_a_number(server, nearest, i):
    done = run(nearest.program, f"{server.url}/models/{PERMALINK}", N, i)
    assert (done.returncode, done.stdout) == (2, "")


@pytest.mark.parametrize(("n", "cause"), [(N - 1, "longer than n"), (N + 1, "shorter than n")])
def test_c_and_fortran_refuse_a_row_that_does_not_fit_their_array(server, nearest, n, cause):
    assert_fails(run(*nearest.command(f"{server.url}/models/{PERMALINK}", n=n)), cause)


def test_an_example_waits_as_retry_after_says_and_then_gets_its_rows(busy_server, example):
    began = time.monotonic()
    process = start(*example.command(f"{busy_server.url}/models/{PERMALINK}"))
    busy_server.await_refusals(3)
    waited = time.monotonic() - began
    busy_server.release()
    example.check(output(finish(process)))
    # Retry-After is 1 s. A lower bound holds however loaded the machine is.
    assert waited >= 2


def test_a_cut_answer_is_an_error(server, example):
    with Relay(server, limit=8 * N) as relay:
        done = run(*example.command(f"{relay.url}/models/{PERMALINK}"))
    assert done.returncode == 1
    # The epidemic names its first point before it needs a row.
    assert done.stdout in ("", "0 0.0\n")
    assert any(cause in done.stderr for cause in ("partial file", "IncompleteRead"))


def test_an_unknown_model_is_an_error_in_the_server_s_words(server, example):
    model = f"{server.url}/models/no-such-medium"
    assert_fails(run(*example.command(model)), requests.get(model).json()["code"])


def test_an_example_sends_the_token_from_its_environment(private_server, example):
    model = f"{private_server.url}/models/{PERMALINK}"
    example.check(output(run(*example.command(model), token=TOKEN)))
    assert_fails(run(*example.command(model)), requests.get(model).json()["code"])
