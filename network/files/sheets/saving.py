"""The tables of a scenario as a workbook to edit, or as a folder of CSV files."""

import io
import math
import re
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...scenario.dates import DateText
from ...scenario.key_help import key_help
from ..tables.dates import is_date
from ..tables.limits import check_extent
from ..tables.numbers import is_number, readings
from ..tables.writer import write_rows
from .keys import SCENARIO, Shape, parse_key
from .layout import SETTINGS, SITES, Sheet
from .quoting import quote
from .values import Written, is_text
from .writing import Grid

_MOST_ROWS = 1_048_575  # under the header of a sheet
_HEADER = {"bold": True, "font_color": "white", "bg_color": "#1F4E79", "num_format": "@"}
_ADVICE = (
    "A blank cell leaves the default. Times are in days. Point at a header to see its meaning.",
    "Any other key of a scenario can be a column, such as order_delay or policy.level.",
    'A column named "note" is not read, nor is a sheet whose name starts with "_".',
    "Run `tierflow check` on this file to find mistakes, then `tierflow compare`.",
)
_HINTS = {
    "sites.kind": "A line assembles end products. A plant makes items, or only stocks them.",
    "links.link": "A name of your choice. If blank, it is made from the two sites.",
    "links.items": "The items that the link carries, with commas between them.",
    "bom.quantity": "Units of the component in one unit of the item.",
    "mix.station": "Each unit takes one variant at each station. Blank for an optional item.",
    "mix.share": "The share of units that take this item. A station's shares sum to 100%.",
    "demand.law": "The law of a day's demand. Each of its parameters is a column.",
    "closed.from": "The first closed day, as a date or a number. A date needs run.start.",
    "closed.to": "The last closed day. Blank for a single day.",
    "unshipped.day": "The day or date on which the order is to leave the supplier.",
    "in_progress.day": "The day or date on which the quantity is finished.",
    "settings.key": "A dotted key, such as run.periods or defaults.holding_cost.",
}
_CONVERTED = re.compile(r"[0-9]+(?:[-/:][0-9]+){0,2}|true|false", re.IGNORECASE)
_NUMERIC = (None, "duration")
_SECTIONS = {
    "links": "Link",
    "changes": "Change",
    "disruptions": "Disruption",
    "calendars": "Calendar",
}


def save_csv(grids: list[Grid], folder: Path) -> None:
    """Write each table as a CSV file in a new folder."""
    folder.mkdir()
    for grid in grids:
        columns = grid.columns
        body = ([_csv_cell(row.get(c, ""), grid.shapes[c]) for c in columns] for row in grid.rows)
        rows: list[list[Any]] = [columns, *body]
        # Excel takes a file without the mark to be in the code page of the machine.
        plain = all(str(cell).isascii() for row in rows for cell in row)
        write_rows(rows, folder / f"{grid.sheet.name}.csv", "utf-8" if plain else "utf-8-sig")


def _csv_cell(cell: Written, shape: Shape) -> object:
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, float) and len(set(readings(str(cell)).values())) > 1:
        return Decimal(f"{cell}0")  # 1.234 could be a thousand and more
    if isinstance(cell, str) and is_text(shape) and _would_be_converted(cell):
        return quote(cell.split(", ") if shape.kind == "list" else cell)
    return cell


def _would_be_converted(name: str) -> bool:
    """Whether a spreadsheet that opens a CSV file would make a number or a date of this name."""
    if re.fullmatch(r"[1-9][0-9]{0,10}", name):
        return False
    return is_number(name) or is_date(name) or bool(_CONVERTED.fullmatch(name))


def save_workbook(
    grids: list[Grid], path: Path, about: str, choices: Mapping[str, Iterable[str]]
) -> None:
    """Write the tables as the sheets of an xlsx file, with help on their headers.

    `choices` holds the names to offer in drop-down lists, by the mark of their catalogue.
    """
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        _add_help(book, grids, about)
        for grid in grids:
            _add_grid(book, grid, choices)
    path.write_bytes(content.getvalue())


