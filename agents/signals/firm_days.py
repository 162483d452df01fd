"""For how many days ahead a stock's own orders depend on firm demand alone."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...protocols.requirements import Requirement, Term


class FirmDayCounts(NamedTuple):
    """For how many days after today the orders of each stock of a group are firm."""

    days: Any  # a column, by row
    fewest: int  # among the rows that have any
    most: int
    is_everywhere: bool

    def on(self, days_ahead: int) -> Any:
        """Whether that day's order is firm: True, False, or a column where the rows differ."""
        if days_ahead > self.most:
            return False
        return (self.is_everywhere and days_ahead <= self.fewest) or days_ahead <= self.days


class FirmDays:
    """Counts the coming days whose orders depend on firm demand alone.

    The counts are cached until the planning BOM changes.
    """

    def __init__(self) -> None:
        self._orders: Sequence[Requirement] = ()
        self._found: dict[int, FirmDayCounts] = {}
        self._steady_from, self._period = 0, 1
        self.has_plans = False
        """Whether some level is planned to change."""

    def is_steady(self, today: int) -> bool:
        """Whether every later day will have today's answer."""
        return today >= self._steady_from and self._period == 1

    def of(self, orders: Sequence[Requirement], today: int) -> FirmDayCounts:
        """The counts as of today, for the stocks whose future orders these are."""
        if orders is not self._orders:
            self._orders, self._found = orders, {}
            self._steady_from = max(each.steady_from for each in orders)
            self._period = math.lcm(*(each.period for each in orders))
            self._limits = [{term.dates: term for term in each.terms} for each in orders]
            alike: dict[Any, int] = {}
            self._same_as = [
                alike.setdefault(frozenset(each), n) for n, each in enumerate(self._limits)
            ]
            self.has_plans = not all(each.standing.is_constant for each in orders)
        steady = self._steady_from
        key = today if today < steady else steady + (today - steady) % self._period
        if key not in self._found:
            counts = {n: _firm_days(self._limits[n].values(), today) for n in set(self._same_as)}
            days = [counts[n] for n in self._same_as]
            fewest = min((each for each in days if each), default=0)
            self._found[key] = FirmDayCounts(np.array(days)[:, None], fewest, max(days), all(days))
        return self._found[key]


def _firm_days(terms: Iterable[Term], today: int) -> int:
    limits = [
        (term.reach, term.calendar.next_open(term.known_through(today) + 1)) for term in terms
    ]
    day = today + 1
    while limits and all(day + reach(day) < unknown for reach, unknown in limits):
        day += 1
    return day - 1 - today
