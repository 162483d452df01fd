"""One station's or one market's end demand: drawn, frozen some days ahead, and consumed."""

import math
from collections.abc import Callable
from typing import Any

from ...network.daily import Daily, tabulate
from ...network.fields import Quantities
from ...network.laws.randomness import Stream
from ...network.timeline import Timeline
from ...protocols.requirements import SAME_DAY
from ..checks.hooks import checked_demand
from ..hooks import DemandHooks, overridden
from ..placement import nothing
from .end_demand import EndDemandPoint, Kind, last_firm_day


class OrderBook:
    """A station's or a market's end demand: draws it, and tells the site what it may know.

    That is what is firm and what is announced, and nothing else.

    A day that was frozen stays so when the firm horizon is shortened. Horizons count working days.
    """

    kind: Kind = "law"
    _after_booking: tuple[Callable[[int, Quantities], None], ...] = ()
    _after_revealing: tuple[Callable[[int], None], ...] = ()

    def __init__(
        self,
        demand_point: EndDemandPoint,
        draw: Stream,
        firm_horizon: Timeline[int],
        consumed: Quantities,
    ) -> None:
        self.demand_point, self._draw, self._consumed = demand_point, draw, consumed
        self._calendar, self._nothing = demand_point.calendar, nothing(*consumed.shape)
        self._firm_horizon = firm_horizon.course()
        self._horizons, self._firm_cut = firm_horizon, SAME_DAY
        self._last_cut = (
            firm_horizon.steady_from
            and firm_horizon.steady_from + self._calendar.longest(max(self._firm_horizon.values))
        )
        self.frozen: dict[int, Quantities] = {}
        self.frozen_through = 0
        self._announced: tuple[Any, ...] = ()

    def attach(self, hooks: DemandHooks) -> None:
        """Have the book call these hooks too, after those that it has already."""
        self._after_booking += overridden(hooks, "after_booking")
        self._after_revealing += overridden(hooks, "after_revealing")
        for adjust in overridden(hooks, "adjust_demand"):
            self._draw = checked_demand(
                adjust, self._draw, self.demand_point.claim.customer, self.demand_point.today
            )

    def laws(self, day: int) -> Daily[Any]:
        """The law of each day, as announced by this morning."""
        raise NotImplementedError

    def forecast_horizon(self, day: int) -> float:
        """For how many days ahead the laws are announced."""
        return math.inf

    def reveal(self, day: int) -> None:
        """Freeze the days that have come within the firm horizon, and tell the site."""
        self._book(day)
        for hook in self._after_revealing:
            hook(day)

    def _book(self, day: int) -> None:
        self.demand_point.open(day)
        calendar = self._calendar
        last = last_firm_day(calendar, day, self._firm_horizon(day))
        while self.frozen_through < last and last >= day:
            newest = self.frozen_through = max(self.frozen_through + 1, day)
            if calendar.ever_closes and not calendar.is_open(newest):
                self.frozen[newest] = self._nothing
                self.demand_point.book(newest, self._nothing)
                continue
            self.frozen[newest] = self._draw(newest)
            self.demand_point.book(newest, told := self.first_version(newest, day))
            for hook in self._after_booking:
                hook(newest, told.copy())
        firm_days = max(self.frozen_through - day + 1, 0)
        if firm_days and calendar.ever_closes:
            firm_days = calendar.number(self.frozen_through) - calendar.number(day) + 1
        if day <= self._last_cut:
            self._firm_cut = self._coming_cuts(day, firm_days)
        news = self.laws(day), firm_days, self.forecast_horizon(day), self._firm_cut
        if news != self._announced:
            self._announced = news
            self.demand_point.announce(*news, self.kind)

    def first_version(self, day: int, today: int) -> Quantities:
        """What the site is told of a day that has just been frozen."""
        return self.frozen[day]

    def consume(self, day: int) -> Quantities:
        """Put today's demand to the site, and return it."""
        if self.frozen:
            quantities = self.frozen.pop(day)
        elif self._calendar.ever_closes and not self._calendar.is_open(day):
            quantities = self._nothing
        else:
            quantities = self._draw(day)
            for hook in self._after_booking:
                hook(day, quantities.copy())
        self._consumed[...] = quantities
        self.demand_point.sell(quantities)
        return quantities

    def _coming_cuts(self, today: int, firm_days: int) -> Daily[int]:
        """By how many days fewer than today's will be firm, so that safety stocks come in time."""
        shifts = [shift for shift in self._horizons.shifts if shift.is_known(today)]
        if not shifts:
            return SAME_DAY
        left, cuts = firm_days, {}
        for day in range(today + 1, self._last_cut + 1):
            left = max(left - self._calendar.is_open(day), self._horizons.on(day, today))
            cuts[day] = max(firm_days - left, 0)
        if not any(cuts.values()):
            return SAME_DAY
        return tabulate(lambda day: cuts.get(day, 0), today, self._last_cut)
