"""An experiment's tables, cut into the cases that the report sets side by side."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...agents.measuring.table import TOTAL, ratio
from ..results.columns import settings_in
from ..results.estimate import Estimate
from ..results.intervals import gap_interval, metric_interval
from ..results.owners import owner_costs
from ..results.pooling import mean_of, pooled
from ..results.sample import Sample, samples
from ..results.tables import ResultTables
from ..wording import value_text
from .style import looks

METRICS = {
    "cost": "Cost a day",
    "stock": "Stock (units)",
    "customer_fill_rate": "End demand served on time",
    "product_fill_rate": "Products completed on time",
    "backlog": "Backlog (units)",
    "fill_rate": "Fill rate",
    "stockout_risk": "Days that end short",
    "bullwhip": "Bullwhip",
    "lost_sales": "Lost sales a day",
    "waste": "Waste a day",
    "bought": "Bought in",
    "obsolete": "Obsolete stock",
    "stoppage_days": "Days that a line lacked a part",
    "recovery_days": "Days to recover",
    "messages": "Messages a day",
}
SERVICE, PRODUCTS = "customer_fill_rate", "product_fill_rate"
_MOST_POINTS = 12
_MOST_STOCK_ROWS = 80_000


class Case:
    """One scheme at one `point` of a sweep. Outside a sweep the point is empty."""

    def __init__(self, experiment: "Experiment", labels: dict[str, Any], sample: Sample) -> None:
        self._experiment, self._sample, self.labels = experiment, sample, labels
        self.scheme = str(labels["scheme"])
        self.point = {key: value for key, value in labels.items() if key != "scheme"}
        self.setting = ", ".join(f"{key} = {as_in_toml(v)}" for key, v in self.point.items())
        self._total = int(np.argmax(sample.sites == TOTAL))
        self.replications, self.is_pooled = len(sample), sample.is_pooled
        self._rows = np.flatnonzero(sample.is_stock)
        self._estimates: dict[str, Estimate] = {}
        self._gaps: dict[tuple[Case, str], Estimate] = {}
        self._spells: dict[str, Any] = {}

    @property
    def name(self) -> str:
        """What the report calls it: its scheme, its varied values, or both."""
        if self.setting and len(self._experiment.looks) > 1:
            return f"{self.scheme} with {self.setting}"
        return self.setting or self.scheme

    def is_repeated(self) -> bool:
        """Whether there are several replications, and all are alike."""
        metrics = (np.nan_to_num(values) for values in self._sample.metrics.values())
        return self.replications > 1 and all((values == values[0]).all() for values in metrics)

    def total(self, metric: str) -> Any:
        """A metric of the whole network, by replication. A ratio's values are pooled."""
        if metric not in self._sample.metrics:
            return np.full(self.replications, np.nan)
        return self._sample.values(metric, self._total)

    def estimate(self, metric: str) -> Estimate:
        """The mean and interval of a metric of the whole network."""
        if metric not in self._estimates:
            self._estimates[metric] = Estimate.of(self.total(metric), metric, self.spell(metric))
        return self._estimates[metric]

    def less(self, other: "Case", metric: str) -> Estimate:
        """Its total less another case's, paired by replication."""
        if (other, metric) not in self._gaps:
            gaps = self._sample.less(other._sample, metric, self._total)
            self._gaps[other, metric] = Estimate(*map(float, gap_interval(metric, *gaps)))
        return self._gaps[other, metric]

    def spell(self, metric: str) -> float:
        """What one more spell of shortage would add to a replication's total."""
        return float(self._spell(metric)[self._total])

    def spells(self, metric: str) -> Any:
        """What one more spell of shortage would add at each stock."""
        return self._spell(metric)[self._rows]

    def risks(self) -> tuple[Any, Any, Any]:
        """Each stock's share of cycles that end short, with its interval."""
        return metric_interval(
            "cycle_risk", self.of_stocks("cycle_risk"), self.spells("cycle_risk")
        )

    def of_stocks(self, metric: str, tier: int | None = None) -> Any:
        """A metric as replications x stocks, in the order of `stocks`."""
        return self._sample.values(metric, self._rows if tier is None else self._rows_at(tier))

    def of_tier(self, metric: str, tier: int) -> Estimate:
        """The pooled fill rate, or the sum of any other metric."""
        rows = self._rows_at(tier)
        values, spells = self._sample.metrics[metric][:, rows], self._spell(metric)[rows]
        if metric != "fill_rate":
            return Estimate.of(values.sum(axis=1), metric, spells.max(initial=0))
        demand = self.of_stocks("demand", tier)
        rates = (pooled if self.is_pooled else ratio)(
            np.nansum(values * demand, axis=1), demand.sum(axis=1)
        )
        spell = (spells * demand.sum(axis=0)).max(initial=0) / (demand.sum() or 1)
        return Estimate.of(rates, metric, spell)

    @cached_property
    def stocks(self) -> pd.DataFrame:
        """A row for each stock, with its class, its promise and the means of its metrics."""
        table = pd.DataFrame(
            [self._sample.keys[row] for row in self._rows], columns=["site", "item"]
        )
        table["tier"] = table["site"].map(self._experiment.network.tiers).fillna(0).astype(int)
        stored = self.rows_of("stocks")[["site", "item", "opp_class", "promised_risk"]]
        table = table.merge(stored.astype({"site": str, "item": str}), how="left")
        metrics = ("demand", "stock", "backlog", "cost", "fill_rate", "stockout_risk", "cycle_risk")
        for metric in (*metrics, "bullwhip"):
            table[metric] = mean_of(self.of_stocks(metric))
        return table

    def rows_of(self, name: str) -> pd.DataFrame:
        """Its part of a table. Of one that is kept day by day, the first replication's."""
        parts = self._experiment.parts_of(name)
        rows = parts.get(tuple(self.labels.values()), self._experiment.tables[name].iloc[:0])
        if "replication" not in rows:
            return rows
        return rows.iloc[: rows["replication"].searchsorted(1)]

    @cached_property
    def days(self) -> "Days":
        """Its trace as arrays. They are views, since the trace may be too large to copy."""
        trace, count = self.rows_of("trace"), len(self._rows)
        return Days(*(trace[name].to_numpy().reshape(-1, count) for name in Days._fields))

    def _rows_at(self, tier: int) -> Any:
        return self._rows[self.stocks["tier"].to_numpy() == tier]

    def _spell(self, metric: str) -> Any:
        if metric not in self._spells:
            self._spells[metric] = self._sample.spell(metric)
        return self._spells[metric]


