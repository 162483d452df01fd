"""Rows and series that add up the others, and would count everything twice."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ..tables import Table
from ..tables.cells import is_total
from ..tables.dates import is_date

_GROUP_TOTAL = re.compile(r"(?:sub)?total:? (?:for )?(.+)|(.+?) (?:sub)?total:?", re.IGNORECASE)
_FEWEST_VALUES = 3


def without_total_rows(table: Table, notes: list[str], keys: Sequence[str] = ()) -> Table:
    """The table less each row that is labelled Total, or "Tea Total" under rows of "Tea".

    The label is in the first column, in one of the `keys`, or after a blank cell. Anywhere else
    it may be a customer or a brand.
    """
    rows: set[int] = set()
    for column in table.columns:
        texts = table.preview(column)
        distinct = set(texts)
        labels = {text for text in distinct if _labels_a_total(text, distinct)}
        rows.update(
            row
            for row, text in enumerate(texts if labels else ())
            if text in labels
            and (column in (table.columns[0], *keys) or _has_blank(table, row, column))
        )
    if _ends_in_bare_sums(table):
        rows.add(len(table) - 1)
    if not rows or len(rows) == len(table):
        return table
    subject = "total in {} was" if len(rows) == 1 else "totals in {} were"
    notes.append(f"{table.source}: the {subject.format(table.rows_named(sorted(rows)))} left out.")
    return table.without(rows)


def without_footer(table: Table, notes: list[str]) -> Table:
    """The table less last rows such as "Exported on 3 March", which fill only their first cell."""
    first, *others = table.columns
    texts, end = table.preview(first), len(table)
    while others and end > 1 and all(table.is_blank(end - 1, column) for column in others):
        if len(texts[end - 1].split()) < 2 or is_date(texts[end - 1]):
            break
        end -= 1
    if end == len(table):
        return table
    footer = range(end, len(table))
    notes.append(f"{table.source}: the text in {table.rows_named(footer)} was left out.")
    return table.without(footer)


def total_items(names: Sequence[str], values: NDArray[np.float64]) -> list[int]:
    """Which series, among periods x items, are totals by their name or by their values."""
    known = set(names)
    named = [place for place, name in enumerate(names) if _labels_a_total(name, known)]
    if len(named) == len(names):
        return []
    others = values.copy()
    others[:, named] = 0
    return named if (found := sum_of_others(others)) is None else [*named, found]


def sum_of_others(values: NDArray[np.float64]) -> int | None:
    """The column that is in every row the sum of two or more others, if too varied for chance."""
    values = np.nan_to_num(values)
    if np.count_nonzero(values.any(axis=0)) < 3:
        return None
    largest = int(abs(values).sum(axis=0).argmax())
    rounding = 0.005 * values.shape[1] if (values % 1).any() else 0
    adds_up = (abs(values.sum(axis=1) - 2 * values[:, largest]) <= rounding).all()
    return largest if adds_up and len(np.unique(values[:, largest])) >= _FEWEST_VALUES else None


def _labels_a_total(text: str, beside: set[str]) -> bool:
    if not text or (text[-1].isdigit() and text[0].isdigit()):  # most cells, and quick to tell
        return False
    group = _GROUP_TOTAL.fullmatch(text)
    return is_total(text) or bool(group and (group[1] or group[2]) in beside)


def _ends_in_bare_sums(table: Table) -> bool:
    """Whether the last row has no label, and nothing but the sums of the rows above."""
    filled = [column for column in table.columns if not table.is_blank(-1, column)]
    if len(table) < 3 or table.columns[0] in filled:
        return False
    with suppress(InputError):
        columns = [table.quantities(column)[0] for column in filled]
        return all(abs(np.nansum(cells[:-1]) - cells[-1]) < 0.01 for cells in columns)
    return False


def _has_blank(table: Table, row: int, column: str) -> bool:
    before = table.columns[: table.columns.index(column)]
    return any(table.is_blank(row, other) for other in before)
