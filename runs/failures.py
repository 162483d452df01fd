"""Failures other than bad input, and how they are told to the user."""

import traceback

from ..network.errors import InputError
from ..network.plugins import MODULE_PREFIX

DEBUG = "TIERFLOW_DEBUG"


class WorkerLost(RuntimeError):
    """A process that held part of the work is gone."""


def own_frames(error: BaseException) -> str:
    """The part of the traceback that is in the user's own rules, be it here or in a worker."""
    from ..network.catalogue import Catalogue

    rules = [rule for catalogue in Catalogue.every for rule in catalogue.classes.values()]
    homes = {rule.__module__ for rule in rules if not rule.is_built_in()}
    frames = [
        (frame, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if (name := frame.f_globals.get("__name__", "")) in homes or name.startswith(MODULE_PREFIX)
    ]
    lines = traceback.StackSummary.extract(iter(frames[-5:])).format()
    return getattr(error, "own_frames", "".join(lines))


def message_of(error: BaseException) -> str:
    """What the command line says in place of a traceback."""
    notes = [note for note in getattr(error, "__notes__", ()) if "Traceback" not in note]
    return "\n".join([_cause(error), *notes])


def _cause(error: BaseException) -> str:
    if isinstance(error, KeyboardInterrupt):
        return "interrupted."
    if isinstance(error, InputError | WorkerLost):
        return str(error)
    kind = f"{type(error).__name__}: {error}"
    if frames := own_frames(error):
        return f"a rule of your own raised {kind}\n{frames.rstrip()}"
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        return f"{place}{error.strerror}." if error.strerror else str(error)
    if isinstance(error, MemoryError):
        return "out of memory. Give a smaller --memory or --trace, or fewer --workers."
    return f"{kind}\nThis may be a bug in tierflow. Set {DEBUG}=1 to see the traceback."
