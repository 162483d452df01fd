"""`waste`: the units scrapped at the end of their shelf life, as a mean per day."""

from collections.abc import Sequence

import numpy as np

from ....network.columns import by_row
from ...measuring.metric import Metric
from ...measuring.table import MetricTable
from .stock import PerishableStock


class Waste(Metric):
    """Counts what the stocks scrap after the warm-up, and adds its cost."""

    is_daily = False

    def __init__(self, stocks: Sequence[PerishableStock]) -> None:
        self.stocks = stocks
        self.end_warmup()

    def end_warmup(self) -> None:
        self._before = np.array([each.wasted for each in self.stocks])

    def report(self, table: MetricTable) -> None:
        metrics, stocks = table.of_stocks, [each.stock for each in self.stocks]
        rows = [table.row_of[stock.key] for stock in stocks]
        daily = (np.array([each.wasted for each in self.stocks]) - self._before) / table.days
        metrics["waste"] = np.zeros_like(metrics["cost"])
        metrics["waste"][rows] = daily
        metrics["cost"][rows] += daily * by_row([stock.settings.waste_cost for stock in stocks])
