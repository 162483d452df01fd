"""The market: end customers who buy one item at a plant."""

import math
from dataclasses import replace
from typing import Any

import mesa
import numpy as np

from ..network.calendars import WEEK
from ..network.daily import Daily, tabulate
from ..network.fields import Quantities
from ..network.graph.sources import Outlet
from ..network.laws.arma import product
from ..network.laws.families import Fixed
from ..network.laws.randomness import Normals, Stream, Streams, replayed
from ..network.timeline import Timeline
from .agent import NamedAgent
from .demand.end_demand import EndDemandPoint
from .demand.order_book import OrderBook
from .hooks import DemandHooks
from .rules.forecasts.correlated import ArmaEstimate


class Market(NamedAgent, DemandHooks):
    """End customers who buy one item at a plant.

    Subclass it to override the hooks of `DemandHooks`, `setup` or `step`.
    """

    def __init__(
        self,
        model: mesa.Model,
        name: str,
        outlet: Outlet,
        firm_horizon: int,
        demand_point: EndDemandPoint,
        streams: Streams,
        consumed: Quantities,
    ) -> None:
        super().__init__(model, name, streams)
        kind = _CorrelatedBook if outlet.demand.pattern.process else _MarketBook
        self.book = kind(outlet, demand_point, _draws(outlet, streams), firm_horizon, consumed)
        self.book.attach(self)

    def reveal(self) -> None:
        """The early morning: tell the plant what has become firm or been announced."""
        self.book.reveal(self.model.day)

    def consume(self) -> None:
        """The evening: ask the plant for today's demand."""
        self.book.consume(self.model.day)


class _MarketBook(OrderBook):
    """A market's demand, whose law changes only when a change is announced."""

    def __init__(
        self,
        outlet: Outlet,
        demand_point: EndDemandPoint,
        draw: Stream,
        firm_horizon: int,
        consumed: Quantities,
    ) -> None:
        super().__init__(demand_point, draw, Timeline(firm_horizon), consumed)
        self._outlet = outlet
        self._news_days = {shift.told for shift in outlet.shifts}
        self._laws = self._as_told(outlet.course(1) if outlet.shifts else outlet.actual)

    def laws(self, day: int) -> Daily[Any]:
        if day in self._news_days:
            self._laws = self._as_told(self._outlet.course(day))
        return self._laws

    def _as_told(self, laws: Daily[Any]) -> Daily[Any]:
        return laws


class _CorrelatedBook(_MarketBook):
    """Demand whose days are correlated.

    The site knows the law, so it can tell from the days that it has seen what is to come.
    """

    kind = "estimated"
    _views: dict[int, ArmaEstimate]  # after yesterday, and after each firm day

    def _as_told(self, laws: Daily[Any]) -> Daily[Any]:
        """The process runs on through closed days, on which it shows nothing."""
        calendar, closed = self._outlet.calendar, Fixed(0)
        if not calendar.ever_closes:
            return laws
        last, period = max(laws.steady_from, calendar.steady_from), math.lcm(laws.period, WEEK)
        return tabulate(lambda day: laws(day) if calendar.is_open(day) else closed, 0, last, period)

    def _book(self, day: int) -> None:
        super()._book(day)
        if day == 1 or day in self._news_days:
            self._views = {day - 1: self._restarted(day)}
        for firm in range(max(self._views) + 1, self.frozen_through + 1):
            self._see(firm, self.frozen[firm])
        self.demand_point.revise(self._views[max(self._views)])

    def consume(self, day: int) -> Quantities:
        sold = super().consume(day)
        if day not in self._views:
            self._see(day, sold)
        del self._views[day - 1]
        return sold

    def _restarted(self, day: int) -> ArmaEstimate:
        """Yesterday's view, under the laws that are announced today."""
        laws, process = self._laws, self._outlet.demand.pattern.process
        assert process
        sds = tabulate(
            lambda day: math.sqrt(laws(day).moments()[1]), laws.first, laws.steady_from, laws.period
        )
        if day == 1:
            return ArmaEstimate.at_start(
                self.demand_point.name, process, sds, self._consumed.shape[1]
            )
        return replace(self._views[day - 1], sds=sds)

    def _see(self, day: int, demand: Quantities) -> None:
        view = self._views[day - 1]
        if sd := view.sds(day):  # a closed day shows no deviation
            view = view.seeing(day, (demand - self._laws(day).means[0]) / sd)
        self._views[day] = view


def _draws(outlet: Outlet, streams: Streams) -> Stream:
    demand = outlet.demand
    if demand.replay:
        return replayed(
            np.array(demand.replay, dtype=float)[:, None], outlet.calendar, streams.replications
        )
    process = demand.pattern.process
    if process is None:
        return streams.daily(outlet.name, outlet.actual)
    normals, state = streams.daily(outlet.name, Normals(len(process.shock))), np.zeros(0)

    reached = 0

    def draw(day: int) -> Quantities:
        nonlocal state, reached
        for each in range(reached + 1, day + 1):
            if each == 1:
                state = process.first_state(normals(each))
            else:
                shock = process.shock[:, None] * normals(each)[0]
                state = product(process.transition, state) + shock
        reached = day
        law: Any = outlet.actual(day)
        return np.rint(law.mean + law.sd * state[:1]).clip(0)

    return draw
