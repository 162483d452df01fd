"""`cycle_risk`: the share of review cycles that end with a backlog or lose a sale."""

from typing import Any

import numpy as np

from ....agents.plant import Plant
from ....agents.stocks.replenishment import Replenishment
from ....network.graph import Network
from ....protocols.transport import Pipeline
from ...building import Population
from ..sheet import Sheet, ratio
from ..tally import SPECK
from .watch import Watch


class CycleRisk(Watch):
    """A stock that is reviewed daily needs no watch, since each of its days ends a cycle."""

    def __init__(self, network: Network, population: Population) -> None:
        ways: list[tuple[Replenishment, Pipeline, int]] = []
        for site in population.sites.values():
            for sourcing in site.sourcings:
                used = [purchase for purchase, part in sourcing.ways if part.share]
                slowest = max(
                    used, key=lambda p: p.route.wait + p.connection.transport.pipeline.days
                )
                ways.append(
                    (sourcing.group, slowest.connection.transport.pipeline, slowest.route.wait)
                )
            if isinstance(site, Plant):
                ways += [(p.group, p.pipeline, p.process.wait) for p in site.productions]
        self._cycles = [
            _Cycles(*way)
            for way in ways
            if (review := way[0].stocks[0].review).start > 1 or review.shifts
        ]
        self.applies = bool(self._cycles)

    def record(self, day: int, is_measured: bool) -> None:
        for cycles in self._cycles:
            cycles.record(day, is_measured)

    def report(self, sheet: Sheet) -> None:
        counts = sheet.of_stocks["cycles"] = np.full_like(sheet.of_stocks["stock"], sheet.days)
        for cycles in self._cycles:
            rows = [sheet.row_of[stock.key] for stock in cycles.group.stocks]
            sheet.of_stocks["cycle_risk"][rows] = ratio(cycles.short, cycles.ended)
            counts[rows] = cycles.ended


class _Cycles:
    """A cycle ends on the eve of the day on which an order is due to arrive.

    It is short if that order finds a backlog which the orders before it would not clear. A lost
    sale leaves no backlog to find, so it counts on whichever day of the cycle it happens.
    """

    def __init__(self, group: Replenishment, pipeline: Pipeline, wait: int) -> None:
        self.group, self._pipeline, self._wait = group, pipeline, wait
        self.short, self.ended, self._backlog = np.zeros((3, *group.position.shape))
        self._loses = any(stock.settings.lost_sales for stock in group.stocks)
        self._last_loss: Any = np.full_like(self.short, -np.inf) if self._loses else -np.inf
        self._began: Any = np.nan  # the day of the latest arrival
        self._leaving: dict[int, Any] = {}
        self._under_way: list[tuple[Any, Any]] = []
        self._was_measured = False

    def record(self, day: int, is_measured: bool) -> None:
        books = self.group.books
        if self.group.provision.timing.is_review(day):
            self._leaving[day + self._wait] = books.ordered.copy()
        if day in self._leaving:
            self._under_way.append((self._pipeline.arrival(day), self._leaving.pop(day)))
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
