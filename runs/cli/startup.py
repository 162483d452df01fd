"""Quicker imports for the commands that build a model."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def importing() -> Iterator[None]:
    """Keep the garbage collector off during imports, and afterwards away from what they made.

    Libraries make hundreds of thousands of lasting objects, which it would search again and again.
    """
    was_enabled, count = gc.isenabled(), len(sys.modules)
    gc.disable()
    try:
        # mesa inspects the stack as it loads, at a cost of its depth times the modules loaded.
        import mesa  # noqa: F401

        yield
    finally:
        if len(sys.modules) > count:
            gc.freeze()
        if was_enabled:
            gc.enable()
