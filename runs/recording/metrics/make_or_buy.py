"""`bought`, and the costs of orders and of setups, at stocks that are both made and bought."""

import numpy as np

from ....agents.measuring.metric import Metric
from ....agents.measuring.table import MetricTable
from ....agents.population import Population
from ....network.columns import by_row
from ....network.graph.network import Network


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
            bought = production.group.books.ordered - production.launched
            sums += bought, bought > 0, production.launched > 0

    def report(self, table: MetricTable) -> None:
        for production, sums in self._stocks:
            (stock,), (bought, orders, launches) = production.group.stocks, sums / table.days
            table.put(*stock.key, "bought", bought[0])
            order_cost, setup_cost = (
                by_row([each]) for each in (stock.settings.order_cost, stock.settings.setup_cost)
            )
            costs = order_cost * orders + setup_cost * launches
            table.of_stocks["cost"][table.row_of[stock.key]] += costs[0]
