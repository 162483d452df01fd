"""A quantity of one item, divided by date."""

from typing import Any, NamedTuple

import numpy as np

from ....network.fields import Floats


class Lots(NamedTuple):
    """Units by their date: `since[i]` has those dated `first + i` or later, by replication.

    Held so, taking the oldest is one subtraction, and only the dates in use take memory.
    """

    first: int
    since: Floats

    @classmethod
    def dated(cls, day: int, units: Floats) -> "Lots":
        """Units that all have one date."""
        return cls(day, units[None].copy())

    @property
    def total(self) -> Floats:
        """The units of all dates."""
        return self.since[0]  # type: ignore[no-any-return]

    def from_day(self, day: Any) -> Floats:
        """The units of that date or later. Each replication may have its own day."""
        place, count = day - self.first, len(self.since)
        if isinstance(place, int):
            return self.since[max(place, 0)] if place < count else np.zeros_like(self.total)
        found: Floats = self.since[place.clip(0, count - 1), np.arange(len(place))]
        return found * (place < count)  # type: ignore[no-any-return]

    def median_day(self) -> Any:
        """The date of the middle unit, where there is one."""
        return self.first + (2 * self.since > self.total).sum(axis=0) - 1

    def plus(self, other: "Lots") -> "Lots":
        """These and the others together."""
        if not other.total.any():
            return self
        if not self.total.any():
            return other
        first = min(self.first, other.first)
        end = max(lots.first + len(lots.since) for lots in (self, other))
        since = np.zeros((end - first, len(self.total)))
        for lots in self, other:
            start = lots.first - first
            since[:start] += lots.total
            since[start : start + len(lots.since)] += lots.since
        return Lots(first, since)

    def newest(self, units: Floats) -> "Lots":
        """What is left when all but so many units have been taken, oldest first."""
        return self._trimmed(np.minimum(self.since, units))

    def split(self, taken: Floats) -> tuple["Lots", "Lots"]:
        """So many of the oldest units, and the rest."""
        left = np.maximum(self.total - taken, 0.0)
        return self._trimmed(np.maximum(self.since - left, 0.0)), self.newest(left)

    def split_from(self, day: int, taken: Floats) -> tuple["Lots", "Lots"]:
        """The same, but older ones than `day` are taken only for want of others, newest first."""
        reach = np.maximum(self.from_day(day), taken)
        gone = np.maximum(np.minimum(self.since, reach) - (reach - taken), 0.0)
        return self._trimmed(gone), self._trimmed(self.since - gone)

    def where(self, is_kept: Any) -> "Lots":
        """Those of some replications only."""
        return self._trimmed(self.since * is_kept)

    def _trimmed(self, since: Floats) -> "Lots":
        if len(since) == 1:
            return Lots(self.first, since)
        end = max(int(np.count_nonzero(since.any(axis=1))), 1)
        start = int(np.count_nonzero((since[:end] == since[0]).all(axis=1))) - 1
        return Lots(self.first + start, since[start:end])
