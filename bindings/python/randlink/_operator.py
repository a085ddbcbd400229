"""A medium as SciPy's `LinearOperator`."""

# mypy: allow-subclassing-any

from typing import Any

from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator

from . import _native, _product
from ._types import Whole


class MediumOperator(LinearOperator):
    """It defines only the product with columns, which means the same in every release of SciPy.

    SciPy derives `matvec` from that, with its own idea of a batch of vectors.
    """

    def __init__(self, medium: _native.Core, threads: Whole | None, transposed: bool) -> None:
        super().__init__("float64", (medium.n, medium.n))
        self._medium, self._threads, self._transposed = medium, threads, transposed

    def _matmat(self, x: NDArray[Any]) -> NDArray[Any]:
        return _product.multiply(self._medium, x, self._transposed, self._threads, False)

    def _transpose(self) -> "MediumOperator":
        return MediumOperator(self._medium, self._threads, not self._transposed)

    _adjoint = _transpose
