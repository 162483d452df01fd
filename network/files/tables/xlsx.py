"""The size, the formulas and the errors of a sheet of an xlsx or xlsm workbook."""

import re
from itertools import product
from zipfile import ZipFile

from .archive import Attributes, Survey, number_or_text, scan
from .cells import Cell
from .formulas import Position
from .limits import check_extent

_Tags = list[tuple[str, Attributes]]
_REFERENCE = re.compile(r"([A-Za-z]+)(\d+)")
_TRUE, _FALSE = ("1", "true"), ("0", "false")


def survey_xlsx(archive: ZipFile, name: str, where: str) -> Survey:
    """The formulas and errors of a sheet. One that is too large is refused."""
    tags: _Tags = []
    for part in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels"):
        scan(archive, part, lambda tag, given: tags.append((tag.rpartition(":")[2], given)))
    follower = _SheetFollower(where)
    scan(archive, _part_of_sheet(archive, tags, name), follower.enter, follower.text)
    follower.end_cell()
    formulas, of_book = follower.survey.formulas, dict(tags)
    formulas.is_calculated &= _is_calculated(archive, of_book.get("calcPr", {}))
    formulas.is_from_libreoffice = of_book.get("fileVersion", {}).get("appName") == "Calc"
    return follower.survey


def _part_of_sheet(archive: ZipFile, tags: _Tags, name: str) -> str:
    sheet = next(given for tag, given in tags if tag == "sheet" and given.get("name") == name)
    link = next(value for key, value in sheet.items() if key.endswith(":id"))
    target = next(given["Target"] for _, given in tags if given.get("Id") == link)
    path = "xl/" + target.removeprefix("/").removeprefix("xl/")
    return {part.lower(): part for part in archive.namelist()}[path.lower()]


def _is_calculated(archive: ZipFile, settings: Attributes) -> bool:
    if settings.get("fullCalcOnLoad") in _TRUE or settings.get("calcCompleted") in _FALSE:
        return False
    # A library that is set to manual calculation asks for none. Excel would have left its chain.
    return settings.get("calcOnSave") not in _FALSE or "xl/calcChain.xml" in archive.namelist()


def _position(letters: str, digits: str) -> Position:
    column = 0
    for letter in letters.upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(digits) - 1, column - 1


class _SheetFollower:
    """Follows the tags of a sheet, cell by cell."""

    def __init__(self, where: str) -> None:
        self.where, self.survey = where, Survey()
        self.row = self.column = -1
        self.rows = self.columns = self.array_cells = 0
        self.kind = self.tag = ""
        self.value: str | None = None

    def enter(self, tag: str, attributes: Attributes) -> None:
        """Move on to the row or cell that a tag opens."""
        self.tag = tag = tag.rpartition(":")[2]
        if tag == "c":
            self.end_cell()
            self.kind = attributes.get("t", "n")
            found = _REFERENCE.fullmatch(attributes.get("r", ""))
            following = self.row, self.column + 1
            self.row, self.column = _position(*found.groups()) if found else following
        elif tag == "row":
            self.end_cell()
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1
        elif tag in ("v", "is") and self.kind:
            self._reach(self.row, self.column)
            self.value = self.value or ""
        elif tag == "f" and self.kind:
            self._add_formula(attributes)
        elif tag == "sheetCalcPr" and attributes.get("fullCalcOnLoad") in _TRUE:
            self.survey.formulas.is_calculated = False
        elif tag == "extLst":  # its rules of validation and formatting also have an "f"
            self.end_cell()

    def text(self, text: str) -> None:
        """Collect the current cell's saved value."""
        if self.tag in ("v", "t") and self.value is not None:
            self.value += text

    def end_cell(self) -> None:
        """Note the current cell's saved value or error, if it has one."""
        position, saved = (self.row, self.column), self.survey.formulas.saved
        if self.value is not None and position in saved:
            saved[position] = self._saved(self.value.strip())
        if self.kind == "e" and (error := (self.value or "").strip()):
            self.survey.errors[position] = error if error[0] == "#" else "#ERROR"
        self.kind, self.value = "", None

    def _saved(self, text: str) -> Cell | None:
        if not text:
            return "" if self.kind in ("str", "inlineStr") else None
        return number_or_text(text) if self.kind == "n" else text

    def _add_formula(self, attributes: Attributes) -> None:
        """An array formula is written in its first cell alone, and fills a range."""
        bottom, right = self.row, self.column
        if attributes.get("t") in ("array", "dataTable"):
            for corner in _REFERENCE.findall(attributes.get("ref", ""))[1:]:
                bottom, right = map(max, _position(*corner), (bottom, right))
        self._reach(bottom, right)
        rows, columns = range(self.row, bottom + 1), range(self.column, right + 1)
        self.array_cells += len(rows) * len(columns) - 1
        check_extent(self.where, self.array_cells, 1)  # ranges overlap in a damaged file
        self.survey.formulas.saved.update(dict.fromkeys(product(rows, columns)))

    def _reach(self, row: int, column: int) -> None:
        if row >= self.rows or column >= self.columns:
            self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)
            check_extent(self.where, self.rows, self.columns)
