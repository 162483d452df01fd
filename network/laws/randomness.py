"""How the parts of a model ask for random numbers, without knowing where they come from."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ..calendars import Calendar
from ..daily import Daily
from ..fields import Quantities
from .families import Law
from .mix import Mix

Stream = Callable[[int], Quantities]
"""Gives a day's draws. It may be asked for the same day again, or for a later one."""


class Drawable(Protocol):
    """A law from which a stream can draw."""

    def draw(self, generator: Generator, size: tuple[int, int]) -> NDArray[Any]:
        """Days x replications of draws, with a third axis if a draw has several parts."""


class Streams(Protocol):
    """The source of all random numbers of a run, for some of its replications."""

    replications: int

    def daily(self, name: str, law: Drawable | Daily[Any]) -> Stream:
        """The draws of one named thing, which depend on the seed and the name alone."""


def varies(law: Any) -> bool:
    """Whether two draws of a law can differ. A law of an unknown kind is assumed to vary."""
    if isinstance(law, Mix):
        return bool(law.volume) and any(0 < share < 1 for share in law.shares)
    return law.moments()[1] > 0 if isinstance(law, Law) else True


def replayed(history: NDArray[Any], calendar: Calendar, replications: int) -> Stream:
    """A history of working days x items, the same in every replication.

    Only the observation that closes an episode looks beyond its end, and finds the last day again.
    """

    def draw(day: int) -> NDArray[Any]:
        row = history[min(calendar.number(day), len(history)) - 1]
        return np.repeat(row[:, None], replications, axis=1)

    return draw


@dataclass(frozen=True)
class Uniforms:
    """So many independent numbers from 0 to 1 in each draw."""

    parts: int

    def draw(self, generator: Generator, size: tuple[int, int]) -> NDArray[Any]:
        return generator.random((*size, self.parts))


@dataclass(frozen=True)
class Normals:
    """So many independent standard normal numbers in each draw."""

    parts: int

    def draw(self, generator: Generator, size: tuple[int, int]) -> NDArray[Any]:
        return generator.standard_normal((*size, self.parts))
