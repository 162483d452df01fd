"""The cost of goods in transit or in production, charged to the stock that they will refill."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....agents.measuring.metric import Metric
from ....agents.measuring.table import MetricTable
from ....agents.population import Population
from ....network.columns import by_row
from ....network.fields import Quantities
from ....network.graph.network import Network


class TransitCost(Metric):
    """Adds the `transit_cost` of the goods under way to each stock's cost."""

    def __init__(self, network: Network, population: Population) -> None:
        self._carriers: list[tuple[Any, list[tuple[str, str]], Any, Any]] = []
        for site in population.sites.values():
            ways: list[tuple[Any, Sequence[str]]] = [
                (purchase.connection.transport, purchase.items) for purchase in site.purchases
            ]
            ways += [(each.pipeline, each.group.items) for each in site.productions]
            for carrier, items in ways:
                keys = [(site.name, item) for item in items]
                rates = by_row([network.stocks[key].settings.transit_cost for key in keys])
                if np.any(rates):
                    carried = np.zeros((len(items), population.end_demand.shape[1]))
                    self._carriers.append((carrier, keys, rates, carried))
        self._today: list[Quantities] = []
        self.applies = bool(self._carriers)

    def record(self, day: int, is_measured: bool) -> None:
        self._today = self._contents() if is_measured else []
        for (*_, carried), contents in zip(self._carriers, self._today, strict=False):
            carried += contents

    def report(self, table: MetricTable) -> None:
        for _, keys, rates, carried in self._carriers:
            rows = [table.row_of[key] for key in keys]
            table.of_stocks["cost"][rows] += carried / table.days * rates

    def charge(self, today: MetricTable) -> None:
        under_way = self._today or self._contents()
        costs = today.of_stocks["cost"]
        for (_, keys, rates, _), contents in zip(self._carriers, under_way, strict=True):
            for key, charged in zip(keys, contents * rates, strict=True):
                costs[today.row_of[key]] += charged

    def _contents(self) -> list[Quantities]:
        return [carrier.contents() for carrier, *_ in self._carriers]
