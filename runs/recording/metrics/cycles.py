"""`cycle_risk`: the share of review cycles that end with a backlog or lose a sale."""

from collections import defaultdict
from typing import Any

import numpy as np

from ....agents.measuring.metric import Metric
from ....agents.measuring.table import MetricTable, ratio
from ....agents.population import Population
from ....agents.stocks.group import StockGroup
from ....agents.supply.production import Production
from ....agents.supply.purchase import Purchase
from ....network.graph.network import Network
from ....protocols.transport import Pipeline
from ..running_sums import SPECK


class CycleRisk(Metric):
    """Measures the share of review cycles that end short.

    A stock that is reviewed daily needs no count of its own, since each of its days ends a cycle.
    """

    def __init__(self, network: Network, population: Population) -> None:
        ways: list[tuple[StockGroup, list[Purchase] | Production]] = []
        for site in population.sites.values():
            for sourcing in site.sourcings:
                shares = sourcing.group.stocks[0].routes
                ways.append((sourcing.group, [p for p, _ in sourcing.ways if shares[p.route]]))
            ways += [(production.group, production) for production in site.productions]
        self._cycles = [
            _Cycles(*way)
            for way in ways
            if (review := way[0].stocks[0].review).start > 1 or review.shifts
        ]
        self.applies = bool(self._cycles)

    def record(self, day: int, is_measured: bool) -> None:
        for cycles in self._cycles:
            cycles.record(day, is_measured)

    def report(self, table: MetricTable) -> None:
        counts = table.of_stocks["cycles"] = np.full_like(table.of_stocks["stock"], table.days)
        for cycles in self._cycles:
            rows = [table.row_of[stock.key] for stock in cycles.group.stocks]
            table.of_stocks["cycle_risk"][rows] = ratio(cycles.short, cycles.ended)
            counts[rows] = cycles.ended


class _Cycles:
    """Counts one group's review cycles, and those that are short.

    A cycle ends on the eve of the day on which an order is due to arrive. It is short if that order
    finds a backlog which the orders before it would not clear. A lost sale leaves no backlog to
    find, so it counts on whichever day of the cycle it happens.
    """

    def __init__(self, group: StockGroup, source: list[Purchase] | Production) -> None:
        self.group, self._source = group, source
        self.short, self.ended, self._backlog = np.zeros((3, *group.position.shape))
        self._loses = any(stock.settings.lost_sales for stock in group.stocks)
        self._last_loss: Any = np.full_like(self.short, -np.inf) if self._loses else -np.inf
        self._began: Any = np.nan  # the day of the latest arrival
        self._leaving: dict[int, list[tuple[Pipeline, int, Any]]] = defaultdict(list)
        self._under_way: list[tuple[Any, Any]] = []
        self._was_measured = False

    def record(self, day: int, is_measured: bool) -> None:
        """Follow today's order, and count the cycles that an arrival ends today."""
        books = self.group.books
        if self.group.supply_terms.timing.is_review(day):
            leaves, pipeline, due = self._way_of(day)
            self._leaving[leaves].append((pipeline, due, books.ordered.copy()))
        for pipeline, due, order in self._leaving.pop(day, ()):
            self._under_way.append((np.maximum(pipeline.arrival(day), due), order))
        earlier: Any = SPECK
        for arrival, order in self._under_way:
            if np.any(ends := arrival == day):
                # The orders that were under way at the start came one review period apart.
                began = np.nan_to_num(self._began, nan=day - self.group.stocks[0].review.start)
                if self._was_measured:
                    self.ended += ends
                    self.short += ends & ((self._backlog > earlier) | (self._last_loss >= began))
                self._began = np.where(ends, day, self._began)
            earlier = earlier + order * (arrival >= day)
        self._under_way = [pair for pair in self._under_way if np.any(pair[0] > day)]
        self._backlog = books.backlog()
        if self._loses:
            self._last_loss[books.lost > SPECK] = day
        self._was_measured = is_measured

    def _way_of(self, day: int) -> tuple[int, Pipeline, int]:
        """When today's order leaves, by what, and when it is due. The slowest link counts."""
        if isinstance(self._source, Production):
            return day + self._source.process.wait, self._source.pipeline, day
        slowest = max(self._source, key=lambda purchase: purchase.route.promised(day, day))
        route, pipeline = slowest.route, slowest.connection.transport.pipeline
        return route.shipping(day).day(day), pipeline, day + (route.link.due or 0)
