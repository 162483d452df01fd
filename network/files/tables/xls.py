"""Sheets of an Excel 97-2003 workbook.

xlrd reads these, since calamine lays a sheet out at whatever size a damaged file claims, and reads
an error such as #DIV/0! as a blank.
"""

import io
import struct
from collections.abc import Iterator
from typing import Any

from .cells import Cell, to_cell
from .formulas import Formulas
from .limits import check_extent

Merged = list[tuple[tuple[int, int], tuple[int, int]]]

_START_OF_SHEET, _END_OF_SHEET, _SHEET_ENTRY = 0x809, 0x0A, 0x85
_FORMULA, _LAST_USER, _NOT_CALCULATED, _CALCULATED_BY = 0x06, 0x5C, 0x5E, 0x1C1
# The records that hold a value: formula, run of numbers, rich text, text, number, flag and so on.
_RUN = 0xBD
_VALUES = frozenset({_FORMULA, _RUN, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E})
_EMPTY_TEXT = 3  # a kind of result
_CALCULATE_ON_LOAD = 0x02  # a flag of a formula


class XlsBook:
    """An Excel 97-2003 workbook, whose sizes are checked before it is opened."""

    def __init__(self, data: bytes, source: str) -> None:
        import xlrd
        from xlrd.compdoc import CompDoc

        log = io.StringIO()
        document = CompDoc(data, logfile=log)
        stream = document.get_named_stream("Workbook") or document.get_named_stream("Book")
        self.stream: bytes = stream or b""
        _check_extents(self.stream, source)
        self.book = xlrd.open_workbook(
            file_contents=data, logfile=log, formatting_info=True, on_demand=True, ragged_rows=True
        )
        self.names: list[str] = self.book.sheet_names()

    def is_visible(self, name: str) -> bool:
        """Whether a spreadsheet would show the sheet's tab."""
        return not self.book.sheet_by_name(name).visibility

    def grid(self, name: str, where: str) -> tuple[list[list[Cell]], Merged, Formulas]:
        """A sheet's cells row by row, its merged ranges and its formulas."""
        sheet = self.book.sheet_by_name(name)
        rows = [
            list(map(self._cell, sheet.row_types(row), sheet.row_values(row)))
            for row in range(sheet.nrows)
        ]
        merged = [((top, left), (low - 1, end - 1)) for top, low, left, end in sheet.merged_cells]
        return rows, merged, _formulas(self.stream, self.names.index(name))

    def _cell(self, kind: int, value: Any) -> Cell:
        import xlrd

        if kind == xlrd.XL_CELL_DATE:
            return to_cell(xlrd.xldate_as_datetime(value, self.book.datemode))
        if kind == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(value, "#ERROR"))
        return to_cell(bool(value) if kind == xlrd.XL_CELL_BOOLEAN else value)


def _records(stream: bytes, at: int = 0) -> Iterator[tuple[int, bytes]]:
    """The code and the body of each record."""
    while at + 4 <= len(stream):
        code, length = struct.unpack_from("<2H", stream, at)
        at += 4 + length
        yield code, stream[at - length : at]


def _sheet_records(stream: bytes, start: int) -> Iterator[tuple[int, bytes]]:
    """The records of one sheet, which may have charts within it. At 0 is the workbook's head."""
    depth = 0
    for code, body in _records(stream, start):
        depth += (code == _START_OF_SHEET) - (code == _END_OF_SHEET)
        if depth <= 0:
            return
        if depth == 1:
            yield code, body


def _check_extents(stream: bytes, source: str) -> None:
    """Measure every sheet from the heads of its records, before any is loaded."""
    rows = columns = 0
    for code, body in _records(stream):
        if code == _START_OF_SHEET:
            rows = columns = 0
        elif code in _VALUES and len(body) >= 4:
            row, column = struct.unpack_from("<2H", body)
            column += len(body) // 6 - 2 if code == _RUN else 0
            if row >= rows or column >= columns:
                rows, columns = max(rows, row + 1), max(columns, column + 1)
                check_extent(source, rows, columns)


def _formulas(stream: bytes, number: int) -> Formulas:
    """xlrd gives a formula's result as if it had been typed, so the records are read again."""
    head = list(_sheet_records(stream, 0))
    # Charts and macros have entries too, of a type other than 0.
    entry = [body for code, body in head if code == _SHEET_ENTRY and body[5] == 0][number]
    # Excel and LibreOffice record the version that calculated the workbook, and libraries do not.
    is_from_library = not any(dict(head).get(_CALCULATED_BY, b"")[4:])
    formulas = Formulas(is_from_libreoffice=dict(head).get(_LAST_USER, b"")[3:].strip() == b"Calc")
    for code, body in _sheet_records(stream, int.from_bytes(entry[:4], "little")):
        if code == _NOT_CALCULATED:
            formulas.is_calculated = False
        elif code == _FORMULA:
            row, column, _, result, flags = struct.unpack_from("<3H8sH", body)
            value = _result(result)
            is_placeholder = value == "" or (value == 0 and flags & _CALCULATE_ON_LOAD)
            formulas.saved[row, column] = None if is_from_library and is_placeholder else value
    return formulas


def _result(result: bytes) -> Cell:
    if result[6:] != b"\xff\xff":
        return float(struct.unpack("<d", result)[0])
    return "" if result[0] == _EMPTY_TEXT else "a text, a flag or an error"
