"""When a stock is reviewed, and which days each order has to cover."""

from bisect import bisect_right
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import NamedTuple

from ....network.daily import Daily, tabulate
from ....network.laws.distribution import Distribution
from ....network.laws.families import Law
from .demand_laws import resulting_lead_time
from .overtaking import effective_lead_time

Cases = tuple[tuple[int, float], ...]
"""Values with their probabilities."""


class Lead(NamedTuple):
    """The days from a decision to usable goods."""

    cases: Cases
    covered: int  # exceeded no more often than the stock's `lead_time_risk`
    typical: int
    overtaking: Law | None = None  # the time as drawn, where orders can overtake each other


@lru_cache(maxsize=4096)
def lead_of(time: Law, wait: int, risk: float, interval: int, overtaking: bool) -> Lead:
    """The lead of orders that wait `wait` days, take `time`, and leave every `interval` days."""
    drawn = time.exact
    law = (effective_lead_time if overtaking else resulting_lead_time)(drawn, interval)
    return Lead(
        cases_of(law, wait, risk),
        wait + law.quantile(risk),
        wait + round((drawn if overtaking else law).mean),
        time if overtaking and drawn.end - drawn.start > interval else None,
    )


def cases_of(law: Distribution, offset: int, risk: float) -> Cases:
    """The values plus `offset`, but for those too rare to matter at this risk."""
    pairs = zip(law.values.tolist(), law.pmf.tolist(), strict=True)
    return tuple((offset + days, chance) for days, chance in pairs if chance > risk * 1e-4)


class Timing:
    """The days on which a stock is reviewed, and the window that each order covers.

    Reviews are extended before day 1, so that a steady start has a past.
    """

    is_dated = False
    """Whether closed days or named weekdays shape it."""

    def __init__(self, first_review: int, review: Daily[int], lead: Daily[Lead]) -> None:
        self.review, self.lead = review, lead
        self._marks = [first_review]
        while self._marks[-1] < review.steady_from:
            self._marks.append(self._marks[-1] + review(self._marks[-1]))
        self.longest_lead = max(each.cases[-1][0] for each in lead.values)
        self.longest_review, self.period = max(review.values), review.values[-1]
        self.is_daily = review.is_constant and self.period == 1
        self.is_steady = review.is_constant and lead.is_constant
        self.steady_from = (
            0
            if self.is_steady
            else max(self._marks[-1], lead.steady_from) + self.longest_lead + max(review.values)
        )

    def with_leads(self, changed: Callable[[Lead], Lead]) -> "Timing":
        """The same reviews, with each day's lead passed through `changed`."""
        leads = self.lead._replace(values=tuple(map(changed, self.lead.values)))
        return Timing(self._marks[0], self.review, leads)

    def last_review(self, day: int) -> int:
        """The review on or before `day`."""
        if self.is_daily:
            return day
        place = bisect_right(self._marks, day) - 1
        mark = self._marks[max(place, 0)]
        return day - (day - mark) % self.review(mark if place >= 0 else 0)

    def is_review(self, day: int) -> bool:
        """Whether the stock may order on this day."""
        return self.is_daily or self.last_review(day) == day

    def next_review(self, day: int) -> int:
        """The review on or after `day`."""
        last = self.last_review(day)
        return day if last == day else last + self.review(last)

    def window_end(self, review: int) -> int:
        """The last day before the next order will have arrived."""
        following = review + self.review(review)
        if self.lead.is_constant:
            return following + self.lead.values[0].covered - 1
        arrival, order = following, following
        while order + self.longest_lead > arrival:
            arrival = max(arrival, order + self.lead(order).covered)
            order = self.last_review(order - 1)
        return arrival - 1

    def lags(self, review: int) -> tuple[int, int]:
        """The days from a review to the first and to the last day that its order may serve."""
        return self.lead(review).cases[0][0], self.window_end(review) - review

    @cached_property
    def days_decided(self) -> Daily[int]:
        """By day, the days after it on which there is no review."""
        first = -self.longest_review if self.steady_from else 0
        return tabulate(
            lambda day: self.next_review(day + 1) - 1 - day, first, self.steady_from, self.period
        )

    def reviews_like(self, review: int) -> list[int]:
        """That review, and those of the same week if their windows can differ from its own."""
        return [review]

    def window_ends(self, review: int) -> Cases:
        """The possible last days of the window, with their chances under a random lead time."""
        following = review + self.review(review)
        lead = self.lead(following)
        held_up = self.window_end(review) - lead.covered
        return tuple((held_up + days, chance) for days, chance in lead.cases)

    def covering_review(self, day: int, earliest: int) -> int:
        """The first review from `earliest` on whose window reaches `day`."""
        if self.is_daily and self.is_steady:
            return max(earliest, day - self.lead.values[0].covered)
        review = self.next_review(max(earliest, day - self.longest_lead - self.longest_review))
        while self.window_end(review) < day:
            review += self.review(review)
        return review
