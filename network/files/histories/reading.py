"""Real histories of what was made or sold: wide, long, across, or a row for each unit."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ..tables import Table, read_table
from ..tables.cells import quoted
from ..tables.numbers import is_number, without_noise
from .entries import Entries, one_spelling, read_entries
from .gaps import fill_gaps
from .headings import EXPECTED, PERIOD, RANK
from .history import Columns, History
from .layout import find_columns
from .period_columns import usual_period_columns
from .periods import read_periods
from .totals import total_items, without_footer, without_total_rows
from .units import netted, rounded

_CHOICES = {"gaps": ("zero", "closed"), "returns": ("net", "drop")}


def read_history(
    path: str | Path,
    *,
    period: str | None = None,
    item: str | None = None,
    quantity: str | None = None,
    sheet: str | None = None,
    gaps: str | None = None,
    returns: str | None = None,
) -> History:
    """Read a history. `period`, `item` and `quantity` name columns whose names are unusual.

    `gaps` says what a missing period is, "zero" or "closed", and `returns` what to do with a
    negative quantity, "net" or "drop". A file that needs one of them is refused without it.
    """
    named = [name for name in (period, item, quantity) if name]
    table = read_table(path, sheet=sheet, expect=(*named, *EXPECTED))
    return history_from_table(
        table, period=period, item=item, quantity=quantity, gaps=gaps, returns=returns
    )


def history_from_table(
    table: Table,
    *,
    period: str | None = None,
    item: str | None = None,
    quantity: str | None = None,
    gaps: str | None = None,
    returns: str | None = None,
) -> History:
    """The history in a table that is already read. The arguments are those of `read_history`."""
    for option, choice in ("gaps", gaps), ("returns", returns):
        if choice is not None and choice not in _CHOICES[option]:
            known = " or ".join(map(quoted, _CHOICES[option]))
            raise InputError(option, f"{quoted(str(choice))} is not a choice. Give {known}.")
    notes: list[str] = []
    _refuse_bare(table)
    table = without_total_rows(without_footer(table, notes), notes)
    columns = find_columns(table, period, item, quantity, notes)
    entries = read_entries(_from_first_whole_period(table, columns, notes), columns, notes)
    sales = entries.summed(np.nan_to_num(entries.values))
    # Columns that are items were already told from totals, or else named by the user.
    totals = total_items(entries.items, sales) if columns.item else []
    notes += [
        f"{table.source}: {quoted(entries.items[t])} is a total, and was left out." for t in totals
    ]
    kept, running = fill_gaps(entries, gaps, notes)
    sales = np.delete(_less_returns(entries, sales, returns, notes), totals, axis=1)[kept]
    if (without_noise(sales) % 1).any():
        notes.append(
            f"{table.source}: quantities with decimals were rounded to whole units. Each remainder "
            "is carried to the next period, so an item's total is kept to within half a unit."
        )
    periods = entries.periods
    return History(
        periods=[name for name, keep in zip(periods.names, kept, strict=True) if keep],
        items=[name for place, name in enumerate(entries.items) if place not in totals],
        quantities=rounded(sales),
        notes=notes,
        columns=columns,
        listed=np.delete(running, totals, axis=1)[kept],
        unit=periods.unit,
        days=None if periods.days is None else periods.days[kept],
    )


def read_sequence(path: str | Path, column: str) -> list[str]:
    """The variant of each vehicle, by period and rank where the file has them, else as listed."""
    table = read_table(path, expect=(column, *PERIOD, *RANK))
    _refuse_bare(table)
    column = table.require(column)
    variants = one_spelling(table.texts(column))
    if "" in variants:
        raise InputError(table.where(variants.index(""), column), "is blank. Name the variant.")
    keys: list[NDArray[np.generic]] = [np.arange(len(table))]
    if (rank := table.find(*RANK)) and rank != column:
        keys.append(_ranks(table, rank))
    if periods := usual_period_columns(table):
        keys.append(read_periods(table, periods).of_row)
    return [variants[row] for row in np.lexsort(keys)]


def _refuse_bare(table: Table) -> None:
    if not len(table):
        raise InputError(table.source, "has column names but no rows. Add the history below them.")
    if all(map(is_number, table.columns)):
        raise InputError(table.source, "starts with numbers. Add a first row of column names.")


def _less_returns(
    entries: Entries, sales: NDArray[np.float64], returns: str | None, notes: list[str]
) -> NDArray[np.float64]:
    if not (negative := entries.values < 0).any():
        return sales
    if returns is None:
        raise InputError(
            entries.where(negative),
            "is negative. Add --returns net to take returns off the sales, or --returns drop to "
            'leave them out (returns = "net" or "drop" in Python or a scenario).',
        )
    source = entries.table.source
    rows = entries.table.rows_named(np.flatnonzero(negative.any(axis=1)).tolist())
    said = f"{source}: returns of {-entries.values[negative].sum():,.10g} in all ({rows}) were"
    if returns == "drop":
        notes.append(f"{said} left out.")
        return entries.summed(np.nan_to_num(entries.values).clip(0))
    earlier = ", and off earlier sales where those were too few" * bool((sales < 0).any())
    notes.append(f"{said} taken off the sales of their period{earlier}.")
    if (below := np.flatnonzero(without_noise(sales.sum(axis=0)) < 0)).size:
        others = f" and {len(below) - 1:,} more" * (len(below) > 1)
        notes.append(
            f"{source}: more came back than was sold of {quoted(entries.items[below[0]])}{others}. "
            f"The excess, {-sales[:, below].sum():,.10g} in all, was left out."
        )
    return netted(sales)


def _ranks(table: Table, column: str) -> NDArray[np.float64]:
    ranks = table.numbers(column, whole=True)
    if (wrong := ~(ranks >= 0)).any():
        where = table.where(int(wrong.argmax()), column)
        raise InputError(where, "is blank or negative. Give the vehicle's rank.")
    return ranks


def _from_first_whole_period(table: Table, columns: Columns, notes: list[str]) -> Table:
    """A sequence often opens with the last vehicles of the day before, which are not a day."""
    rank = table.find(*RANK)
    if columns.quantities or not (rank and columns.period):
        return table
    periods = read_periods(table, columns.period)
    if len(periods.names) < 2 or not any(map(is_number, table.texts(rank))):
        return table
    ranks, first = _ranks(table, rank), periods.of_row == 0
    second = periods.of_row == periods.of_row[~first].min()
    if ranks[second].min() > 1 or ranks[first].min() <= 1:
        return table
    notes.append(
        f"{table.source}: {periods.names[0]} starts at rank {ranks[first].min():.0f}, so its "
        f"{first.sum()} vehicles are only the end of a period, and were left out."
    )
    return table.without(np.flatnonzero(first).tolist())
