"""Each owner's cost, and its change from one scheme or setting to another."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...agents.measuring.table import TOTAL
from .columns import Labels
from .estimate import Estimate
from .intervals import gap_interval, metric_interval
from .sample import Sample


class OwnerRows:
    """Adds up the rows of a table of metrics by owner. The owners come in the scenario's order."""

    def __init__(self, keys: Iterable[tuple[str, str]], owners: Mapping[str, str]) -> None:
        rows: dict[str, list[int]] = {owner: [] for owner in owners.values()}
        for row, (site, item) in enumerate(keys):
            if item == TOTAL and site != TOTAL:
                rows.setdefault(owners.get(site, site), []).append(row)
        self.names = [owner for owner, own in rows.items() if own]
        self.rows = np.concatenate([rows[owner] for owner in self.names])
        self._starts = np.cumsum([0, *(len(rows[owner]) for owner in self.names[:-1])])

    def joined(self, values: Any, join: np.ufunc = np.add) -> Any:
        """From a value for each of `rows`, along the last axis, to one for each owner."""
        return join.reduceat(np.nan_to_num(values), self._starts, axis=-1)


def owner_costs(cases: Iterable[tuple[Labels, Sample]], owners: Mapping[str, str]) -> pd.DataFrame:
    """A row for each case and owner. Where nothing has a cost, stock stands in for it.

    A change is from the first scheme, or in a sweep of one scheme from the first setting.
    """
    cases = list(cases)
    metric = "cost" if any(np.nan_to_num(s.metrics["cost"]).any() for _, s in cases) else "stock"
    has_schemes = len({labels["scheme"] for labels, _ in cases}) > 1
    firsts: dict[Any, Sample] = {}
    parts = []
    for labels, sample in cases:
        own = OwnerRows(sample.keys, owners)
        spell = own.joined(sample.spell(metric)[own.rows], np.maximum)
        found = metric_interval(metric, own.joined(sample.values(metric, own.rows)), spell)
        point = tuple(value for key, value in labels.items() if key != "scheme" and has_schemes)
        change: Any = [np.nan] * 3
        if (first := firsts.setdefault(point, sample)) is not sample:
            gaps = sample.less(first, metric, own.rows)
            change = gap_interval(
                metric, own.joined(gaps.values), own.joined(gaps.spell, np.maximum)
            )
        columns = labels | {"owner": own.names} | Estimate(*found).columns(metric)
        columns |= Estimate(*change).columns("change")
        if "payment" in sample.metrics:
            columns["payment"] = own.joined(sample.values("payment", own.rows)).mean(axis=0)
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)


def most_affected(costs: pd.DataFrame, most: int) -> list[str]:
    """At most so many owners, in their order: those that lose or gain most, or else cost most."""
    by_owner = costs.groupby("owner", sort=False)
    changes, amounts = by_owner["change"], by_owner["cost" if "cost" in costs else "stock"].max()
    losses = changes.max()[by_owner["change_ci_low"].max() > 0].nlargest(most // 2)
    sizes = np.maximum(changes.max(), -changes.min()).fillna(amounts).drop(losses.index)
    chosen = {*losses.index, *sizes.nlargest(most - len(losses)).index}
    return [owner for owner in amounts.index if owner in chosen]
