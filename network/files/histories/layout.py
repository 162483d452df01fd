"""Which columns of a history hold the period, the item and the quantity.

Columns that the user named come first, then the usual names, then what the cells hold. Where two
readings are about as likely, the user is asked.
"""

import re
from dataclasses import replace

from ...errors import InputError
from ..tables import Table
from ..tables.cells import is_remark, quoted
from ..tables.dates import month_number
from .across import numbered_periods, refuse_weekdays, spelt_periods
from .headings import ITEM, RANK, VEHICLE, Kind, kind_of, names_items, names_returns
from .history import Columns
from .period_columns import (
    cannot_tell,
    counts_time,
    distinct_rows,
    holds_dates,
    named_columns,
    period_columns,
    usual_period_columns,
)
from .periods import NUMBERED
from .quantity_columns import ROWS, is_numeric, long_quantity, named_quantity, wide_quantities

_MOST_STATUSES = 12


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
    found = None if period or quantity else _across(table, item, free, notes)
    found = found or _down(table, Columns(periods, item, quantities), by_row, free, notes)
    used = {*found.period, found.item, *found.quantities}
    unused = [column for column in table.columns if column not in used]
    notes += _returns_elsewhere(table, unused)
    return replace(found, unused=unused)


def _across(table: Table, item: str | None, free: list[str], notes: list[str]) -> Columns | None:
    spelt = spelt_periods(free)
    if not (tops := spelt or numbered_periods(free)):
        return None
    rest = [column for column in free if column not in tops and any(table.preview(column))]
    down = [column for column in usual_period_columns(table) if column in rest]
    year = down if down == [table.find("year")] else []
    if year and not (all(map(month_number, tops)) or _counts_within_a_year(tops)):
        return None if not spelt else _refuse_two_periods(table, year[0])
    rest = [column for column in rest if column not in year]
    if not spelt and not year and (down or any(holds_dates(table, column) for column in rest)):
        return None
    if down and not year and not item and not _item_columns(table, rest):
        return _refuse_two_periods(table, down[0]) if len(tops) > 2 else None
    item = item or _named_item(table, rest, notes)
    if not item:
        labels = [column for column in rest if not is_numeric(table, column)]
        if not spelt and not year and (not labels or _are_numbered(table, labels[0])):
            return None
        unique = [c for c in rest if distinct_rows(table, [c, *year]) == len(table)]
        first = [c for c in unique if c == table.columns[0] or c in labels]
        if not first and len(table) > (distinct_rows(table, year) or 1):
            raise cannot_tell(table, "item", rest or table.columns)
        item = first[0] if first and (labels or not year) else None
    return Columns(year, item, tops, across=True)


def _counts_within_a_year(tops: list[str]) -> bool:
    prefixes = {
        found[1].strip(" _").casefold() for top in tops if (found := NUMBERED.fullmatch(top))
    }
    return prefixes <= {"q", "w", "wk", "week"} or (prefixes <= {"", "m"} and len(tops) == 12)


def _are_numbered(table: Table, column: str) -> bool:
    """Whether the cells read as periods too, so that W1 and W2 at the top may well be items."""
    texts = table.preview(column)
    return len(numbered_periods(texts) or spelt_periods(texts)) == len(texts)


def _refuse_two_periods(table: Table, column: str) -> None:
    raise InputError(
        table.source,
        f"has periods both across the top and in {quoted(column)}. If the columns are items, "
        f"add --period {quoted(column)}; if not, remove that column.",
    )


def _down(table: Table, named: Columns, by_row: bool, free: list[str], notes: list[str]) -> Columns:
    periods = named.period or period_columns(table, free, notes)
    for column in periods:
        table.texts(column)  # refuses formulas with no value, which would pass for one period
    free = _filled(table, [column for column in free if column not in periods], notes)
    item, quantities = named.item, named.quantities
    if not item and len(quantities) < 2 and not _is_wide(table, periods, quantities, free):
        item = _named_item(table, free, notes)
    free = [column for column in free if column != item]
    if not periods and free and _opens_with_periods(table, free, bool(item or quantities)):
        periods = [free.pop(0)]
        notes.append(f"{table.source}: {quoted(periods[0])} was taken as the period.")
    free = _without_nameless(table, free, notes) if periods else free
    if not item and len(quantities) < 2 and (by_row or (periods and _repeats(table, periods))):
        item = _unnamed_item(table, free, bool(quantities or by_row), notes)
        free = [column for column in free if column != item]
    if not item and not by_row:
        refuse_weekdays(table, [] if quantities else free)
        return Columns(periods, None, quantities or wide_quantities(table, free, notes))
    vehicles = bool(table.find(*VEHICLE, *RANK[:-1]))
    keys = [*periods, item] if item else periods
    if not quantities and not by_row:
        quantities = long_quantity(table, free, vehicles, _repeats(table, keys), notes)
    if quantities and not periods:
        raise cannot_tell(table, "period", table.columns)
    if not quantities and not by_row and not (named.item and vehicles):
        notes.append(
            f"{table.source}: each row was counted as one {'vehicle' if vehicles else 'unit'} of "
            f"its {quoted(str(item))}, since no column holds a quantity."
        )
    return Columns(periods, item, quantities, vehicles=vehicles and not quantities)


