"""A value for every day, stored in a size that does not depend on the length of the run."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T")


class Daily(NamedTuple, Generic[T]):
    """A value for every day: call it with the day.

    `values[0]` holds on day `first`, and the last `period` values repeat for ever.
    """

    first: int
    values: tuple[T, ...]
    period: int = 1

    def __call__(self, day: int) -> T:
        first, values, period = self
        if len(values) == 1:
            return values[0]
        place, irregular = day - first, len(values) - period
        if place >= irregular or not irregular:
            return values[irregular + (place - irregular) % period]
        return values[place if place > 0 else 0]

    @property
    def is_constant(self) -> bool:
        """Whether every day has the same value."""
        return len(self.values) == 1

    @property
    def steady_from(self) -> int:
        """The first day of the repetition, or 0 if the values have always repeated."""
        irregular = len(self.values) - self.period
        return self.first + irregular if irregular else 0

    def delayed(self, days: int) -> "Daily[T]":
        """The same values, each so many days later."""
        return self if self.is_constant else self._replace(first=self.first + days)


def always(value: T) -> Daily[T]:
    """The same value on every day."""
    return Daily(0, (value,))


def tabulate(value: Callable[[int], T], first: int, steady_from: int, period: int = 1) -> Daily[T]:
    """The shortest table of a function that repeats with `period` from `steady_from` on."""
    values = [value(day) for day in range(first, max(first, steady_from) + period)]
    if all(other == values[-1] for other in values[-period:]):
        values, period = values[: len(values) - period + 1], 1
    while len(values) > period and values[-1] == values[-1 - period]:
        values.pop()
    if len(values) == period:
        turn = -first % period
        return Daily(0, tuple(values[turn:] + values[:turn]), period)
    same = 0
    while same + 1 < len(values) - period and values[same + 1] == values[0]:
        same += 1
    return Daily(first + same, tuple(values[same:]), period)
