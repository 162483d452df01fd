"""`bought`, and the costs of orders and of setups, at stocks that are both made and bought."""

from typing import Any

import numpy as np

from ....agents.measuring.metric import Metric
from ....agents.measuring.table import MetricTable
from ....agents.population import Population
from ....agents.supply.production import Production
from ....network.columns import by_row
from ....network.graph.network import Network
from ....network.graph.stocks import Stock


class Bought(Metric):
    """Tells such a stock's orders from its launches, since its books have only their sum."""

    def __init__(self, network: Network, population: Population) -> None:
        productions = (each for site in population.sites.values() for each in site.productions)
        self._stocks = [
            (each, np.zeros((3, *each.nothing.shape)))
            for each in productions
            if each.group.stocks[0].routes
        ]
        self.applies = bool(self._stocks)

    def record(self, day: int, is_measured: bool) -> None:
        for production, sums in self._stocks if is_measured else ():
            sums += _today(production)

    def report(self, table: MetricTable) -> None:
        for production, sums in self._stocks:
            (stock,), (bought, orders, launches) = production.group.stocks, sums / table.days
            table.put(*stock.key, "bought", bought[0])
            _add_costs(table, stock, orders, launches)

    def charge(self, today: MetricTable) -> None:
        for production, _ in self._stocks:
            _add_costs(today, production.group.stocks[0], *_today(production)[1:])


def _today(production: Production) -> tuple[Any, Any, Any]:
    """The units bought, and whether there was an order and a launch."""
    bought = production.group.books.ordered - production.launched
    return bought, bought > 0, production.launched > 0


def _add_costs(table: MetricTable, stock: Stock, orders: Any, launches: Any) -> None:
    settings = stock.settings
    costs = by_row([settings.order_cost]) * orders + by_row([settings.setup_cost]) * launches
    table.of_stocks["cost"][table.row_of[stock.key]] += costs[0]
