"""Result tables as numpy arrays, one setting at a time. Indexing a pandas frame is far slower."""

from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ...agents.measuring.table import Columns

Labels = dict[str, Any]
"""What names a setting: its scheme, and the value of each key that is varied."""
Estimates = dict[tuple[str, str, str], list[float]]
"""The mean and the two ends of its interval, by site, item and metric."""


def columns_by_setting(table: pd.DataFrame, first: str) -> Iterator[tuple[Labels, Columns]]:
    """Each setting's labels, which stand before the column `first`, and its other columns."""
    arrays = {name: _array(column) for name, column in table.items()}
    labels = {name: arrays.pop(name) for name in list(arrays)[: list(arrays).index(first)]}
    for found, rows in _spans(labels, len(table)):
        yield found, {name: _part(values, rows) for name, values in arrays.items()}


def settings_in(table: pd.DataFrame, first: str) -> Iterator[tuple[Labels, pd.DataFrame]]:
    """Each setting's labels, which stand before the column `first`, and its rows as a frame."""
    labels = {name: _array(table[name]) for name in table.columns[: table.columns.get_loc(first)]}
    return ((found, table.iloc[rows]) for found, rows in _spans(labels, len(table)))


def estimates_in(
    summary: pd.DataFrame, metrics: Collection[str]
) -> Iterator[tuple[Labels, Estimates]]:
    """Each setting of a summary, with its estimates of these metrics."""
    for labels, columns in columns_by_setting(summary, "site"):
        rows = np.flatnonzero([metric in metrics for metric in columns["metric"].tolist()])
        keys = zip(*(columns[name][rows] for name in ("site", "item", "metric")), strict=True)
        figures = np.array([columns[name][rows] for name in ("mean", "ci_low", "ci_high")])
        yield labels, dict(zip(keys, figures.T.tolist(), strict=True))


def _array(column: pd.Series) -> Any:
    """Text stays in pandas' compact form, since a whole column may be too long to spell out."""
    return column.to_numpy() if isinstance(column.dtype, np.dtype) else column.array


def _part(values: Any, rows: slice) -> Any:
    return values[rows] if isinstance(values, pd.Categorical) else np.asarray(values[rows])


def _spans(labels: Columns, length: int) -> Iterator[tuple[Labels, slice]]:
    if not length:
        return
    is_last = np.zeros(length - 1, dtype=bool)
    for column in labels.values():
        values: Any = getattr(column, "codes", column)
        is_last |= np.asarray(values[1:] != values[:-1])
    for start, stop in pairwise([0, *(np.flatnonzero(is_last) + 1).tolist(), length]):
        yield {name: column[start] for name, column in labels.items()}, slice(start, stop)
