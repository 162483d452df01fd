"""The sizes, the formulas and the errors of the sheets of an ods workbook."""

import re
from itertools import product
from zipfile import ZipFile

from .archive import Attributes, Survey, number_or_text, scan
from .cells import Cell
from .limits import check_extent

_CELLS = ("table:table-cell", "table:covered-table-cell")
_VALUES = ("office:date-value", "office:time-value", "office:boolean-value", "office:string-value")
_SPREADSHEET_PROGRAMS = re.compile(rb"office|gnumeric|calligra|kspread", re.IGNORECASE)


def survey_ods(archive: ZipFile, source: str) -> dict[str, Survey]:
    """The formulas and errors of each sheet. A workbook that is too large to open is refused."""
    follower = _ContentFollower(source)
    scan(archive, "content.xml", follower.enter, follower.text, follower.leave)
    # The format has no mark for "not calculated", but it names the program that wrote the file.
    about = archive.read("meta.xml") if "meta.xml" in archive.namelist() else b""
    if writer := re.search(rb"<meta:generator>([^<]+)", about):
        for survey in follower.surveys.values():
            survey.formulas.is_calculated = bool(_SPREADSHEET_PROGRAMS.search(writer[1]))
            survey.formulas.is_from_libreoffice = b"LibreOffice" in writer[1]
    return follower.surveys


def _saved(cell: Attributes, shown: str | None) -> Cell | None:
    if number := cell.get("office:value"):
        return number_or_text(number)
    if value := next((cell[key] for key in _VALUES if cell.get(key)), None):
        return value
    if cell.get("office:value-type") == "string":
        return shown or cell.get("office:string-value", shown)
    # LibreOffice saves a result of "" as an empty paragraph, in a cell of no type.
    return "" if shown == "" and "office:value-type" not in cell else None


class _ContentFollower:
    """Follows the tags of all sheets, cell by cell."""

    def __init__(self, where: str) -> None:
        self.where, self.survey = where, Survey()
        self.surveys: dict[str, Survey] = {}
        self.rows = self.columns = range(0)  # those that the cell is repeated over
        self.width = self.cells = self.earlier_cells = 0
        self.formula: Attributes | None = None
        self.shown: str | None = None
        self.is_in_comment = False

    def enter(self, tag: str, attributes: Attributes) -> None:
        """Move on to the sheet, row or cell that a tag opens."""
        if tag == "table:table":
            self.survey = self.surveys.setdefault(attributes.get("table:name", ""), Survey())
            self.earlier_cells += self.cells
            self.rows, self.width, self.cells = range(0), 0, 0
        elif tag == "table:table-row":
            self.rows = _next(self.rows, attributes.get("table:number-rows-repeated"))
            self.columns = range(0)
        elif tag in _CELLS:
            self.columns = _next(self.columns, attributes.get("table:number-columns-repeated"))
            self.formula, self.shown = attributes if "table:formula" in attributes else None, None
            if self.formula or any(key.startswith("office:") for key in attributes):
                self.width = max(self.width, self.columns.stop)
                self.cells = self.rows.stop * self.width
                rows = self.rows.stop + self.earlier_cells // max(self.width, 1)
                check_extent(self.where, rows, self.width)
        elif tag == "office:annotation":
            self.is_in_comment = True
        elif tag == "text:p" and self.formula and not self.is_in_comment:
            self.shown = self.shown or ""

    def text(self, text: str) -> None:
        """Collect what a formula's cell shows, without its comments."""
        if self.shown is not None and not self.is_in_comment:
            self.shown += text.strip()

    def leave(self, tag: str) -> None:
        """Note a formula's saved value or error when its cell closes."""
        if tag == "office:annotation":
            self.is_in_comment = False
        elif tag in _CELLS and self.formula:
            positions = list(product(self.rows, self.columns))
            saved = _saved(self.formula, self.shown)
            self.survey.formulas.saved.update(dict.fromkeys(positions, saved))
            if self.formula.get("calcext:value-type") == "error":
                self.survey.errors.update(dict.fromkeys(positions, self.shown or "#ERROR"))
            self.formula = self.shown = None


def _next(last: range, repeats: str | None) -> range:
    return range(last.stop, last.stop + abs(int(repeats or 1)))
