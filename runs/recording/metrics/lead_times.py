"""`lead_time`: the mean days from an order or a launch to its receipt, by unit."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ....agents.books import ON_HAND, ORDERED, OWED, POSITION, RESERVED
from ....agents.measuring.metric import Metric
from ....agents.measuring.table import MetricTable, ratio
from ....agents.population import Population
from ....network.compiling import Layers, Written, compiled
from ....network.fields import Quantities
from ....network.graph.network import Network
from ....network.graph.routes import Process, Route, times_of
from ....protocols.transport import Pipeline


class LeadTimes(Metric):
    """Measures the mean days from an order or a launch to its receipt.

    By Little's law: each night adds the units that are on order. The nights that are still to come
    for those units are taken off at the start and added at the end, so that only the measured
    orders count, and each of them in full.
    """

    def __init__(self, network: Network, population: Population) -> None:
        self._population, self._books = population, population.books
        self._first = max(network.scenario.run.warmup, 1)  # the opening orders come with day 1
        self._nights, self._units = np.zeros((2, *self._books.position.shape))
        self._day = 0

    def record(self, day: int, is_measured: bool) -> None:
        self._day = day
        if day == self._first:
            self._nights -= self._nights_to_come()
            self._units += self._cancelled()
        elif day > self._first:
            _add_night(self._books.rows, self._nights, self._units)

    def report(self, table: MetricTable) -> None:
        nights, units = self._nights_to_come(), self._cancelled()
        nights += self._nights
        np.subtract(self._units, units, out=units)
        table.of_stocks["lead_time"] = ratio(nights.round(5).clip(0), units)

    def _nights_to_come(self) -> Quantities:
        """Goods that have not left are taken to leave when due, and to take the usual time."""
        books = self._books
        unshipped = books.position - books.on_hand + books.owed + books.reserved
        nights, usual = np.zeros_like(unshipped), np.zeros((len(unshipped), 1))
        for rows, way, pipeline in self._ways():
            nights[rows] += pipeline.nights_to_come(self._day)
            unshipped[rows] -= pipeline.contents()
            days = times_of(way).on(self._day).means[0] + max(way.wait - 1, 0) / 2
            usual[rows] = np.maximum(usual[rows], days)
        unshipped *= usual
        nights += unshipped
        return nights

    def _cancelled(self) -> Quantities:
        cancelled = np.zeros_like(self._units)
        for site, rows_of in self._sites():
            for purchase in site.purchases:
                cancelled[rows_of(purchase.items)] += purchase.cancelled
        return cancelled

    def _ways(self) -> Iterator[tuple[list[int], Process | Route, Pipeline]]:
        for site, rows_of in self._sites():
            for purchase in site.purchases:
                pipeline = purchase.connection.transport.pipeline
                yield rows_of(purchase.items), purchase.route, pipeline
            for production in site.productions:
                yield rows_of(production.group.items), production.process, production.pipeline

    def _sites(self) -> Iterator[tuple[Any, Any]]:
        """Each with a function from its items to their rows in the books."""
        first = 0
        for site in self._population.sites.values():
            row = {item: first + place for place, item in enumerate(site.items)}

            def rows_of(items: Sequence[str], row: dict[str, int] = row) -> list[int]:
                return [row[item] for item in items]

            yield site, rows_of
            first += len(site.items)


@compiled
def _add_night(rows: Layers, nights: Written, units: Written) -> None:
    for i in range(len(rows)):
        for j in range(rows.shape[2]):
            on_order = nights[i, j] + rows[i, POSITION, j] - rows[i, ON_HAND, j]
            nights[i, j] = on_order + rows[i, OWED, j] + rows[i, RESERVED, j]
            units[i, j] += rows[i, ORDERED, j]
