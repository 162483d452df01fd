"""Plug-ins that installed packages offer, and the error for any plug-in that fails to load."""

import traceback
from functools import cache

from .errors import InputError

ENTRY_POINTS = "tierflow.plugins"


@cache
def load_installed() -> list[InputError]:
    """Import the entry points, and return the failures: a broken one must not stop the others."""
    from importlib.metadata import entry_points

    failures = []
    for entry in entry_points(group=ENTRY_POINTS):
        try:
            entry.load()
        except (Exception, SystemExit) as error:
            failures.append(load_failure(f'the installed plug-in "{entry.name}"', error))
    return failures


def load_failure(where: str, error: BaseException) -> InputError:
    """The error for a plug-in that raised while it was loaded, with the line that did."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == where]
    reason = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    if isinstance(error, SyntaxError) and error.filename == where:
        lines, reason = [error.lineno], f"SyntaxError: {error.msg}"
    place = f"{where}, line {lines[-1]}" if lines else where
    advice = "" if isinstance(error, InputError) else ". Mend it, or leave the plug-in out."
    return InputError(place, f"could not be loaded: {reason}{advice}")
