"""`cycle_risk`: the share of review cycles that end with a backlog or lose a sale."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from ....agents.measuring.metric import Metric
from ....agents.measuring.table import MetricTable, ratio
from ....agents.population import Population
from ....agents.stocks.group import StockGroup
from ....agents.supply.production import Production
from ....agents.supply.purchase import Purchase
from ....network.graph.disruptions import days_known
from ....network.graph.network import Network
from ....network.graph.routes import Process, Route
from ....network.graph.stocks import Stock
from ....protocols.transport import Pipeline
from ..running_sums import SPECK


class CycleRisk(Metric):
    """Measures the share of review cycles that end short.

    A stock that is reviewed daily needs no count of its own, since each of its days ends a cycle.
    """

    def __init__(self, network: Network, population: Population) -> None:
        self._cycles = []
        for site in population.sites.values():
            for group in (group for group in site.groups if _is_periodic(group.stocks[0])):
                ways: list[Purchase | Production] = [*site.purchases, *site.productions]
                used = group.stocks[0].ways
                own = [
                    each for each in ways if _way(each) in used and group.items[0] in _items(each)
                ]
                self._cycles.append(_Cycles(group, own))
        self.applies = bool(self._cycles)

    def record(self, day: int, is_measured: bool) -> None:
        for cycles in self._cycles:
            cycles.record(day, is_measured)

    def report(self, table: MetricTable) -> None:
        counts = table.of_stocks.setdefault(
            "cycles", np.full_like(table.of_stocks["stock"], table.days)
        )
        for cycles in self._cycles:
            rows = [table.row_of[stock.key] for stock in cycles.group.stocks]
            table.of_stocks["cycle_risk"][rows] = ratio(cycles.short, cycles.ended)
            counts[rows] = cycles.ended


def _is_periodic(stock: Stock) -> bool:
    return stock.is_periodic or bool(stock.review.shifts)


def _way(source: Purchase | Production) -> Route | Process:
    return source.route if isinstance(source, Purchase) else source.process


def _items(source: Purchase | Production) -> Sequence[str]:
    return source.items if isinstance(source, Purchase) else source.group.items


class _Cycles:
    """Counts one group's review cycles, and those that are short.

    A cycle ends on the eve of the day on which an order is due to arrive. It is short if that order
    finds a backlog which the orders before it would not clear. A lost sale leaves no backlog to
    find, so it counts on whichever day of the cycle it happens.
    """

    def __init__(self, group: StockGroup, sources: list[Purchase | Production]) -> None:
        self.group, self._sources, self._calendar = group, sources, group.stocks[0].calendar
        self.short, self.ended, self._backlog = np.zeros((3, *group.position.shape))
        self._loses = any(stock.settings.lost_sales for stock in group.stocks)
        self._last_loss: Any = np.full_like(self.short, -np.inf) if self._loses else -np.inf
        self._began: Any = np.nan  # the day of the latest arrival
        self._leaving: dict[int, list[tuple[Pipeline, int, Any]]] = defaultdict(list)
        self._under_way: list[tuple[Any, Any]] = []
        self._was_measured, self._last_open = False, 0

    def record(self, day: int, is_measured: bool) -> None:
        """Follow today's order, and count the cycles that an arrival ends today."""
        books = self.group.books
        if self.group.supply_terms.timing.is_review(day):
            leaves, pipeline, due = self._way_of(day)
            self._leaving[leaves].append((pipeline, due, books.ordered.copy()))
        for pipeline, due, order in self._leaving.pop(day, ()):
            self._under_way.append((np.maximum(pipeline.arrival(day), due), order))
        earlier: Any = SPECK
        is_open = self._calendar.is_open(day)
        for arrival, order in self._under_way if is_open else ():
            if np.any(ends := (arrival <= day) & (arrival > self._last_open)):
                # The orders that were under way at the start came one review period apart.
                began = np.nan_to_num(self._began, nan=day - self.group.stocks[0].interval)
                if self._was_measured:
                    self.ended += ends
                    self.short += ends & ((self._backlog > earlier) | (self._last_loss >= began))
                self._began = np.where(ends, day, self._began)
            earlier = earlier + order * (arrival > self._last_open)
        if is_open:  # what comes on a closed day is taken in on the next working day
            self._last_open = day
            self._under_way = [pair for pair in self._under_way if np.any(pair[0] > day)]
        self._backlog = books.backlog()
        if self._loses:
            self._last_loss[books.lost > SPECK] = day
        self._was_measured = is_measured

    def _way_of(self, day: int) -> tuple[int, Pipeline, int]:
        """When today's order leaves, by what, and when it is due. The slowest way counts."""
        slowest = max(self._sources, key=lambda each: _days_by(_way(each), day))
        way, stock = _way(slowest), self.group.stocks[0]
        running = way.departures.without(days_known(stock.stops(way), day)) if way.stops else None
        if isinstance(slowest, Production):
            leaves, pipeline, due = slowest.process.starts(day), slowest.pipeline, day
        else:
            route, pipeline = slowest.route, slowest.connection.transport.pipeline
            leaves, due = route.shipping(day).day(day), day + (route.link.due or 0)
        return running.next_open(leaves) if running else leaves, pipeline, due


def _days_by(way: Route | Process, day: int) -> int:
    if isinstance(way, Route):
        return way.promised(day, day)
    return way.usable(way.starts(day), way.time.on(day, day).exact.end) - day
