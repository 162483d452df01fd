"""The days on which a site or a market works."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate

WEEK = 7


class Calendar:
    """A weekly pattern of working days, less some closed days.

    Days are numbered as in a run, and the pattern also holds before day 1. Like a `Daily`, it
    repeats with its `period` before `first` and from `steady_from` on.
    """

    def __init__(self, weekdays: Iterable[int] = range(WEEK), closed: Iterable[int] = ()) -> None:
        """`weekdays` has one day's number for each day of the week that is worked."""
        self._worked = tuple(sorted({(day - 1) % WEEK for day in weekdays}))
        self._by_weekday = [0, *accumulate(place in self._worked for place in range(WEEK))]
        self._closed = tuple(sorted({d for d in closed if (d - 1) % WEEK in self._worked}))
        self._closed_set, self._before_run = set(self._closed), bisect_right(self._closed, 0)
        self._closed_after = [self.number(day) for day in self._closed]
        self._hash = hash((self._worked, self._closed))
        self.days_a_week = len(self._worked)
        self.share = self.days_a_week / WEEK
        """The part of a week without closures that is worked."""
        self.period = 1 if self.days_a_week == WEEK else WEEK
        self.first = min(self._closed, default=0)
        self.steady_from = max(self._closed[-1] + 1, 1) if self._closed else 0
        self.ever_closes = bool(self._closed) or self.period > 1

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Calendar):
            return NotImplemented
        return self is other or (self._worked, self._closed) == (other._worked, other._closed)

    def __hash__(self) -> int:
        return self._hash

    def is_weekday(self, day: int) -> bool:
        """Whether that day of the week is worked, when it is no holiday."""
        return (day - 1) % WEEK in self._worked

    def is_open(self, day: int) -> bool:
        """Whether it is a working day."""
        return (day - 1) % WEEK in self._worked and day not in self._closed_set

    def weekdays_through(self, day: int) -> int:
        """The days from day 1 through `day` that would be worked but for holidays."""
        return day // WEEK * len(self._worked) + self._by_weekday[day % WEEK]

    def number(self, day: int) -> int:
        """The working days from day 1 through `day`. It is 0 or less before the first."""
        weekdays = day // WEEK * len(self._worked) + self._by_weekday[day % WEEK]
        if not self._closed:
            return weekdays
        return weekdays - bisect_right(self._closed, day) + self._before_run

    def day(self, number: int) -> int:
        """The working day that has this `number`."""
        holidays = bisect_left(self._closed_after, number) - self._before_run
        weeks, place = divmod(number + holidays - 1, len(self._worked))
        return weeks * WEEK + self._worked[place] + 1

    def count(self, first: int, last: int) -> int:
        """The working days from `first` through `last`."""
        return self.number(last) - self.number(first - 1)

    def next_open(self, day: int) -> int:
        """The working day on or after `day`."""
        return day if self.is_open(day) else self.day(self.number(day) + 1)

    def last_open(self, day: int) -> int:
        """The working day on or before `day`."""
        return day if self.is_open(day) else self.day(self.number(day))

    def after(self, day: int, working_days: int) -> int:
        """So many working days after the first that is on or after `day`."""
        return self.day(self.number(day - 1) + 1 + working_days)

    def longest(self, working_days: int) -> int:
        """No fewer days than `after` can ever add."""
        if not self.ever_closes:
            return working_days
        weeks = -(-(working_days + 1 + len(self._closed)) // len(self._worked))
        eves = (day for day in self._closed if day - 1 not in self._closed_set)
        starts = {*range(WEEK), *(d - n for d in eves for n in range(min(weeks * WEEK, 400)))}
        return max(self.after(day, working_days) - day for day in starts)

    def runs(self, first: int, last: int) -> Iterator[tuple[int, int]]:
        """The first and the last day of each unbroken run of working days in that span."""
        while (first := self.next_open(first)) <= last:
            end = first if self.ever_closes else last
            while end < last and self.is_open(end + 1):
                end += 1
            yield first, end
            first = end + 1

    def without(self, days: Iterable[int]) -> "Calendar":
        """The same, closed on these days too."""
        return Calendar((place + 1 for place in self._worked), (*self._closed, *days))


EVERY_DAY = Calendar()
