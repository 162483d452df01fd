"""A snapshot for another process, where its code and its constants are found by name."""

import io
import pickle
import sys
from contextlib import suppress
from functools import cached_property
from importlib import import_module
from importlib.metadata import version
from types import FunctionType
from typing import Any, NamedTuple

import cloudpickle
import mesa
import numpy as np

from ...network.catalogue import Catalogue
from ...network.errors import InputError
from ...network.plugins import Plugin
from .snapshot import Snapshot, constants, is_found_by_name, look_up, take_snapshot

_WHERE = "the pickled model"
_SCRIPT = "__main__"
# What was rebuilt here of another process's script. It keeps its name for the way back.
_rebuilt: dict["_Name", Any] = {}


def save(model: mesa.Model) -> tuple[dict[str, str], bytes]:
    """A model as the arguments of `load`: the versions in use, and its bytes."""
    snapshot, _ = take_snapshot(model)
    rebuilt = {id(value): (name.module, name.name) for name, value in _rebuilt.items()}
    return _versions(), _dumps(snapshot, constants() | _markers(snapshot.shared) | rebuilt)


def load(versions: dict[str, str], data: bytes) -> Any:
    """Rebuild a saved model, unless it was saved under other versions."""
    for name, here in _versions().items():
        if versions[name] != here:
            raise InputError(
                _WHERE,
                f"was saved under {name} {versions[name]}, and this is {here}. "
                "Load it under the same, or run the scenario again.",
            )
    snapshot: Snapshot = _Reader(io.BytesIO(data)).load()
    return snapshot.restore()[0]


def _versions() -> dict[str, str]:
    """A pickle holds bytecode, the inner state of agents and of mesa, and numpy's generators."""
    series = {"Python": sys.version, "mesa": mesa.__version__, "numpy": np.__version__}
    short = {name: ".".join(text.split(".")[:2]) for name, text in series.items()}
    return {"tierflow": version("tierflow")} | short


class _Name(NamedTuple):
    """A class, function or constant, saved as the name by which to find it."""

    module: str
    name: str
    plugin: Plugin | None = None
    definition: bytes | None = None  # of what a script defines, for a process that lacks it

    def find(self) -> Any:
        """The object of that name in this process, rebuilt if a script defined it."""
        if self.plugin and self.module not in sys.modules:
            _execute(self.plugin)
        if (found := look_up(import_module(self.module), self.name)) is not None:
            return found
        if self.definition is None:
            problem = f'needs "{self.name}" of {self.module}. Define that before loading it.'
            raise InputError(_WHERE, problem)
        if self not in _rebuilt:
            _rebuilt[self] = _Reader(io.BytesIO(self.definition)).load()
        return _rebuilt[self]


class _Writer(cloudpickle.Pickler):
    """Pickles a snapshot, with code and constants by name.

    `by_value` pickles a definition itself. It is only a fallback, since cloudpickle, on loading a
    class that the process already has, cuts that class's methods off from their globals.
    """

    names: dict[int, tuple[str, str]]
    by_value: bool

    def persistent_id(self, value: Any) -> _Name | None:
        is_code = isinstance(value, type | FunctionType)
        if id(value) in self.names:
            module, name = self.names[id(value)]
        elif is_code and "<" not in value.__qualname__:
            module, name = value.__module__, value.__qualname__
        else:
            return None
        if module != _SCRIPT:
            plugin = getattr(sys.modules.get(module), "__plugin__", None)
            return _Name(module, name, plugin) if plugin or not is_code else None
        if not is_code:
            return _Name(module, name, definition=pickle.dumps(value))
        if self.by_value or not (id(value) in self.names or is_found_by_name(value)):
            return None
        with suppress(Exception):
            return _Name(module, name, definition=_dumps(value, self.names, by_value=True))
        return _Name(module, name)

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, mesa.Model):
            raise pickle.PicklingError(
                "a function that the model holds reads a model from a global variable, which the "
                "copy could not follow. Give the function the model as an argument."
            )
        if isinstance(value, cached_property):  # under Python 3.11 it holds a lock
            return type(value), (value.func,), {"attrname": value.attrname}
        return super().reducer_override(value)


class _Reader(pickle.Unpickler):
    """Unpickles what `_Writer` wrote, and looks up its names."""

    def persistent_load(self, name: _Name) -> Any:
        return name.find()


def _dumps(value: Any, names: dict[int, tuple[str, str]], by_value: bool = False) -> bytes:
    writer = _Writer(file := io.BytesIO(), pickle.HIGHEST_PROTOCOL)
    writer.names, writer.by_value = names, by_value
    writer.dump(value)
    return file.getvalue()


def _markers(shared: list[Any]) -> dict[int, tuple[str, str]]:
    """Markers such as `UNSET = object()`, in the classes that a model uses or beside them."""
    kinds = {base for kind in shared if isinstance(kind, type) for base in kind.__mro__}
    markers = {}
    for kind in kinds:
        # Its methods know their globals even where the module has since been run afresh.
        methods = [each for each in vars(kind).values() if isinstance(each, FunctionType)]
        homes = {(each.__globals__.get("__name__"), ""): each.__globals__ for each in methods}
        if "<" not in kind.__qualname__:
            homes[kind.__module__, f"{kind.__qualname__}."] = dict(vars(kind))
        for (module, prefix), home in homes.items():
            for name, value in home.items():
                if type(value) is object and module in sys.modules:
                    markers[id(value)] = str(module), prefix + name
    return markers


def _execute(plugin: Plugin) -> None:
    """The file may since have been edited and loaded, and its newer rules keep their names."""
    listed = [(catalogue, dict(catalogue.classes)) for catalogue in Catalogue.every]
    plugin.execute()
    for catalogue, classes in listed:
        catalogue.classes.update(classes)
