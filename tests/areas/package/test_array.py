"""A medium where NumPy, SciPy and Dask expect an array."""

import copy
import ctypes
import inspect
import multiprocessing
import pickle

import dask.array as da
import numpy as np
import pytest
from scipy.sparse.csgraph import maximum_bipartite_matching, minimum_spanning_tree
from scipy.sparse.linalg import LinearOperator, aslinearoperator, eigsh, svds

from randlink import Medium, _native
from tests.areas.package.support import KINDS, VARIANTS, assert_same, stored

N = 60


@pytest.fixture(params=KINDS)
def pair(request):
    return stored(request.param, N)


def test_it_describes_itself_as_its_matrix_does(pair):
    medium, matrix = pair
    for name in "shape", "ndim", "dtype", "size", "itemsize", "nbytes":
        assert getattr(medium, name) == getattr(matrix, name)
    assert len(medium) == medium.n == N
    assert_same(np.asarray(medium), matrix)
    assert_same(np.array(medium, "f4"), matrix.astype("f4"))
    assert_same(np.array(list(medium)), matrix)
    assert_same(next(reversed(medium)), matrix[-1])
    with pytest.raises(ValueError, match="copy"):
        np.asarray(medium, copy=False)


def test_its_diagonals_are_its_matrix_s(pair):
    medium, matrix = pair
    assert_same(medium.diagonal(), matrix.diagonal())
    for offset in 1, -7, N - 1, N, -2 * N:
        assert_same(medium.diagonal(offset), matrix.diagonal(offset))
    large, some = Medium(n=10**5, seed=1, kind="map"), np.arange(0, 10**5, 999)
    assert_same(large.diagonal()[some], large[some, some])


def test_it_is_its_own_transpose_unless_it_is_a_map(pair):
    medium, matrix = pair
    if np.array_equal(matrix, matrix.T):
        assert medium.T is medium
    else:
        with pytest.raises(AttributeError, match="x @ D"):
            _ = medium.T
    assert dict(inspect.getmembers(medium))["n"] == N


def test_an_answer_s_arrays_are_the_caller_s_to_keep_and_to_change():
    medium = Medium(n=N, seed=1)
    for ask in medium.neighbors, medium.walks, lambda: medium.edges(0.1):
        kept = [array[::-1] for array in ask()]
        for array, same in zip(kept, ask(), strict=True):
            assert same.flags.carray
            same += 1
            assert_same(pickle.loads(pickle.dumps(same)), array[::-1] + 1)


def test_an_answer_of_millions_is_widened_whole_on_any_threads():
    medium, matrix = stored("map", 1600)
    for threads in 1, 3:
        edges = medium.edges(0.9, threads=threads)
        assert_same(edges.i * 1600 + edges.j, np.flatnonzero(matrix < 0.9))
        assert_same(edges.distance, matrix[matrix < 0.9])


def test_an_answer_of_any_small_length_is_widened_whole():
    medium, matrix = stored("map", 6)
    for below in np.sort(matrix, axis=None):
        edges = medium.edges(below)
        assert_same(edges.i * 6 + edges.j, np.flatnonzero(matrix < below))
        assert all(column.flags.carray for column in edges)


def test_numpy_s_functions_convert_it(pair):
    medium, matrix = pair
    for function in np.min, np.exp, np.trace, lambda a: np.sum(a, axis=0), lambda a: matrix + a:
        assert_same(function(medium), function(matrix))
    with pytest.raises(TypeError, match="cannot be written"):
        np.exp(matrix, out=medium)


@pytest.mark.parametrize(
    "comparison",
    ["D == 0", "D != 0", "D < 0.1", "0.1 >= D", "x == D", "x < D", "np.less(D, 1)", "D <= D"],
)
def test_a_comparison_points_to_edges(comparison):
    with pytest.raises(TypeError, match="edges"):
        eval(comparison, {"D": Medium(n=10**6, seed=1), "x": np.ones(3), "np": np})


def test_equal_recipes_are_one_key_of_a_dict():
    medium = Medium("v1,link,n=1000000,seed=42")
    spelled = Medium(n=1e6, seed=np.uint8(42), kind="Link", scale=1, dimension=None)
    assert {medium: "found"}[spelled] == "found"
    assert medium not in [None, "glass", Medium(n=10**6, seed=43)]
    assert repr(spelled) == "randlink.Medium('v1,link,n=1000000,seed=42')"


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_recipe_a_pickle_and_a_copy_each_give_the_medium_back(variant):
    medium = Medium(f"v1,{variant},n=100,seed=42")
    medium.row(99)
    pickled = pickle.dumps(medium)
    assert len(pickled) < len(medium.permalink) + 60
    assert pickle.loads(pickled) == Medium(**medium.recipe) == copy.deepcopy(medium) == medium


