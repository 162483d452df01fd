"""A cell is text or a number. This is how raw values become one, and how names are compared."""

import datetime
import math
import re
import unicodedata
from decimal import Decimal
from numbers import Integral, Real

Cell = str | int | float
Row = tuple[int, list[Cell]]  # the number that the user sees, and the cells

# Text that a spreadsheet would run. Leading apostrophes count too, so that escaping can be undone.
FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@])")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))
_LONGEST_QUOTE = 60
_REMARKS = ("note", "comment", "remark", "description", "help", "readme")
_TOTALS = (
    *("total", "totals", "sum", "grandtotal", "subtotal", "totalgeneral", "totalgénéral"),
    *("summe", "gesamt", "gesamtergebnis", "totalt"),
)
_MISSING = {"na", "n/a", "nan", "null", "-", "–", "—", "?"}


def clean(text: str) -> str:
    """Text without stray spaces, and without the guards that keep it text in a spreadsheet."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE)).replace("\xa0", " ")
    text = text.strip()
    if text[:1] == "'" and FORMULA.match(text):
        return text[1:]
    if text[:2] == '="' and text[-1] == '"' and text.count('"') == 2:
        return text[2:-1]
    return text


def to_cell(value: object) -> Cell:
    """The cell for a value that a workbook or a frame holds."""
    if isinstance(value, str):
        return clean(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real | Decimal):
        number = float(value)
        if not math.isfinite(number):
            return "" if math.isnan(number) else str(number)
        return int_if_whole(number)
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return "" if value is None else clean(str(value))


def int_if_whole(number: float) -> int | float:
    """A whole float as an int. From 2**53 on it may have lost digits, and stays a float."""
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def printable(text: str) -> str:
    """The text with a space for each character that cannot be printed."""
    return "".join(sign if sign.isprintable() else " " for sign in text)


def fold(name: str) -> str:
    """A name without its letter case, spaces, hyphens and underscores."""
    return re.sub(r"[\s_\-]+", "", name.casefold()) or name


def is_remark(name: str) -> bool:
    """Whether the name of a column or a sheet says that it is for people alone."""
    return fold(name).removesuffix("s") in _REMARKS or name.startswith(("#", "_"))


def is_total(name: str) -> bool:
    """Whether the name of a row or a column says that it sums the others."""
    return fold(name).rstrip(":") in _TOTALS


def stands_for_missing(cell: Cell) -> bool:
    """Whether a cell is a mark such as NA. A formula's #N/A is an error, and no such mark."""
    return isinstance(cell, str) and cell.casefold() in _MISSING


def quoted(cell: Cell) -> str:
    """A cell for a message: short, and on one line."""
    text = printable(str(cell)[: _LONGEST_QUOTE + 1])
    return f'"{text}"' if len(text) <= _LONGEST_QUOTE else f'"{text[:_LONGEST_QUOTE]}…"'


class CellError(Exception):
    """A cell of a column cannot be read. The table adds where it is."""

    def __init__(self, index: int, problem: str) -> None:
        self.index = index
        self.problem = problem
