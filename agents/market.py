"""The market: end customers who buy one item at a plant."""

import math
from typing import Any

import mesa
import numpy as np

from ..network.daily import Daily, tabulate
from ..network.fields import Quantities
from ..network.randomness import Normals, Stream, Streams, Uniforms, replayed
from ..network.scenario import RunOut
from ..network.sources import Outlet
from ..network.timeline import Timeline
from .demand.counter import Counter
from .demand.order_book import OrderBook
from .rules.estimates import Autoregression

_LONG_AGO = -(10**6)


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
        kind = _CorrelatedBook if outlet.demand.pattern.rho else _MarketBook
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
    """The site knows the law, so it expects the last deviation that it saw to fade by rho."""

    kind = "estimated"
    _last: tuple[int, Quantities] | None = None

    def reveal(self, day: int) -> None:
        super().reveal(day)
        if day == 1 or day in self._news_days:
            laws = self._laws
            self._sds = tabulate(
                lambda day: math.sqrt(laws(day).moments()[1]),
                laws.first,
                laws.steady_from,
                laws.period,
            )
        firm = ((d, self.frozen[d]) for d in sorted(self.frozen, reverse=True) if self._sds(d))
        last = next(firm, self._last)
        seen, deviation = _LONG_AGO, np.zeros_like(self._record)
        if last:
            seen = last[0]
            deviation = (last[1] - self._laws(seen).means[0]) / self._sds(seen)
        rho = self._outlet.demand.pattern.rho
        self.counter.revise(Autoregression(self.counter.name, rho, deviation, seen, self._sds))

    def consume(self, day: int) -> Quantities:
        sold = super().consume(day)
        if self._sds(day):  # a closed day shows no deviation
            self._last = day, sold
        return sold


def _draws(outlet: Outlet, streams: Streams) -> Stream:
    demand = outlet.demand
    if demand.replay:
        return replayed(np.array(demand.replay, dtype=float)[:, None], streams.replications)
    rho = demand.pattern.rho
    if not rho:
        return streams.daily(outlet.name, outlet.actual)
    shocks, state = streams.daily(outlet.name, Normals(1)), np.zeros(0)

    def draw(day: int) -> Quantities:
        nonlocal state
        state = shocks(day) if day == 1 else rho * state + np.sqrt(1 - rho**2) * shocks(day)
        law: Any = outlet.actual(day)
        return np.rint(law.mean + law.sd * state).clip(0)

    return draw
