"""From a cell to the value of a key, and back."""

import re
from typing import Any

from ...catalogue import Catalogue
from ...entry_points import load_installed
from ...errors import InputError
from ...scenario.dates import DateText, as_date_text
from ..tables import Table
from ..tables.cells import int_if_whole, quoted
from ..tables.dates import is_date, readings
from ..tables.numbers import is_number
from .keys import Shape
from .quoting import SPREADSHEET_ERROR, is_safe, quote, unquote

Written = str | int | float | bool

_TRUTHS = {"true": True, "false": False}
_FLAGS = dict.fromkeys(("true", "yes", "y", "1", "vrai", "wahr", "verdadero"), True)
_FLAGS |= dict.fromkeys(("false", "no", "n", "0", "faux", "falsch", "falso"), False)
_BETWEEN_NAMES = re.compile(r"[,;\r\n]")
_DIGITS_KEPT = 15  # by a spreadsheet


def read_value(table: Table, row: int, column: str, shape: Shape) -> Any:
    """The value of a cell that is not blank."""
    text = table.text(row, column)
    if shape.kind not in ("text", "word", "flag", "list") and is_number(text):
        if re.fullmatch(r"-?\d+", text):
            return int(text)
        number = table.number(row, column, whole=shape.kind in ("whole", "day"))
        return int_if_whole(number)
    try:
        if shape.kind == "day" and is_date(text):
            return _date(table, text)
        return _from_text(text, shape)
    except InputError as error:
        raise InputError(table.where(row, column), error.problem) from None


def _date(table: Table, text: str) -> DateText:
    """Whether the day or the month comes first must show in some date of the table."""
    found = readings(text)
    if len(set(found.values())) > 1:
        cells = (cell for column in table.columns for cell in table.texts(column))
        for other in map(readings, filter(is_date, cells)):
            found = {order: day for order, day in found.items() if order in other} or found
    if len(set(found.values())) != 1:
        problem = f"{quoted(text)} could be several dates. Write it like 2026-08-03."
        raise InputError("", problem)
    return as_date_text(next(iter(found.values())))


def _from_text(text: str, shape: Shape) -> Any:
    if SPREADSHEET_ERROR.fullmatch(text):
        raise InputError("", f"holds {text} in place of a value. Mend or recalculate the formula.")
    if shape.kind == "text":
        return unquote(text) if len(text) > 1 and text[0] == text[-1] == '"' else text
    if shape.kind == "day":
        raise InputError("", f"{quoted(text)} is neither a day nor a date. Write 12 or 2026-08-03.")
    if shape.kind in ("whole", "number"):
        problem = f"{quoted(text)} is not a number. Write digits alone, such as 1234.5 or 12%."
        raise InputError("", problem)
    if shape.kind == "flag":
        if text.lower() not in _FLAGS:
            raise InputError("", f"{quoted(text)} is neither true nor false. Write one of those.")
        return _FLAGS[text.lower()]
    if text[0] in '"[{':
        if '"' not in text and re.search(r"\d,\d", text) and re.search(r"\d, +\d", text):
            problem = f"{quoted(text)} may have decimal commas. In a list, write [1.2, 0.8]."
            raise InputError("", problem)
        value = unquote(text)
        return [value] if _is_names(shape) and isinstance(value, str) else value
    if _is_names(shape):
        return [name.strip() for name in _BETWEEN_NAMES.split(text) if name.strip()]
    if text.lower() in _TRUTHS:
        return _TRUTHS[text.lower()]
    if shape.kind == "word" or (shape.kind == "choice" and not _is_in_a_catalogue(text)):
        return text.lower()
    return text


def write_value(value: Any, shape: Shape) -> Written:
    """The cell that `read_value` reads as this value."""
    if isinstance(value, bool):
        return value
    if isinstance(value, int):
        return value if abs(value) < 10**_DIGITS_KEPT else str(value)
    if isinstance(value, float | DateText):
        return value
    if isinstance(value, str) and is_safe(value):
        lower = value.lower()
        changes = is_number(value) or lower in _TRUTHS or (shape.kind != "any" and lower != value)
        return value if shape.kind == "text" or not changes else quote(value)
    if _is_names(shape) and value and all(map(_can_be_listed, value)):
        listed = ", ".join(value)
        return listed if is_safe(listed) else quote(value)
    return quote(value)


def is_text(shape: Shape) -> bool:
    """Whether a key holds text or names, so that its cell is never taken for a number."""
    return shape.kind == "text" or _is_names(shape)


def _is_names(shape: Shape) -> bool:
    return shape.kind == "list" and shape.at([0]).kind == "text"


def _can_be_listed(name: str) -> bool:
    return is_safe(name) and not _BETWEEN_NAMES.search(name)


def _is_in_a_catalogue(name: str) -> bool:
    """Our own choices are in lower case, but a user's may not be."""
    if name != name.lower():
        load_installed()
    return any(name in catalogue.classes for catalogue in Catalogue.every)
