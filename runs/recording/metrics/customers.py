"""`customer_fill_rate`: the share of each customer's demand that was served when it was due."""

from collections import defaultdict
from typing import Any

import numpy as np

from ....agents.line import Line
from ....agents.measuring.metric import Metric
from ....agents.measuring.table import TOTAL, MetricTable, ratio
from ....agents.population import Population
from ....network.compiling import Written, compiled
from ....network.graph.network import Network


class CustomerService(Metric):
    """Measures each customer's fill rate, in a row under that customer's name.

    The network's total is that of all end demand. At a line that stops, all the parts of a late
    product are late.
    """

    def __init__(self, network: Network, population: Population) -> None:
        sites = population.sites.values()
        stopping = {s: s.assembly for s in sites if isinstance(s, Line) and s.assembly}
        self._assemblies = list(stopping.values())
        self._sites = [(s.name, s.dispatch) for s in sites if s.dispatch and s not in stopping]
        self._lines = set(network.scenario.lines)
        self._shared: dict[str, Any] = {
            name: (dispatch, *np.zeros((2, *dispatch.asked.shape)))
            for name, dispatch in self._sites
            if dispatch.is_shared
        }
        self.is_daily = bool(self._shared)
        self.end_warmup()

    def end_warmup(self) -> None:
        self._before = [assembly.totals.copy() for assembly in self._assemblies]

    def record(self, day: int, is_measured: bool) -> None:
        for dispatch, asked, late in self._shared.values() if is_measured else ():
            _add_day(asked, late, dispatch.asked, dispatch.owed, dispatch.lost_today)

    def report(self, table: MetricTable) -> None:
        demand, rate = table.of_stocks["demand"], table.of_stocks["fill_rate"]
        served: dict[tuple[str, str], Any] = defaultdict(float)
        by_stock: dict[int, Any] = defaultdict(float)
        for name, dispatch in self._sites:
            for claim in dispatch.claims:
                for place, item in enumerate(claim.items):
                    row = table.row_of[name, item]
                    if name in self._shared:
                        sums = self._shared[name][1:]
                        pair = np.array([each[claim.rows][place] for each in sums]) / table.days
                        by_stock[row] += pair
                    else:
                        pair = np.array([demand[row], demand[row] * np.nan_to_num(1 - rate[row])])
                    if name not in self._lines:
                        served[claim.customer, item] += pair
                    if claim.is_end:
                        served[TOTAL, TOTAL] += pair
        for assembly, before in zip(self._assemblies, self._before, strict=True):
            _, late, asked = (assembly.totals - before) / table.days
            served[TOTAL, TOTAL] += np.array([asked, late])
        for key, (asked, late) in served.items():
            table.put(*key, "customer_fill_rate", 1 - ratio(late, asked))
            table.put(*key, "customer_demand", asked)
        for row, (asked, late) in by_stock.items():
            # Rationing may serve today's order of one customer before an old one of another.
            only_sold = np.isclose(asked, demand[row])
            rate[row] = np.where(only_sold, 1 - ratio(late, asked), rate[row])


@compiled
def _add_day(asked: Written, late: Written, new: Written, owed: Written, lost: Written) -> None:
    for i in range(len(asked)):
        for j in range(asked.shape[1]):
            asked[i, j] += new[i, j]
            late[i, j] += min(new[i, j], owed[i, j]) + lost[i, j]