def test_a_recipe_s_fields_have_python_s_types():
    quantiles = np.arange(6.0)[::2]
    medium = Medium(n=5, seed=2**128 - 1, distribution="table", quantiles=quantiles)
    assert medium.recipe == {
        "n": 5,
        "seed": 2**128 - 1,
        "kind": "link",
        "generator": "pcg64",
        "distribution": "table",
        "quantiles": [0.0, 2.0, 4.0],
        "scale": 1.0,
    }
    with pytest.raises(ValueError, match="seed is required"):
        Medium(n=5)
    with pytest.raises(ValueError, match="not both"):
        Medium(medium.permalink, seed=1)


def test_numpy_s_print_options_change_no_recipe():
    with np.printoptions(legacy="1.13"):
        assert Medium(n=5, seed=1, scale=np.float64(1 / 3)).recipe["scale"] == 1 / 3


def test_a_row_goes_into_an_array_of_any_layout(pair):
    medium, matrix = pair
    unaligned = np.zeros(8 * N + 1, "u1")[1:].view("f8")
    strided = np.empty((N, 3))[::-1, 1]
    for out in np.empty(N), strided, unaligned, np.empty(N, ">f8"), np.empty(N, "f4"):
        assert medium.row(np.int32(-2), out=out) is out
        assert_same(out, matrix[-2].astype(out.dtype))


def test_arrays_in_shared_memory_serve_as_rows_and_as_indices(pair):
    medium, matrix = pair
    out = np.ctypeslib.as_array(multiprocessing.RawArray("d", N))
    assert_same(medium.row(3, out), matrix[3])
    indices = np.ctypeslib.as_array(multiprocessing.RawArray(ctypes.c_int64, 40_000))
    indices[:] = np.arange(40_000) % N
    assert_same(medium[indices, indices[::-1].copy()], matrix[indices, indices[::-1]])


def test_a_bad_row_or_a_bad_out_is_refused_and_nothing_is_written():
    medium, out = Medium(n=N, seed=1), np.zeros(N)
    for i in N, -N - 1, 2**70:
        with pytest.raises(IndexError, match=f"index {i} is out of range"):
            medium.row(i, out)
    with pytest.raises(ValueError, match="shape"):
        medium.row(0, out[1:])
    with pytest.raises(ValueError, match="read-only"):
        medium.row(0, np.broadcast_to(out, N))
    for wrong in [0.0] * N, np.zeros(N, int):
        with pytest.raises(TypeError):
            medium.row(0, wrong)
    assert not out.any()


@pytest.mark.parametrize("shape", [(N,), (N, 1), (N, 3), (N, 0), (2, N, 3)])
@pytest.mark.parametrize("dtype", ["f8", "c16", "f4", "i2"])
def test_products_from_either_side_are_numpy_s(pair, shape, dtype):
    medium, matrix = pair
    real, imaginary = 9 * np.random.default_rng(0).random((2, *shape))
    x = (real + 1j * imaginary if dtype == "c16" else real).astype(dtype)[::-1]
    left = x.swapaxes(-1, -2) if x.ndim > 1 else x
    for ours, theirs in [
        (medium @ x, matrix @ x),
        (medium.matvec(x), matrix @ x),
        (medium.rmatvec(x), matrix.T @ x),
        (left @ medium, left @ matrix),
        (np.matmul(left, medium), left @ matrix),
        (np.matmul(medium, x, out=np.empty_like(matrix @ x)), matrix @ x),
    ]:
        np.testing.assert_allclose(ours, theirs, rtol=1e-13, strict=True)


@pytest.mark.parametrize("shape", [(N,), (3, N), (2, 3, N)])
def test_a_product_in_place_builds_no_matrix(pair, shape, monkeypatch):
    medium, matrix = pair
    monkeypatch.delattr(_native, "block")
    x = same = np.random.default_rng(0).random(shape)
    expected = x @ matrix
    x @= medium
    assert x is same
    np.testing.assert_allclose(x, expected, rtol=1e-13)


@pytest.mark.parametrize("kind", KINDS)
def test_a_large_product_has_the_same_bits_on_any_threads(kind):
    medium, matrix = stored(kind, 2100)
    x = np.random.default_rng(0).random(2100)
    np.testing.assert_allclose(x.tolist() @ medium, x @ matrix, rtol=1e-13)
    for multiply in medium.matvec, medium.rmatvec:
        assert_same(multiply(x, threads=1), multiply(x, threads=3))


def test_a_product_with_the_wrong_thing_is_refused_before_any_matrix_is_built():
    medium = Medium(n=10**6, seed=1)
    for product in "D @ x", "x @ D", "np.matmul(x, D)", "D @ 2":
        with pytest.raises(ValueError, match="vectors of 1000000 entries"):
            eval(product, {"D": medium, "x": np.ones(3), "np": np})
    with pytest.raises(TypeError, match="numbers"):
        medium @ ["a"]


