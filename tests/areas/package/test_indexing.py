"""`D[key]` beside the same key on a stored matrix: values, types and errors."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as npst

from harness.reference import link_entry, link_span
from harness.seed import FRESH_SEED
from randlink import Medium
from tests.areas.package.support import KINDS, assert_same, stored

N = 5
SMALL = {kind: stored(kind, N) for kind in KINDS}
WIDE = {kind: stored(kind, 150) for kind in KINDS}
seeded = settings(max_examples=400, derandomize=not FRESH_SEED, database=None, deadline=None)


class Index:
    def __init__(self, value):
        self.value = value

    def __index__(self):
        return self.value


def assert_indexes_alike(medium, matrix, key):
    try:
        expected = matrix[key]
    except Exception as error:
        with pytest.raises(type(error)) as raised:
            medium[key]
        assert (raised.type, str(raised.value)) == (type(error), str(error))
    else:
        assert_same(medium[key], expected)


def laid_out(arrays):
    layouts = [
        np.asarray,
        np.ndarray.tolist,
        np.transpose,
        lambda array: np.flip(array) if array.ndim else array,
        lambda array: array.astype(array.dtype.newbyteorder()),
    ]
    return st.builds(lambda array, lay: lay(array), arrays, st.sampled_from(layouts))


def parts(n):
    near = st.integers(-n - 1, n)
    shapes = st.sampled_from([(), (0,), (1,), (2,), (2,), (3,), (2, 1), (1, 2), (2, 2), (0, 2)])
    mask_shapes = st.sampled_from([(), (n,), (n,), (n, n), (n + 1,), (0,), (n, 0), (1, n)])
    return st.one_of(
        near,
        st.builds(lambda value, cast: cast(value), near, st.sampled_from([np.int16, Index])),
        st.builds(slice, *[st.none() | near] * 2, st.sampled_from([None, 1, -1, 2, -3])),
        st.sampled_from([None, ..., True, False, slice(None)]),
        laid_out(npst.arrays(st.sampled_from(["i2", "i4", "i8"]), shapes, elements=near)),
        laid_out(npst.arrays(st.sampled_from(["u1", "u8"]), shapes, elements=st.integers(0, n))),
        laid_out(npst.arrays(bool, mask_shapes)),
    )


def keys(n):
    return parts(n) | st.tuples(parts(n), parts(n)) | st.lists(parts(n), max_size=4).map(tuple)


@settings(seeded, max_examples=2500)
@given(st.sampled_from(KINDS), keys(N))
def test_any_key_gives_what_a_stored_matrix_gives(kind, key):
    assert_indexes_alike(*SMALL[kind], key)


@seeded
@given(st.sampled_from(KINDS), keys(150))
def test_so_does_any_key_on_rows_wide_enough_to_be_read_as_runs(kind, key):
    assert_indexes_alike(*WIDE[kind], key)


@seeded
@given(npst.basic_indices((N, N), allow_newaxis=True) | npst.integer_array_indices((N, N)))
def test_hypothesis_s_own_valid_keys_give_the_same(key):
    medium, matrix = SMALL["map"]
    assert_same(medium[key], matrix[key])


ALL = slice(None)
ODD_KEYS = [
    *[1.0, "a", b"a", {}, {1}, [1.5], ["a"], [None], [[1], [1, 2]], np.array([]), np.float64(1)],
    *[2**63, -(2**63), 2**70, [2**70], (0, 2**64), (2**63 - 1, 0), np.uint64(2**64 - 1)],
    *[np.array([2**64 - 1], "u8"), np.array(2**64 - 1, "u8"), np.array([1], object)],
    *[slice(1.0), slice(0, 3, 0), slice(2**70), slice(0, 3, 2**70), (slice(0, 3, 2**70), [1])],
    *[(), [], [[]], range(3), ((0, 1), (2, 3)), (True, 1), (1, False), (np.True_, np.True_)],
    *[(True, ALL, [1, 2]), (ALL, True, [1, 2]), ([1, 2], ..., [3, 4]), (None, [1], None, 2)],
    *[(1, 2, ...), (..., ...), (slice(0), [N]), ([], [N]), ([], N), (False, [N]), (None,) * 70],
    *[(np.arange(2), 2**63), (np.arange(2), np.arange(3)), (np.arange(0), N)],
    *[[True, 1], np.ix_([0, 4], [1, 2, 3]), memoryview(b"\1\2"), np.ma.array([1, 2])],
]


@pytest.mark.parametrize("number", range(len(ODD_KEYS)))
def test_an_odd_key_is_taken_or_refused_as_numpy_does(number):
    assert_indexes_alike(*SMALL["map"], ODD_KEYS[number])


def test_more_pairs_than_one_batch_keep_their_order():
    medium, matrix = WIDE["map"]
    i, j = np.random.default_rng(0).integers(-150, 150, (2, 300, 400))
    for key in (i, j), (i.T, j.T.astype("i2")), (i[:, :1], j[0]), (i[::-1], 7), (ALL, j[:3]):
        assert_same(medium[key], matrix[key])


def test_a_part_of_the_largest_medium_costs_only_that_part():
    n = 2**32 - 1
    medium = Medium(n=n, seed=7)
    assert medium[-1, 5] == link_entry(n, 7, n - 1, 5)
    assert_same(medium[-2, -100:], link_span(n, 7, n - 2, n - 100, n))
    far = range(0, n, 10**9)
    expected = np.array([[link_entry(n, 7, i, j) for j in far] for i in far])
    assert_same(medium[:: 10**9, :: 10**9], expected)
    assert_same(medium[np.ix_(far, far)], expected)
    assert medium[:, :0].shape == (n, 0)
    with pytest.raises(IndexError, match=f"index {n} is out of bounds for axis 1 with size {n}"):
        medium[[0], [n]]


def test_a_result_is_the_caller_s_to_change_but_the_medium_is_not():
    medium, matrix = SMALL["link"]
    medium[1][:] = 9
    assert_same(medium[1], matrix[1])
    with pytest.raises(TypeError, match="assignment"):
        medium[1, 2] = 9
