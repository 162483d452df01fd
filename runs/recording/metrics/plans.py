"""What planners report of their plans: costs as means per day, and events as counts."""

from collections import defaultdict
from typing import Any

from ....agents.measuring.metric import Metric
from ....agents.measuring.table import TOTAL, MetricTable
from ....agents.population import Population
from ....agents.rules.policies import Planner
from ....network.graph.network import Network


class Plans(Metric):
    """Reports the costs and the events that `Planner` policies count for themselves.

    The costs are also added to the stock's `cost`.
    """

    is_daily = False

    def __init__(self, network: Network, population: Population) -> None:
        groups = (group for site in population.sites.values() for group in site.groups)
        self._planners = [(g, g.policy) for g in groups if isinstance(g.policy, Planner)]
        self._before: list[dict[str, Any]] = [{} for _ in self._planners]
        self._charged: list[Any] = [0.0 for _ in self._planners]
        self.applies = bool(self._planners)

    def end_warmup(self) -> None:
        self._before = [planner.spent() | planner.counted() for _, planner in self._planners]

    def report(self, table: MetricTable) -> None:
        totals: dict[tuple[str, str], Any] = defaultdict(float)
        for (group, planner), before in zip(self._planners, self._before, strict=True):
            spent = planner.spent()
            for metric, so_far in (spent | planner.counted()).items():
                measured = (so_far - before.get(metric, 0)) / (table.days if metric in spent else 1)
                for stock, values in zip(group.stocks, measured, strict=True):
                    table.put(*stock.key, metric, values)
                    if metric in spent:
                        table.of_stocks["cost"][table.row_of[stock.key]] += values
                    for site in stock.site, TOTAL:
                        totals[site, metric] = totals[site, metric] + values
        for (site, metric), values in totals.items():
            table.put(site, TOTAL, metric, values)

    def charge(self, today: MetricTable) -> None:
        for number, (group, planner) in enumerate(self._planners):
            before, self._charged[number] = self._charged[number], sum(planner.spent().values())
            rows = [today.row_of[stock.key] for stock in group.stocks]
            today.of_stocks["cost"][rows] += self._charged[number] - before
