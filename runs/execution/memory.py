"""When Python's garbage collector runs during an experiment."""

import ctypes
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_NEW_OBJECTS = 100_000  # between two collections


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """Run the garbage collector seldom, as it would search a growing model again and again."""
    usual = gc.get_threshold()
    gc.set_threshold(usual[0] and max(usual[0], _NEW_OBJECTS), *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def free_memory() -> None:
    """Give back to the system what finished models have left."""
    gc.collect()  # agents and their model hold each other, so their arrays would linger
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)  # glibc would keep what many small arrays took, though no large one can use it
