"""The periods of a history: their names, their order in time, and whether one is missing."""

import re
from dataclasses import dataclass, field
from datetime import date

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ..tables import Table
from ..tables.cells import fold, quoted
from ..tables.dates import is_date, month_number
from ..tables.numbers import is_number

_NUMBERED = re.compile(r"(\D*?)(\d{1,9})")
_YEAR_AND_MONTH = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])")
_WEEKEND = {5: "Saturdays", 6: "Sundays"}


@dataclass(frozen=True)
class Periods:
    """The distinct periods of a table in order of time, and the period of each row."""

    names: list[str]  # in order of time
    of_row: NDArray[np.intp]  # each row's place among the names
    notes: list[str] = field(default_factory=list)
    gaps: NDArray[np.bool_] = field(default_factory=lambda: np.zeros(0, bool))  # after each name


def read_periods(table: Table, columns: list[str], allow_gaps: bool = False) -> Periods:
    """The periods that one column gives, or a year with its month, week or quarter."""
    periods = _from_columns(table, columns)
    if periods.gaps.any() and not allow_gaps:
        after = int(periods.gaps.argmax()) + 1
        raise InputError(
            table.where(int((periods.of_row == after).argmax()), columns[-1]),
            f"there is a gap between {periods.names[after - 1]} and {periods.names[after]}. Add "
            "the missing periods, with 0 if nothing was made or sold, or number the periods "
            "1, 2, 3.",
        )
    return periods


def _from_columns(table: Table, columns: list[str]) -> Periods:
    for column in columns:
        if "" in (texts := table.texts(column)):
            raise InputError(table.where(texts.index(""), column), "is blank. Give its period.")
    if len(columns) > 1:
        return _from_dates(table, _joined_dates(table, columns))
    (column,) = columns
    distinct = list(dict.fromkeys(texts))
    if all(_YEAR_AND_MONTH.fullmatch(text) for text in distinct) and "week" not in fold(column):
        months = np.array([f"{text[:4]}-{text[4:]}" for text in texts], dtype="datetime64[M]")
        return _from_dates(table, months.astype("datetime64[D]"))
    dated = [is_date(text) and not (text.isdigit() and len(text) < 8) for text in distinct]
    if fold(column) == "date":
        dated = [is_date(text) for text in distinct]
    numeric = [is_number(text) for text in distinct]
    if all(dated) or (2 * sum(dated) > len(dated) and not all(numeric)):
        return _from_dates(table, table.dates(column))
    if 2 * sum(numeric) > len(numeric):
        return _from_numbers(table.numbers(column, whole=True), "")
    numbered = [found for text in texts if (found := _NUMBERED.fullmatch(text))]
    if len(numbered) == len(texts) and len({fold(found[1]) for found in numbered}) == 1:
        numbers = np.array([float(found[2]) for found in numbered])
        return _from_numbers(numbers, numbered[0][1])
    place = {text: index for index, text in enumerate(distinct)}
    note = (
        f"{table.source}: the periods in {quoted(column)} are neither numbers nor dates, so they "
        "are taken in the order of the file, and a gap would go unseen."
    )
    return Periods(distinct, np.array([place[text] for text in texts]), [note])


def _joined_dates(table: Table, columns: list[str]) -> NDArray[np.datetime64]:
    unit = fold(columns[1])
    mark = "W" if "week" in unit else "Q" if "quarter" in unit else ""
    days: dict[tuple[str, ...], date] = {}
    rows = list(zip(*map(table.texts, columns), strict=True))
    for row in dict.fromkeys(rows):
        try:
            year, within, *rest = (
                month_number(text) or int(re.sub(r"[.,]0+$|[ ,.']", "", text).lstrip("WwQqMm"))
                for text in row
            )
            build = date.fromisocalendar if mark == "W" else date
            days[row] = build(year, 3 * within - 2 if mark == "Q" else within, *(rest or [1]))
        except (ValueError, OverflowError, TypeError):
            raise InputError(
                table.where(rows.index(row), columns[1]),
                f"{quoted(' '.join(row))} is not a {' and '.join(columns)} of the calendar. "
                "Mend it, or number the periods 1, 2, 3 in one column.",
            ) from None
    return np.array([days[row] for row in rows], dtype="datetime64[D]")


def _from_numbers(numbers: NDArray[np.float64], prefix: str) -> Periods:
    distinct, of_row = np.unique(numbers, return_inverse=True)
    names = [f"{prefix}{number:.0f}" for number in distinct]
    return Periods(names, of_row, gaps=np.diff(distinct) > 1)


def _from_dates(table: Table, dates: NDArray[np.datetime64]) -> Periods:
    days, of_row = np.unique(dates, return_inverse=True)
    months = days.astype("datetime64[M]")
    steps, month_steps = np.diff(days).astype(int), np.diff(months).astype(int)
    names, notes = days.astype(str).tolist(), []
    if steps.size and steps.min() >= 25 and month_steps.min() > 0 and (steps % 28).any():
        step = next(step for step in (12, 3, 1) if not (month_steps % step).any())
        names, gaps = months.astype(str).tolist(), month_steps > step
    elif steps.size and (days == months).all():
        names, gaps = months.astype(str).tolist(), month_steps > 1
    elif not (steps % 7).any():
        gaps = steps > (28 if steps.size > 1 and (steps == 28).all() else 7)
    else:
        weekdays = set(((days.astype(int) + 3) % 7).tolist())  # 1970-01-01 was a Thursday
        closed = [day for day in _WEEKEND if day not in weekdays]
        open_days = [day not in closed for day in range(7)]
        gaps = np.busday_count(days[:-1], days[1:], weekmask=open_days) > 1
        if steps.max() > 1:
            skipped = " and ".join(_WEEKEND[day] for day in closed)
            notes = [f"{table.source}: {skipped} never appear, so periods are working days."]
    return Periods(names, of_row, notes, gaps)
