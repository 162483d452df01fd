"""Which columns of a history hold the period, the item and the quantity.

Columns that the user named come first, then the usual names, then what the cells hold. Where two
readings are about as likely, the user is asked.
"""

import re
from dataclasses import replace

from ...errors import InputError
from ..tables import Table
from ..tables.cells import quoted
from .across import refuse_weekdays
from .across_layout import columns_across
from .headings import (
    RANK,
    VEHICLE,
    numbers_documents,
)
from .history import Columns
from .item_columns import is_wide, named_item, repeats, unnamed_item
from .period_columns import (
    cannot_tell,
    counts_time,
    distinct_rows,
    named_columns,
    period_columns,
)
from .quantity_columns import ROWS, is_numeric, long_quantity, named_quantity, wide_quantities
from .statuses import refuse_mixed_measures, returns_elsewhere


def find_columns(
    table: Table, period: str | None, item: str | None, quantity: str | None, notes: list[str]
) -> Columns:
    """The role of each column. `period`, `item` and `quantity` are what the user named."""
    periods = named_columns(table, period) if period else []
    item = table.require(item) if item else None
    by_row = quantity == ROWS and not table.find(ROWS)
    quantities = named_columns(table, quantity) if quantity and not by_row else []
    named = [*periods, *([item] if item else []), *quantities]
    if twice := [column for column in named if named.count(column) > 1]:
        raise InputError(table.source, f"{quoted(twice[0])} is named twice. Name another column.")
    if item and len(quantities) > 1:
        problem = "with --item, --quantity takes one column. Name one, or leave out --item."
        raise InputError(table.source, problem)
    free = [column for column in table.columns if column not in named]
    found = None if period or quantity else columns_across(table, item, free, notes)
    found = found or _down(table, Columns(periods, item, quantities), by_row, free, notes)
    used = {*found.period, found.item, *found.quantities}
    unused = [column for column in table.columns if column not in used]
    refuse_mixed_measures(table, [*unused, *([found.item] if found.item and not item else [])])
    notes += returns_elsewhere(table, unused)
    return replace(found, unused=unused)


def _down(table: Table, named: Columns, by_row: bool, free: list[str], notes: list[str]) -> Columns:
    periods = named.period or period_columns(table, free, notes)
    for column in periods:
        table.texts(column)  # refuses formulas with no value, which would pass for one period
    free = _filled(table, [column for column in free if column not in periods], notes)
    item, quantities = named.item, named.quantities
    if not item and len(quantities) < 2 and not is_wide(table, periods, quantities, free):
        item = named_item(table, free, notes)
    free = [column for column in free if column != item]
    if not periods and free and _opens_with_periods(table, free, replace(named, item=item)):
        periods = [free.pop(0)]
        notes.append(f"{table.source}: {quoted(periods[0])} was taken as the period.")
    free = _without_nameless(table, free, notes) if periods else free
    if not item and len(quantities) < 2 and (by_row or (periods and repeats(table, periods))):
        item = unnamed_item(table, free, bool(quantities or by_row), notes)
        free = [column for column in free if column != item]
    if not item and not by_row:
        refuse_weekdays(table, [] if quantities else free)
        return Columns(periods, None, quantities or wide_quantities(table, free, notes))
    vehicles = bool(table.find(*VEHICLE, *RANK))
    keys = [*periods, item] if item else periods
    if not quantities and not by_row:
        quantities = long_quantity(table, free, vehicles or repeats(table, keys), notes)
    if quantities and not periods:
        raise cannot_tell(table, "period", table.columns)
    if not quantities and not by_row and not (named.item and vehicles):
        notes.append(
            f"{table.source}: each row was counted as one {'vehicle' if vehicles else 'unit'} of "
            f"its {quoted(str(item))}, since no column holds a quantity."
        )
    return Columns(periods, item, quantities, vehicles=vehicles and not quantities)


def _opens_with_periods(table: Table, free: list[str], named: Columns) -> bool:
    first, *others = free
    if not (named.item or named.quantities or others) or first == named_quantity(table, free):
        return False
    if not counts_time(table, first):
        return False
    # A number that counts the rows of several items is a line's, and no period.
    labels = [named.item] if named.item else [c for c in others if not is_numeric(table, c)]
    mixed = any(1 < distinct_rows(table, [column]) < len(table) for column in labels)
    counts_rows = is_numeric(table, first) and distinct_rows(table, [first]) == len(table)
    if not (mixed and (numbers_documents(first) or (named.item and counts_rows))):
        return True
    if not named.item:
        raise cannot_tell(table, "period", table.columns)
    return False


def _filled(table: Table, columns: list[str], notes: list[str]) -> list[str]:
    blank = [column for column in columns if not any(table.preview(column))]
    notes += [f"{table.source}: column {quoted(c)} is blank, and was left out." for c in blank[:3]]
    return [column for column in columns if column not in blank]


def _without_nameless(table: Table, columns: list[str], notes: list[str]) -> list[str]:
    nameless = [name for name in columns if re.fullmatch(r"\(column \d+\)", name)]
    if nameless:
        notes.append(f"{table.source}: {nameless[0][1:-1]} has no name, and was left out.")
    return [column for column in columns if column not in nameless]
