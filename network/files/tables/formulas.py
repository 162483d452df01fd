"""Formulas count for their saved values. These tell a saved value from the lack of one."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from ...errors import InputError
from .cells import Cell

Position = tuple[int, int]  # row and column, from 0

# LibreOffice keeps a placeholder on opening and saving, so saving alone is no remedy.
RECALCULATE = (
    "Open the workbook, recalculate it (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice) and "
    "save it, or write values in place of the formulas."
)
_MOST_RANGES_LISTED = 8


class Uncalculated(str):
    """Stands in a cell whose formula has no saved value, so that the cell is not blank."""

    position: Position

    def __new__(cls, position: Position) -> "Uncalculated":
        cell = super().__new__(cls, "(a formula with no saved value)")
        cell.position = position
        return cell


@dataclass
class Formulas:
    """The formulas of one sheet, each with the value that the file holds for it, or None.

    A program that writes formulas but cannot calculate them saves 0 or "" as a placeholder.
    `is_calculated` is false where the file shows that this may have happened.
    """

    saved: dict[Position, Cell | None] = field(default_factory=dict)
    is_calculated: bool = True
    is_from_libreoffice: bool = False

    def uncalculated(self) -> list[Position]:
        """The cells whose formula has no saved value, or only a placeholder for one."""
        lacking = (None,) if self.is_calculated else (None, 0, "")
        return [position for position, value in self.saved.items() if value in lacking]

    def warning(self) -> str | None:
        """A warning if all values are 0, as when LibreOffice saves a script's placeholders."""
        if not (self.is_from_libreoffice and set(self.saved.values()) == {0}):
            return None
        return (
            f"every formula ({ranges(self.saved)}) has the saved value 0, as when LibreOffice "
            "saves a script's workbook without calculating it. If 0 is wrong, press "
            "Ctrl+Shift+F9 there and save again."
        )


def refusal(where: str, cells: Iterable[Cell]) -> InputError:
    """The error for an uncalculated cell, which also names the others among `cells`."""
    listed = ranges(cell.position for cell in cells if isinstance(cell, Uncalculated))
    problem = f"the formula was never calculated, so no value is saved in {listed}."
    return InputError(where, f"{problem} {RECALCULATE}")


def ranges(positions: Iterable[Position]) -> str:
    """Cells as a spreadsheet names them: "C2, A6:C9"."""
    runs: list[list[int]] = []  # the column, the top and the bottom of cells one under another
    for column, row in sorted({(column, row) for row, column in positions}):
        if runs and runs[-1][0] == column and runs[-1][2] == row - 1:
            runs[-1][2] = row
        else:
            runs.append([column, row, row])
    corners: dict[Position, Position] = {}  # the top left of each block, by its bottom right
    for column, top, bottom in runs:
        beside = corners.get((bottom, column - 1), (-1, -1))[0] == top
        corners[bottom, column] = corners.pop((bottom, column - 1)) if beside else (top, column)
    blocks = sorted((first, last) for last, first in corners.items())
    names = [":".join(map(_address, dict.fromkeys(ends))) for ends in blocks[:_MOST_RANGES_LISTED]]
    return ", ".join(names) + " and others" * (len(blocks) > len(names))


def _address(position: Position) -> str:
    row, number, letters = position[0], position[1] + 1, ""
    while number:
        number, letter = divmod(number - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"