def _add_help(book: Any, grids: list[Grid], about: str) -> None:
    sheet = _new_sheet(book, "help")
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 16)
    sheet.set_column(1, 1, 80)
    sheet.write_string(0, 0, "A tierflow scenario", book.add_format({"bold": True, "size": 16}))
    row = 2
    if about:
        sheet.merge_range(1, 0, 1, 1, "")
        sheet.write_string(1, 0, about, book.add_format({"text_wrap": True, "valign": "top"}))
        sheet.set_row(1, min(15 * (len(about) // 95 + 1), 400))
        row += 1
    sheet.write_row(row, 0, ["Sheet", "Each row is"], book.add_format(_HEADER))
    for grid in grids:
        row += 1
        sheet.write_url(row, 0, f"internal:'{grid.sheet.name}'!A1", string=grid.sheet.name)
        sheet.write_string(row, 1, grid.sheet.row)
    sheet.write_column(row + 2, 0, _ADVICE)


def _add_grid(book: Any, grid: Grid, choices: Mapping[str, Iterable[str]]) -> None:
    columns, name = grid.columns, grid.sheet.name
    check_extent(f'sheet "{name}"', len(grid.rows) + 1, len(columns))
    if len(grid.rows) > _MOST_ROWS:
        raise InputError(f'sheet "{name}"', "has more rows than a workbook holds. Export as TOML.")
    sheet = _new_sheet(book, name)
    sheet.freeze_panes(1, 0)
    for place, column in enumerate(columns):
        shape, cells = grid.shapes[column], [row.get(column, "") for row in grid.rows]
        side = {
            "align": "left" if is_text(shape) or shape.mark not in _NUMERIC else "right",
            "indent": 1,
        }
        # In a column formatted as text, 007 stays as it is typed.
        style = book.add_format(side | ({"num_format": "@"} if is_text(shape) else {}))
        widest = max([len(column), 7, *(len(str(cell)) for cell in cells)])
        sheet.set_column(place, place, min(widest, 48) + 4, style)
        sheet.write_string(0, place, column, book.add_format(_HEADER | side))
        if hint := _hint(grid.sheet, column):
            sheet.write_comment(0, place, hint, {"x_scale": 2, "font_size": 10})
        if offered := _offered(grid.sheet, column, shape, choices):
            rule = {"validate": "list", "source": offered, "show_error": False}
            sheet.data_validation(1, place, _MOST_ROWS, place, rule)
        for row, cell in enumerate(cells, 1):
            if isinstance(cell, DateText) and cell >= "1901":
                as_date = book.add_format(side | {"num_format": "yyyy-mm-dd"})
                sheet.write_datetime(row, place, date.fromisoformat(cell), as_date)
            else:
                _write_cell(sheet, row, place, cell)
    if grid.sheet is SETTINGS:
        sheet.set_column(2, 2, 64, book.add_format({"font_color": "#595959", "indent": 1}))
        sheet.write_string(0, 2, "note", book.add_format(_HEADER | {"indent": 1}))
        for row, setting in enumerate(grid.rows, 1):
            last = parse_key(str(setting["key"]), SCENARIO)[-1]
            _write_cell(sheet, row, 2, key_help("", str(last)) or "")


def _new_sheet(book: Any, name: str) -> Any:
    sheet = book.add_worksheet(name)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_header("&L&A")
    return sheet


def _write_cell(sheet: Any, row: int, column: int, cell: Written) -> None:
    if isinstance(cell, bool):
        sheet.write_boolean(row, column, cell)
    elif not isinstance(cell, str) and (not math.isfinite(cell) or float(f"{cell:.16g}") != cell):
        sheet.write_string(row, column, repr(cell))  # a number cell is written with 16 digits
    elif not isinstance(cell, str):
        sheet.write_number(row, column, cell)
    elif cell:
        sheet.write_string(row, column, cell)


def _hint(sheet: Sheet, column: str) -> str | None:
    general = None if column in sheet.own else key_help(_SECTIONS.get(sheet.name, ""), column)
    return _HINTS.get(f"{sheet.name}.{column}", general)


def _offered(
    sheet: Sheet, column: str, shape: Shape, choices: Mapping[str, Iterable[str]]
) -> list[str]:
    if sheet is SITES and column == "kind":
        return ["line", "plant"]
    names = [name for name in choices.get(shape.mark or "", ()) if "," not in name]
    fits = len(",".join(names)) <= 255
    return names if fits and shape.mark != "duration" else []
