"""`stoppage_days`: the measured working days on which a line lacked a part."""

import numpy as np

from ....agents.measuring.metric import Metric
from ....agents.measuring.table import TOTAL, MetricTable
from ....agents.population import Population
from ....network.graph.network import Network


class Stoppages(Metric):
    """Counts the days on which each line lacked some part."""

    def __init__(self, network: Network, population: Population) -> None:
        count = population.end_demand.shape[1]
        self._lines = [(population.sites[name], np.zeros(count)) for name in network.scenario.lines]
        self.applies = bool(self._lines)

    def record(self, day: int, is_measured: bool) -> None:
        for line, days in self._lines if is_measured else ():
            if not line.is_open:
                continue
            # Where a line stops, the parts of the products that wait are reserved.
            days += (line.books.owed + line.books.reserved + line.books.lost).any(axis=0)

    def report(self, table: MetricTable) -> None:
        for line, days in self._lines:
            table.put(line.name, TOTAL, "stoppage_days", days)
        table.put(TOTAL, TOTAL, "stoppage_days", sum(days for _, days in self._lines))
