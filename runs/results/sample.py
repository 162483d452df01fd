"""One setting's replications, as every estimate reads them."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...agents.measuring.table import TOTAL, ratio
from ..recording.ratios import MEANS, PARTS, VARIANCE_RATIOS, WEIGHTS
from .columns import Columns, Labels, columns_by_setting
from .pooling import filled, gaps_between, mean_of, pooled, round_the_grand_mean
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
    """One setting's replications, from which its estimates are made.

    `metrics` holds each metric as replications x rows, and `keys` the site and item of each row.
    """

    def __init__(self, columns: Columns, spells: Columns | None = None) -> None:
        numbers = columns["replication"]
        count = np.count_nonzero(numbers == numbers[0])
        self.sites, self.items = (np.asarray(columns[name][:count]) for name in ("site", "item"))
        self.keys = list(zip(self.sites.tolist(), self.items.tolist(), strict=True))
        columns = {name: columns[name].reshape(-1, count) for name in _figures_in(columns)}
        self._columns, self._spells = columns, {} if spells is None else self._aligned(spells)
        self.metrics = {name: values for name, values in columns.items() if name not in PARTS}
        self.is_stock = (self.items != TOTAL) & ~np.isnan(columns["stock"][0])
        self.is_pooled = "customer_demand" in columns
        """The first release stored no denominators, so its ratios stay as its files give them."""

    def values(self, metric: str, rows: Any = _EVERY) -> Any:
        """A metric as replications x rows, whose mean is its estimate. A ratio's are pooled."""
        return self.side_by_side([metric], rows)[0].T

    def side_by_side(self, metrics: Sequence[str], rows: Any = _EVERY) -> Any:
        """The `values` of several metrics, as metrics x rows x replications."""
        values = np.array([self.metrics[metric][:, rows].T for metric in metrics], dtype=float)
        if not self.is_pooled:
            return values
        terms = {}
        squares = cache(partial(self._squares, rows=rows))
        for place, metric in enumerate(metrics):
            if metric in VARIANCE_RATIOS:
                terms[place] = [squares(name).T for name in VARIANCE_RATIOS[metric]]
            elif WEIGHTS.get(metric) in self._columns:
                weights = self._weights(metric)[:, rows].T
                terms[place] = [values[place] * weights, weights]
        if terms:
            above, below = (np.array(each) for each in zip(*terms.values(), strict=True))
            flat = pooled(above.reshape(-1, len(self)).T, below.reshape(-1, len(self)).T)
            values[list(terms)] = flat.T.reshape(above.shape)
        return values

    def spell(self, metric: str) -> Any:
        """What a spell of shortage that was not seen would add to a replication, in each row.

        It counts as far as shortages are rare. Where every replication has some, they speak
        for themselves.
        """
        if metric == "cost":
            return self._spell_of_cost((self._lacking() == 0).mean(axis=0))
        if metric not in SHORTAGES or metric not in self.metrics:
            return np.zeros(len(self.keys))
        values = self.metrics[metric]
        is_high = metric in SHARES and mean_of(values) > 0.5
        quiet = 1 - np.add.reduce(np.abs(values - is_high) > _TIE) / len(values)
        return self._spell_here(metric) * np.maximum(quiet, self._spell("calm"))

    def less(self, other: "Sample", metric: str, rows: Any = _EVERY) -> Gaps:
        """A metric less that of another sample. It is NaN in a row that the other lacks."""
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

    def rows_of(self, keys: Sequence[tuple[str, str]]) -> Any:
        """Its row for each site and item, or -1."""
        return np.arange(len(keys)) if keys == self.keys else _places(keys, self.keys)

    def __len__(self) -> int:
        return len(self.metrics["stock"])

    def _squares(self, variance: str, rows: Any) -> Any:
        means = sum(sign * self._columns[name][:, rows] for name, sign in MEANS[variance].items())
        return round_the_grand_mean(self._columns[variance][:, rows], np.asfortranarray(means))

    def _weights(self, metric: str) -> Any:
        weights = self._columns[WEIGHTS[metric]]
        return self._with_totals(weights, np.add) if metric == "fill_rate" else weights

    def _lacking(self) -> Any:
        return self.metrics["backlog"] + filled(self.metrics.get("lost_sales", 0))

    def _spell_here(self, metric: str) -> Any:
        """In a fill rate, it is a share of the demand that came, which may be far from usual."""
        spell, demand = self._spell(metric), WEIGHTS.get(metric, "")
        if demand not in self._spells:
            return spell
        units = spell * self._spell(demand)
        return filled(ratio(units, mean_of(self._weights(metric)) + units / len(self)))

    def _spell_of_cost(self, rarity: Any, matters: Any = True) -> Any:
        """A total takes its heaviest stock's, since a common shortage may lie beside a rare one."""
        of_stocks = self._spell("cost") * np.maximum(rarity, self._spell("calm")) * matters
        return self._with_totals(of_stocks, np.maximum)

    def _with_totals(self, values: Any, join: np.ufunc) -> Any:
        """A copy, in which each total's row is made from those of its stocks."""
        starts, of_sites, of_network = self._layout
        whole, of_stocks = values.copy(), values[..., self.is_stock]
        totals = join.reduceat(of_stocks, starts, axis=-1)
        whole[..., of_sites[of_sites >= 0]] = totals[..., of_sites >= 0]
        whole[..., of_network] = join.reduce(totals, axis=-1, keepdims=True)
        return whole

    @cached_property
    def _layout(self) -> tuple[Any, Any, Any]:
        """Where each site begins among the stocks, the row of its total, and the network's."""
        sites, items = self.sites, self.items
        held = sites[self.is_stock]
        starts = np.flatnonzero(np.append(True, held[1:] != held[:-1]))
        total_of = {sites[row]: row for row in np.flatnonzero(items == TOTAL)}
        of_sites = np.array([total_of.get(site, -1) for site in held[starts]])
        return starts, of_sites, np.flatnonzero(sites == TOTAL)

    def _spell(self, name: str) -> Any:
        """A column of the spells. Where it is not known, a spell fills a whole replication."""
        column = self._spells.get(name, self._spells.get(LIKE.get(name, name)))
        return np.full(len(self.keys), float(name in SHARES)) if column is None else column

    def _aligned(self, spells: Columns) -> Columns:
        """The columns of the spells, in the order of its own rows."""
        rows = _places(self.keys, zip(spells["site"], spells["item"], strict=True))
        names = _figures_in(spells)
        table = np.where(rows >= 0, np.array([spells[name] for name in names])[:, rows], np.nan)
        unknown = np.array([[name in SHARES] for name in names])
        return dict(zip(names, filled(table, unknown), strict=True))


def samples(
    replications: pd.DataFrame, spells: pd.DataFrame | None = None
) -> Iterator[tuple[Labels, Sample]]:
    """The labels and the sample of each setting in a table of replications."""
    found = () if spells is None else columns_by_setting(spells, "site")
    known = {tuple(labels.values()): columns for labels, columns in found}
    for labels, columns in columns_by_setting(replications, "replication"):
        yield labels, Sample(columns, known.get(tuple(labels.values())))


def _figures_in(columns: Columns) -> list[str]:
    names = list(columns)
    return names[names.index("item") + 1 :]


def _places(keys: Sequence[tuple[str, str]], among: Iterable[tuple[str, str]]) -> Any:
    place_of = {key: place for place, key in enumerate(among)}
    return np.array([place_of.get(key, -1) for key in keys])
