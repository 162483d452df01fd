"""Columns that sort the rows into kinds, not all of which are sales."""

from ...errors import InputError
from ..tables import Table
from ..tables.cells import fold, quoted
from .headings import (
    Kind,
    is_generic,
    kind_of,
    names_returns,
)

_MOST_STATUSES = 12


def refuse_mixed_measures(table: Table, columns: list[str]) -> None:
    """A report may give each item a row of "Units" and one of "Revenue"."""
    for column in columns:
        labels = sorted(set(table.preview(column)) - {""})
        labels = labels if len(labels) <= _MOST_STATUSES else []
        kinds = {
            text: kind_of(text) for text in labels if is_generic(text) and not names_returns(text)
        }
        other = [text for text in kinds if kinds[text] in (Kind.PRICE, Kind.MONEY, Kind.MEASURE)]
        sold = [text for text in kinds if kinds[text] in (Kind.COUNT, Kind.VAGUE)]
        sold += [text for text in labels if fold(text) in ("actual", "actuals")]
        if other and sold:
            raise InputError(
                table.source,
                f"{quoted(column)} has rows of {quoted(sold[0])} and of {quoted(other[0])}, which "
                "cannot be added up. Export only the rows of units sold.",
            )


def returns_elsewhere(table: Table, unused: list[str]) -> list[str]:
    """Notices of columns that mark returns or cancellations, which are not taken off."""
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
