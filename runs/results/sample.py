"""One setting's replications, as every estimate reads them."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...agents.measuring.table import TOTAL, ratio
from ..recording.ratios import MEANS, PARTS, VARIANCE_RATIOS, WEIGHTS
from .pooling import gaps_between, mean_of, pooled, round_the_grand_mean
from .spells import LIKE

FILL_RATES = ("fill_rate", "customer_fill_rate", "product_fill_rate")
SHARES = ("stockout_risk", "cycle_risk", *FILL_RATES)
SHORTAGES = (*SHARES, "backlog", "lost_sales", "stoppage_days")
_EVERY = slice(None)
_TIE = 1e-12
_FEWEST_OF_ONE_SIGN = 6  # which chance gives less than one time in twenty


class Gaps(NamedTuple):
    """A metric's differences between two settings, paired by replication."""

    values: Any
    spell: Any  # what a spell of shortage that only one of the two met would add
    sign: Any  # 1 or -1 where a shortage is clearly never larger in the one, and otherwise 0


class Sample:
    """`metrics` holds each as replications x rows, and `keys` the site and item of each row."""

    def __init__(self, frame: pd.DataFrame, spells: pd.DataFrame | None = None) -> None:
        numbers = frame["replication"].to_numpy()
        self.keys = frame.loc[numbers == numbers[0], ["site", "item"]].astype(str)
        names = frame.columns[frame.columns.get_loc("item") + 1 :]
        columns = {name: frame[name].to_numpy().reshape(-1, len(self.keys)) for name in names}
        self._columns, self._given_spells = columns, spells
        self.metrics = {name: values for name, values in columns.items() if name not in PARTS}
        self.is_stock = (self.keys["item"].to_numpy() != TOTAL) & ~np.isnan(columns["stock"][0])
        self.is_pooled = "customer_demand" in columns
        """The first release stored no denominators, so its ratios stay as its files give them."""

    def values(self, metric: str, rows: Any = _EVERY) -> Any:
        """Replications x rows, whose mean is the metric's estimate. A ratio's are pooled."""
        if self.is_pooled and metric in VARIANCE_RATIOS:
            return pooled(*(self._squares(name, rows) for name in VARIANCE_RATIOS[metric]))
        values = self.metrics[metric][:, rows]
        if not (self.is_pooled and WEIGHTS.get(metric) in self._columns):
            return values
        weights = self._weights(metric)[:, rows]
        return pooled(values * weights, weights)

    def spell(self, metric: str) -> Any:
        """What a spell of shortage that was not seen would add to a replication, in each row.

        It counts as far as shortages are rare. Where every replication has some, they speak
        for themselves.
        """
        if metric == "cost":
            return self._spell_of_cost(mean_of(self._lacking() == 0))
        if metric not in SHORTAGES or metric not in self.metrics:
            return np.zeros(len(self.keys))
        values = self.metrics[metric]
        is_high = (mean_of(values) > 0.5) & (metric in SHARES)
        is_quiet = np.isnan(values) | (np.abs(values - is_high) <= _TIE)
        return self._spell_here(metric) * np.maximum(mean_of(is_quiet), self._spell("calm"))

    def less(self, other: "Sample", metric: str, rows: Any = _EVERY) -> Gaps:
        """Its own less the other's, which is NaN in a row that the other lacks."""
        theirs, count = other.rows_of(self.keys), min(len(self), len(other))
        values = gaps_between(self.values(metric, rows), other.values(metric, theirs[rows]))
        values = np.where(theirs[rows] >= 0, values, np.nan)
        none = np.zeros(len(self.keys))[rows]

        def signs(ours: Any, others: Any) -> Any:
            ours, others = ours[:count], others[:count, theirs]
            return np.where(
                np.abs(ours - others) > _TIE * np.abs(others), np.sign(ours - others), 0
            )

        if metric not in (*SHORTAGES, "cost"):
            return Gaps(values, none, none)
        found = signs(self.metrics[metric], other.metrics[metric])
        if metric == "cost":  # a stock that fares alike in both would meet a spell alike too
            ties = mean_of(signs(self._lacking(), other._lacking()) == 0)
            return Gaps(values, self._spell_of_cost(ties, found.any(axis=0))[rows], none)
        net, differing = found.sum(axis=0), np.count_nonzero(found, axis=0)
        sign = np.sign(net) * (np.abs(net) == differing) * (differing >= _FEWEST_OF_ONE_SIGN)
        spell = np.maximum(self._spell_here(metric), other._spell_here(metric)[theirs])
        return Gaps(values, (spell * (1 - differing / count))[rows], sign[rows])

    def rows_of(self, keys: pd.DataFrame) -> Any:
        """Its row for each site and item, or -1."""
        if np.array_equal(keys.to_numpy(), self.keys.to_numpy()):
            return np.arange(len(keys))
        return pd.MultiIndex.from_frame(self.keys).get_indexer(pd.MultiIndex.from_frame(keys))

    def __len__(self) -> int:
        return len(self.metrics["stock"])

    def _squares(self, variance: str, rows: Any) -> Any:
        means = sum(sign * self._columns[name][:, rows] for name, sign in MEANS[variance].items())
        return round_the_grand_mean(self._columns[variance][:, rows], means)

    def _weights(self, metric: str) -> Any:
        weights = self._columns[WEIGHTS[metric]]
        return self._with_totals(weights, np.add) if metric == "fill_rate" else weights

    def _lacking(self) -> Any:
        return self.metrics["backlog"] + np.nan_to_num(self.metrics.get("lost_sales", 0))

    def _spell_here(self, metric: str) -> Any:
        """In a fill rate, it is a share of the demand that came, which may be far from usual."""
        spell, demand = self._spell(metric), WEIGHTS.get(metric, "")
        if demand not in self._spells:
            return spell
        units = spell * self._spell(demand)
        return np.nan_to_num(ratio(units, mean_of(self._weights(metric)) + units / len(self)))

    def _spell_of_cost(self, rarity: Any, matters: Any = True) -> Any:
        """A total takes its heaviest stock's, since a common shortage may lie beside a rare one."""
        of_stocks = self._spell("cost") * np.maximum(rarity, self._spell("calm")) * matters
        return self._with_totals(of_stocks, np.maximum)

    def _with_totals(self, values: Any, join: np.ufunc) -> Any:
        """A copy, in which each total's row is made from those of its stocks."""
        starts, of_sites, of_network = self._layout
        filled, of_stocks = values.copy(), values[..., self.is_stock]
        totals = join.reduceat(of_stocks, starts, axis=-1)
        filled[..., of_sites[of_sites >= 0]] = totals[..., of_sites >= 0]
        filled[..., of_network] = join.reduce(totals, axis=-1, keepdims=True)
        return filled

    @cached_property
    def _layout(self) -> tuple[Any, Any, Any]:
        """Where each site begins among the stocks, the row of its total, and the network's."""
        sites, items = self.keys.to_numpy().T
        held = sites[self.is_stock]
        starts = np.flatnonzero(np.append(True, held[1:] != held[:-1]))
        total_of = {sites[row]: row for row in np.flatnonzero(items == TOTAL)}
        of_sites = np.array([total_of.get(site, -1) for site in held[starts]])
        return starts, of_sites, np.flatnonzero(sites == TOTAL)

    def _spell(self, name: str) -> Any:
        """A column of the spells. Where it is not known, a spell fills a whole replication."""
        known, unknown = self._spells, float(name in SHARES)
        column = known.get(name, known.get(LIKE.get(name, name)))
        return (
            np.full(len(self.keys), unknown)
            if column is None
            else np.nan_to_num(column, nan=unknown)
        )

    @cached_property
    def _spells(self) -> dict[str, Any]:
        if (spells := self._given_spells) is None:
            return {}
        table = spells.set_index(["site", "item"]).reindex(pd.MultiIndex.from_frame(self.keys))
        names = spells.columns[spells.columns.get_loc("item") + 1 :]
        return {name: table[name].to_numpy(float) for name in names}


def settings_in(table: pd.DataFrame, first: str) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    """The rows of each setting, which is named by the columns that come before `first`."""
    labels = table.iloc[:, : table.columns.get_loc(first)]
    is_last = np.zeros(len(table) - 1, dtype=bool)
    for _, column in labels.items():
        values = column.cat.codes.to_numpy() if column.dtype == "category" else column.array
        is_last |= np.asarray(values[1:] != values[:-1])
    for start, stop in pairwise([0, *(np.flatnonzero(is_last) + 1), len(table)]):
        yield {name: labels[name].iloc[start] for name in labels}, table.iloc[start:stop]


def samples(
    replications: pd.DataFrame, spells: pd.DataFrame | None = None
) -> Iterator[tuple[dict[str, Any], Sample]]:
    known = {} if spells is None else {tuple(s.values()): r for s, r in settings_in(spells, "site")}
    for labels, rows in settings_in(replications, "replication"):
        yield labels, Sample(rows, known.get(tuple(labels.values())))
