"""Which days are compared with each other in a variance, where there are closed days.

A calendar makes orders uneven even if demand never varies: Friday's may have to last for three
days, and the one before a closure for weeks. That is no bullwhip. So a variance is taken among
days whose orders stand for the same usual quantity, and days like no usual one are left out.
"""

import copy
import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...agents.population import Population
from ...agents.rules.levels.timing import Timing
from ...agents.stocks.group import StockGroup
from ...network.calendars import WEEK, Calendar
from ...network.fields import Floats
from ...network.graph.network import Network
from ...network.graph.shipping import Shipping
from ...network.graph.stocks import StockKey

Days = NDArray[np.intp]


class Classes(NamedTuple):
    """One series' class on each day from day 0, where -1 is none."""

    of_day: NDArray[np.int8]
    share: float  # of the days of a usual week that have one


class DayClasses:
    """Works out every stock's usual demand and orders day by day, and classes the days by them."""

    def __init__(self, network: Network, population: Population) -> None:
        self._network, self._periods = network, network.scenario.run.periods
        groups = [group for site in population.sites.values() for group in site.groups]
        self.timings = {group: final_timing(group, self._periods) for group in groups}
        period = math.lcm(WEEK, *(timing.period for timing in self.timings.values()))
        steady = max(
            each.steady_from for each in (*self.timings.values(), *network.calendars.values())
        )
        margin = network.longest_lag() + max(t.longest_lead for t in self.timings.values()) + WEEK
        usual_from = max(steady + margin, 1)
        self._days = np.arange(-margin, max(self._periods, usual_from + period) + margin + 1)
        self._usual = slice(usual_from + margin, usual_from + margin + period)
        self._tables: dict[Any, Any] = {}
        self.demand: dict[StockKey, Classes] = {}
        self.ordered: dict[StockKey, Classes] = {}
        self._follow({stock.key: group for group in groups for stock in group.stocks})

    def of_end_demand(self, weights: dict[int, float]) -> Classes:
        """For some end items together."""
        ends = [(self._network.end_items[n], weight) for n, weight in weights.items()]
        flows = (
            w * e.source.first_law.means[e.variant] * self._open(e.source.calendar) for e, w in ends
        )
        return self._classes(sum(flows, np.zeros(len(self._days))), None)

    def _follow(self, groups: dict[StockKey, StockGroup]) -> None:
        network = self._network
        demands = {key: np.zeros(len(self._days)) for key in groups}
        for source, variant, key in network.end_items:
            demands[key] += source.first_law.means[variant] * self._open(source.calendar)
        served, batched = {end.stock for end in network.end_items}, set()
        for key in sorted(groups, key=network.depths.__getitem__):
            stock, group, demand = network.stocks[key], groups[key], demands.pop(key)
            is_asked_in_batches = not batched.isdisjoint(network.bom.succ[key])
            if is_asked_in_batches or stock.is_periodic:
                batched.add(key)
            follows = group.policy.follows != "consumption"
            covered = self._covered(self.timings[group], follows, key in served)
            total = np.cumsum(demand)[covered]
            calendar = stock.calendar
            self.demand[key] = self._classes(demand, calendar if is_asked_in_batches else None)
            self.ordered[key] = self._classes(
                np.diff(total, prepend=total[0]), calendar if key in batched else None
            )
            for feed, edge in network.bom.pred[key].items():
                due = total[self._ordered_by(self._shipping(feed, key))]
                demands[feed] += edge["quantity"] * np.diff(due, prepend=due[0])

    def _shipping(self, feed: StockKey, user: StockKey) -> Shipping:
        stock = self._network.stocks[user]
        if stock.process and feed[0] == stock.site:
            return stock.process.notice
        return next(r for r in stock.routes if r.link.supplier == feed[0]).shipping(self._periods)

    def _table(self, key: Any, value: Any) -> Any:
        if key not in self._tables:
            self._tables[key] = np.array([value(day) for day in self._days.tolist()])
        return self._tables[key]

    def _place(self, days: Days) -> Days:
        return np.clip(days - self._days[0], 0, len(self._days) - 1)

    def _open(self, calendar: Calendar) -> Any:
        return self._table(calendar, calendar.is_open)

    def _covered(self, timing: Timing, looks_ahead: bool, is_end: bool) -> Days:
        """By day, the place of the last day whose demand has been ordered."""
        reviews = self._table((timing, "reviews"), timing.last_review)
        if looks_ahead:
            return self._place(self._table(timing, timing.window_end)[self._place(reviews)])
        return self._place(reviews - is_end)

    def _ordered_by(self, shipping: Shipping) -> Days:
        return self._place(self._days - self._table(shipping.ages, shipping.ages))

    def _classes(self, usual: Floats, batched_at: Calendar | None) -> Classes:
        """Periodic reviews are a true cause of bullwhip, so their days share one class."""
        usual = np.round(usual / max(usual[self._usual].max(), 1e-300), 6)
        values = np.unique(usual[self._usual])
        if batched_at is None and len(values) <= WEEK + 1:
            values = values[values > 0] if values.any() else values
            classes = np.where(np.isin(usual, values), np.searchsorted(values, usual), -1)
        else:
            is_open = (usual > 0) | (self._open(batched_at) if batched_at else False)
            classes = np.where(is_open & np.isin(usual, values), 0, -1)
            classes[_long_pauses(usual, self._usual)] = -1
        first = -int(self._days[0])
        of_day = classes[first : first + self._periods + 1].astype(np.int8)
        return Classes(of_day, float(np.mean(classes[self._usual] >= 0)))


def _long_pauses(usual: Floats, steady: slice) -> Sequence[int]:
    """The days of the pauses between orders that are longer than any in a usual week."""
    pauses = [
        list(days)
        for is_idle, days in groupby(range(len(usual)), lambda n: not usual[n])
        if is_idle
    ]
    longest = max(
        (len(days) for days in pauses if steady.start <= days[0] < steady.stop), default=0
    )
    return [day for days in pauses if len(days) > longest for day in days]


def final_timing(group: StockGroup, last_day: int) -> Timing:
    """With all that will have been announced by the end of the run."""
    terms = group.supply_terms
    if any(day > 1 for day in terms.news_days):
        terms = copy.copy(terms)
        terms.update(last_day)
    return terms.timing
