"""Rows of one sheet of an xlsx, xls or ods workbook."""

import io
import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple
from zipfile import ZipFile

from ...errors import InputError, suggest
from .archive import check_archive
from .cells import Cell, Row, fold, is_remark, quoted, to_cell
from .formulas import Formulas, Uncalculated
from .limits import check_extent
from .ods import survey_ods
from .text import read_bytes
from .xls import Merged, XlsBook
from .xlsx import survey_xlsx

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_STANDARD_ERROR = 2
_ONE_REDIRECTION = threading.Lock()
_HIDDEN = "this sheet is hidden, but it was read. Unhide it to see what it holds."


class SheetRows(NamedTuple):
    """The cells of one sheet, with its place for messages."""

    where: str
    rows: list[Row]  # those that are not blank
    notices: list[str]  # for the user, if the sheet is used


def is_workbook(data: bytes) -> bool:
    """Whether a file is a workbook, by its content, since many a file named .xls is text."""
    return data.startswith((_ZIP, _COMPOUND_FILE))


def sheet_names(path: str | Path) -> list[str]:
    """The sheets of a workbook, in order. A text file has none."""
    data = read_bytes(path)
    if not is_workbook(data):
        return []
    with _opened(data, str(path)) as book:
        return book.names


def sheet_rows(data: bytes, source: str, sheet: str | None) -> SheetRows:
    """The rows of a sheet. No name means the only one that is visible and filled."""
    with _opened(data, source) as book:
        if sheet is None:
            names = list(filter(book.is_visible, book.names))
            names = [name for name in names if not is_remark(name)] or names
        else:
            names = [name for name in book.names if name == sheet] or [
                name for name in book.names if fold(name) == fold(sheet)
            ]
            if not names:
                hint = suggest(sheet, book.names)
                raise InputError(source, f"has no sheet {quoted(sheet)}. {hint}")
        found = SheetRows(f"{source}, sheet {quoted(sheet)}" if sheet else source, [], [])
        for name in names:
            if (read := _read(book, name, f"{source}, sheet {quoted(name)}")).rows:
                if found.rows:
                    raise InputError(source, f"has several sheets; name one. {suggest('', names)}")
                found = read
        return found


def _read(book: "_Book", name: str, where: str) -> SheetRows:
    grid, merged, formulas = book.grid(name, where)
    for position in formulas.uncalculated():
        _put(grid, *position, Uncalculated(position))
    # A cell merged downwards, such as a year beside its months, holds for each of its rows.
    for (top, left), (bottom, right) in merged:
        for cells in grid[top + 1 : bottom + 1] if left == right else ():
            if left < len(grid[top]) and cells.count("") < len(cells):
                _put([cells], 0, left, grid[top][left])
    rows = [(number, row) for number, row in enumerate(grid, 1) if row.count("") < len(row)]
    notices = filter(None, [None if book.is_visible(name) else _HIDDEN, formulas.warning()])
    return SheetRows(where, rows, [f"{where}: {notice}" for notice in notices])


def _put(grid: list[list[Cell]], row: int, column: int, cell: Cell) -> None:
    """The grid grows to hold the cell, since it ends with the last that has a value."""
    grid.extend([] for _ in range(row + 1 - len(grid)))
    grid[row].extend([""] * (column + 1 - len(grid[row])))
    grid[row][column] = cell


class _ZippedBook:
    """An xlsx or ods workbook."""

    def __init__(self, data: bytes, source: str) -> None:
        from python_calamine import CalamineWorkbook

        self.archive = ZipFile(io.BytesIO(data))
        check_archive(self.archive, source)
        is_ods = "content.xml" in self.archive.namelist()
        self.surveys = survey_ods(self.archive, source) if is_ods else {}
        with _without_panic_text():
            self.book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.names = list(self.book.sheet_names)

    def is_visible(self, name: str) -> bool:
        """Whether a spreadsheet would show the sheet's tab."""
        from python_calamine import SheetVisibleEnum

        return self.book.sheets_metadata[self.names.index(name)].visible == SheetVisibleEnum.Visible

    def grid(self, name: str, where: str) -> tuple[list[list[Cell]], Merged, Formulas]:
        """A sheet's cells row by row, its merged ranges and its formulas."""
        is_xlsx = "xl/workbook.xml" in self.archive.namelist()
        survey = survey_xlsx(self.archive, name, where) if is_xlsx else self.surveys[name]
        values, merged = [], None
        with _without_panic_text():
            sheet = self.book.get_sheet_by_name(name)
            if sheet.end is not None:
                check_extent(where, sheet.end[0] + 1, sheet.end[1] + 1)
                values, merged = sheet.to_python(skip_empty_area=False), sheet.merged_cell_ranges
        grid = [[to_cell(value) for value in row] for row in values]
        for position, error in survey.errors.items():
            _put(grid, *position, error)
        return grid, merged or [], survey.formulas


_Book = _ZippedBook | XlsBook


@contextmanager
def _opened(data: bytes, source: str) -> Iterator[_Book]:
    try:
        yield _ZippedBook(data, source) if data.startswith(_ZIP) else XlsBook(data, source)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is not an Exception
        raise InputError(
            source,
            f"cannot be read as a workbook ({quoted(str(error) or type(error).__name__)}). "
            "Save it again as .xlsx or CSV, without a password.",
        ) from None


@contextmanager
def _without_panic_text() -> Iterator[None]:
    """Rust prints a panic straight to the standard error, before Python can catch it."""
    with _ONE_REDIRECTION, ExitStack() as restore:
        with suppress(OSError):  # a windowed program may have no standard error
            kept = os.dup(_STANDARD_ERROR)
            restore.callback(os.close, kept)
            restore.callback(os.dup2, kept, _STANDARD_ERROR)
            with Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), _STANDARD_ERROR)
        yield
