from collections.abc import Callable, Mapping, Sequence
from typing import Any, Self, SupportsFloat, TypeAlias, final, overload

import numpy as np
from numpy.typing import NDArray
from typing_extensions import disjoint_base

from ._types import Floats, Indices, Whole

__all__ = [
    "SYMBOLS",
    "Core",
    "Search",
    "__version__",
    "block",
    "coordinates",
    "fill_pairs",
    "fill_row",
    "kernel",
    "product",
    "set_cache_size",
    "spell",
    "walk",
]

_Span: TypeAlias = tuple[int, int]
_Report: TypeAlias = Callable[[float], object] | None

__version__: str
kernel: str
SYMBOLS: list[tuple[str, int]]

@disjoint_base
class Core:
    def __new__(cls, permalink: str | None = None, **fields: object) -> Self: ...
    @property
    def n(self) -> int: ...
    @property
    def _address(self) -> int: ...
    @property
    def _n(self) -> int: ...
    @property
    def permalink(self) -> str: ...
    @property
    def recipe(self) -> dict[str, Any]: ...
    @overload
    def __getitem__(
        self, key: tuple[int | np.integer[Any], int | np.integer[Any]], /
    ) -> np.float64: ...
    @overload
    def __getitem__(self, key: Any, /) -> Floats: ...

@final
class Search:
    @staticmethod
    def neighbors(medium: Core, k: Whole, rows: _Span | None) -> Search: ...
    @staticmethod
    def neighbors_of_one(medium: Core, k: Whole, point: int) -> Search: ...
    @staticmethod
    def neighbors_of_list(medium: Core, k: Whole, indices: Indices) -> Search: ...
    @staticmethod
    def edges(
        medium: Core, below: SupportsFloat | None, k: Whole | None, rows: _Span | None
    ) -> Search: ...
    @staticmethod
    def walks(medium: Core, memory: Whole, steps: Whole | None) -> Search: ...
    def require_memory(self) -> None: ...
    def effort(self) -> int: ...
    def most_shares(self) -> int: ...
    def answer(self, threads: Whole | None, report: _Report) -> list[NDArray[Any]]: ...
    def share(self, index: int, count: int, threads: Whole) -> bytes: ...
    def merge(self, shares: Sequence[bytes], threads: Whole | None) -> list[NDArray[Any]]: ...

def block(medium: Core, rows: _Span, cols: _Span) -> Floats: ...
def coordinates(medium: Core, rows: _Span | None) -> Floats: ...
def fill_pairs(medium: Core, i: NDArray[Any], j: NDArray[Any], out: NDArray[Any]) -> None: ...
def fill_row(medium: Core, i: int, first: int, out: Floats) -> None: ...
def product(
    medium: Core, vectors: Floats, transposed: bool, threads: Whole | None, report: _Report
) -> Floats: ...
def set_cache_size(size: Whole) -> None: ...
def spell(fields: Mapping[str, object]) -> list[tuple[str, str]]: ...
def walk(
    medium: Core,
    start: Whole,
    memory: Whole,
    steps: Whole | None,
    temperature: SupportsFloat | None,
    walk_seed: Whole | None,
) -> tuple[Indices, int | None, int | None]: ...
