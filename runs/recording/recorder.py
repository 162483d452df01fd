"""The recorder: metrics as the run goes, and the traced replications day by day."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...agents.measuring.metric import EVENT_COLUMNS
from ...agents.measuring.table import TOTAL, Columns, MetricTable, frame_of, ratio, typed_columns
from ...agents.population import Population
from ...network.columns import by_row
from ...network.errors import InputError
from ...network.fields import Quantities
from ...network.graph.network import Network
from ...network.graph.stocks import Stock
from .day_classes import DayClasses
from .message_log import MessageLog
from .metrics import METRICS
from .ratios import PARTS, VARIANCE_RATIOS
from .running_sums import RunningSums
from .trace import Trace


class Recorder:
    """Measures a model as it runs: every metric, the trace and the log of messages."""

    def __init__(
        self,
        network: Network,
        population: Population,
        replications: range,
        traced: Mapping[int, int],
    ) -> None:
        """`traced` has the column of each replication to keep day by day, by its number."""
        self._replications, self._warmup = replications, network.scenario.run.warmup
        self.stocks = [stock for site in population.sites.values() for stock in site.stocks]
        self._books = population.books
        explosions, self._exploded_row = _explosion(network, self.stocks)
        settings = [stock.settings for stock in self.stocks]
        self._loses = any(each.lost_sales for each in settings)
        is_full = self._loses or bool(self._rate(None).any())
        classes = None
        if network.is_dated:
            found = DayClasses(network, population)
            demand, ordered = (
                [each[s.key] for s in self.stocks] for each in (found.demand, found.ordered)
            )
            classes = demand, ordered, [found.of_end_demand(each) for each in explosions]
        self.sums = RunningSums(
            population.books, population.end_demand, explosions, is_full, classes
        )
        metrics = [kind(network, population) for kind in METRICS] + population.metrics
        self._metrics = [metric for metric in metrics if metric.applies]
        self._daily = [metric for metric in self._metrics if metric.is_daily]
        periods = network.scenario.run.periods
        self.trace = Trace(population.books, self.stocks, traced, periods)
        self.messages = MessageLog(population.channels, traced)
        for metric in self._metrics:
            metric.traced = traced
        self._is_traced = bool(traced)

    def record(self, day: int) -> None:
        """Measure the day that has just ended."""
        if day > self._warmup:
            self.sums.add_day(day)
        elif day == self._warmup:
            for metric in self._metrics:
                metric.end_warmup()
        for metric in self._daily:
            metric.record(day, day > self._warmup)
        if self._is_traced:
            self.trace.record(day)

    def costs_today(self) -> Quantities:
        """Each stock's cost on the day that has just ended. Ask on every evening, or on none."""
        books, backlog = self._books, self._books.backlog()
        today = MetricTable([stock.key for stock in self.stocks], self._replications, 1)
        today.of_stocks |= {"stock": books.on_hand, "backlog": backlog, "lost_sales": books.lost}
        today.of_stocks["cost"] = self._cost(books.on_hand, backlog, books.lost, books.ordered > 0)
        for metric in self._metrics:
            metric.charge(today)
        return today.of_stocks["cost"]

    def events(self) -> Columns:
        """What the agents noticed in the traced replications."""
        parts = [part for metric in self._metrics for part in metric.events()]
        if not parts:
            return typed_columns([], EVENT_COLUMNS)
        table = pd.concat(parts).astype(EVENT_COLUMNS).sort_values(["replication", "period"])
        return {name: column.to_numpy() for name, column in table.items()}

    def metrics(self) -> pd.DataFrame:
        """The metrics so far as a frame, with a row for each replication, site and item."""
        return frame_of(self.table().columns(PARTS))

    def table(self, is_last: bool = False) -> MetricTable:
        """Work out every metric over the days measured so far."""
        if not self.sums.days:
            problem = f"no day is measured before day {self._warmup + 1}. Step the model further."
            raise InputError("run.warmup", problem)
        table = MetricTable(
            [stock.key for stock in self.stocks], self._replications, self.sums.days
        )
        self._of_stocks(table, self.sums.figures(is_last))
        for metric in self._metrics:
            metric.report(table)
        _add_totals(table)
        return table

    def _of_stocks(self, table: MetricTable, means: dict[str, Any]) -> None:
        metrics = table.of_stocks
        metrics["demand_variance"] = means["demand variance"]
        metrics["order_variance"] = means["ordered variance"]
        metrics["net_variance"] = means["net variance"]
        metrics["end_variance"] = means["end variance"][self._exploded_row]
        metrics["end_demand"] = means["end"][self._exploded_row]
        metrics["stock"], metrics["backlog"] = means["stock"], means["backlog"]
        metrics["stockout_risk"], metrics["cycle_risk"] = means["short"], means["short"].copy()
        metrics["fill_rate"] = 1 - ratio(means["late"], means["demand"])
        for name, (above, below) in VARIANCE_RATIOS.items():
            metrics[name] = ratio(metrics[above], metrics[below])
        metrics["cost"] = self._cost(*(means[n] for n in ("stock", "backlog", "lost", "orders")))
        metrics["demand"], metrics["ordered"] = means["demand"], means["ordered"]
        if self._loses:
            metrics["lost_sales"] = means["lost"]

    def _cost(self, *amounts: Any) -> Quantities:
        """Of so much stock, backlog, lost sales and orders."""
        cost = np.zeros_like(amounts[0])
        for place, rate in self._rates:
            cost += rate * amounts[place]
        return cost

    @cached_property
    def _rates(self) -> list[tuple[int, Quantities]]:
        rates = map(self._rate, ("holding_cost", "backlog_cost", "lost_sale_cost", None))
        return [(place, rate) for place, rate in enumerate(rates) if rate.any()]

    def _rate(self, cost: str | None) -> Quantities:
        """A cost of each stock. None stands for that of an order or of a launch, as applies."""
        names = [cost or ("setup_cost" if s.process else "order_cost") for s in self.stocks]
        rates = [getattr(s.settings, n) for s, n in zip(self.stocks, names, strict=True)]
        # A stock that is both made and bought has a metric of its own for those two.
        is_apart = [cost is None and bool(s.process and s.routes) for s in self.stocks]
        return by_row([0 if apart else rate for rate, apart in zip(rates, is_apart, strict=True)])


