"""Loops that numba compiles, each when it is first called.

A call of such a loop costs less than one numpy operation, and does the work of several. numba takes
half a second to start, so nothing imports it before a day is simulated.
"""

from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from .fields import Floats

Loop = TypeVar("Loop", bound=Callable[..., Any])

# A loop that uses these is compiled once, for just the types that it declares.
Given = Annotated[Floats, "f8", 2, "A"]
"""Rows x columns to read, in any layout. Pass it through `dense` before indexing it."""
Written = Annotated[Floats, "f8", 2, "C"]
Layers = Annotated[Floats, "f8", 3, "C"]
Places = Annotated[NDArray[np.intp], "intp", 1, "C"]
_NUMBERS = {float: "f8", int: "intp", bool: "boolean"}


def compiled(loop: Loop) -> Loop:
    """Compile a loop on its first call. From then on its name stands for the compiled one.

    There is no fastmath, so a replication is rounded alike whatever others it runs with.
    """
    found: list[Any] = []

    def compile_once() -> Any:
        if not found:
            found.append(_compile(loop))
        return found[0]

    @wraps(loop)
    def first_call(*arguments: Any) -> Any:
        loop.__globals__[loop.__name__] = compile_once()
        return found[0](*arguments)

    vars(first_call)["compile_once"] = compile_once
    return cast(Loop, first_call)


def _compile(loop: Any) -> Any:
    import numba

    for name in loop.__code__.co_names:
        if called := getattr(loop.__globals__.get(name), "compile_once", None):
            loop.__globals__[name] = called()
    kinds = [kind for name, kind in loop.__annotations__.items() if name != "return"]
    is_declared = any(hasattr(kind, "__metadata__") for kind in kinds)
    signatures = [tuple(map(_numba_type, kinds))] if is_declared else None
    try:
        return numba.njit(signatures, cache=True, error_model="numpy")(loop)
    except RuntimeError:  # no folder can take the cache
        return numba.njit(signatures, error_model="numpy")(loop)


def _numba_type(kind: Any) -> Any:
    from numba import types

    if kind in _NUMBERS:
        return getattr(types, _NUMBERS[kind])
    number, dimensions, layout = kind.__metadata__
    return types.Array(getattr(types, number), dimensions, layout, readonly=layout == "A")


@compiled
def dense(values: Given, rows: int, columns: int) -> Floats:
    """The values in that shape, with each row's side by side, since loops check no index.

    As in numpy, one row or one column stands for all.
    """
    height, width = values.shape
    if height == rows and width == columns:
        return np.ascontiguousarray(values)
    if (height != 1 and height != rows) or (width != 1 and width != columns):
        raise ValueError("an array has the wrong shape")
    filled = np.empty((rows, columns))
    for i in range(rows):
        for j in range(columns):
            filled[i, j] = values[min(i, height - 1), min(j, width - 1)]
    return filled