class Days(NamedTuple):
    """The first replication's trace, each as days x stocks."""

    ordered: Any
    received: Any
    stock: Any
    backlog: Any


class Experiment:
    """All the cases of an experiment, with what the report's figures share."""

    def __init__(self, results: ResultTables) -> None:
        self.record, self.network = results.record, results.network
        self.tables = results.tables
        self._parts: dict[str, dict[tuple[Any, ...], pd.DataFrame]] = {}
        found = samples(results.replications, self.tables.get("spells"))
        self.cases = [Case(self, *sample) for sample in found]
        self.runaways = {self.cases[r["setting"]]: r for r in self.record.get("runaways", ())}
        self.cautions = results._cautions
        one_path = self.record.get("one_path")
        if one_path is None:  # the first release ran such a case in every replication
            one_path = [n for n, case in enumerate(self.cases) if case.is_repeated()]
        by_chance = [c.replications for n, c in enumerate(self.cases) if n not in one_path]
        self.is_certain, self.is_single = not by_chance, min(by_chance, default=1) == 1
        """Whether nothing is random, and whether there is too little to judge chance by."""
        self.looks = looks(case.scheme for case in self.cases)
        self.varied = list(self.cases[0].point)
        self.tiers = sorted({self.network.tiers[site] for site, _ in self.network.stocks})
        self.objective = "cost" if self.measures("cost") else "stock"

        self.points: dict[str, list[Case]] = {}
        for case in self.cases:
            self.points.setdefault(case.setting, []).append(case)

    def parts_of(self, name: str) -> dict[tuple[Any, ...], pd.DataFrame]:
        """A table's rows by the labels of their case."""
        if name not in self._parts:
            table = self.tables[name]
            first = table.columns[len(self.cases[0].labels)]
            found = settings_in(table, first)
            self._parts[name] = {tuple(labels.values()): rows for labels, rows in found}
        return self._parts[name]

    @property
    def with_intervals(self) -> str:
        """The words with which a caption mentions intervals, or "" if there are none."""
        has_none = self.is_certain or max(case.replications for case in self.cases) == 1
        return "" if has_none else ", with 95% intervals"

    def measures(self, metric: str) -> bool:
        """Whether a metric of the whole network is other than 0 in any case."""
        return any(np.nan_to_num(case.total(metric)).any() for case in self.cases)

    @cached_property
    def detailed(self) -> dict[str, list[Case]]:
        """The points that are shown stock by stock: as many as keep the page quick, spread out."""
        room = _MOST_STOCK_ROWS // (len(self.network.stocks) * len(self.looks))
        names, count = list(self.points), max(min(room, _MOST_POINTS, len(self.points)), 1)
        places = np.linspace(0, len(names) - 1, count).round().astype(int)
        return {names[place]: self.points[names[place]] for place in places}

    @cached_property
    def owner_costs(self) -> pd.DataFrame:
        """Each owner's cost in the cases at those points."""
        found = ((case.labels, case._sample) for case in self.detailed_cases())
        return owner_costs(found, self.network.scenario.owners)

    def detailed_cases(self) -> Iterator[Case]:
        """The cases at the `detailed` points."""
        for cases in self.detailed.values():
            yield from cases


def as_in_toml(value: Any) -> str:
    """The value of a varied key, as a scenario file has it."""
    return str(value).lower() if isinstance(value, bool | np.bool_) else value_text(value)
