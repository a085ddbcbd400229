"""A medium inside Numba's compiled functions, which call the library with no GIL."""

# Numba's extension API has no annotations.
# mypy: allow-untyped-calls, allow-untyped-decorators, allow-subclassing-any

import hashlib
import operator
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from llvmlite import binding
from llvmlite.ir import FunctionType
from numba import extending, types
from numba.core import cgutils, ir
from numba.core.imputils import lower_constant
from numba.core.rewrites.registry import Rewrite, register_rewrite

from . import _native
from ._types import Neighbors


def _build() -> str:
    """What compiled code depends on: this file, which is compiled into it, and what that calls."""
    digest = hashlib.sha256()
    for file in __file__, _native.__file__:
        with suppress(OSError):  # A frozen program has no source.
            digest.update(Path(file).read_bytes())
    return f"{_native.__version__}-{digest.hexdigest()[:16]}"


class MediumType(types.Type):
    """Its name is part of the key to Numba's cache, so one build never loads another's code."""

    def __init__(self) -> None:
        super().__init__(f"randlink.Medium-{_build()}")


MEDIUM = MediumType()


@extending.register_model(MediumType)
class _MediumModel(extending.models.StructModel):
    """`owner` holds a reference to `parent`, which keeps the medium at `address` alive."""

    def __init__(self, manager: Any, numba_type: MediumType) -> None:
        members = [
            ("address", types.uintp),
            ("n", types.int64),
            ("parent", types.pyobject),
            ("owner", types.MemInfoPointer(types.voidptr)),
        ]
        super().__init__(manager, numba_type, members)


extending.make_attribute_wrapper(MediumType, "address", "_address")
extending.make_attribute_wrapper(MediumType, "n", "n")


@extending.unbox(MediumType)
def _unbox(numba_type: MediumType, parent: Any, c: Any) -> Any:
    medium = cgutils.create_struct_proxy(numba_type)(c.context, c.builder)
    for member, attribute in ("address", "_address"), ("n", "_n"):
        value = c.pyapi.object_getattr_string(parent, attribute)
        with cgutils.if_likely(c.builder, cgutils.is_not_null(c.builder, value)):
            setattr(medium, member, c.pyapi.long_as_longlong(value))
            c.pyapi.decref(value)
    medium.parent = parent
    medium.owner = c.pyapi.nrt_meminfo_new_from_pyobject(cgutils.voidptr_t(None), parent)
    return extending.NativeValue(medium._getvalue(), is_error=c.pyapi.c_api_error())


@extending.box(MediumType)
def _box(numba_type: MediumType, value: Any, c: Any) -> Any:
    parent = cgutils.create_struct_proxy(numba_type)(c.context, c.builder, value=value).parent
    c.pyapi.incref(parent)
    c.context.nrt.decref(c.builder, numba_type, value)
    return parent


_globals: list[_native.Core] = []
"""The media that compiled code reads as constants. It may run until the process ends."""


@lower_constant(MediumType)
def _constant(context: Any, builder: Any, numba_type: MediumType, value: _native.Core) -> Any:
    _globals.append(value)
    medium = cgutils.create_struct_proxy(numba_type)(context, builder)
    # Numba does not cache a function that holds such an address.
    address = context.add_dynamic_addr(builder, value._address, info="a medium")
    medium.address = builder.ptrtoint(address, cgutils.intp_t)
    medium.n = context.get_constant(types.int64, value._n)
    medium.parent = context.add_dynamic_addr(builder, id(value), info="a medium's object")
    return medium._getvalue()


# A cache can hold a call by name, where a pointer would turn it off.
for _name, _address in _native.SYMBOLS:
    binding.add_symbol(_name, _address)

_distance: Any = types.ExternalFunction(
    "randlink_numba_distance", types.float64(types.uintp, types.int64, types.int64, types.uint8)
)
_fill_row: Any = types.ExternalFunction(
    "randlink_numba_row", types.void(types.uintp, types.int64, types.voidptr, types.uintp)
)
_fill_neighbors: Any = types.ExternalFunction(
    "randlink_numba_neighbors",
    types.void(types.uintp, types.int64, types.voidptr, types.voidptr, types.uintp),
)


