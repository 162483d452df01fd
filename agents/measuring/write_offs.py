"""What the metrics of scrapped goods have in common."""

from collections.abc import Sequence

import numpy as np

from ...network.columns import by_row
from ...network.fields import Quantities
from ...network.graph.stocks import Stock
from .metric import Metric
from .table import MetricTable


class WriteOffs(Metric):
    """Reports what some stocks write off after the warm-up as a mean per day, and adds its cost."""

    is_daily = False

    def __init__(self, name: str, stocks: Sequence[Stock], unit_costs: Sequence[float]) -> None:
        self._name, self._stocks, self._unit_costs = name, stocks, unit_costs
        self.end_warmup()
        self._charged = self._before

    def so_far(self) -> Quantities:
        """A new array of all that has been written off, as stocks x replications."""
        raise NotImplementedError

    def end_warmup(self) -> None:
        self._before = self.so_far()

    def report(self, table: MetricTable) -> None:
        metrics, rows = table.of_stocks, [table.row_of[stock.key] for stock in self._stocks]
        metrics[self._name] = np.zeros_like(metrics["cost"])
        metrics[self._name][rows] = daily = (self.so_far() - self._before) / table.days
        metrics["cost"][rows] += daily * by_row(self._unit_costs)
        table.summed.append(self._name)

    def charge(self, today: MetricTable) -> None:
        before, self._charged = self._charged, self.so_far()
        rows = [today.row_of[stock.key] for stock in self._stocks]
        today.of_stocks["cost"][rows] += (self._charged - before) * by_row(self._unit_costs)
