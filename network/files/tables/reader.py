"""From a file or a frame to a table: which row is the header, and which cells lie under it."""

import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import median_high
from typing import TYPE_CHECKING

from ...errors import InputError, TierflowWarning
from .cells import Cell, Row, fold, quoted, to_cell
from .dates import is_date
from .delimited import split_rows
from .formulas import Uncalculated, refusal
from .numbers import is_number
from .table import Table
from .text import decode, read_bytes
from .workbook import is_workbook, sheet_rows

if TYPE_CHECKING:
    import pandas as pd

_ROWS_SEARCHED = 50


class EmptyTableError(InputError):
    """A file or a sheet has no filled cell."""


def read_table(path: str | Path, *, sheet: str | None = None, expect: Iterable[str] = ()) -> Table:
    """Read delimited text, or one sheet of a workbook.

    `expect` holds likely column names, which help to find the header under a title.
    """
    source, data = str(path), read_bytes(path)
    expected = {fold(name) for name in expect}
    if is_workbook(data):
        source, rows, notices = sheet_rows(data, source, sheet)
        table = _tabulate(source, rows, expected, separator=None)
        for notice in notices if len(table) else ():
            warnings.warn(notice, TierflowWarning, stacklevel=2)
        return table
    if sheet is not None:
        raise InputError(source, f"is text, so it has no sheet {quoted(sheet)}. Name no sheet.")
    rows, separator = split_rows(decode(data, source), source, expected)
    return _tabulate(source, rows, expected, separator)


def table_from_frame(frame: "pd.DataFrame", name: str) -> Table:
    """The table of a pandas frame. Rows count from 1, and a named index counts as columns."""
    if not hasattr(frame, "columns") or not hasattr(frame, "isna"):
        raise InputError(name, f"is a {type(frame).__name__}. Give a pandas DataFrame.")
    if levels := [level for level in frame.index.names if level and level not in frame.columns]:
        frame = frame.reset_index(levels)
    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    rows = [(number, [to_cell(value) for value in row]) for number, row in enumerate(values, 1)]
    header = [to_cell(column) for column in frame.columns]
    return _under_header(name, header, [row for row in rows if _filled(row[1])], decimal=".")


def _tabulate(source: str, rows: list[Row], expected: set[str], separator: str | None) -> Table:
    if not rows:
        problem = "is empty. It needs a row of column names, then rows of values."
        raise EmptyTableError(source, problem)
    start = _find_header(rows[:_ROWS_SEARCHED], expected)
    header, body = rows[start][1], rows[start + 1 :]
    if separator:
        width = _extent(header)
        for number, cells in body:
            if len(cells) > width and _extent(cells) > width:
                raise InputError(
                    f"{source}, row {number}",
                    f"has {_extent(cells)} cells, but the header in row {rows[start][0]} names "
                    f"{width} columns. Name every column, and put quotation marks around a cell "
                    f"that holds {separator!r}.",
                )
    return _under_header(source, header, body, decimal="." if separator == "," else None)


def _under_header(source: str, header: list[Cell], body: list[Row], decimal: str | None) -> Table:
    columns: dict[str, Sequence[Cell]] = {}
    for place, title in enumerate(header):
        cells = [row[place] if place < len(row) else "" for _, row in body]
        if isinstance(title, Uncalculated) and (_filled(cells) or not body):
            below = (cell for _, row in body for cell in row)
            raise refusal(f"{source}, row {title.position[0] + 1}", [*header, *below])
        if (title == "" or isinstance(title, Uncalculated)) and not _filled(cells):
            continue
        name = str(title) or f"(column {place + 1})"
        if name in columns:
            raise InputError(source, f"has two columns named {quoted(name)}. Rename or remove one.")
        columns[name] = cells
    return Table(source, columns, [number for number, _ in body], decimal)


def _find_header(numbered: list[Row], expected: set[str]) -> int:
    """The row with the most expected names, or else the first that is as wide as the table."""
    rows = [cells for _, cells in numbered]
    if all(_filled(row) == 1 for row in rows):
        return _header_of_one_column(numbered, expected)
    widest = _first_full_row(rows)
    matches = [len({fold(str(cell)) for cell in row} & expected) for row in rows]
    valued = [any(map(_is_value, row)) for row in rows] + [False]

    def may_be_header(index: int) -> bool:
        """A lone match may be a title, or a value that happens to spell a column's name."""
        if matches[index] != 1 or index == widest:
            return matches[index] > 0
        if index < widest:
            return _filled(rows[index]) > 1
        return _is_title(rows[widest]) or (valued[index + 1] and not any(valued[: index + 1]))

    candidates = list(filter(may_be_header, range(len(rows))))
    if not candidates:
        return widest
    return max(candidates, key=lambda index: (matches[index], index == widest, -index))


def _header_of_one_column(rows: list[Row], expected: set[str]) -> int:
    """Only a known name or a blank row tells a title from the header. A bad value is neither."""
    cells = [row[_extent(row) - 1] for _, row in rows]
    named = [index for index, cell in enumerate(cells) if fold(str(cell)) in expected]
    values = next((index for index, cell in enumerate(cells) if _is_value(cell)), 0)
    apart = [index for index in range(1, values) if rows[index][0] > rows[index - 1][0] + 1]
    return (named or apart or [0])[0]


def _first_full_row(rows: list[list[Cell]]) -> int:
    wide = [index for index, row in enumerate(rows) if _filled(row) > 1]
    wide = [index for index in wide if not _is_remark(rows[index])] or wide
    width = median_high(_extent(rows[index]) for index in wide)
    first = next(index for index in wide if _extent(rows[index]) >= width)
    if first == 0 or not any(map(_is_value, rows[first])):
        return first
    # The row holds values, so the header may be the one above, with a name or its corner missing.
    above, leading = rows[first - 1], next(cell for cell in rows[first] if cell != "")
    if _is_remark(above):
        return first
    if _extent(above) >= width or (_filled(above) > 1 and not _is_title(above)):
        return first - 1
    return first - 1 if _is_value(leading) else first


def _is_remark(row: list[Cell]) -> bool:
    """Whether a row reads like "Exported:, 2024-03-31" or "# a comment"."""
    return str(row[0]).startswith("# ") or str(row[0]).endswith(":")


def _is_title(row: list[Cell]) -> bool:
    return _is_remark(row) or any(map(_is_value, row))


def _is_value(cell: Cell) -> bool:
    return isinstance(cell, Uncalculated) or is_number(cell) or is_date(cell)


def _filled(cells: Sequence[Cell]) -> int:
    return len(cells) - cells.count("")


def _extent(cells: list[Cell]) -> int:
    return next((place for place in range(len(cells), 0, -1) if cells[place - 1] != ""), 0)
