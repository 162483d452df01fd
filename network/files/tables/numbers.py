"""Numbers as people write them: decimal commas, thousands separators and percentages."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from .cells import Cell, CellError, quoted

_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'", "\u202f": " ", "\u2009": " "})
_CURRENCY = re.compile(r"^([+-]?)[$€£¥] ?| ?[$€£¥]$")
_LEDGER_NEGATIVE = re.compile(r"^\(([^+-]+)\)$|^([^+-]+)-$")  # (12) and 12-
_LONGEST = 60
_FLOAT_NOISE = 1e-12  # relative: what a spreadsheet's sums leave in the last digits


def _spelling(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<by>[{group} '])\d{{3}}(?:(?P=by)\d{{3}})*"
    lakhs = rf"[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}" if group == "," else "(?!)"
    return re.compile(
        rf"(?P<sign>[+-]?)(?=[{decimal}]?\d)(?P<whole>\d*|{grouped}|{lakhs})"
        rf"(?:[{decimal}](?P<part>\d*))?(?:[eE](?P<power>[+-]?\d{{1,3}}))?(?P<percent> ?%)?",
        re.ASCII,
    )


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}


@lru_cache(maxsize=4096)
def readings(text: str) -> dict[str, float]:
    """The value of a text under each decimal mark that can spell it."""
    if len(text) > _LONGEST:
        return {}
    text = _LEDGER_NEGATIVE.sub(lambda found: f"-{found[1] or found[2]}", text.translate(_SIGNS))
    text = _CURRENCY.sub(lambda found: found[1] or "", text)
    values = {}
    for mark, spelling in _SPELLINGS.items():
        if found := spelling.fullmatch(text):
            digits = re.sub(r"\D", "", found["whole"])
            # Shifting the exponent makes 54.3% the very same float as 0.543.
            power = int(found["power"] or 0) - (2 if found["percent"] else 0)
            value = float(f"{found['sign']}0{digits}.{found['part'] or 0}e{power}")
            if math.isfinite(value):
                values[mark] = value
    return values


def is_number(cell: Cell) -> bool:
    """Whether a cell is a number, or text that spells one."""
    return not isinstance(cell, str) or bool(readings(cell))


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that a column proves. One that holds other text proves nothing."""
    marks: set[str] = set()
    for cell in set(cells):
        if isinstance(cell, str) and cell:
            values = readings(cell)
            if not values:
                return set()
            if len(values) == 1:
                marks.update(values)
    return marks


def parse_numbers(
    cells: Sequence[Cell], marks_of_file: Callable[[], set[str]], whole: bool
) -> NDArray[np.float64]:
    """The numbers of a column, with nan for a blank."""
    values: dict[Cell, float] = {"": math.nan}
    doubtful = []
    for cell in dict.fromkeys(cells):
        if cell == "":
            continue
        possible = set(readings(str(cell)).values()) if isinstance(cell, str) else {cell}
        if not possible or (isinstance(cell, int) and abs(cell) > 1e308):
            raise CellError(
                cells.index(cell),
                f"{quoted(cell)} is not a number. Write digits alone, such as 1234.5 or 12%.",
            )
        if len(possible) == 1:
            values[cell] = float(possible.pop())
        else:
            doubtful.append(str(cell))
    if doubtful:
        marks = decimal_marks(cells) or marks_of_file()
        if whole and len(marks) != 1:
            marks = marks_of_counts(doubtful, cells)
        if len(marks) != 1:
            small, large = sorted(readings(doubtful[0]).values(), key=abs)
            raise CellError(
                cells.index(doubtful[0]),
                f"{quoted(doubtful[0])} may be {large:.10g} or {small:.10g}, and the rest of the "
                "table does not say which. Remove the thousands separator, or add a last 0 to "
                "the decimals.",
            )
        (mark,) = marks
        values.update({text: readings(text)[mark] for text in doubtful})
    numbers = np.array([values[cell] for cell in cells], dtype=float)
    numbers = without_noise(numbers) if whole else numbers
    if whole and (broken := np.flatnonzero(numbers % 1 > 0)).size:
        index = int(broken[0])
        raise CellError(index, f"{quoted(cells[index])} is not a whole number. Round it.")
    return numbers


def without_noise(numbers: NDArray[np.float64]) -> NDArray[np.float64]:
    """The numbers, with those such as 225.9999999999999 made whole."""
    nearest = np.rint(numbers)
    noise = np.minimum(_FLOAT_NOISE * np.fmax(abs(nearest), 1), 1e-3)
    return np.where(abs(numbers - nearest) <= noise, nearest, numbers)


def doubtful_numbers(cells: Iterable[Cell]) -> list[str]:
    """The cells such as 1,234, whose value depends on the decimal mark."""
    texts = (cell for cell in dict.fromkeys(cells) if isinstance(cell, str))
    return [text for text in texts if len(set(readings(text).values())) > 1]


def marks_of_counts(doubtful: list[str], cells: Sequence[Cell]) -> set[str]:
    """Among whole numbers 1,234 has a thousands separator, unless every cell ends in ,000."""
    if all(str(cell).endswith((".000", ",000")) for cell in cells if cell != ""):
        return set()
    return {"." if "," in text else "," for text in doubtful}
