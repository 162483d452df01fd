"""Random numbers keyed by the seed, by the name of what is drawn, and by the replication."""

import hashlib
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..network.daily import Daily, always
from ..network.fields import Quantities
from ..network.laws.randomness import Drawable, Stream, varies

BLOCK = 64
"""Replications that share a generator. Changing it, or `_DAYS`, would change every result."""
_DAYS = 32


class KeyedStreams:
    """The source of all of a model's random numbers, with a stream for each name.

    Replication r is drawn with its whole block, so it is the same whichever others run with it.
    """

    def __init__(self, seed: int, numbers: NDArray[np.intp]) -> None:
        """`numbers` has the replication of each column."""
        self.seed, self.replications = seed, len(numbers)
        blocks, place = np.unique(numbers // BLOCK, return_inverse=True)
        self.blocks, self.columns = blocks.tolist(), place * BLOCK + numbers % BLOCK
        self.is_random = False
        """Whether any stream that was asked for can differ between replications."""

    def daily(self, name: str, law: Drawable | Daily[Any]) -> Stream:
        """The stream of that name: call it with each day in turn for that day's draws."""
        laws = law if isinstance(law, Daily) else always(law)
        self.is_random = self.is_random or any(map(varies, laws.values))
        return _Draws(self, name, laws)


class _Draws:
    """One named stream, which draws `_DAYS` days at a time."""

    def __init__(self, streams: KeyedStreams, name: str, laws: Daily[Any]) -> None:
        key = int.from_bytes(hashlib.sha256(name.encode()).digest()[:16], "little")
        seeds = ([streams.seed, key, block] for block in streams.blocks)
        self._generators = [np.random.Generator(np.random.SFC64(seed)) for seed in seeds]
        self._columns = streams.columns
        self._laws = laws
        self._first_day = 1 - _DAYS
        self._days: Quantities = np.empty(0)

    def __call__(self, day: int) -> Quantities:
        while day >= self._first_day + _DAYS:
            self._first_day += _DAYS
            self._days = self._draw(range(self._first_day, self._first_day + _DAYS))
        drawn: Quantities = self._days[day - self._first_day]
        return drawn

    def _draw(self, days: range) -> Quantities:
        """Days x parts x replications."""
        runs = [(self._laws.values[0], len(days))]
        if not self._laws.is_constant:
            laws = [self._laws(day) for day in days]
            runs = [(law, len(list(alike))) for law, alike in groupby(laws)]
        blocks = []
        for generator in self._generators:
            drawn = [law.draw(generator, (count, BLOCK)) for law, count in runs]
            block = drawn[0] if len(drawn) == 1 else np.concatenate(drawn)
            blocks.append(block[:, None] if block.ndim == 2 else block.transpose(0, 2, 1))
        return np.concatenate(blocks, axis=2, dtype=float).take(self._columns, axis=2)
