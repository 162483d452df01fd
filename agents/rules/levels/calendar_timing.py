"""The timing of a stock that closed days or announced disruptions make uneven."""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple

from ....network.calendars import WEEK, Calendar
from ....network.daily import Daily, derived
from .timing import Lead, Timing

Skips = Literal["same arrival", "same departure"] | None


class Journey(NamedTuple):
    """What happens to an order on one of a stock's links, or to a launch in its production."""

    waits: Daily[int]  # until it is ready to leave or to start, by the day of the decision
    departures: Calendar  # the days on which it can
    times: Daily[Lead]  # under way, by the day on which it does
    calendar: Calendar  # the days on which the stock's site works
    counts_working_days: bool
    due: int = 0

    def leaves(self, day: int) -> int:
        """The day on which a day's order leaves, or its launch starts."""
        wait = self.waits(day)
        ready = self.calendar.after(day, wait) if self.counts_working_days else day + wait
        return self.departures.next_open(ready)

    def lead(self, day: int) -> Lead:
        """That of a day's decision, in days of any kind."""
        calendar, leaves = self.calendar, self.leaves(day)

        def days_to_use(time: int) -> int:
            if self.counts_working_days:
                return calendar.after(leaves, time) - day
            return calendar.next_open(max(leaves + time, day + self.due)) - day

        time = self.times(leaves)
        if len(time.cases) == 1:
            days = days_to_use(time.covered)
            return Lead(((days, 1.0),), days, days)
        chances: dict[int, float] = defaultdict(float)
        for days, chance in time.cases:
            chances[days_to_use(days)] += chance
        return Lead(tuple(chances.items()), days_to_use(time.covered), days_to_use(time.typical))

    @property
    def longest(self) -> int:
        """No order takes more days than this."""
        time = max(each.cases[-1][0] for each in self.times.values)
        work = max(self.waits.values) + time + self.due
        return self.calendar.longest(work) + self.departures.longest(0) + self.calendar.longest(0)


class CalendarTiming(Timing):
    """A stock's reviews and windows, day by day.

    `review` has the days from each day to the next review after it.
    """

    is_dated, is_daily, is_steady = True, False, False

    def __init__(self, review: Daily[int], lead: Daily[Lead], is_in_turn: bool) -> None:
        """`is_in_turn` says that no order is planned to arrive before an earlier one."""
        self.review, self.lead, self._is_in_turn = review, lead, is_in_turn
        self.longest_review = max(review.values)
        self.longest_lead = max(each.cases[-1][0] for each in lead.values)
        self._reach = self.longest_lead + 2 * self.longest_review
        self._ages = derived(self._age, [review], self.longest_review)
        self._ends = derived(self._days_to_end, [review, lead], self._reach)
        self.period = math.lcm(review.period, lead.period)
        tables = review, lead, self._ages, self._ends
        self.steady_from = max(each.steady_from for each in tables)

    def with_leads(self, changed: Callable[[Lead], Lead]) -> Timing:
        leads = self.lead._replace(values=tuple(map(changed, self.lead.values)))
        return CalendarTiming(self.review, leads, self._is_in_turn)

    def last_review(self, day: int) -> int:
        return day - self._ages(day)

    def is_review(self, day: int) -> bool:
        return not self._ages(day)

    def next_review(self, day: int) -> int:
        return day - 1 + self.review(day - 1)

    def window_end(self, review: int) -> int:
        return review + self._ends(review)

    def covering_review(self, day: int, earliest: int) -> int:
        review = day - self._covered_since(day)
        return review if review >= earliest else self.next_review(earliest)

    @cached_property
    def days_decided(self) -> Daily[int]:
        return self.review._replace(values=tuple(days - 1 for days in self.review.values))

    def reviews_like(self, review: int) -> list[int]:
        found = [review]
        while (review := self.next_review(review + 1)) < found[0] + WEEK:
            found.append(review)
        return found

    def _age(self, day: int) -> int:
        return next(n for n in range(self.longest_review) if self.review(day - n - 1) == 1)

    def _days_to_end(self, day: int) -> int:
        if self._is_in_turn:
            following = day + self.review(day)
            return following + self.lead(following).covered - 1 - day
        return super().window_end(day) - day

    @cached_property
    def _covered_since(self) -> Daily[int]:
        def age(day: int) -> int:
            review = self.last_review(day)
            while self.window_end(earlier := self.last_review(review - 1)) >= day:
                review = earlier
            return day - review

        return derived(age, [self._ages, self._ends], self._reach)


@lru_cache(maxsize=512)
def calendar_timing(
    review: Daily[int], journeys: tuple[Journey, ...], skips: Skips
) -> CalendarTiming:
    """The timing of a stock that waits for the slowest of its `journeys`.

    `skips` leaves out a review whose order would arrive, or depart, together with the next one's.
    """

    def slowest(day: int) -> Lead:
        return max((each.lead(day) for each in journeys), key=lambda lead: lead.covered)

    tables = [
        t for each in journeys for t in (each.waits, each.departures, each.times, each.calendar)
    ]
    reach = max(each.longest for each in journeys) + 1
    lead = derived(journeys[0].lead if len(journeys) == 1 else slowest, tables, reach)

    def fate(day: int) -> tuple[int, ...]:
        if skips == "same departure":
            return tuple(each.leaves(day) for each in journeys)
        cases, covered, *_ = lead(day)
        return day + cases[0][0], day + covered, day + cases[-1][0]

    def next_needed(day: int) -> int:
        following = day + review(day)
        while fate(following) == fate(following + review(following)):
            following += review(following)
        return following - day

    needed = review
    if skips:
        needed = derived(next_needed, [review, *tables], reach + 2 * max(review.values))
    is_in_turn = all(each.times.is_constant and each.waits.is_constant for each in journeys)
    return CalendarTiming(needed, lead, is_in_turn and len(journeys) == 1)
