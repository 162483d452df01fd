"""The periods of a history: their names, their order in time, and which of them are missing."""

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
from .headings import names_dates
from .spacing import WEEKDAYS, Days, absent_weekdays, full_range

NUMBERED = re.compile(r"(\D*?)(\d{1,9})")
YEAR_AND_PART = re.compile(r"((?:19|20)\d\d)(0[1-9]|[1-4]\d|5[0-3])")
_MONTH_AND_YEAR = re.compile(r"([^\W\d]+)[ ./']*(\d\d)")
_RECENT_SERIALS = range(32_874, 60_000)  # from 1990. Lower ones may be a year and a month: 20241
_MOST_MISSING = 100_000


@dataclass(frozen=True)
class Periods:
    """Every period from a table's first to its last, and the period of each row."""

    names: list[str]  # in order of time, with those that no row has
    of_row: NDArray[np.intp]  # each row's place among the names
    notes: list[str] = field(default_factory=list)
    unit: str = "period"
    days: Days | None = None  # where the unit is the day


def read_periods(table: Table, columns: list[str]) -> Periods:
    """The periods that one column gives, or a year with its month, week or quarter."""
    for column in columns:
        if "" in (texts := table.texts(column)):
            raise InputError(table.where(texts.index(""), column), "is blank. Give its period.")
    if len(columns) > 1:
        return _from_dates(table, _joined_dates(table, columns))
    (column,) = columns
    if (dates := dates_in(table, column)) is not None:
        return _from_dates(table, dates)
    distinct = list(dict.fromkeys(texts))
    if 2 * sum(map(is_number, distinct)) > len(distinct):
        return _from_numbers(table, column, table.numbers(column, whole=True), "")
    numbered = [found for text in texts if (found := NUMBERED.fullmatch(text))]
    if len(numbered) == len(texts) and len({fold(found[1]) for found in numbered}) == 1:
        numbers = np.array([float(found[2]) for found in numbered])
        return _from_numbers(table, column, numbers, numbered[0][1])
    place = {text: index for index, text in enumerate(distinct)}
    note = (
        f"{table.source}: the periods in {quoted(column)} are neither numbers nor dates, so they "
        "are taken in the order of the file, and a gap would go unseen."
    )
    unit = "month" if all(map(month_number, distinct)) else "period"
    return Periods(distinct, np.array([place[text] for text in texts]), [note], unit)


def dates_in(table: Table, column: str) -> Days | None:
    """The dates of a column of periods, or None if it has numbers or labels.

    202403 is a month or a week, and 45355 is a spreadsheet's number for a day.
    """
    texts = table.texts(column)
    distinct = set(texts)
    parts = {text: found for text in distinct if (found := YEAR_AND_PART.fullmatch(text))}
    if len(parts) == len(distinct):
        weeks = "week" in fold(column) or any(int(found[2]) > 12 for found in parts.values())
        spelt = [f"{text[:4]}-{'W' * weeks}{text[4:]}" for text in texts]
        return table.with_column(column, spelt).dates(column)
    months = [found for text in distinct if (found := _MONTH_AND_YEAR.fullmatch(text))]
    # Alone, "Jan 24" may be a day. Beside "Feb 24" and "Mar 24" it is a month.
    if (
        len(months) == len(distinct)
        and all(month_number(found[1]) for found in months)
        and len({f[1] for f in months}) > len({f[2] for f in months})
    ):
        spelt = [_MONTH_AND_YEAR.sub(r"\1-\2", text) for text in texts]
        return table.with_column(column, spelt).dates(column)
    dated = [
        is_date(text)
        and (
            names_dates(column) or not re.fullmatch(r"\d{5}", text) or int(text) in _RECENT_SERIALS
        )
        for text in distinct
    ]
    if all(dated) or (2 * sum(dated) > len(dated) and not all(map(is_number, distinct))):
        return table.dates(column)
    return None


def _joined_dates(table: Table, columns: list[str]) -> Days:
    unit = fold(columns[1])
    mark = "W" if "week" in unit else "Q" if "quarter" in unit else ""
    days: dict[tuple[str, ...], date] = {}
    rows = list(zip(*map(table.texts, columns), strict=True))
    for row in dict.fromkeys(rows):
        try:
            year, within, *rest = (
                month_number(text) or int(re.sub(r"[.,]0+$|[ ,.']|^[^\W\d]+", "", text))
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


def _from_numbers(table: Table, column: str, numbers: NDArray[np.float64], prefix: str) -> Periods:
    if np.ptp(numbers) - len(numbers) > _MOST_MISSING or abs(numbers).max() > 2**53:
        raise InputError(
            table.where(int(abs(numbers).argmax()), column),
            f"the periods would run from {numbers.min():.0f} to {numbers.max():.0f}, with a gap "
            "too long to fill. Number them 1, 2, 3, or name another column with --period.",
        )
    every = np.arange(int(numbers.min()), int(numbers.max()) + 1).astype(float)
    of_row = np.searchsorted(every, numbers)
    # Weeks 51, 52, 1, 2 run over a new year, and months 11, 12, 1 too.
    met = np.array(list(dict.fromkeys(numbers.tolist())))
    turns = np.flatnonzero(np.diff(met) != 1)
    if (
        len(turns) == 1
        and met[turns[0]] in (12, 52, 53)
        and met[turns[0] + 1] == 1
        and len(met) > 2
    ):
        place = {number: index for index, number in enumerate(met)}
        every, of_row = met, np.array([place[number] for number in numbers])
    return Periods([f"{prefix}{number:.0f}" for number in every], of_row)


def _from_dates(table: Table, dates: Days) -> Periods:
    seen = np.unique(dates)
    unit, every = full_range(seen)
    monthly = unit in ("month", "quarter", "year")
    names = every.astype("datetime64[M]" if monthly else "datetime64[D]").astype(str).tolist()
    notes = []
    if unit == "day" and (closed := absent_weekdays(seen)):
        skipped = " and ".join(f"{WEEKDAYS[day]}s" for day in closed)
        notes = [f"{table.source}: {skipped} never appear, so periods are working days."]
    days = every if unit == "day" else None
    return Periods(names, np.searchsorted(every, dates), notes, unit, days)
