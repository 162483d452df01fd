"""`recovery_days` and `unrecovered`: how long shortages last after a change or a disruption."""

from typing import Any

import numpy as np

from ....agents.measuring.metric import Metric
from ....agents.measuring.table import TOTAL, MetricTable, ratio
from ....agents.population import Population
from ....network.graph.network import Network
from ..running_sums import SPECK


class Recovery(Metric):
    """Measures how long stocks stay short after a shock: a change or a disruption.

    It counts from the start of the shock through the last day on which a stock is short. An episode
    is over once the stock has seen neither shock nor shortage for as long as one needs to cross the
    network. One that the run cuts off counts with the days seen so far, since leaving it out would
    flatter the setting that recovers least.
    """

    def __init__(self, network: Network, population: Population) -> None:
        scenario = network.scenario
        self._changing = _days_of_change(network)
        self.applies = bool(self._changing or scenario.disruptions)
        if not self.applies:
            return
        self._disruptable: list[Any] = [
            population.sites[disruption.plant]
            if disruption.plant
            else population.connections[disruption.link or ""].transport
            for disruption in scenario.disruptions
        ]
        self._books, self._calm = population.books, network.longest_lag()
        self._warmup = scenario.run.warmup
        self._serving = list(dict.fromkeys(end.stock for end in network.end_items))
        shape = population.books.position.shape
        self._began, self._days, self._calm_on = np.zeros((3, *shape), dtype=np.int32)
        self._episodes, self._past_days = np.zeros((2, *shape), dtype=np.int32)
        self._today = self._all_calm_on = 0

    def record(self, day: int, is_measured: bool) -> None:
        self._today = day
        struck: Any = day in self._changing
        for each in self._disruptable:
            struck = struck | (each.working == 0).any(axis=0)
        is_struck = np.any(struck)
        if not is_struck and day > self._all_calm_on:
            return
        is_open = self._calm_on >= day
        if is_struck:
            begins = struck & ~is_open
            self._past_days += self._days * (begins & (self._began > self._warmup))
            self._episodes += begins & is_measured
            self._began[begins], self._days[begins] = day, 0
            is_open |= begins
        books = self._books
        lacking = books.backlog() + books.lost
        short = is_open & (lacking > SPECK)
        np.subtract(day + 1, self._began, out=self._days, where=short)
        self._calm_on[short | struck] = day + self._calm
        self._all_calm_on = int(self._calm_on.max())

    def report(self, table: MetricTable) -> None:
        counts = self._began > self._warmup
        metrics = {
            "recovery_days": ratio(self._past_days + self._days * counts, self._episodes),
            "unrecovered": ratio(counts & (self._calm_on > self._today), self._episodes),
        }
        totals: dict[str, Any] = table.rows_by_site()
        totals[TOTAL] = [table.row_of[key] for key in self._serving]
        for name, values in metrics.items():
            table.of_stocks[name] = values
            for site, rows in totals.items():
                table.put(site, TOTAL, name, np.fmax.reduce(values[rows], axis=0))
        episodes = table.of_stocks["episodes"] = self._episodes.astype(float)
        for site, rows in totals.items():
            worst = np.nan_to_num(metrics["recovery_days"][rows], nan=-1).argmax(axis=0)
            table.put(site, TOTAL, "episodes", episodes[rows][worst, np.arange(len(worst))])


def _days_of_change(network: Network) -> set[int]:
    """The end of a temporary change is a change too, and so is a step in a market's demand."""
    days = set()
    for change in network.scenario.changes:
        days |= set(range(change.day, change.day + change.over))
        days |= {change.until + 1} if change.until else set()
    steps = (outlet.demand.pattern.step for outlet in network.outlets.values())
    return days | {step.day for step in steps if step}
