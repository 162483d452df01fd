"""Dates in their usual spellings. A week, a month or a quarter stands for its first day."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from .cells import Cell, CellError, quoted

# English, French, German, Spanish and Norwegian, without accents.
_MONTHS = (
    "january janvier januar enero",
    "february fevrier februar febrero",
    "march mars marz mrz marzo",
    "april avril abril",
    "may mai mayo",
    "june juin juni junio",
    "july juillet juli julio",
    "august aout agosto",
    "september septembre septiembre",
    "october octobre oktober octubre",
    "november novembre noviembre",
    "december decembre dezember diciembre desember",
)
_TIME = re.compile(
    r"(?:t|,? )\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_ORDINAL = re.compile(r"(?<=\d)(?:st|nd|rd|th|er)\b")
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_SERIAL_DAYS = range(20_000, 80_000)  # 1954 to 2119
_LONGEST = 60
_SURE = "sure"
_ORDERS = {"day first", "month first", "year first", "year, week, day"}


def month_number(name: str) -> int | None:
    """The month, from 1 to 12, that a name or its abbreviation stands for, if only one."""
    plain = unicodedata.normalize("NFKD", name.casefold()).encode("ascii", "ignore").decode()
    plain = plain.rstrip(".")
    months = [
        number
        for number, names in enumerate(_MONTHS, 1)
        if len(plain) >= 3 and any(full.startswith(plain) for full in names.split())
    ]
    return months[0] if len(months) == 1 else None


def _year(digits: str) -> int:
    if len(digits) == 2:
        return int(digits) + (2000 if int(digits) < 69 else 1900)
    return int(digits) if len(digits) == 4 and "1800" <= digits < "2300" else 0


def _shapes(text: str) -> dict[str, tuple[Callable[..., date], str, int, int]]:
    """For each way to read the text: what builds the date, the year, and the two other fields."""
    if found := re.fullmatch(r"(\d{4})[ -]?w(\d\d?)(?:[ -]?(\d))?", text):
        return {_SURE: (date.fromisocalendar, found[1], int(found[2]), int(found[3] or 1))}
    if found := re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
        return {_SURE: (date, found[1], int(found[2]), int(found[3]))}
    parts = re.findall(r"\d+|[^\W\d]+", re.sub("[年月日]", " ", text))
    digits = [part for part in parts if part.isdecimal()]
    months = [month_number(part) or 0 for part in parts if not part.isdecimal()]
    shape = "".join(
        ("Y" if len(part) == 4 else "n") if part.isdecimal() else part if part in "qmw" else "M"
        for part in parts
    )
    fields = [int(part) for part in digits]
    if shape in ("Yqn", "qnY", "wnY", "Ymn", "Yn", "nY"):
        year, within = (digits[0], fields[1]) if shape[0] == "Y" else (digits[1], fields[0])
        build = date.fromisocalendar if "w" in shape else date
        return {_SURE: (build, year, 3 * within - 2 if "q" in shape else within, 1)}
    if shape in ("MY", "YM") or (shape == "Mn" and "-" in text):
        return {_SURE: (date, digits[0], months[0], 1)}
    if shape in ("nMY", "nMn", "MnY", "Mnn"):
        return {_SURE: (date, digits[1], months[0], fields[0])}
    if shape == "YMn":
        return {_SURE: (date, digits[0], months[0], fields[1])}
    if shape == "Ynn" and re.fullmatch(r"\d+ \d+ \d", text):
        return {
            "year first": (date, digits[0], fields[1], fields[2]),
            "year, week, day": (date.fromisocalendar, digits[0], fields[1], fields[2]),
        }
    if shape == "Ynn":
        return {_SURE: (date, digits[0], fields[1], fields[2])}
    if shape == "nnY" and "." in text and fields[1] <= 12:
        return {"day first": (date, digits[2], fields[1], fields[0])}
    if shape not in ("nnY", "nnn"):
        return {}
    return {
        "day first": (date, digits[2], fields[1], fields[0]),
        "month first": (date, digits[2], fields[0], fields[1]),
        "year first": (date, digits[0], fields[1], fields[2]),
    }


@lru_cache(maxsize=4096)
def readings(text: str) -> dict[str, date]:
    """The date that a text spells, under each order of its fields that gives one."""
    if len(text) > _LONGEST or _TIME.fullmatch(f" {text.casefold()}"):
        return {}
    text = _ORDINAL.sub("", _WEEKDAY.sub("", _TIME.sub("", " ".join(text.casefold().split()))))
    if re.fullmatch(r"\d{5}", text) and int(text) in _SERIAL_DAYS:
        return {_SURE: _SPREADSHEET_EPOCH + timedelta(int(text))}
    dates = {}
    for order, (build, year, first, second) in _shapes(text).items():
        try:
            dates[order] = build(_year(year), first, second)
        except (ValueError, OverflowError):
            continue
    return dates


def is_date(cell: Cell) -> bool:
    """Whether a cell can be read as a date in some order of day, month and year."""
    return bool(readings(str(cell)))


def field_orders(cells: Iterable[Cell]) -> set[str]:
    """The orders of day, month and year under which every date of a column exists."""
    orders = set(_ORDERS)
    for cell in set(cells) - {""}:
        dates = readings(str(cell))
        if not dates:
            return set(_ORDERS)
        if _SURE not in dates:
            orders &= set(dates)
    return orders


def parse_dates(
    cells: Sequence[Cell], orders_of_file: Callable[[], set[str]]
) -> NDArray[np.datetime64]:
    """The dates of a column, with NaT for a blank."""
    spelt = {cell: readings(str(cell)) for cell in dict.fromkeys(cells) if cell != ""}
    orders = set(_ORDERS)
    for cell, dates in spelt.items():
        if _SURE not in dates:
            orders &= set(dates)
        if not orders:
            cause = "orders day and month unlike the dates above" if dates else "is not a date"
            raise CellError(cells.index(cell), f"{quoted(cell)} {cause}. Write it as 2024-03-31.")
    columns = {
        order: tuple(dates.get(_SURE) or dates[order] for dates in spelt.values())
        for order in sorted(orders)
    }
    possible = set(columns.values())
    if len(possible) > 1:
        possible = {columns[order] for order in orders & orders_of_file()} or possible
    if len(possible) > 1:
        possible = {column for column in possible if _is_regular(column)} or possible
    if len(possible) > 1:
        for cell, *dates_of_cell in zip(spelt, *possible, strict=True):
            if len(choices := sorted(set(dates_of_cell))) > 1:
                raise CellError(
                    cells.index(cell),
                    f"{quoted(cell)} may be {' or '.join(map(str, choices))}, and the rest of the "
                    "table does not say which. Write dates as 2024-03-31.",
                )
    chosen = dict(zip(spelt, possible.pop(), strict=True))
    return np.array([chosen.get(cell) for cell in cells], dtype="datetime64[D]")


def _is_regular(dates: Iterable[date]) -> bool:
    """Whether three dates or more follow each other by the day, the week or the month."""
    steps = {(later - earlier).days for earlier, later in pairwise(sorted(set(dates)))}
    return len(set(dates)) > 2 and (
        steps <= {1, 2, 3} or steps == {7} or steps <= {28, 29, 30, 31} or steps <= {90, 91, 92}
    )
