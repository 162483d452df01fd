"""Tables with a row for each item, and their periods across the top."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ..tables import Table
from ..tables.cells import fold, quoted
from ..tables.dates import is_date, month_number
from .periods import NUMBERED, YEAR_AND_PART, Periods, read_periods
from .spacing import WEEKDAYS

_PREFIXES = {
    **dict.fromkeys(("w", "wk", "week", "cw", "kw", "woche", "semaine", "semana", "uke"), "week"),
    **dict.fromkeys(("m", "month", "monat", "mois", "mes"), "month"),
    **dict.fromkeys(("q", "quarter"), "quarter"),
    **dict.fromkeys(("", "d", "day", "p", "period", "t", "y", "year", "fy"), "period"),
}
_MONTH_AND_NUMBER = re.compile(r"\d{1,2}\W*([^\W\d]+)\.?|([^\W\d]+)\W*\d{1,2}")
_COUNTED = "(?:qty|quantity|units|sales|demand|sold)"
_LABEL = re.compile(rf"^{_COUNTED}[\W_]+|[\W_]+{_COUNTED}$", re.IGNORECASE)
_QUARTER = re.compile(r"q[1-4]", re.IGNORECASE)
_WEEKDAYS = {name for day in WEEKDAYS for name in (day.lower(), day.lower()[:3])}


def spelt_periods(names: list[str]) -> list[str]:
    """The column names that are dates or months, if they are two or more."""
    found = [name for name in names if _is_spelt(_period_in(name))]
    found = [name for name in found if not _QUARTER.search(name)] or found  # sums of the months
    return found if len(found) > 1 else []


def numbered_periods(names: list[str]) -> list[str]:
    """The column names that count up as W1, W2 or 2023, 2024 do. These might also name items."""
    matches = [m for name in names if (m := NUMBERED.fullmatch(name)) and _unit(m[1])]
    if len(matches) < 2:
        return []
    prefix = Counter(fold(found[1]) for found in matches).most_common(1)[0][0]
    numbers = {found[0]: int(found[2]) for found in matches if fold(found[1]) == prefix}
    coded = all(is_date(name) or YEAR_AND_PART.fullmatch(name) for name in numbers)
    steps = abs(np.diff(list(numbers.values())))
    return list(numbers) if steps.size and (coded or 2 * (steps == 1).sum() >= steps.size) else []


def refuse_weekdays(table: Table, names: list[str]) -> None:
    """Days of the week across the top are not items."""
    if sum(name.casefold() in _WEEKDAYS for name in names) >= 5:
        raise InputError(
            table.source, "has the days of the week across the top. Give each date a row."
        )


def periods_across(table: Table, names: list[str], year: list[str]) -> Periods:
    """The periods that head these columns, with `of_row` as rows x columns, or one row for all."""
    source, names = f"{table.source}, header", list(map(_period_in, names))
    unit = _unit(found[1]) if (found := NUMBERED.fullmatch(names[0])) else "month"
    try:
        if not year:
            periods = read_periods(
                Table(table.source, {"header": names}, [0] * len(names)), ["header"]
            )
        else:
            years = [text for text in table.texts(year[0]) for _ in names]
            within = "month" if unit in (None, "period") else str(unit)
            rows = np.repeat(table.row_numbers, len(names)).tolist()
            cells = Table(table.source, {"year": years, within: names * len(table)}, rows)
            periods = read_periods(cells, ["year", within])
    except InputError as error:
        raise InputError(error.where if year else source, error.problem) from None
    if not year and len(set(periods.of_row)) < len(names) and periods.days is None:
        twice = names[int((np.bincount(periods.of_row)[periods.of_row] > 1).argmax())]
        raise InputError(source, f"the period {quoted(twice)} has two columns. Remove one.")
    return replace(periods, of_row=periods.of_row.reshape(-1, len(names)))


def _period_in(name: str) -> str:
    """A heading such as "Qty Jan-24" without its first word."""
    return _LABEL.sub("", name, count=1)


def _unit(prefix: str) -> str | None:
    return _PREFIXES.get(re.sub(r"[\W_]", "", prefix.casefold()))


def _is_spelt(name: str) -> bool:
    if (found := _MONTH_AND_NUMBER.fullmatch(name)) and month_number(found[1] or found[2]):
        return True
    if name.isalpha() or name[:-1].isalpha():
        return bool(month_number(name))
    return is_date(name) and not name.isdigit()
