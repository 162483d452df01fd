"""Quantities moved from one list of items to another."""

from collections.abc import Hashable, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..network.fields import Quantities

Rows = slice | NDArray[np.intp]


@lru_cache(maxsize=256)
def nothing(items: int, replications: int) -> Quantities:
    """Zeros that thousands of stocks can share, since none may write to them."""
    zeros = np.zeros((items, replications))
    zeros.flags.writeable = False
    return zeros


def rows_of(places: Sequence[int]) -> Rows:
    """An index for these rows: a slice if they are consecutive, as numpy then copies nothing."""
    if places and list(places) == list(range(places[0], places[0] + len(places))):
        return slice(places[0], places[0] + len(places))
    return np.array(places, dtype=np.intp)


class Placement:
    """Rearranges an array's rows from one list of items to another, with 0 for those it lacks.

    `pairs` has the row in `given` and the row in `wanted` of each item that is in both.
    """

    def __init__(self, given: Sequence[Hashable], wanted: Sequence[Hashable]) -> None:
        place = {item: row for row, item in enumerate(given)}
        self.pairs = [(place[item], row) for row, item in enumerate(wanted) if item in place]
        self._size = len(wanted)
        self.is_same = list(given) == list(wanted)
        self._from = rows_of([row for row, _ in self.pairs])
        self._to = None if len(self.pairs) == len(wanted) else rows_of([r for _, r in self.pairs])

    def __call__(self, quantities: Quantities) -> Quantities:
        if self.is_same:
            return quantities
        if self._to is None:
            return quantities[self._from]
        placed = np.zeros((self._size, quantities.shape[1]))
        placed[self._to] = quantities[self._from]
        return placed


def placement(given: Sequence[Hashable], wanted: Sequence[Hashable]) -> Placement:
    """A `Placement`, shared with all others that move the same rows."""
    row_of = {item: row for row, item in enumerate(given)}
    return _shared(len(given), tuple(row_of.get(item, -1) for item in wanted))


@lru_cache(maxsize=1024)
def _shared(size: int, wanted: tuple[int, ...]) -> Placement:
    return Placement(range(size), wanted)