def test_scipy_takes_it_as_a_linear_operator():
    medium, matrix = stored("link", 200)
    largest = eigsh(medium, k=3, which="LA", v0=np.ones(200), return_eigenvectors=False)
    np.testing.assert_allclose(np.sort(largest), np.linalg.eigvalsh(matrix)[-3:])
    medium, matrix = stored("map", 200)
    singular = svds(medium, k=2, v0=np.ones(200), return_singular_vectors=False)
    np.testing.assert_allclose(np.sort(singular), np.linalg.svd(matrix, compute_uv=False)[1::-1])


@pytest.mark.filterwarnings("ignore:Calling .* on 'column vectors'")
@pytest.mark.parametrize("shape", [(N,), (N, 1), (N, 3), (3, N), (N, N), (2, N, N)])
def test_its_operator_does_what_the_stored_matrix_s_does_in_one_scan(pair, shape, monkeypatch):
    """From SciPy 1.18 on, `matvec` takes a batch of rows, and before that it refuses one."""
    medium, matrix = pair
    scans, product = [], _native.product
    monkeypatch.setattr(_native, "product", lambda *given: scans.append(1) or product(*given))
    real, imaginary = np.random.default_rng(0).random((2, *shape))
    x, ours, theirs = real + 1j * imaginary, medium.operator(), aslinearoperator(matrix)
    for use in [
        *(f"A.{method}(x)" for method in ("matvec", "rmatvec", "matmat", "rmatmat")),
        *("A @ x", "x @ A", "A.T @ x", "A.H.matvec(x)", "A.T.T @ x", "(2 * A) @ x"),
    ]:
        try:
            expected = eval(use, {"A": theirs, "x": x})
        except ValueError:
            with pytest.raises(ValueError):
                eval(use, {"A": ours, "x": x})
        else:
            scans.clear()
            np.testing.assert_allclose(eval(use, {"A": ours, "x": x}), expected, 1e-13, strict=True)
            assert len(scans) == 1


def test_its_operator_goes_to_solvers_and_to_other_processes():
    medium, matrix = stored("map", 200)
    operator = pickle.loads(pickle.dumps(medium.operator(threads=1)))
    assert isinstance(operator, LinearOperator)
    assert (operator.shape, operator.dtype) == (matrix.shape, matrix.dtype)
    singular = svds(operator, k=2, v0=np.ones(200), return_singular_vectors=False)
    np.testing.assert_allclose(np.sort(singular), np.linalg.svd(matrix, compute_uv=False)[1::-1])


def test_dask_takes_it_as_an_array(pair):
    medium, matrix = pair
    array = da.from_array(medium, chunks=(25, 16))
    assert_same(array.compute(), matrix)
    assert_same(array[::7, [3, 50]].max(axis=1).compute(), matrix[::7, [3, 50]].max(axis=1))
    assert array.name == da.from_array(Medium(medium.permalink), chunks=(25, 16)).name


def test_dask_reads_only_the_chunks_that_it_needs():
    medium = Medium(n=10**6, seed=42)
    assert da.from_array(medium, chunks=10**4)[123456, 654321].compute() == 0.15087147626392639


def test_a_graph_is_the_stored_matrix_s_short_entries(pair):
    medium, matrix = pair
    graph = medium.graph(below=0.2)
    assert (graph.format, graph.indices.dtype, graph.indptr.dtype) == ("csr", "i4", "i4")
    assert graph.has_canonical_format
    assert_same(graph.toarray(), np.where(matrix < 0.2, matrix, 0))
    assert len(maximum_bipartite_matching(graph)) == N
    assert medium.graph(below=1e-12).nnz == 0


def test_a_graph_holds_the_whole_matrix_s_spanning_tree():
    medium, matrix = stored("link", 500)
    for graph in medium.graph(below=0.04), medium.graph(k=12):
        assert minimum_spanning_tree(graph).sum() == pytest.approx(
            minimum_spanning_tree(matrix).sum(), rel=1e-13
        )


def test_a_distance_of_zero_stays_in_a_graph():
    # The smallest float scales a draw of up to one half to 0.
    medium, matrix = Medium(n=N, seed=42, scale=5e-324), stored("link", N)[1]
    graph = medium.graph(below=5e-324)
    assert graph.nnz == np.count_nonzero(matrix <= 0.5) - N
    assert not graph.data.any()


def test_rows_are_a_slice_as_in_indexing_or_a_range_that_must_fit():
    medium, _ = stored("points", N)
    points = np.random.default_rng(42).random((N, 2))
    for rows in slice(None), slice(-7, None), slice(50, 99), slice(9, 3), range(3, 9):
        assert_same(medium.points(rows), points[rows])
        assert_same(medium.neighbors(2, rows).indices, medium.neighbors(2).indices[rows])
    for rows in slice(0, 9, 2), range(9, 3, -1), range(-1, 3), range(N + 1):
        with pytest.raises(ValueError, match="rows"):
            medium.neighbors(rows=rows)
    with pytest.raises(TypeError, match="slice or a range"):
        medium.edges(0.1, rows=[1, 2])
