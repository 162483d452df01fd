"""How the loops of this folder are compiled."""

from collections.abc import Callable
from typing import Any

import numba


def compiled(loop: Callable[..., Any]) -> Callable[..., Any]:
    """Without fastmath, so that a replication is rounded alike in any batch."""
    try:
        found: Callable[..., Any] = numba.njit(loop, cache=True, error_model="numpy")
    except RuntimeError:  # no folder can take the cache
        found = numba.njit(loop, error_model="numpy")
    return found
