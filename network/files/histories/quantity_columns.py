"""Which columns of a history count units, among prices, totals and other figures."""

import re
from contextlib import suppress

import numpy as np

from ...errors import InputError
from ..tables import Table
from ..tables.cells import fold, is_remark, is_total, quoted
from ..tables.numbers import is_number
from .headings import QUANTITY, RANK, VAGUE_QUANTITY, VEHICLE, Kind, is_generic, kind_of
from .period_columns import cannot_tell
from .totals import sum_of_others

ROWS = "rows"
"""In place of a column's name, it says that each row is one unit."""

_OR_ROWS = f", or count each row as one unit with --quantity {ROWS}"
_DECIMALS = re.compile(r"[.,](\d+)$")
_NOT_DEMAND = (Kind.PRICE, Kind.MONEY, Kind.MEASURE)


def named_quantity(table: Table, free: list[str]) -> str | None:
    """The column with one of the usual names for a quantity."""
    return next(
        (c for name in (*QUANTITY, *VAGUE_QUANTITY) if (c := table.find(name)) in free), None
    )


def long_quantity(table: Table, free: list[str], repeats: bool, notes: list[str]) -> list[str]:
    """The quantity beside an item, or none if each row is one unit.

    `repeats` says that an item has several rows in a period, as a rule.
    """
    kinds = _figures(table, [column for column in free if column != table.find(*RANK, *VEHICLE)])
    kinds |= {column: Kind.UNKNOWN for column in free if _may_count(table, column)}
    unknown = [c for c in kinds if kinds[c] is Kind.UNKNOWN]
    if counted := _by_name(table, kinds, unknown, repeats, notes):
        return counted
    if table.find("vin", "ident", "vehicle"):
        return []
    if repeats:  # a till's lines, unless a figure beside them may count something
        unknown = [c for c in unknown if not set(table.preview(c)) <= {"0", "1"}]
        if doubtful := unknown + [c for c in kinds if kinds[c] is Kind.MONEY]:
            raise cannot_tell(table, "quantity", doubtful, _OR_ROWS)
        return []
    likely = unknown or [c for c in kinds if kinds[c] is not Kind.PARTY]
    if len(likely) > 1 or any(kinds[c] in (Kind.PRICE, Kind.MONEY) for c in likely):
        raise cannot_tell(table, "quantity", likely, _OR_ROWS)
    notes += [f"{table.source}: {quoted(column)} was taken as the quantity." for column in likely]
    return _unless_money(table, likely)


def wide_quantities(table: Table, free: list[str], notes: list[str]) -> list[str]:
    """The columns that are each an item's quantities, where no column names the items."""
    kinds = _figures(table, free)
    if not kinds:
        raise cannot_tell(table, "quantity", table.columns, _OR_ROWS)
    if totals := [c for c in kinds if is_total(c) and len(kinds) > 1]:
        notes.append(f"{table.source}: {quoted(totals[0])} is a total, and was left out.")
    kinds = {column: kind for column, kind in kinds.items() if column not in totals} or kinds
    likely = [column for column in kinds if kinds[column] not in _NOT_DEMAND]
    references = [c for c in free if kind_of(c) is Kind.REFERENCE and is_numeric(table, c)]
    if references and any(kinds[column] is Kind.UNKNOWN for column in likely):
        notes.append(
            f"{table.source}: {quoted(references[0])} seems to be no item, and was left out."
        )
    for columns in (likely, list(kinds)):
        if total := _total_among(table, columns):
            notes.append(f"{table.source}: {quoted(total)} is a total, and was left out.")
            return _unless_money(table, [column for column in columns if column != total])
    generic = {
        c: kinds[c] for c in likely if kinds[c] in (Kind.COUNT, Kind.VAGUE) and is_generic(c)
    }
    others = [column for column in likely if column not in generic]
    if generic:
        chosen = _by_name(table, generic, [], False, notes)
        if others:
            listed = ", ".join(map(quoted, others[:10]))
            notes.append(f"{table.source}: these columns were not read as quantities: {listed}.")
        return chosen
    if len(kinds) == 1 and kinds[next(iter(kinds))] not in (Kind.PRICE, Kind.MONEY):
        return _unless_money(table, list(kinds))
    counted = [column for column in likely if kinds[column] is Kind.COUNT]
    if counted and all(kinds[column] in (Kind.COUNT, Kind.VAGUE) for column in likely):
        return counted
    if doubtful := [column for column in kinds if column not in likely]:
        example = ",".join(likely or doubtful) if len(likely) < 9 else "A,B,C"
        raise InputError(
            table.source,
            f"{quoted(doubtful[0])} does not seem to be an item. Name the columns that hold "
            f'quantities, as in --quantity "{example}" (`quantity` in Python or a scenario).',
        )
    return _unless_money(table, likely)


