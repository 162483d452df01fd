"""What goes to a worker and comes back: a job with all that it needs, and what became of it."""

import functools
import io
import pickle
import sys
import threading
import traceback
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any

import cloudpickle

from ...agents.agent import NamedAgent
from ...network.catalogue import Named
from ...network.errors import InputError, TierflowWarning
from ...network.plugins import Plugin
from ..failures import own_frames
from ..results.record import versions
from .progress import ProgressSender
from .simulator import Job, Simulator
from .tables import Tables

_DECISIVE = ("tierflow", "numpy", "scipy")  # another version may give other numbers


@dataclass(frozen=True)
class PackedJob:
    """A job as it is sent to a worker, with the plug-ins and versions that it needs.

    Files travel as their text, and other classes by value, so no disk need be shared.
    """

    token: str  # the same for all jobs of one call
    versions: dict[str, str]
    plugins: Sequence[Plugin]
    contents: bytes


@dataclass
class Outcome:
    """What a worker sends back: a job's tables, its warnings, and its error if it failed."""

    tables: list[Tables] = field(default_factory=list)
    warnings: list[tuple[str, bool]] = field(default_factory=list)
    error: BaseException | None = None

    def opened(self) -> list[Tables]:
        """The tables, with the warnings and the error given as if the job had run here."""
        for text, is_ours in self.warnings:
            warnings.warn(text, TierflowWarning if is_ours else RuntimeWarning, stacklevel=2)
        if self.error:
            raise self.error
        return self.tables


def pack(job: Job, rules: Sequence[type[Named]], plugins: Sequence[Plugin]) -> bytes:
    """Pickle a job, with the user's own rules and agent classes that a worker may lack."""
    homes = {
        base.__module__
        for rule in rules
        for base in rule.__mro__
        if issubclass(base, Named) and not base.__module__.startswith("tierflow.")
    }
    homes |= {
        base.__module__
        for kind in (job.agents or {}).values()
        for base in kind.__mro__
        if issubclass(base, NamedAgent) and not base.__module__.startswith("tierflow.")
    }
    homes -= {plugin.module for plugin in plugins} | cloudpickle.list_registry_pickle_by_value()
    listed = [rule for rule in rules if rule.catalogue.classes.get(rule.name) is rule]
    with suppress(Exception):
        return _pickled((listed, job), [sys.modules[name] for name in homes & sys.modules.keys()])
    try:
        return _pickled((listed, job), [])  # the workers may be able to import it
    except Exception as error:
        raise InputError(
            "workers",
            f"a rule or agent of your own cannot be sent to another process ({error}). "
            "Put it in a --plugin file, or give --workers 1.",
        ) from None


def _pickled(value: Any, by_value: Sequence[ModuleType]) -> bytes:
    for module in by_value:
        cloudpickle.register_pickle_by_value(module)
    try:
        _Pickler(buffer := io.BytesIO()).dump(value)
        return buffer.getvalue()
    finally:
        for module in by_value:
            cloudpickle.unregister_pickle_by_value(module)


class _Pickler(cloudpickle.Pickler):
    """A cloudpickle that can also send classes which have a `cached_property`."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, functools.cached_property):  # under Python 3.11 it holds a lock
            return type(value), (value.func,), {"attrname": value.attrname}
        return super().reducer_override(value)


# Rules are registered by name for the whole process, so its threads take turns.
_turn = threading.Lock()
_simulators: dict[str, Simulator] = {}


def work(packed: PackedJob) -> Outcome:
    """Run a job in a worker. Its warnings and any error are returned, not raised."""
    outcome = Outcome()
    with _turn, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", TierflowWarning)
        try:
            job = _unpacked(packed)
            sender = ProgressSender()
            outcome.tables = _simulators[packed.token].simulate(job, sender)
            sender.flush()
        except InputError as error:
            outcome.error = InputError(error.where, error.problem)
        except Exception as error:
            outcome.error = _portable(error)
    notes = ((str(each.message), each.category is TierflowWarning) for each in caught)
    outcome.warnings = list(dict.fromkeys(notes))
    return outcome


def _unpacked(packed: PackedJob) -> Job:
    if packed.token not in _simulators:
        _simulators.clear()
        here = versions()  # a worker that was admitted may have been started anew at its address
        for name in _DECISIVE:
            if here[name] != packed.versions[name]:
                raise InputError(
                    "scheduler",
                    f"a worker has {name} {here[name]}, and this machine {packed.versions[name]}. "
                    "Install the same on both, or the results could differ.",
                )
        for plugin in packed.plugins:
            plugin.execute()
        _simulators[packed.token] = Simulator()
    try:
        listed, job = pickle.loads(packed.contents)
    except (ImportError, AttributeError) as error:
        problem = f"a worker lacks what a rule of your own needs ({error}). Install it there."
        raise InputError("workers", problem) from None
    for rule in listed:
        rule.catalogue.add(rule)
    assert isinstance(job, Job)
    return job


def _portable(error: Exception) -> Exception:
    """The user's own kinds of exception may not survive the journey, and no traceback does."""
    copy: Exception = RuntimeError(f"{type(error).__name__}: {error}")
    if type(error).__module__ == "builtins":
        with suppress(Exception):
            copy = pickle.loads(pickle.dumps(error))
    vars(copy)["own_frames"] = own_frames(error)
    copy.add_note("In a worker:\n" + "".join(traceback.format_exception(error)))
    return copy
