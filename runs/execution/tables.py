"""The tables of a job as plain arrays, and the joining of many jobs' into those of an experiment.

A pandas frame costs about as much to build as a hundred days of a small network, so only the
finished tables are frames.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from ...agents.measuring.table import Columns, categories_of, frame_of

Tables = dict[str, Columns]
"""By the name of the file that each is stored in."""


def columns_of(frame: pd.DataFrame) -> Columns:
    """A frame's columns as arrays."""
    return {
        name: column.array if isinstance(column.dtype, pd.CategoricalDtype) else column.to_numpy()
        for name, column in frame.items()
    }


def rows_of(table: Columns, rows: Any) -> Columns:
    """Some rows of a table, by a slice, a mask or their numbers."""
    return {name: column[rows] for name, column in table.items()}


def end_to_end(parts: Sequence[Columns]) -> Columns:
    """The rows of all the parts. It empties them, so that no table is held twice."""
    sized = [(part, _length(part)) for part in parts]
    filled = [pair for pair in sized if pair[1]] or sized[:1]
    return {
        name: _concatenated([p.pop(name) if name in p else np.full(n, np.nan) for p, n in filled])
        for name in list(dict.fromkeys(name for part, _ in filled for name in part))
    }


def labelled(labels: Sequence[Mapping[str, Any]], parts: Sequence[Columns]) -> pd.DataFrame:
    """One frame, in which each part's rows come after its labels. It empties the parts."""
    lengths, columns = [_length(part) for part in parts], {}
    for name in labels[0]:
        values = [each[name] for each in labels]
        if isinstance(values[0], str):
            codes, dtype = categories_of(tuple(values))
            columns[name] = pd.Categorical.from_codes(
                codes.repeat(lengths), None, None, dtype, False
            )
        else:
            columns[name] = np.repeat(values, lengths)
    return frame_of(columns | end_to_end(parts))


def with_dates(tables: Tables, start: str) -> Tables:
    """The same tables, with a `date` after the day in each that has one. It empties those."""
    dated: Tables = {}
    for name, table in tables.items():
        day = next((column for column in ("period", "day") if column in table), None)
        dated[name] = {} if day else table
        for column in list(table) if day else ():
            dated[name][column] = values = table.pop(column)
            if column == day:
                dates = np.datetime64(start) + (np.asarray(values, dtype=np.int64) - 1)
                dated[name]["date"] = dates.astype("datetime64[ms]")
    return dated


def _length(table: Columns) -> int:
    return len(next(iter(table.values())))


def _concatenated(arrays: list[Any]) -> Any:
    first = arrays[0]
    if len(arrays) == 1:
        return first
    if not isinstance(first, pd.Categorical):
        return np.concatenate(arrays)
    if any(each.dtype is not first.dtype for each in arrays):
        return union_categoricals(arrays)
    codes = np.concatenate([each.codes for each in arrays])
    return pd.Categorical.from_codes(codes, dtype=first.dtype, validate=False)
