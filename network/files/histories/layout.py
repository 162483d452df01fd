"""Which columns of a history hold the period, the item and the quantity."""

import re
from dataclasses import dataclass
from itertools import pairwise

from ...errors import InputError
from ..tables import Table
from ..tables.cells import is_remark, quoted
from ..tables.dates import is_date, month_number
from ..tables.numbers import is_number, readings

PERIOD = ("period", "date", "day", "week", "month", "quarter", "year", "time", "timestamp")
ITEM = (
    *("item", "variant", "product", "part", "part number", "sku", "article", "make", "model"),
    *("engine", "paint color", "paint colour", "color", "colour"),
)
QUANTITY = ("quantity", "qty", "demand", "units", "sales", "count", "volume", "value")
RANK = ("seq rank", "rank", "sequence", "seq", "position")
IDENTIFIER = ("ident", "vin", "vehicle", "serial", "id")


@dataclass(frozen=True)
class Layout:
    """The columns of a history that hold the period, the item and the quantities.

    A long table has an item and one quantity, a wide one no item, and a list of vehicles no
    quantity.
    """

    period: list[str]
    item: str | None
    quantities: list[str]
    notes: list[str]


def find_layout(table: Table, period: str | None, item: str | None, quantity: str | None) -> Layout:
    """Columns that the user named come first, then the usual names, then what the cells hold."""
    item = table.require(item) if item else None
    quantity = table.require(quantity) if quantity else None
    notes: list[str] = []
    periods = period_columns(table, period)
    if not period and {item, quantity} & set(periods):
        periods = []
    named = [column for column in (*periods, item, quantity) if column]
    if twice := [column for column in named if named.count(column) > 1]:
        raise InputError(table.source, f"{quoted(twice[0])} is named twice. Name another column.")
    rest = [name for name in table.columns if name not in named and any(table.preview(name))]
    notes += [
        f"{table.source}: column {quoted(column)} is blank, and was left out."
        for column in table.columns
        if column not in (*named, *rest)
    ]
    quantity = quantity or _take(table, QUANTITY, rest)
    chosen = None if item else _take(table, ITEM, rest)
    item = item or chosen
    if (
        not periods
        and rest
        and (quantity or item or len(rest) > 1)
        and _counts_time(table, rest[0])
    ):
        periods = [rest.pop(0)]
        notes.append(f"{table.source}: {quoted(periods[0])} was taken as the period.")
    rest = _without_nameless(table, rest, notes) if periods else rest
    _check_periods_run_down(table, rest)
    numeric = [column for column in rest if _is_numeric(table, column)]
    labels = [column for column in rest if column not in numeric]
    labels = labels or list(filter(table.has_uncalculated, rest))  # which may give names
    repeats = bool(periods) and _repeats(table, periods)

    if not item and repeats and rest and not (quantity in named and quantity and not labels):
        if len(labels) != 1:
            raise _unnamed(table, "item", rest)
        item = chosen = labels[0]
    if item and not quantity and numeric and not _lists_vehicles(table, [*periods, item]):
        if len(numeric) > 1:
            raise _unnamed(table, "quantity", numeric)
        quantity = numeric[0]
        notes.append(f"{table.source}: {quoted(quantity)} was taken as the quantity.")
    if item and quantity and not periods:
        raise _unnamed(table, "period", table.columns)
    if item and chosen and (not quantity or not table.find(*ITEM)):
        counted = "" if quantity else "each row was counted as one vehicle, and "
        notes.append(f"{table.source}: {counted}{quoted(item)} was taken as the item.")
    if item:
        return Layout(periods, item, [quantity] if quantity else [], notes)
    quantities = [quantity] if quantity else numeric
    return _wide(table, periods, quantities, rest, notes)


def _wide(
    table: Table, periods: list[str], quantities: list[str], rest: list[str], notes: list[str]
) -> Layout:
    if not quantities:
        raise _unnamed(table, "quantity", table.columns)
    if unused := [column for column in rest if column not in quantities]:
        listed = ", ".join(map(quoted, unused[:10]))
        notes.append(f"{table.source}: these columns were not read as quantities: {listed}.")
    return Layout(periods, None, quantities, notes)


def _without_nameless(table: Table, columns: list[str], notes: list[str]) -> list[str]:
    nameless = [name for name in columns if re.fullmatch(r"\(column \d+\)", name)]
    if nameless:
        notes.append(f"{table.source}: {nameless[0][1:-1]} has no name, and was left out.")
    return [column for column in columns if column not in nameless]


def _check_periods_run_down(table: Table, rest: list[str]) -> None:
    if len(rest) > 1 and all(month_number(c) or (is_date(c) and not c.isdigit()) for c in rest):
        raise InputError(
            table.source, "has its periods across the top. Transpose it, so that each has a row."
        )


def period_columns(table: Table, period: str | None) -> list[str]:
    """`period` is one column, or several joined by +, such as Year+Month."""
    if period:
        names = [period] if table.find(period) else re.split(r"[+,]", period)
        return [table.require(name.strip()) for name in names]
    if column := table.find("period", "date"):
        return [column]
    year, within = table.find("year"), table.find("week", "month", "quarter")
    if year and within and not is_date(table.texts(within)[0]):
        if day := table.find("day"):
            return [year, table.find("month") or within, day]
        return [year, within]
    return [column] if (column := table.find(*PERIOD)) else []


def _take(table: Table, aliases: tuple[str, ...], free: list[str]) -> str | None:
    column = next((found for alias in aliases if (found := table.find(alias)) in free), None)
    if column:
        free.remove(column)
    return column


def _is_numeric(table: Table, column: str) -> bool:
    """One number is enough: the other cells are then mistakes, to be shown and not skipped."""
    may_give_numbers = table.has_uncalculated(column) and not is_remark(column)
    return may_give_numbers or any(map(is_number, set(table.preview(column))))


def _counts_time(table: Table, column: str) -> bool:
    """Whether a column of unknown name holds dates, labels that never repeat, or rising numbers."""
    texts = table.texts(column)
    if all(is_date(text) and (len(text) == 8 or not text.isdigit()) for text in texts):
        return True
    if not _is_numeric(table, column):
        return len(set(texts)) == len(texts)
    if table.find(*RANK, *IDENTIFIER) == column or not all(map(is_number, texts)):
        return False
    steps = [b - a for a, b in pairwise(min(readings(text).values()) for text in texts)]
    return bool(steps) and min(steps) >= 0 and 2 * sum(step <= 1 for step in steps) > len(steps)


def _repeats(table: Table, columns: list[str]) -> bool:
    """Whether the rows share their values in these columns as a rule, and not by a slip."""
    return len(set(zip(*map(table.texts, columns), strict=True))) <= 0.7 * len(table)


def _lists_vehicles(table: Table, columns: list[str]) -> bool:
    return bool(table.find(*RANK, *IDENTIFIER)) or _repeats(table, columns)


def _unnamed(table: Table, role: str, candidates: list[str]) -> InputError:
    listed = ", ".join(map(quoted, candidates[:12]))
    return InputError(
        table.source,
        f"cannot tell which column holds the {role}. Name it with the `{role}` option, or head "
        f'it "{role}". The columns are {listed}.',
    )
