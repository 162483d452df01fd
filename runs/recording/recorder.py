"""The recorder: metrics as the run goes, and the traced replications day by day."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ...network.errors import InputError
from ...network.fields import Quantities
from ...network.graph import Network
from ...network.stocks import Stock
from ..building import Population
from .events import EventLog
from .message_log import MessageLog
from .ratios import VARIANCE_RATIOS
from .sheet import TOTAL, Sheet, ratio
from .tally import Tally
from .trace import Trace
from .watches import WATCHES


class Recorder:
    def __init__(
        self, network: Network, population: Population, replications: range, trace: int
    ) -> None:
        self._replications, self._warmup = replications, network.scenario.run.warmup
        self.stocks = [stock for site in population.sites.values() for stock in site.stocks]
        explosion, self._exploded_row = _explosion(network, self.stocks)
        settings = [stock.settings for stock in self.stocks]
        self._loses = any(each.lost_sales for each in settings)
        self.tally = Tally(
            population.books.table,
            population.end_demand,
            explosion,
            has_inputs=any(stock.process and stock.process.recipe.uses for stock in self.stocks),
            is_full=self._loses or any(each.order_cost or each.setup_cost for each in settings),
        )
        watches = [kind(network, population) for kind in WATCHES]
        self._watches = [watch for watch in watches if watch.applies]
        self._daily = [watch for watch in self._watches if watch.is_daily]
        traced = range(replications.start, max(min(trace, replications.stop), replications.start))
        periods = network.scenario.run.periods
        self.trace = Trace(population.books, self.stocks, traced, periods)
        self.messages = MessageLog(population.channels, traced)
        self.events = EventLog(population, traced)
        self._is_traced = bool(traced)

    def record(self, day: int) -> None:
        if day > self._warmup:
            self.tally.add_day()
        elif day == self._warmup:
            for watch in self._watches:
                watch.end_warmup()
        for watch in self._daily:
            watch.record(day, day > self._warmup)
        if self._is_traced:
            self.trace.record(day)
            self.events.record(day)

    def metrics(self) -> pd.DataFrame:
        return self.sheet().frame()

    def sheet(self) -> Sheet:
        if not self.tally.days:
            problem = f"no day is measured before day {self._warmup + 1}. Step the model further."
            raise InputError("run.warmup", problem)
        sheet = Sheet([stock.key for stock in self.stocks], self._replications, self.tally.days)
        self._of_stocks(sheet)
        for watch in self._watches:
            watch.report(sheet)
        _add_totals(sheet)
        return sheet

    def _of_stocks(self, sheet: Sheet) -> None:
        tally, metrics = self.tally, sheet.of_stocks
        metrics["demand_variance"] = tally.variance("demand")
        metrics["order_variance"] = tally.variance("ordered")
        metrics["net_variance"] = tally.variance("net")
        metrics["end_variance"] = tally.end_variance()[self._exploded_row]
        metrics["end_demand"] = tally.end_mean()[self._exploded_row]
        metrics["stock"], metrics["backlog"] = tally.mean("stock"), tally.mean("backlog")
        metrics["stockout_risk"] = tally.mean("short")
        metrics["cycle_risk"] = tally.mean("short")
        metrics["fill_rate"] = 1 - ratio(tally.mean("late"), tally.mean("demand"))
        for name, (above, below) in VARIANCE_RATIOS.items():
            metrics[name] = ratio(metrics[above], metrics[below])
        metrics["cost"] = (
            self._rate("holding_cost") * metrics["stock"]
            + self._rate("backlog_cost") * metrics["backlog"]
            + self._rate("lost_sale_cost") * tally.mean("lost")
            + self._rate(None) * tally.mean("orders")
        )
        metrics["demand"], metrics["ordered"] = tally.mean("demand"), tally.mean("ordered")
        if self._loses:
            metrics["lost_sales"] = tally.mean("lost")

    def _rate(self, cost: str | None) -> Quantities:
        """A cost of each stock. None stands for that of an order or of a launch, as applies."""
        names = [cost or ("setup_cost" if s.process else "order_cost") for s in self.stocks]
        return np.array([[getattr(s.settings, n)] for s, n in zip(self.stocks, names, strict=True)])


def _explosion(network: Network, stocks: list[Stock]) -> tuple[Any, list[int]]:
    """The distinct explosions of end demand, and the row of each stock's among them."""
    rows: dict[tuple[tuple[int, float], ...], int] = {}
    by_identity: dict[int, int] = {}
    for stock in stocks:
        weights = network.explosion[stock.key]
        if id(weights) not in by_identity:
            by_identity[id(weights)] = rows.setdefault(tuple(sorted(weights.items())), len(rows))
    ends = len(network.end_items)
    if list(rows) == [((end, 1.0),) for end in range(ends)]:
        matrix = np.empty((ends, 0))  # nothing to explode
    else:
        starts = np.cumsum([0, *map(len, rows)])
        columns = [end for row in rows for end, _ in row]
        values = [weight for row in rows for _, weight in row]
        matrix = sparse.csr_array((values, columns, starts), shape=(len(rows), ends), dtype=float)
    return matrix, [by_identity[id(network.explosion[stock.key])] for stock in stocks]


def _add_totals(sheet: Sheet) -> None:
    metrics = sheet.of_stocks
    served = np.nan_to_num(metrics["fill_rate"]) * metrics["demand"]
    for site, rows in [*sheet.rows_by_site().items(), (TOTAL, slice(None))]:
        for name in ("stock", "backlog", "cost", "lost_sales", "obsolete"):
            if name in metrics:
                sheet.put(site, TOTAL, name, sheet.total(metrics[name][rows]))
        demand = sheet.total(metrics["demand"][rows])
        sheet.put(site, TOTAL, "fill_rate", ratio(sheet.total(served[rows]), demand))
