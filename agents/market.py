"""The market: end customers who buy one item at a plant."""

import math
from dataclasses import replace
from typing import Any

import mesa
import numpy as np

from ..network.arma import product
from ..network.daily import Daily, tabulate
from ..network.fields import Quantities
from ..network.randomness import Normals, Stream, Streams, Uniforms, replayed
from ..network.scenario import RunOut
from ..network.sources import Outlet
from ..network.timeline import Timeline
from .demand.counter import Counter
from .demand.order_book import OrderBook
from .rules.correlated import ArmaEstimate


class Market(mesa.Agent):
    survival = 1.0
    """The probability that its demand outlasts a day."""

    def __init__(
        self,
        model: mesa.Model,
        name: str,
        outlet: Outlet,
        firm_horizon: int,
        counter: Counter,
        streams: Streams,
        record: Quantities,
    ) -> None:
        super().__init__(model)
        self.name = name
        kind = _CorrelatedBook if outlet.demand.pattern.process else _MarketBook
        self.book = kind(outlet, counter, _draws(outlet, streams), firm_horizon, record)

    def reveal(self) -> None:
        self.book.reveal(self.model.day)

    def consume(self) -> None:
        self.book.consume(self.model.day)


class MortalMarket(Market):
    """Its demand ends for good on a random day, which it tells once that day is firm or here."""

    def __init__(
        self,
        model: mesa.Model,
        name: str,
        outlet: Outlet,
        firm_horizon: int,
        counter: Counter,
        streams: Streams,
        record: Quantities,
        run_out: RunOut,
    ) -> None:
        super().__init__(model, name, outlet, firm_horizon, counter, streams, record)
        self.survival = (1 - run_out.probability) ** (1 / run_out.days)
        chance = 1 - streams.daily(f"{outlet.name}.run_out", Uniforms(1))(1)
        self._last_day = np.floor(np.log(chance) / min(np.log(self.survival), -1e-300))
        self.book.end_after(self._last_day)

    def reveal(self) -> None:
        super().reveal()
        day, last = self.model.day, self._last_day
        self.book.counter.hear_of_run_out(last < max(day, self.book.frozen_through), last < day)


class _MarketBook(OrderBook):
    def __init__(
        self, outlet: Outlet, counter: Counter, draw: Stream, firm_horizon: int, record: Quantities
    ) -> None:
        super().__init__(counter, draw, Timeline(firm_horizon), record)
        self._outlet = outlet
        self._news_days = {shift.told for shift in outlet.shifts}
        self._laws = outlet.course(1) if outlet.shifts else outlet.actual

    def end_after(self, last_day: Quantities) -> None:
        draw = self._draw
        self._draw = lambda day: draw(day) * (day <= last_day)
        self.kind = "revised" if self.kind == "law" else self.kind

    def laws(self, day: int) -> Daily[Any]:
        if day in self._news_days:
            self._laws = self._outlet.course(day)
        return self._laws


class _CorrelatedBook(_MarketBook):
    """The site knows the law, so it can tell from the days that it has seen what is to come."""

    kind = "estimated"
    _views: dict[int, ArmaEstimate]  # after yesterday, and after each firm day

    def reveal(self, day: int) -> None:
        super().reveal(day)
        if day == 1 or day in self._news_days:
            self._views = {day - 1: self._restarted(day)}
        for firm in range(max(self._views) + 1, self.frozen_through + 1):
            self._see(firm, self.frozen[firm])
        self.counter.revise(self._views[max(self._views)])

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
            return ArmaEstimate.at_start(self.counter.name, process, sds, self._record.shape[1])
        return replace(self._views[day - 1], sds=sds)

    def _see(self, day: int, demand: Quantities) -> None:
        view = self._views[day - 1]
        if sd := view.sds(day):  # a closed day shows no deviation
            view = view.seeing(day, (demand - self._laws(day).means[0]) / sd)
        self._views[day] = view


def _draws(outlet: Outlet, streams: Streams) -> Stream:
    demand = outlet.demand
    if demand.replay:
        return replayed(np.array(demand.replay, dtype=float)[:, None], streams.replications)
    process = demand.pattern.process
    if process is None:
        return streams.daily(outlet.name, outlet.actual)
    normals, state = streams.daily(outlet.name, Normals(len(process.shock))), np.zeros(0)

    def draw(day: int) -> Quantities:
        nonlocal state
        if day == 1:
            state = process.first_state(normals(day))
        else:
            state = product(process.transition, state) + process.shock[:, None] * normals(day)[0]
        law: Any = outlet.actual(day)
        return np.rint(law.mean + law.sd * state[:1]).clip(0)

    return draw
