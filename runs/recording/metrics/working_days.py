"""`stockout_risk` and `cycle_risk` where there are closed days, which count in neither."""

from typing import Any

import numpy as np

from ....agents.books import LOST, ON_HAND, OWED, RESERVED
from ....agents.measuring.metric import Metric
from ....agents.measuring.table import MetricTable, ratio
from ....agents.population import Population
from ....agents.stocks.group import StockGroup
from ....network.compiling import Layers, Written, compiled
from ....network.graph.network import Network
from ..day_classes import final_timing
from ..running_sums import SPECK


class WorkingDays(Metric):
    """Counts the working days on which each stock is short, and those of them that end a cycle.

    A stock that is reviewed on every working day has a cycle from each delivery to the next.
    `CycleRisk` follows those with periodic reviews.
    """

    def __init__(self, network: Network, population: Population) -> None:
        self.applies = network.is_dated
        if not self.applies:
            return
        groups = [group for site in population.sites.values() for group in site.groups]
        periods, self._rows = network.scenario.run.periods, population.books.rows
        days = [_counted_days(group, periods) for group in groups]
        sizes = [len(group.items) for group in groups]
        self._counts = np.repeat(np.array(days), sizes, axis=0).transpose(2, 0, 1).copy()
        self._is_any = self._counts.any(axis=(1, 2)).tolist()
        self._short = np.zeros((len(self._rows), 2, self._rows.shape[2]))
        self._measured = slice(network.scenario.run.warmup + 1, 0)

    def record(self, day: int, is_measured: bool) -> None:
        self._measured = slice(self._measured.start, day + 1)
        if is_measured and self._is_any[day]:
            _count_short(self._short, self._counts[day], self._rows)

    def report(self, table: MetricTable) -> None:
        days = self._counts[self._measured].sum(axis=0)[..., None]
        shares = ratio(self._short, days)
        table.of_stocks["stockout_risk"], table.of_stocks["cycle_risk"] = shares.swapaxes(0, 1)
        table.of_stocks["cycles"] = days[:, 1] + np.zeros_like(shares[:, 1])


def _counted_days(group: StockGroup, periods: int) -> Any:
    """From day 0, 1 for each working day, and 1 for each that is the last before a delivery."""
    timing, calendar = final_timing(group, periods), group.stocks[0].calendar
    counts = np.zeros((2, periods + 1))
    counts[0] = counts[1] = [calendar.is_open(day) for day in range(periods + 1)]
    if timing.is_dated and all(len(lead.cases) == 1 for lead in timing.lead.values):
        reviews = range(-timing.longest_lead - timing.longest_review, periods + 1)
        ends = (calendar.last_open(timing.window_end(day)) for day in reviews)
        counts[1] = np.isin(range(periods + 1), list(ends))
    return counts


@compiled
def _count_short(short: Layers, counts: Written, rows: Layers) -> None:
    for i in range(len(rows)):
        for j in range(rows.shape[2] if counts[i, 0] else 0):
            lacks_input = rows[i, RESERVED, j] - rows[i, ON_HAND, j] >= SPECK
            is_short = 1.0 if lacks_input or rows[i, OWED, j] + rows[i, LOST, j] > 0 else 0.0
            short[i, 0, j] += is_short
            short[i, 1, j] += is_short * counts[i, 1]
