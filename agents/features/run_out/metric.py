"""`obsolete`: the units written off because their demand has run out, as a mean per day."""

from collections.abc import Sequence

import numpy as np

from ....network.columns import by_row
from ...measuring.metric import Metric
from ...measuring.table import MetricTable
from .obsolescence import Obsolescence


class Obsolete(Metric):
    """Counts what the plants write off after the warm-up, and adds its cost."""

    is_daily = False

    def __init__(self, plants: Sequence[Obsolescence]) -> None:
        self.plants = plants
        self.end_warmup()

    def end_warmup(self) -> None:
        self._before = [plant.written_off.copy() for plant in self.plants]

    def report(self, table: MetricTable) -> None:
        metrics = table.of_stocks
        metrics["obsolete"] = np.zeros_like(metrics["cost"])
        for plant, before in zip(self.plants, self._before, strict=True):
            stocks = plant.site.stocks
            rows = [table.row_of[stock.key] for stock in stocks]
            metrics["obsolete"][rows] = daily = (plant.written_off - before) / table.days
            metrics["cost"][rows] += daily * by_row(
                [stock.settings.obsolete_cost for stock in stocks]
            )
