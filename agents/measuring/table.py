"""The metrics of some replications, as they are filled in."""

from collections.abc import Container, Mapping, Sequence
from functools import lru_cache
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from ...network.fields import Quantities
from ...network.graph.stocks import StockKey

TOTAL = "*"
_FEW_ROWS = 8  # which are added quicker one by one
Columns = dict[str, Any]
"""A table as one array for each column, so that each can be let go of by itself."""


def ratio(above: Any, below: Any) -> Quantities:
    """The quotient, which is NaN where there is nothing to divide by."""
    quotient: Quantities = above / np.where(below > 0, below, np.nan)
    return quotient


class MetricTable:
    """The results of some replications, by site, item and metric, for metrics to fill in.

    `of_stocks` holds stocks x replications. `put` takes any other row, such as a total.
    """

    def __init__(self, stocks: Sequence[StockKey], replications: range, days: int) -> None:
        self.row_of = {key: row for row, key in enumerate(stocks)}
        self.replications, self.days = replications, days
        self.of_stocks: dict[str, Quantities] = {}
        self.summed = ["stock", "backlog", "cost", "lost_sales"]
        """The metrics of which each site and the network have totals, where they apply."""
        self._stocks = stocks
        self._others: dict[str, dict[int, Any]] = {}

    def put(self, site: str, item: str, metric: str, values: Any) -> None:
        """Enter a metric's value in each replication for one row, which is added if new."""
        row = self.row_of.setdefault((site, item), len(self.row_of))
        self._others.setdefault(metric, {})[row] = values

    def rows_by_site(self) -> dict[str, slice]:
        """The rows of each site's stocks."""
        found, start = {}, 0
        for site, stocks in groupby(self._stocks, key=lambda key: key[0]):
            found[site] = slice(start, start := start + len(list(stocks)))
        return found

    @staticmethod
    def total(values: Quantities) -> Quantities:
        """The sum of the rows, added in an order that does not depend on the replications.

        numpy's own sum would take another order for a single replication.
        """
        if len(values) > _FEW_ROWS:
            return np.array(np.cumsum(values, axis=0)[-1])
        return sum(values[1:], values[0].copy())

    def columns(self, last: Container[str] = ()) -> Columns:
        """One row for each replication, site and item. The columns in `last` come last."""
        rows, count = len(self.row_of), len(self.replications)
        columns: dict[str, Any] = {"replication": np.repeat(self.replications, rows)}
        for place, name in enumerate(("site", "item")):
            columns[name] = labels([key[place] for key in self.row_of], count)
        for metric in sorted(self.of_stocks | self._others, key=last.__contains__):
            table = np.full((count, rows), np.nan)
            if metric in self.of_stocks:
                table[:, : len(self._stocks)] = self.of_stocks.pop(metric).T
            for row, values in self._others.get(metric, {}).items():
                table[:, row] = values
            columns[metric] = table.ravel()
        return columns


def labels(names: Sequence[str], times: int) -> pd.Categorical:
    """The names over and over, each stored once."""
    codes, dtype = categories_of(tuple(names))
    return pd.Categorical.from_codes(np.tile(codes, times), dtype=dtype, validate=False)


@lru_cache(maxsize=32)
def categories_of(names: tuple[str, ...]) -> tuple[Any, pd.CategoricalDtype]:
    """Each name's code, and the categories in the order of their first use."""
    code_of = {name: code for code, name in enumerate(dict.fromkeys(names))}
    codes = np.array([code_of[name] for name in names], np.min_scalar_type(-len(code_of) - 2))
    return codes, pd.CategoricalDtype(list(code_of))


def typed_columns(rows: Sequence[Sequence[Any]], types: Mapping[str, str]) -> Columns:
    """Some rows as columns of these types. Text is kept as Python's strings."""
    values = zip(*rows, strict=True) if rows else [()] * len(types)
    return {
        name: np.array(column, dtype=object if kind == "str" else kind)
        for (name, kind), column in zip(types.items(), values, strict=True)
    }


def frame_of(columns: Columns) -> pd.DataFrame:
    """The table as a pandas frame, with no copy of its numbers."""
    text = {
        n: pd.Index(c, dtype="str")
        for n, c in columns.items()
        if c.dtype.kind == "O" and isinstance(c, np.ndarray)
    }
    return pd.DataFrame(columns | text, copy=False)