def _item_columns(table: Table, free: list[str]) -> list[str]:
    """The columns whose names say that they hold items, the surest first."""
    usual = [column for alias in ITEM if (column := table.find(alias)) in free]
    return list(dict.fromkeys([*map(str, usual), *filter(names_items, free)]))


def _named_item(table: Table, free: list[str], notes: list[str]) -> str | None:
    if not (found := _item_columns(table, free)):
        return None
    item, kinds = found[0], distinct_rows(table, found[:1])
    if others := [
        c for c in found[1:] if {distinct_rows(table, k) for k in ([c], [c, item])} != {kinds}
    ]:
        notes.append(
            f"{table.source}: {quoted(item)} was taken as the item, though {quoted(others[0])} "
            "divides the rows otherwise. --item names another."
        )
    return item


def _is_wide(table: Table, periods: list[str], quantities: list[str], free: list[str]) -> bool:
    """In "day, engine, gearbox", with a row for each day, the engines are counted and not named."""
    found = _item_columns(table, free)
    return (
        bool(periods and not quantities)
        and distinct_rows(table, periods) == len(table)
        and all(is_numeric(table, c) and kind_of(c) is Kind.UNKNOWN for c in free)
        and len(found) < len(free)
    )


def _unnamed_item(table: Table, free: list[str], settled: bool, notes: list[str]) -> str | None:
    """What tells apart the rows of one period. If nothing does, they are lines of one item."""
    aside = (Kind.CALENDAR, Kind.REFERENCE, Kind.PRICE, Kind.MONEY, Kind.COUNT, Kind.VAGUE)
    rest = [c for c in free if kind_of(c) not in aside and not holds_dates(table, c)]
    labels = [column for column in rest if not is_numeric(table, column)]
    labels = labels or list(filter(table.has_uncalculated, rest))  # which may give names
    varied = [column for column in labels if distinct_rows(table, [column]) > 1]
    labels = varied or [column for column in labels if not is_remark(column)][:1]
    if len(labels) == 1:
        notes.append(f"{table.source}: {quoted(labels[0])} was taken as the item.")
        return labels[0]
    if labels or (rest and not settled):
        more = "" if labels else ", or name the columns to add up with --quantity"
        raise cannot_tell(table, "item", labels or rest, more)
    return None


def _opens_with_periods(table: Table, free: list[str], others_known: bool) -> bool:
    first = free[0]
    if not (others_known or len(free) > 1) or first == named_quantity(table, free):
        return False
    # The number of a row is no period where the rows are order lines.
    numbers_lines = kind_of(first) is Kind.REFERENCE and bool(_item_columns(table, table.columns))
    return not numbers_lines and counts_time(table, first)


def _filled(table: Table, columns: list[str], notes: list[str]) -> list[str]:
    blank = [column for column in columns if not any(table.preview(column))]
    notes += [f"{table.source}: column {quoted(c)} is blank, and was left out." for c in blank[:3]]
    return [column for column in columns if column not in blank]


def _without_nameless(table: Table, columns: list[str], notes: list[str]) -> list[str]:
    nameless = [name for name in columns if re.fullmatch(r"\(column \d+\)", name)]
    if nameless:
        notes.append(f"{table.source}: {nameless[0][1:-1]} has no name, and was left out.")
    return [column for column in columns if column not in nameless]


def _repeats(table: Table, columns: list[str]) -> bool:
    """Whether the rows share their values in these columns as a rule, and not by a slip."""
    return distinct_rows(table, columns) <= 0.7 * len(table)


def _returns_elsewhere(table: Table, unused: list[str]) -> list[str]:
    notes = []
    for column in unused:
        statuses = sorted(set(table.preview(column)))
        undone = list(filter(names_returns, statuses if len(statuses) <= _MOST_STATUSES else []))
        if undone or names_returns(column):
            which = f"rows with {quoted(undone[0])} in it count" if undone else "its rows count"
            notes.append(
                f"{table.source}: {quoted(column)} was not read, so {which} like any other. "
                "Only a negative quantity is a return."
            )
    return notes
