"""The quantities of a table cell by cell, each with its period and its item, whatever its shape."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ..tables import Table
from ..tables.cells import printable, quoted, stands_for_missing
from ..tables.numbers import without_noise
from .across import periods_across
from .headings import RANK, VEHICLE, Kind, kind_of
from .history import Columns
from .periods import Periods, read_periods

UNNAMED = "(unnamed)"
_LONE_ITEM = "units"
_LARGEST_QUANTITY = 10**12
_MOST_QUANTITIES = 20_000_000


@dataclass(frozen=True)
class Entries:
    """Three arrays of rows x columns of quantities: the values, their periods and their items."""

    table: Table
    columns: Columns
    periods: Periods
    items: list[str]
    values: NDArray[np.float64]  # nan for a blank
    period_of: NDArray[np.intp]
    item_of: NDArray[np.intp]

    def summed(self, values: NDArray[np.float64] | NDArray[np.bool_]) -> NDArray[np.float64]:
        """A figure of each cell, added up by period and item."""
        shape = len(self.periods.names), len(self.items)
        places = (self.period_of * shape[1] + self.item_of).ravel()
        return np.bincount(places, values.ravel(), shape[0] * shape[1]).astype(float).reshape(shape)

    def where(self, cells: NDArray[np.bool_]) -> str:
        """The place of the first of some cells."""
        row, column = np.argwhere(cells)[0]
        return self.table.where(int(row), (self.columns.quantities or self.table.columns)[column])


def read_entries(table: Table, columns: Columns, notes: list[str]) -> Entries:
    """Read the columns that hold the periods, the items and the quantities."""
    periods = _periods(table, columns, notes)
    notes += periods.notes
    if columns.item:
        items, item_of = _items(table, columns.item, notes)
    elif columns.across or not columns.quantities:
        items, item_of = [_LONE_ITEM], np.zeros((1, 1), dtype=np.intp)
    else:
        items, item_of = _numbered(_as_names(columns.quantities))
        item_of = item_of.T
    if len(items) * len(periods.names) > _MOST_QUANTITIES:
        raise InputError(
            table.source,
            f"has {len(items):,} items over {len(periods.names):,} periods, from "
            f"{periods.names[0]} to {periods.names[-1]}; the limit is {_MOST_QUANTITIES:,} "
            "quantities. Check the first and last period, and which column is the item.",
        )
    values = _values(table, columns.quantities, notes)
    period_of = periods.of_row if columns.across else periods.of_row[:, None]
    places = (np.broadcast_to(each, values.shape) for each in (period_of, item_of))
    entries = Entries(table, columns, periods, items, values, *places)
    if (too_large := abs(values) > _LARGEST_QUANTITY).any():
        problem = f"is above {_LARGEST_QUANTITY:,}. Use a larger unit."
        raise InputError(entries.where(too_large), problem)
    notes += _repeats(entries)
    return entries


def one_spelling(names: list[str]) -> list[str]:
    """Each name in its most frequent letter case."""
    usual: dict[str, str] = {}
    for name, _ in Counter(names).most_common():
        usual.setdefault(name.casefold(), name)
    return [usual[name.casefold()] for name in names]


def _periods(table: Table, columns: Columns, notes: list[str]) -> Periods:
    if columns.across:
        return periods_across(table, columns.quantities, columns.period)
    if columns.period:
        return read_periods(table, columns.period)
    if columns.item or not columns.quantities:
        return Periods(["1"], np.zeros(len(table), dtype=np.intp))
    # Without a period column, a blank row may be a period that is missing.
    if (skips := np.flatnonzero(np.diff(table.row_numbers) > 1)).size:
        row = table.row_numbers[skips[0]] + 1
        notes.append(f"{table.source}: blank rows, such as row {row}, were not counted as periods.")
    return Periods([str(row + 1) for row in range(len(table))], np.arange(len(table)))


def _items(table: Table, column: str, notes: list[str]) -> tuple[list[str], NDArray[np.intp]]:
    typed = _as_names(table.texts(column))
    names = [name or UNNAMED for name in one_spelling(typed)]
    if respelt := [row for row, name in enumerate(typed) if name and name != names[row]]:
        notes.append(
            f"{table.source}: names that differ only in letter case were merged, such as "
            f"{quoted(typed[respelt[0]])} in {table.rows_named(respelt[:1])}."
        )
    items, item_of = _numbered(names)
    bare: dict[tuple[str, ...], str] = {}
    alike = [(first, n) for n in items if (first := bare.setdefault(_letters(n), n)) != n]
    if alike:
        notes.append(
            f"{table.source}: names that differ only in spaces or marks were kept apart, such as "
            f"{quoted(alike[0][0])} and {quoted(alike[0][1])}."
        )
    for name in items:
        if name.casefold() in (UNNAMED, "#n/a", "none") or stands_for_missing(name):
            rows = table.rows_named([row for row, other in enumerate(names) if other == name])
            notes.append(
                f"{table.source}: {quoted(column)} seems to be unnamed in {rows}; "
                f"kept as the item {quoted(name)}."
            )
    return items, item_of


def _numbered(names: list[str]) -> tuple[list[str], NDArray[np.intp]]:
    """The distinct names, and as a column each name's place among them."""
    place = {name: index for index, name in enumerate(dict.fromkeys(names))}
    return list(place), np.array([place[name] for name in names])[:, None]


def _as_names(names: list[str]) -> list[str]:
    """A cell may wrap its text, but a scenario's names cannot, and there * marks totals."""
    names = ["(*)" if name == "*" else name for name in names]
    return [name if name.isprintable() else " ".join(printable(name).split()) for name in names]


def _letters(name: str) -> tuple[str, ...]:
    """Its numbers and letters. Marks between digits count, since 1.5 is not 15."""
    return tuple(re.findall(r"\d+|[^\W_]", unicodedata.normalize("NFKC", name).casefold()))


def _values(table: Table, columns: list[str], notes: list[str]) -> NDArray[np.float64]:
    if not columns:
        return np.ones((len(table), 1))
    values, guesses = zip(*map(table.quantities, columns), strict=True)
    if guessed := next(filter(None, guesses), None):
        notes.append(
            f"{table.source}: {quoted(guessed)} was read with a thousands separator. If it has "
            "three decimals, add a last 0 to them."
        )
    return without_noise(np.column_stack(values))


def _repeats(entries: Entries) -> list[str]:
    table, columns = entries.table, entries.columns
    periods, items = entries.period_of[:, 0].tolist(), entries.item_of[:, 0].tolist()
    if not columns.quantities:
        if identifier := table.find(*VEHICLE, "id"):
            return _repeated(table, table.texts(identifier), "vehicle", "were all counted")
        if columns.vehicles and (rank := table.find(*RANK)):
            ranks = list(zip(periods, table.texts(rank), strict=True))
            return _repeated(table, ranks, "rank", "were all counted")
        return []
    # Order lines share a day and an item as a matter of course, but not their numbers too.
    references = [table.preview(c) for c in columns.unused if kind_of(c) is Kind.REFERENCE]
    what = "item" if columns.across else "period and item" if columns.item else "period"
    keys = list(zip(periods, items, *references, strict=True))
    return _repeated(table, keys, what, "were added up")


def _repeated(table: Table, keys: Sequence[object], what: str, outcome: str) -> list[str]:
    times = Counter(keys)
    if not (rows := [row for row, key in enumerate(keys) if times[key] > 1]):
        return []
    named = table.rows_named(rows)
    return [f"{table.source}: the same {what} is repeated in {named}, which {outcome}."]
