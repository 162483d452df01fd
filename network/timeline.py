"""What `[[changes]]` make of a setting: its real course, and its course as known on a day."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Generic, TypeVar

from .daily import Daily, always, tabulate

T = TypeVar("T")


@dataclass(frozen=True)
class Shift(Generic[T]):
    """One change of one setting. `told` is the day it becomes known, or None for never."""

    value: T
    day: int
    told: int | None
    over: int = 1
    until: int | None = None

    @property
    def settled(self) -> int:
        """The first day from which it changes nothing more."""
        return self.day + self.over - 1 if self.until is None else self.until + 1

    @property
    def last_day(self) -> int:
        """The last day on which another change of the same setting would conflict with it."""
        return self.settled if self.until is None else self.until

    def progress(self, day: int) -> float:
        """How much of the change holds on a day, from 0 to 1."""
        if day < self.day or (self.until is not None and day > self.until):
            return 0.0
        return min(1.0, (day - self.day + 1) / self.over)

    def is_known(self, today: int | None) -> bool:
        """Whether it has been announced by `today`. With None, every change counts."""
        return today is None or (self.told is not None and self.told <= today)


def between(old: Any, new: Any, progress: float) -> Any:
    """Part of the way from one number, or one tuple of shares, to another."""
    if isinstance(old, tuple):
        return tuple(between(*pair, progress) for pair in zip(old, new, strict=True))
    value = old + (new - old) * progress
    return round(value) if isinstance(old, int) else value


@dataclass(frozen=True)
class Timeline(Generic[T]):
    """A setting over time: its first value, and the changes to it in the order of their days.

    Methods give what is known on `today`. None gives the real course, which no agent may plan on.
    """

    start: T
    shifts: Sequence[Shift[T]] = ()
    blend: Callable[[T, T, float], T] = between

    @property
    def values(self) -> list[T]:
        """The first value, and each that a change sets."""
        return [self.start, *[shift.value for shift in self.shifts]]

    @property
    def steady_from(self) -> int:
        """The first day from which the value stays the same, or 0 if it always does."""
        return max((shift.settled for shift in self.shifts), default=0)

    @property
    def news_days(self) -> set[int]:
        """The days on which a change is announced."""
        return {shift.told for shift in self.shifts if shift.told is not None}

    def on(self, day: int, today: int | None = None) -> T:
        """The value on `day`, as known on `today`."""
        value = self.start
        for shift in self.shifts:
            if shift.is_known(today) and (progress := shift.progress(day)):
                value = shift.value if progress == 1 else self.blend(value, shift.value, progress)
        return value

    def course(self, today: int | None = None) -> Daily[T]:
        """The value on every day, as known on `today`."""
        if not self.shifts:
            return always(self.start)
        return tabulate(lambda day: self.on(day, today), self.shifts[0].day - 1, self.steady_from)


@lru_cache(maxsize=4096, typed=True)
def unchanging(value: Any) -> Timeline[Any]:
    """The timeline of a setting that never changes, shared since a large network has thousands."""
    return Timeline(value)
