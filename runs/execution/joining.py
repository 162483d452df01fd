"""From the tables of many batches to those of the experiment."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

Columns = dict[str, Any]
"""A table as one array for each column, so that each can be let go of by itself."""


def columns_of(frame: pd.DataFrame) -> Columns:
    return {name: column.array for name, column in frame.items()}


def joined(labels: Sequence[Mapping[str, Any]], parts: Sequence[Columns]) -> pd.DataFrame:
    """Each part's rows after its labels. It empties the parts, so no table is held twice."""
    lengths = [len(next(iter(part.values()))) for part in parts]
    columns: Columns = {}
    for name in labels[0]:
        values = [each[name] for each in labels]
        if isinstance(values[0], str):
            columns[name] = pd.Categorical(values, list(dict.fromkeys(values))).repeat(lengths)
        else:
            columns[name] = np.repeat(values, lengths)
    filled = [pair for pair in zip(parts, lengths, strict=True) if pair[1]] or [(parts[0], 0)]
    for name in list(dict.fromkeys(name for part, _ in filled for name in part)):
        columns[name] = _end_to_end(
            [part.pop(name) if name in part else np.full(rows, np.nan) for part, rows in filled]
        )
    return pd.DataFrame(columns, copy=False)


def _end_to_end(arrays: list[Any]) -> Any:
    if isinstance(arrays[0], pd.Categorical):
        return union_categoricals(arrays)
    series = [pd.Series(array, copy=False) for array in arrays]
    return pd.concat(series, ignore_index=True) if len(series) > 1 else series[0]
