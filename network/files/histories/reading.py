"""Real histories of what was made or sold: wide, long, or a row per vehicle."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ..tables import Table, read_table
from ..tables.cells import is_total, quoted
from ..tables.numbers import is_number
from .layout import IDENTIFIER, ITEM, PERIOD, QUANTITY, RANK, Layout, find_layout, period_columns
from .periods import Periods, read_periods

UNNAMED = "(unnamed)"
_STANDS_FOR_MISSING = {"na", "n/a", "#n/a", "nan", "null", "-", "?"}
_LARGEST_QUANTITY = 10**12
_MOST_QUANTITIES = 20_000_000


@dataclass(frozen=True, eq=False)
class History:
    """The quantity of each item that was made or sold in each period."""

    periods: list[str]
    items: list[str]
    quantities: NDArray[np.int64]  # periods x items
    notes: list[str]  # what the user should be told about the reading


def read_history(
    path: str | Path,
    *,
    period: str | None = None,
    item: str | None = None,
    quantity: str | None = None,
    sheet: str | None = None,
) -> History:
    """Read a history. `period`, `item` and `quantity` name columns whose names are unusual."""
    named = [name for name in (period, item, quantity) if name]
    table = read_table(path, sheet=sheet, expect=(*named, *PERIOD, *ITEM, *QUANTITY))
    return history_from_table(table, period=period, item=item, quantity=quantity)


def history_from_table(
    table: Table, *, period: str | None = None, item: str | None = None, quantity: str | None = None
) -> History:
    """The history in a table that is already read. The arguments are those of `read_history`."""
    notes: list[str] = []
    if len(table) > 1 and is_total(table.preview(table.columns[0])[-1]):
        notes.append(f"{table.source}: the total in row {table.row_numbers[-1]} was left out.")
        table = table.without(len(table) - 1)
    _refuse_bare(table)
    layout = find_layout(table, period, item, quantity)
    if layout.period:
        periods = read_periods(table, layout.period)
    elif layout.item:
        periods = Periods(["1"], np.zeros(len(table), dtype=np.intp))
    else:
        periods = Periods([str(row + 1) for row in range(len(table))], np.arange(len(table)))
        notes += _blank_rows(table)
    notes += layout.notes + periods.notes
    if layout.item:
        names, quantities = _read_long(table, layout, layout.item, periods, notes)
        items = _without_total(table, names, notes)
        if len(items) < len(names):
            quantities = quantities.compress(np.isin(names, items), axis=1)
    else:
        notes += _repeated(table, periods.of_row.tolist(), "period", "were added up")
        items = _without_total(table, layout.quantities, notes)
        quantities = np.zeros((len(periods.names), len(items)), dtype=np.int64)
        np.add.at(quantities, periods.of_row, np.column_stack([_counts(table, c) for c in items]))
    first = 0 if layout.quantities else _first_whole_period(table, periods, notes)
    return History(periods.names[first:], items, quantities[first:], notes)


def read_sequence(path: str | Path, column: str) -> list[str]:
    """The variant of each vehicle, by period and rank where the file has them, else as listed."""
    table = read_table(path, expect=(column, *PERIOD, *RANK))
    _refuse_bare(table)
    column = table.require(column)
    variants = _one_spelling(table.texts(column))
    if "" in variants:
        raise InputError(table.where(variants.index(""), column), "is blank. Name the variant.")
    keys: list[NDArray[np.integer]] = [np.arange(len(table))]
    if (rank := table.find(*RANK)) and rank != column:
        keys.append(_counts(table, rank))
    if periods := period_columns(table, None):
        keys.append(read_periods(table, periods, allow_gaps=True).of_row)
    return [variants[row] for row in np.lexsort(keys)]


def _without_total(table: Table, items: list[str], notes: list[str]) -> list[str]:
    if len(items) < 2 or not (total := next(filter(is_total, items), None)):
        return items
    notes.append(f"{table.source}: {quoted(total)} is a total, and was left out.")
    return [name for name in items if name != total]


def _refuse_bare(table: Table) -> None:
    if not len(table):
        raise InputError(table.source, "has column names but no rows. Add the history below them.")
    if all(map(is_number, table.columns)):
        raise InputError(table.source, "starts with numbers. Add a first row of column names.")


def _read_long(
    table: Table, layout: Layout, item: str, periods: Periods, notes: list[str]
) -> tuple[list[str], NDArray[np.int64]]:
    typed = table.texts(item)
    names = [name or UNNAMED for name in _one_spelling(typed)]
    if respelt := [row for row, name in enumerate(typed) if name and name != names[row]]:
        notes.append(
            f"{table.source}: names that differ only in letter case were merged, such as "
            f"{quoted(typed[respelt[0]])} in {_rows(table, respelt[:1])}."
        )
    place = {name: index for index, name in enumerate(dict.fromkeys(names))}
    for name in place:
        if name == UNNAMED or name.casefold() in _STANDS_FOR_MISSING:
            rows = _rows(table, [row for row, other in enumerate(names) if other == name])
            notes.append(
                f"{table.source}: {quoted(item)} seems to be unnamed in {rows}; "
                f"kept as the item {quoted(name)}."
            )
    if len(place) * len(periods.names) > _MOST_QUANTITIES:
        raise InputError(
            table.source,
            f"has {len(place):,} items over {len(periods.names):,} periods; the limit is "
            f"{_MOST_QUANTITIES:,} quantities. Check that {quoted(item)} is the item.",
        )
    of_row = np.array([place[name] for name in names])
    cells: Any = (periods.of_row, of_row)
    quantities = np.zeros((len(periods.names), len(place)), dtype=np.int64)
    if layout.quantities:
        np.add.at(quantities, cells, _counts(table, layout.quantities[0]))
        pairs = list(zip(periods.of_row.tolist(), of_row, strict=True))
        notes += _repeated(table, pairs, "period and item", "were added up")
    else:
        np.add.at(quantities, cells, 1)
        if identifier := table.find(*IDENTIFIER):
            notes += _repeated(table, table.texts(identifier), "vehicle", "were all counted")
        elif rank := table.find(*RANK):
            ranks = list(zip(periods.of_row.tolist(), table.texts(rank), strict=True))
            notes += _repeated(table, ranks, "rank", "were all counted")
    return list(place), quantities


def _one_spelling(names: list[str]) -> list[str]:
    """Each name in its most frequent letter case."""
    usual: dict[str, str] = {}
    for name, _ in Counter(names).most_common():
        usual.setdefault(name.casefold(), name)
    return [usual[name.casefold()] for name in names]


def _counts(table: Table, column: str) -> NDArray[np.int64]:
    numbers = table.numbers(column, whole=True)
    for wrong, problem in (
        (np.isnan(numbers), "is blank, which leaves a gap. Write the number, or 0."),
        (numbers < 0, "is negative. Write 0 or more; net returns against earlier periods."),
        (numbers > _LARGEST_QUANTITY, f"is above {_LARGEST_QUANTITY:,}. Use a larger unit."),
    ):
        if wrong.any():
            raise InputError(table.where(int(wrong.argmax()), column), problem)
    return numbers.astype(np.int64)


def _first_whole_period(table: Table, periods: Periods, notes: list[str]) -> int:
    """A sequence often opens with the last vehicles of the day before, which are not a day."""
    rank = table.find(*RANK)
    if not rank or len(periods.names) < 2 or not any(map(is_number, table.texts(rank))):
        return 0
    ranks = _counts(table, rank)
    first, second = ranks[periods.of_row == 0], ranks[periods.of_row == 1]
    if second.min() > 1 or first.min() <= first.size:
        return 0
    notes.append(
        f"{table.source}: {periods.names[0]} starts at rank {first.min():.0f}, so its "
        f"{first.size} vehicles are only the end of a period, and were left out."
    )
    return 1


def _blank_rows(table: Table) -> list[str]:
    """Without a period column, a blank row may be a period that is missing."""
    skips = np.flatnonzero(np.diff(table.row_numbers) > 1)
    if not skips.size:
        return []
    row = table.row_numbers[skips[0]] + 1
    return [f"{table.source}: blank rows, such as row {row}, were not counted as periods."]


def _repeated(table: Table, keys: Sequence[object], what: str, outcome: str) -> list[str]:
    times = Counter(keys)
    rows = [row for row, key in enumerate(keys) if times[key] > 1]
    if not rows:
        return []
    return [
        f"{table.source}: the same {what} is repeated in {_rows(table, rows)}, which {outcome}."
    ]


def _rows(table: Table, rows: list[int]) -> str:
    listed = ", ".join(str(table.row_numbers[row]) for row in rows[:6])
    more = f" and {len(rows) - 6:,} more" if len(rows) > 6 else ""
    return f"row{'s' * (len(rows) > 1)} {listed}{more}"