@extending.intrinsic
def _is_default_mode(typing_context: Any) -> Any:
    """Declared as a constant, so that LLVM asks once before a loop, on the thread that runs it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        shape, name = FunctionType(cgutils.int8_t, []), "randlink_numba_is_default_mode"
        function = cgutils.get_or_insert_function(builder.module, shape, name)
        # llvmlite's own `add` does not know the last two.
        set.update(function.attributes, ["readnone", "nounwind", "speculatable", "willreturn"])
        return builder.call(function, [])

    return types.uint8(), generate


@extending.register_jitable
def _signed(index: Any) -> Any:
    """An unsigned index past 2^63 stays out of range, where a cast would make it wrap."""
    signed = np.int64(index)
    return np.int64(2**62) if index > 0 and signed < 0 else signed


@extending.register_jitable
def _new_row(medium: Any, i: Any) -> Any:
    return medium.row(i, np.empty(medium.n))


@extending.overload(operator.getitem)
def _getitem(medium: Any, key: Any) -> Any:
    def row(medium: Any, key: Any) -> Any:
        return _new_row(medium, key)

    def entry(medium: Any, key: Any) -> Any:
        is_default: Any = _is_default_mode()  # type: ignore[call-arg]
        return _distance(medium._address, _signed(key[0]), _signed(key[1]), is_default)

    if medium != MEDIUM:
        return None
    if isinstance(key, types.Integer):
        return row
    is_pair = isinstance(key, types.BaseTuple) and len(key) == 2
    return entry if is_pair and all(isinstance(index, types.Integer) for index in key) else None


@register_rewrite("after-inference")
class _RowsForPrange(Rewrite):
    """Corrects two guesses that Numba makes about a row when it compiles with `parallel=True`.

    It takes `D[0]` for a view, and moves it out of a `prange`, whose iterations then all write to
    one row. So that becomes a call, which it does not move. And it takes the result of
    `D.row(i, out)` for a new array, and drops writes to it as dead. So that becomes `out` itself.
    """

    def __init__(self, state: Any) -> None:
        self._state = state
        self._written: set[str] = set()

    def match(self, function: Any, block: Any, typemap: Any, calltypes: Any) -> bool:
        self._block = block
        self._changes = [
            (at, change)
            for at, step in enumerate(block.body)
            if isinstance(step, ir.Assign) and (change := self._change_for(step))
        ]
        return bool(self._changes)

    def apply(self) -> Any:
        for at, change in reversed(self._changes):
            self._block.body[at : at + 1] = change()
        return self._block

    def _change_for(self, step: Any) -> Callable[[], list[Any]] | None:
        value, typemap = step.value, self._state.typemap
        if not (isinstance(value, ir.Expr) and self._is_array(step.target)):
            return None
        if value.op in ("getitem", "static_getitem") and typemap[value.value.name] == MEDIUM:
            return partial(self._as_call, step)
        if value.op == "call" and getattr(typemap[value.func.name], "this", None) == MEDIUM:
            out = next(filter(self._is_array, [*value.args, *dict(value.kws).values()]), None)
            if out is not None and step.target.name not in self._written:
                return partial(self._as_out, step, out)
        return None

    def _is_array(self, variable: Any) -> bool:
        return isinstance(self._state.typemap.get(variable.name), types.Array)

    def _variable(self, numba_type: Any, place: Any) -> Any:
        variable = self._block.scope.redefine("$randlink", place)
        self._state.typemap[variable.name] = numba_type
        self._written.add(variable.name)
        return variable

    def _as_call(self, step: Any) -> list[Any]:
        state, old, place = self._state, step.value, step.loc
        arguments = [old.value, old.index if old.op == "getitem" else old.index_var]
        function_type = state.typingctx.resolve_value_type(_new_row)
        function = self._variable(function_type, place)
        call = ir.Expr.call(function, arguments, (), place)
        state.calltypes[call] = state.typingctx.resolve_function_type(
            function_type, [state.typemap[argument.name] for argument in arguments], {}
        )
        named = ir.Assign(ir.Global("_new_row", _new_row, place), function, place)
        return [named, ir.Assign(call, step.target, place)]

    def _as_out(self, step: Any, out: Any) -> list[Any]:
        unused = self._variable(self._state.typemap[out.name], step.loc)
        return [ir.Assign(step.value, unused, step.loc), ir.Assign(out, step.target, step.loc)]


@extending.overload_method(MediumType, "row")
def _row(medium: Any, i: Any, out: Any = None) -> Any:
    def new(medium: Any, i: Any, out: Any = None) -> Any:
        return _new_row(medium, i)

    def in_place(medium: Any, i: Any, out: Any = None) -> Any:
        _fill_row(medium._address, _signed(i), out.ctypes, len(out))
        return out

    def copied(medium: Any, i: Any, out: Any = None) -> Any:
        row = medium.row(i, np.empty(len(out)))
        for j in range(len(out)):
            out[j] = row[j]
        return out

    if not isinstance(i, types.Integer):
        return None
    if out is None or isinstance(out, types.NoneType | types.Omitted):
        return new
    if isinstance(out, types.Array) and out.ndim == 1 and isinstance(out.dtype, types.Float):
        is_plain = out.dtype == types.float64 and out.is_contig and out.aligned and out.mutable
        return in_place if is_plain else copied
    return None


@extending.overload_method(MediumType, "neighbors")
def _neighbors(medium: Any, k: Any, rows: Any) -> Any:
    def neighbors(medium: Any, k: Any, rows: Any) -> Any:
        count = max(_signed(k), 0)
        distances, indices = np.empty(count), np.empty(count, np.int64)
        _fill_neighbors(medium._address, _signed(rows), distances.ctypes, indices.ctypes, count)
        return Neighbors(distances, indices)

    return neighbors if isinstance(k, types.Integer) and isinstance(rows, types.Integer) else None


@extending.overload_attribute(MediumType, "shape")
def _shape(medium: Any) -> Any:
    def shape(medium: Any) -> Any:
        return medium.n, medium.n

    return shape


@extending.overload(len)
def _len(medium: Any) -> Any:
    def length(medium: Any) -> Any:
        return medium.n

    return length if medium == MEDIUM else None
