"""The medium as its users see it."""

import numbers
import sys
import warnings
from collections.abc import Iterator
from concurrent.futures import Executor
from operator import index
from typing import TYPE_CHECKING, Any, NoReturn, Self, SupportsFloat, SupportsIndex, Unpack

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _indexing, _memory, _native, _product, _searches
from ._types import Edges, Floats, Neighbors, Points, Progress, Recipe, Rows, Walk, Walks, Whole

if TYPE_CHECKING:
    from scipy.sparse import csr_array
    from scipy.sparse.linalg import LinearOperator

_COMPARISONS = {np.equal, np.not_equal, np.less, np.less_equal, np.greater, np.greater_equal}

_PLAIN_AXES = [(-1,), (-2, -1), (-1,)], [(-2, -1)] * 3
"""What `x @= D` gives `np.matmul` as its `axes`, which are the default ones."""


class Medium(_native.Core):
    """An n × n matrix of random distances, read like a NumPy array and computed on demand.

    Give a permalink, or a recipe's fields, of which `n` and `seed` are required:

    >>> Medium("v1,map,n=1000,seed=42") == Medium(n=1000, seed=42, kind="map")
    True

    `D[key]` takes every key that NumPy takes, and costs in proportion to its result.

    `neighbors`, `edges`, `graph` and `walks` scan the medium, and share three options, none of
    which changes a result:

    - `threads`: by default `OMP_NUM_THREADS`, or else every core; with an executor, 1 a piece.
    - `progress`: `True` to show it, or a function to call with the fraction that is done.
    - `executor`: any `concurrent.futures.Executor`, to hand the scan's pieces to.
    """

    __slots__ = ("__weakref__",)

    ndim = 2
    dtype = np.dtype(np.float64)
    itemsize = dtype.itemsize

    if TYPE_CHECKING:

        def __new__(cls, permalink: str | None = None, **fields: Unpack[Recipe]) -> Self: ...

    @property
    def shape(self) -> tuple[int, int]:
        """(n, n)."""
        return self.n, self.n

    @property
    def size(self) -> int:
        """The number of entries, n²."""
        return self.n**2

    @property
    def nbytes(self) -> int:
        """The bytes that the matrix would take, if it were stored."""
        return self.size * self.itemsize

    @property
    def T(self) -> Self:
        """The medium itself, which is symmetric. A map has none."""
        if self.recipe["kind"] == "map":
            raise AttributeError("a map's transpose is not a medium: for D.T @ x, use x @ D")
        return self

    def replace(self, **fields: Unpack[Recipe]) -> Self:
        """The medium whose recipe has these fields changed. `None` removes a field."""
        # A permalink leaves the defaults out, so none stays behind where it has ceased to apply.
        _, kind, *parts = self.permalink.split(",")
        recipe: dict[str, Any] = dict(part.split("=") for part in (f"kind={kind}", *parts))
        for name, value in fields.items():
            is_known = name.lower() in Recipe.__annotations__
            # A misspelt name is refused only if it has a value.
            recipe[name.lower()] = "" if value is None and not is_known else value
        return type(self)(_native.Core(**recipe).permalink)

    def diagonal(self, offset: SupportsIndex = 0) -> Floats:
        """The entries (i, i + offset), as a new array."""
        return _indexing.diagonal(self, index(offset))

    def row(self, i: SupportsIndex, out: NDArray[Any] | None = None) -> Floats:
        """Row `i`, written into `out` if that is given: an array of n floats, in any layout."""
        if out is None:
            out = _memory.empty((self.n,))
        elif not isinstance(out, np.ndarray):
            raise TypeError(f"out must be a NumPy array, not {type(out).__name__}")
        elif out.shape != (self.n,):
            raise ValueError(f"out must have the shape {(self.n,)}, not {out.shape}")
        if out.dtype == self.dtype and out.flags.carray:
            _native.fill_row(self, index(i), 0, out)
        else:
            np.copyto(out, self.row(i))
        return out

    def points(self, rows: Rows = None) -> Floats:
        """A points model's coordinates, of shape (rows, dimension)."""
        return _native.coordinates(self, self._span(rows))

    def neighbors(
        self,
        k: Whole = 1,
        rows: Rows | Points = None,
        *,
        threads: Whole | None = None,
        progress: Progress = False,
        executor: Executor | None = None,
    ) -> Neighbors:
        """The `k` nearest other points of each point in `rows`. Ties go to the lower index.

        `rows` is a span, one point, or a list or array of points, and costs only those rows.
        """
        how = threads, progress, executor
        if isinstance(rows, int | np.integer) and not isinstance(rows, bool):
            return Neighbors(*_searches.run("neighbors_of_one", (self, k, int(rows)), *how))
        if rows is None or isinstance(rows, slice | range):
            return Neighbors(*_searches.run("neighbors", (self, k, self._span(rows)), *how))
        points = _indexing.points(rows, self.n)
        tables = _searches.run("neighbors_of_list", (self, k, points.ravel()), *how)
        return Neighbors(*(table.reshape(*points.shape, table.shape[1]) for table in tables))

    def edges(
        self,
        below: SupportsFloat | None = None,
        k: Whole | None = None,
        rows: Rows = None,
        *,
        threads: Whole | None = None,
        progress: Progress = False,
        executor: Executor | None = None,
    ) -> Edges:
        """The links shorter than `below`, or those to each point's `k` nearest.

        A pair is listed once, with i < j; a map's pairs are ordered, and include the diagonal.
        `rows` goes with `below`, and keeps the edges whose i is in it.
        """
        asked = (self, below, k, self._span(rows))
        return Edges(*_searches.run("edges", asked, threads, progress, executor))

    def graph(
        self,
        below: SupportsFloat | None = None,
        k: Whole | None = None,
        *,
        threads: Whole | None = None,
        progress: Progress = False,
        executor: Executor | None = None,
    ) -> "csr_array":
        """`edges` as a SciPy sparse array, with both directions unless this is a map.

        A distance of 0 is an explicit entry, which some of `scipy.sparse.csgraph` ignores.
        """
        try:
            from scipy.sparse import csr_array
        except ImportError as error:
            raise ImportError("graph needs SciPy: install it, or use edges") from error

        i, j, distance = self.edges(below, k, threads=threads, progress=progress, executor=executor)
        _memory.require(56 * len(i) + 8 * self.n)
        if self.n < 2**31:
            # Parts of csgraph take only these. SciPy widens them again if the entries are too many.
            i, j = i.astype(np.int32), j.astype(np.int32)
        if self.recipe["kind"] != "map":
            # With the lower triangle first, each row's columns come in order.
            i, j, distance = np.concatenate([j, i]), np.concatenate([i, j]), np.tile(distance, 2)
        return csr_array((distance, (i, j)), shape=self.shape)

    def walk(
        self,
        start: Whole,
        memory: Whole = 1,
        steps: Whole | None = None,
        temperature: SupportsFloat | None = None,
        walk_seed: Whole = 0,
    ) -> Walk:
        """The walk of a tourist who goes to the nearest point not among the last `memory`.

        Without `steps` it goes on until its cycle. At a `temperature` it moves at random, as
        `walk_seed` decides, and needs `steps`.
        """
        return Walk(*_native.walk(self, start, memory, steps, temperature, walk_seed or None))

    def walks(
        self,
        memory: Whole = 1,
        steps: Whole | None = None,
        *,
        threads: Whole | None = None,
        progress: Progress = False,
        executor: Executor | None = None,
    ) -> Walks:
        """How the deterministic walk from every start ends. It warns if `steps` cuts any short."""
        ends = Walks(*_searches.run("walks", (self, memory, steps), threads, progress, executor))
        if cut := np.count_nonzero(ends.period < 0):
            message = (
                f"{cut} of {self.n} walks found no cycle in {steps} steps, and have -1: "
                "raise steps, or leave it out"
            )
            warnings.warn(message, RuntimeWarning, stacklevel=2)
        return ends

    def matvec(
        self, x: ArrayLike, *, threads: Whole | None = None, progress: Progress = False
    ) -> NDArray[Any]:
        """`D @ x`, in one scan, for `x` of shape (n,) or (n, m), real or complex."""
        return _product.multiply(self, x, False, threads, progress)

    def rmatvec(
        self, x: ArrayLike, *, threads: Whole | None = None, progress: Progress = False
    ) -> NDArray[Any]:
        """The same with the matrix transposed, which differs only for a map."""
        return _product.multiply(self, x, True, threads, progress)

    def operator(self, *, threads: Whole | None = None) -> "LinearOperator":
        """As SciPy's `LinearOperator`, which multiplies a block of vectors in one scan."""
        try:
            from ._operator import MediumOperator
        except ImportError as error:
            raise ImportError("operator needs SciPy: install it, or use D @ x") from error
        return MediumOperator(self, threads, False)

    def __matmul__(self, x: ArrayLike) -> NDArray[Any]:
        return self.matvec(x)

    def __rmatmul__(self, x: ArrayLike) -> NDArray[Any]:
        x = np.asarray(x)
        if x.ndim < 2:
            return self.rmatvec(x)
        return self.rmatvec(x.swapaxes(-1, -2)).swapaxes(-1, -2)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("a medium is not stored, so an array of it is always a copy")
        whole = _native.block(self, (0, self.n), (0, self.n))
        if dtype is None or dtype == self.dtype:
            return whole
        _memory.require(self.size * np.dtype(dtype).itemsize)
        return whole.astype(dtype)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        # Without this, `x @ D` and `x < D` would have NumPy build the matrix in silence.
        if ufunc in _COMPARISONS:
            self._refuse_comparison()
        outs = options.get("out", ())
        if any(isinstance(given, Medium) for given in (*outs, options.get("where"))) or (
            method == "at" and inputs[0] is self
        ):
            raise TypeError("a medium cannot be written to, or be a mask: use np.asarray(D)")
        if ufunc is np.matmul and options.get("axes") in _PLAIN_AXES:
            del options["axes"]
        if ufunc is np.matmul and options.keys() <= {"out"}:
            left, right = inputs
            product = self.matvec(right) if left is self else self.__rmatmul__(left)
            return np.positive(product, out=outs) if outs else product
        arrays = (np.asarray(given) if isinstance(given, Medium) else given for given in inputs)
        return getattr(ufunc, method)(*arrays, **options)

    def _refuse_comparison(self, other: object = None) -> NoReturn:
        raise TypeError(
            "comparing a medium's entries would build the whole matrix: use D.edges(below=...) "
            "for its short links, or np.asarray(D) if it is small"
        )

    __lt__ = __le__ = __gt__ = __ge__ = _refuse_comparison

    def _refuse_scaling(self, other: object) -> Any:
        # NumPy's arrays and scalars take a medium as they take any array.
        if not isinstance(other, int | float) or isinstance(other, np.generic):
            return NotImplemented
        raise TypeError(
            "multiplying or dividing a medium would build the whole matrix: use "
            "D.replace(scale=...), or np.asarray(D) if it is small"
        )

    __mul__ = __rmul__ = __truediv__ = _refuse_scaling

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Medium):
            return self.permalink == other.permalink
        if isinstance(other, numbers.Number | np.ndarray | np.bool_ | list):
            self._refuse_comparison()
        return NotImplemented

    def __hash__(self) -> int:
        return hash(self.permalink)

    def __len__(self) -> int:
        return self.n

    def __iter__(self) -> Iterator[Floats]:
        return map(self.row, range(self.n))

    def __reversed__(self) -> Iterator[Floats]:
        return map(self.row, reversed(range(self.n)))

    def __repr__(self) -> str:
        return f"randlink.Medium({self.permalink!r})"

    def __reduce__(self) -> tuple[type[Self], tuple[str]]:
        return type(self), (self.permalink,)

    def __dask_tokenize__(self) -> tuple[str, str]:
        return "randlink", self.permalink

    @property
    def _numba_type_(self) -> object:
        """Numba asks an argument for this, so only its users ever import it."""
        if not sys.modules.get("numba"):
            raise AttributeError("only Numba has a use for _numba_type_")
        from ._numba import MEDIUM

        return MEDIUM

    def _select(self, key: object) -> Floats | np.float64:
        """`D[key]`, for the keys that are not a pair of integers in range."""
        if type(key) is int and -self.n <= key < self.n:
            return self.row(key)
        return _indexing.select(self, key)

    def _span(self, rows: Rows) -> tuple[int, int] | None:
        if rows is None:
            return None
        if not isinstance(rows, slice | range):
            raise TypeError(f"rows must be a slice or a range, such as range(10), not {rows!r}")
        if rows.step not in (None, 1):
            raise ValueError(f"rows must have a step of 1, not {rows.step}")
        if isinstance(rows, range):
            return rows.start, rows.stop
        start, stop, _ = rows.indices(self.n)
        return start, max(start, stop)