def _explosion(network: Network, stocks: list[Stock]) -> tuple[Any, list[int]]:
    """The distinct explosions of end demand, and the row of each stock's among them."""
    rows: dict[tuple[tuple[int, float], ...], int] = {}
    by_identity: dict[int, int] = {}
    for stock in stocks:
        weights = network.explosion[stock.key]
        if id(weights) not in by_identity:
            by_identity[id(weights)] = rows.setdefault(tuple(sorted(weights.items())), len(rows))
    return list(map(dict, rows)), [by_identity[id(network.explosion[s.key])] for s in stocks]


def _add_totals(table: MetricTable) -> None:
    metrics = table.of_stocks
    served = np.nan_to_num(metrics["fill_rate"]) * metrics["demand"]
    for site, rows in [*table.rows_by_site().items(), (TOTAL, slice(None))]:
        for name in filter(metrics.__contains__, table.summed):
            table.put(site, TOTAL, name, _sum_of(metrics[name][rows]))
        demand = table.total(metrics["demand"][rows])
        table.put(site, TOTAL, "fill_rate", ratio(table.total(served[rows]), demand))


def _sum_of(values: Quantities) -> Quantities:
    """Amounts that cancel, as payments do, leave no speck of rounding."""
    total = MetricTable.total(values)
    if values.min() < 0:
        total[np.abs(total) <= 1e-12 * np.abs(values).max(axis=0)] = 0
    return total
