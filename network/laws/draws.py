"""Random numbers for a user's rule or agent, which do not depend on how a run is divided up."""

import copy
from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np

from .randomness import Normals, Stream, Streams, Uniforms


class KeyedDraws:
    """Today's random numbers, as rows x replications. A rule finds them at `self.draws`.

    They depend on the seed, the place, the name, the day and the replication, and on nothing else.
    Asking twice in a day gives the same numbers, so give each independent draw a name of its own.
    """

    _cell: tuple[int, int] | None = None

    def __init__(
        self, streams: Streams, place: str, rows: Sequence[str], today: Callable[[], int]
    ) -> None:
        self._streams, self._place, self._rows, self._today = streams, place, rows, today
        self._opened: dict[tuple[str, type], list[Stream]] = {}

    def uniform(self, name: str = "") -> Any:
        """Numbers from 0 to 1."""
        return self._draw(name, Uniforms)

    def normal(self, name: str = "") -> Any:
        """Numbers with mean 0 and standard deviation 1."""
        return self._draw(name, Normals)

    def of_cell(self, row: int, column: int) -> "KeyedDraws":
        """The same draws as plain numbers, for one row in one replication."""
        cell = copy.copy(self)
        cell._cell = row, column
        return cell

    def give_to(self, rule: object) -> None:
        """Put them at `rule.draws`, unless the rule has something of its own by that name."""
        if not hasattr(rule, "draws"):
            vars(rule)["draws"] = self

    def _draw(self, name: str, law: type) -> Any:
        if (name, law) not in self._opened:
            keys = (repr((self._place, row, name, law.__name__)) for row in self._rows)
            self._opened[name, law] = [self._streams.daily(key, law(1)) for key in keys]
        day = max(self._today(), 1)
        if self._cell:
            return float(self._opened[name, law][self._cell[0]](day)[0, self._cell[1]])
        return np.concatenate([stream(day) for stream in self._opened[name, law]])

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self  # the copies of a rule draw what the rule would
