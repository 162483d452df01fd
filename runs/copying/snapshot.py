"""All that a model holds, in a form from which an independent twin is built.

A plain `deepcopy` or pickle separates arrays that share memory, leaves a closure bound to the
original, duplicates constants that are compared by identity, and recurses along a whole chain.
"""

import io
import pickle
import sys
from dataclasses import dataclass
from functools import reduce
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle
import mesa
import numpy as np

from .arrays import layout_of, memory_of, new_owner, new_view, owner_of

_PACKAGE = __name__.split(".")[0] + "."
_ATOMS: frozenset[type] = frozenset({bool, int, float, str, bytes, type(None)})
_NOT_CONSTANTS: tuple[type, ...] = (*_ATOMS, type, FunctionType, ModuleType)
_FUNCTION_STATE = ("__defaults__", "__kwdefaults__", "__dict__", "__name__", "__qualname__")


class Snapshot(NamedTuple):
    """A model's state. `data` refers by number to what is `shared`: code, constants and arrays.

    The arrays' memory is the original's, so a snapshot must be restored or saved at once.
    """

    data: bytes
    pickles: int  # how many follow each other in `data`
    shared: list[Any]

    def restore(self) -> list[Any]:
        """The twins of the parts that `take_snapshot` gave, in their order."""
        reader = _Reader(io.BytesIO(self.data))
        reader.shared = self.shared
        for _ in range(self.pickles):
            filled = reader.load()
        return list(reversed(filled))


def take_snapshot(model: mesa.Model) -> tuple[Snapshot, list[Any]]:
    """A model's snapshot, and its parts: the model first, then its agents and their objects.

    A part is written empty where it is met, and its state in its turn, so that the depth of the
    pickle does not grow with the network. The parts are filled at the end, the innermost first.
    """
    writer = _Writer(file := io.BytesIO())
    writer.dump(model)
    for deferred in writer.deferred_parts:  # which grows meanwhile
        try:
            writer.dump(deferred.state)
        except TypeError as error:
            error.add_note(
                f"The model's {type(deferred.part).__name__} holds it, perhaps within an object of "
                "your own. Leave it out in that object's __getstate__."
            )
            raise
    writer.dump(writer.deferred_parts[::-1])
    parts = [deferred.part for deferred in writer.deferred_parts]
    return Snapshot(file.getvalue(), len(parts) + 2, writer.shared), parts


def constants() -> dict[int, tuple[str, str]]:
    """The module and the name of each of the package's constants, by its id."""
    return {
        id(value): (home, name)
        for home, module in list(sys.modules.items())
        if home.startswith(_PACKAGE)
        for name, value in vars(module).items()
        if not name.startswith("__") and not isinstance(value, _NOT_CONSTANTS)
    }


def look_up(home: Any, name: str) -> Any:
    """What a module holds under a dotted name, or None."""
    return reduce(lambda held, step: getattr(held, step, None), name.split("."), home)


def is_found_by_name(code: type | FunctionType) -> bool:
    """Whether a class or function can be imported under its own name."""
    return look_up(sys.modules.get(code.__module__), code.__qualname__) is code


@dataclass
class _Deferred:
    """A part that was written empty, with the state to fill it with later."""

    part: Any
    state: Any


class _Writer(cloudpickle.Pickler):
    """Pickles a model, sharing what never changes and keeping views and closures tied."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self.shared: list[Any] = []
        self.deferred_parts: list[_Deferred] = []
        self._numbers: dict[int, int] = {}
        self._constants = constants()
        self._blanks: dict[tuple[CodeType, int], FunctionType] = {}

    def persistent_id(self, value: Any) -> int | None:
        if type(value) in _ATOMS:  # most values, so this saves much of the time
            return None
        if (key := id(value)) not in self._numbers and (key in self._constants or _is_fixed(value)):
            self._share(value)
        return self._numbers.get(key)

    def reducer_override(self, value: Any) -> Any:
        kind = type(value)
        if kind is np.ndarray and (owner := owner_of(value)) is not None:
            form = layout_of(value, owner), value.flags.writeable
            if owner is value:
                return new_owner, (self._share(memory_of(owner)), *form)
            return new_view, (owner, *form)
        if kind is FunctionType:
            state = {name: getattr(value, name) for name in _FUNCTION_STATE}
            return _enclosing, (self._blank(value), value.__closure__), (None, state)
        if kind is CellType:
            held = {} if value == CellType() else {"cell_contents": value.cell_contents}
            return _new_cell, (), (None, held)
        if kind is _Deferred:
            return _same, (value.part,), value.state
        if _is_part(kind):
            reduced = object.__reduce_ex__(value, pickle.HIGHEST_PROTOCOL)
            self.deferred_parts.append(_Deferred(value, state=reduced[2]))
            return *reduced[:2], None, *reduced[3:]
        return NotImplemented

    def _share(self, value: Any) -> Any:
        self._numbers[id(value)] = len(self.shared)
        self.shared.append(value)
        return value

    def _blank(self, function: FunctionType) -> FunctionType:
        """The function's code and globals, without the values that it encloses."""
        key = function.__code__, id(function.__globals__)
        if key not in self._blanks:
            cells = tuple(CellType() for _ in function.__closure__ or ())
            self._blanks[key] = self._share(_enclosing(function, cells))
        return self._blanks[key]


class _Reader(pickle.Unpickler):
    """Unpickles a snapshot, taking what is shared from a list."""

    shared: list[Any]

    def persistent_load(self, number: int) -> Any:
        return self.shared[number]


def _is_fixed(value: Any) -> bool:
    """Whether it is code or a marker, which no run changes."""
    kind = type(value)
    if kind is FunctionType:
        return is_found_by_name(value)
    return kind is object or issubclass(kind, (type, ModuleType))


def _is_part(kind: type) -> bool:
    """Objects that hash by value are left out, since a key must be whole before it is filed."""
    if issubclass(kind, mesa.Model):
        return True
    is_ours = issubclass(kind, mesa.Agent) or kind.__module__.startswith(_PACKAGE)
    methods = "__hash__", "__reduce__", "__reduce_ex__"
    return is_ours and all(getattr(kind, name) is getattr(object, name) for name in methods)


def _enclosing(function: FunctionType, cells: tuple[CellType, ...] | None) -> FunctionType:
    return FunctionType(function.__code__, function.__globals__, closure=cells)


def _new_cell() -> CellType:
    return CellType()


def _same(part: Any) -> Any:
    return part
