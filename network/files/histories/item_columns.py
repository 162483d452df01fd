"""Which column of a history names the items."""

from ..tables import Table
from ..tables.cells import quoted
from .headings import (
    ITEM,
    Kind,
    kind_of,
    names_items,
    numbers_documents,
)
from .period_columns import (
    cannot_tell,
    distinct_rows,
    holds_dates,
)
from .quantity_columns import is_numeric


def item_columns(table: Table, free: list[str]) -> list[str]:
    """The columns whose names say that they hold items, the surest first."""
    usual = [column for alias in ITEM if (column := table.find(alias)) in free]
    return list(dict.fromkeys([*map(str, usual), *filter(names_items, free)]))


def named_item(table: Table, free: list[str], notes: list[str]) -> str | None:
    """The column whose name says so, with a notice if another would give other items."""
    if not (found := item_columns(table, free)):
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


def unnamed_item(table: Table, free: list[str], settled: bool, notes: list[str]) -> str | None:
    """What tells apart the rows of one period. If nothing does, they are lines of one item."""
    figures = (Kind.CALENDAR, Kind.PRICE, Kind.MONEY, Kind.MEASURE, Kind.COUNT, Kind.VAGUE)
    rest = [c for c in free if kind_of(c) not in figures and not numbers_documents(c)]
    rest = [c for c in rest if table.has_uncalculated(c) or not holds_dates(table, c)]
    varied = [c for c in rest if table.has_uncalculated(c) or distinct_rows(table, [c]) > 1]
    labels = [column for column in varied if not is_numeric(table, column)]
    labels = labels or list(filter(table.has_uncalculated, rest))  # which may give names
    if len(labels) == 1:
        notes.append(f"{table.source}: {quoted(labels[0])} was taken as the item.")
        return labels[0]
    if labels or (varied and not settled):
        more = "" if labels else ", or name the columns to add up with --quantity"
        raise cannot_tell(table, "item", labels or varied, more)
    if not settled and len(rest) == 1 and not is_numeric(table, rest[0]):
        return rest[0]
    return None


def is_wide(table: Table, periods: list[str], quantities: list[str], free: list[str]) -> bool:
    """In "day, engine, gearbox", with a row for each day, the engines are counted and not named."""
    found = item_columns(table, free)
    return (
        bool(periods and not quantities)
        and distinct_rows(table, periods) == len(table)
        and all(is_numeric(table, c) and kind_of(c) is Kind.UNKNOWN for c in free)
        and len(found) < len(free)
    )


def repeats(table: Table, columns: list[str]) -> bool:
    """Whether the rows share their values in these columns as a rule, and not by a slip."""
    return distinct_rows(table, columns) <= 0.7 * len(table)
