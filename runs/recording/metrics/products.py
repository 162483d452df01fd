"""`product_fill_rate`: the share of a line's products that had all their parts on their day."""

from typing import Any

import numpy as np

from ....agents.line import Line
from ....agents.measuring.metric import Metric
from ....agents.measuring.table import TOTAL, MetricTable, ratio
from ....agents.population import Population
from ....agents.site import Site
from ....network.fields import Quantities
from ....network.graph.network import Network
from ....network.graph.sources import Station


class Products(Metric):
    """Measures the share of each line's products that had all their parts on their day."""

    def __init__(self, network: Network, population: Population) -> None:
        self._lines = [
            _LineProducts(population.sites[name], network.stations[name])
            for name in network.scenario.lines
        ]
        self.applies = bool(self._lines)

    def end_warmup(self) -> None:
        for line in self._lines:
            line.end_warmup()

    def record(self, day: int, is_measured: bool) -> None:
        for line in self._lines if is_measured else ():
            line.record(day)

    def report(self, table: MetricTable) -> None:
        groups = {line.site.name: [line] for line in self._lines} | {TOTAL: self._lines}
        for name, lines in groups.items():
            late, due = sum(line.late for line in lines), sum(line.due for line in lines)
            table.put(name, TOTAL, "product_fill_rate", 1 - ratio(late, due))


class _LineProducts:
    """One line's count of the products that were due, and of those that lacked a part."""

    def __init__(self, site: Site, stations: list[Station]) -> None:
        self.site, self._stations = site, stations
        number = {item: n for n, station in enumerate(stations) for item in station.items}
        self._station_of = np.array([number[item] for item in site.items])
        self.due = 0
        self.late: Any = np.zeros(site.books.owed.shape[1])
        self._assembly = site.assembly if isinstance(site, Line) else None
        self._late_before: Any = 0.0

    def end_warmup(self) -> None:
        """A line that stops counts its own late products, from the first day."""
        if self._assembly:
            self._late_before = self._assembly.totals[0].copy()

    def record(self, day: int) -> None:
        """Add today's products."""
        books = self.site.books
        products = max(station.products_on(day) for station in self._stations)
        self.due += products
        if self._assembly:
            self.late = self._assembly.totals[0] - self._late_before
            return
        lacking = books.owed + books.lost
        if products and lacking.any():
            rows, columns = (np.flatnonzero(lacking.any(axis=axis)) for axis in (1, 0))
            demand = books.demand[rows][:, columns]
            late = np.minimum(demand, lacking[rows][:, columns])
            self.late[columns] += late_products(late, demand, self._station_of[rows], products)


def late_products(late: Quantities, demand: Quantities, stations: Any, products: int) -> Any:
    """How many of a day's products are expected to lack a part. Arrays are parts x replications.

    Variants are spread evenly over the day, and independently from station to station. A part
    that runs out is lacking from then on, so shortages at several stations overlap in the evening.
    """
    # The share of the day for which each part is out. The first to run out come first.
    out = np.nan_to_num(ratio(late, demand))
    order = np.argsort(-out, axis=0, kind="stable")
    out, shares = (np.take_along_axis(each, order, axis=0) for each in (out, demand / products))
    whole = np.ones_like(out)
    for station in np.unique(stations):
        whole *= 1 - np.cumsum(shares * (stations[order] == station), axis=0)
    spans = -np.diff(out, axis=0, append=0)
    return products * MetricTable.total(spans * (1 - whole))
