"""The cost of goods in transit or in production, charged to the stock that they will refill."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....agents.measuring.metric import Metric
from ....agents.measuring.table import MetricTable
from ....agents.population import Population
from ....network.columns import by_row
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
        self.applies = bool(self._carriers)

    def record(self, day: int, is_measured: bool) -> None:
        for carrier, _, _, carried in self._carriers if is_measured else ():
            carried += carrier.contents()

    def report(self, table: MetricTable) -> None:
        for _, keys, rates, carried in self._carriers:
            rows = [table.row_of[key] for key in keys]
            table.of_stocks["cost"][rows] += carried / table.days * rates

    def charge(self, today: MetricTable) -> None:
        for carrier, keys, rates, _ in self._carriers:
            today.of_stocks["cost"][[today.row_of[key] for key in keys]] += (
                carrier.contents() * rates
            )
