"""A value for every day, stored in a size that does not depend on the length of the run."""

import math
from collections.abc import Callable, Iterable
from typing import Any, Generic, NamedTuple, TypeVar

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


class Recurring(Daily[T]):
    """A `Daily` whose first `period` values also repeat on all the days before them."""

    __slots__ = ()

    def __call__(self, day: int) -> T:
        first, values, period = self
        place, irregular = day - first, len(values) - period
        if place >= irregular:
            return values[irregular + (place - irregular) % period]
        return values[place if place >= 0 else place % period]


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


def recurring(value: Callable[[int], T], first: int, steady_from: int, period: int) -> Daily[T]:
    """The table of a function that repeats with `period` before `first` and from `steady_from`."""
    first -= period
    values = [value(day) for day in range(first, max(steady_from, 1) + period)]
    if values[period:] == values[:-period]:
        return tabulate(lambda day: values[day - first], first, first, period)
    while values[-1] == values[-1 - period] and first + len(values) - period > 1:
        values.pop()
    same = next(n for n in range(len(values)) if values[n] != values[n + period])
    return Recurring(first + same, tuple(values[same:]), period)


def derived(value: Callable[[int], T], sources: Iterable[Any], reach: int) -> Daily[T]:
    """The table of a function that reads some tables or calendars, within `reach` of its day."""
    sources = list(sources)
    period = math.lcm(*(each.period for each in sources))
    changing = [each for each in sources if each.steady_from]
    if not changing:
        return tabulate(value, 0, 0, period)
    first, last = min(each.first for each in changing), max(each.steady_from for each in changing)
    return recurring(value, first - reach, last + reach, period)
