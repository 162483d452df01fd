"""Whether the periods of a table run across the top, and which column then names its rows."""

from ...errors import InputError
from ..tables import Table
from ..tables.cells import quoted
from ..tables.dates import month_number
from .across import numbered_periods, spelt_periods
from .history import Columns
from .item_columns import item_columns, named_item
from .period_columns import (
    cannot_tell,
    distinct_rows,
    holds_dates,
    usual_period_columns,
)
from .periods import NUMBERED
from .quantity_columns import is_numeric


def columns_across(
    table: Table, item: str | None, free: list[str], notes: list[str]
) -> Columns | None:
    """The columns of a table whose periods run across the top, or None if they do not."""
    spelt = spelt_periods(free)
    if not (tops := spelt or numbered_periods(free)):
        return None
    rest = [column for column in free if column not in tops and any(table.preview(column))]
    down = [column for column in usual_period_columns(table) if column in rest]
    year = down if down == [table.find("year")] else []
    if year and not (all(map(month_number, tops)) or _counts_within_a_year(tops)):
        if spelt:
            raise _two_periods(table, year[0])
        return None
    rest = [column for column in rest if column not in year]
    if not spelt and not year and (down or any(holds_dates(table, column) for column in rest)):
        return None
    if down and not year and not item and not item_columns(table, rest):
        if len(tops) > 2:
            raise _two_periods(table, down[0])
        return None
    item = item or named_item(table, rest, notes)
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


def _two_periods(table: Table, column: str) -> InputError:
    return InputError(
        table.source,
        f"has periods both across the top and in {quoted(column)}. If the columns are items, "
        f"add --period {quoted(column)}; if not, remove that column.",
    )