def is_numeric(table: Table, column: str) -> bool:
    """One number is enough: the other cells are then mistakes, to be shown and not skipped."""
    may_give_numbers = table.has_uncalculated(column) and not is_remark(column)
    return may_give_numbers or any(map(is_number, set(table.preview(column))))


def _figures(table: Table, free: list[str]) -> dict[str, Kind]:
    """The columns that might be quantities. One that is named so counts whatever it holds."""
    kinds = {column: kind_of(column) for column in free}
    return {
        column: kind
        for column, kind in kinds.items()
        if kind not in (Kind.CALENDAR, Kind.REFERENCE)
        and (is_numeric(table, column) or (kind is Kind.COUNT and is_generic(column)))
    }


def _may_count(table: Table, column: str) -> bool:
    """A bare "Number" or "Order" is a reference only if it rises down the file."""
    if fold(column) not in ("number", "num", "order"):
        return False
    numbers = [int(text) for text in table.preview(column) if text.isdecimal() and len(text) < 9]
    return numbers != sorted(numbers)


def _by_name(
    table: Table, kinds: dict[str, Kind], unknown: list[str], repeats: bool, notes: list[str]
) -> list[str]:
    """A column such as "Order Qty". One such as "Sales" serves only if nothing else could."""
    counts = [column for column in kinds if kinds[column] is Kind.COUNT]
    counts = [c for c in counts if is_numeric(table, c)] or counts
    if len(counts) > 1 and (usual := table.find("quantity", "qty")) in counts:
        rival = next(column for column in counts if column != usual)
        notes.append(
            f"{table.source}: {quoted(str(usual))} was taken as the quantity, and not "
            f"{quoted(rival)}. --quantity names another."
        )
        return [str(usual)]
    vague = [column for column in kinds if kinds[column] is Kind.VAGUE]
    rivals = counts or (vague and vague + [c for c in unknown if _is_whole(table, c)])
    if len(rivals) > 1:
        raise cannot_tell(table, "quantity", rivals)
    if counts or not vague:
        return counts
    (column,) = _unless_money(table, vague)
    decimals = [found[1] for text in table.preview(column) if (found := _DECIMALS.search(text))]
    if not _is_whole(table, column) and max(map(len, decimals), default=0) == 2:
        raise InputError(
            table.source,
            f"{quoted(column)} has cents, so it seems to be money. If it counts units, add "
            f"--quantity {quoted(column)} (`quantity` in Python or a scenario).",
        )
    if fold(column) != "count" and (
        repeats or Kind.PRICE in kinds.values() or not _is_whole(table, column)
    ):
        notes.append(
            f"{table.source}: {quoted(column)} was taken as a number of units. If it is money, "
            "so is every figure."
        )
    return vague


def _is_whole(table: Table, column: str) -> bool:
    with suppress(InputError):
        return not (table.quantities(column)[0] % 1 > 0).any()
    return False


def _unless_money(table: Table, columns: list[str]) -> list[str]:
    for column in columns:
        for row, text in enumerate(table.preview(column)):
            if not text.isdigit() and set(text) & set("$€£¥%") and is_number(text):
                raise InputError(
                    table.where(row, column),
                    f"{quoted(text)} is not a number of units. Name the columns that hold "
                    "quantities with --quantity (`quantity` in Python or a scenario).",
                )
    return columns


def _total_among(table: Table, columns: list[str]) -> str | None:
    with suppress(InputError):  # a bad cell is shown later, if its column is used
        values = [table.quantities(column)[0] for column in columns]
        if values and (place := sum_of_others(np.column_stack(values))) is not None:
            return columns[place]
    return None
