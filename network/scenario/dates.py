"""Dates in a scenario. Each becomes the number of its day, and is written back as a date."""

import re
from collections.abc import Callable, Mapping
from datetime import date, datetime, time, timedelta
from typing import Any

from ..errors import InputError, suggest
from ..fields import LONGEST, dotted

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_FULL_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_ISO = re.compile(r"(\d{4}-\d\d-\d\d)(?:[ T]00:00(?::00)?)?")
_ANY = object()

# The keys that take a day. Those that come before the run are known from its start.
_DAYS = (
    ("run", "periods"),
    ("run", "warmup"),
    *(("changes", _ANY, key) for key in ("day", "announced", "until")),
    *(("disruptions", _ANY, key) for key in ("day", "announced")),
    *((table, _ANY, "demand", "step", "day") for table in ("markets", "changes")),
    ("defaults", "first_review"),
    *((table, _ANY, "first_review") for table in ("lines", "plants")),
    *((table, _ANY, "stocks", _ANY, "first_review") for table in ("lines", "plants")),
    ("calendars", _ANY, "closed", _ANY),
    *(("calendars", _ANY, "closed", _ANY, key) for key in ("from", "to")),
)
_BY_DAY = (
    ("links", _ANY, "in_transit", _ANY),
    ("links", _ANY, "unshipped", _ANY),
    ("plants", _ANY, "makes", _ANY, "in_progress"),
)

Place = tuple[Any, ...]


class DateText(str):
    """A date as YYYY-MM-DD, which JSON holds as text and TOML as a date."""

    __slots__ = ()


class DatedDay(int):
    """The number of a day that was given as a date."""

    date: DateText

    def __repr__(self) -> str:
        return str(self.date)

    __str__ = int.__repr__


def date_in(value: Any) -> date | None:
    """The date that a value is or spells as YYYY-MM-DD, or None."""
    if isinstance(value, datetime):
        return value.date() if value.time() == time() else None
    if isinstance(value, str) and (found := _ISO.fullmatch(value.strip())):
        try:
            return date.fromisoformat(found[1])
        except ValueError:
            return None
    return value if isinstance(value, date) else None


def as_date_text(value: Any) -> DateText:
    """The check on `run.start`."""
    if (found := date_in(value)) is None:
        raise ValueError("is not a date. Write it like 2026-01-05")
    return DateText(found.isoformat())


def as_weekday(name: Any) -> str:
    """The check on the name of a day of the week, which may be in full and in any case."""
    folded = str(name).strip().lower()
    for short, full in zip(WEEKDAYS, _FULL_NAMES, strict=True):
        if folded.startswith(short) and full.startswith(folded):
            return short
    raise ValueError(f"is not a day of the week. {suggest(folded, WEEKDAYS)}")


def with_ranges_listed(names: Any) -> Any:
    """A list of weekdays, in which "mon-fri" stands for five."""
    if not isinstance(names, list | tuple):
        return names
    listed = []
    for name in names:
        if isinstance(name, str) and name.count("-") == 1:
            first, last = (WEEKDAYS.index(as_weekday(end)) for end in name.split("-"))
            listed += [WEEKDAYS[(first + n) % 7] for n in range((last - first) % 7 + 1)]
        else:
            listed.append(name)
    return listed


def first_day_named(weekday: str, start: str | None) -> int:
    """The first day of a run that is this day of the week. With no `start`, day 1 is a Monday."""
    return (WEEKDAYS.index(weekday) - (date.fromisoformat(start).weekday() if start else 0)) % 7 + 1


def date_of(day: int, start: str) -> date:
    """The date of a day of a run."""
    return date.fromisoformat(start) + timedelta(int(day) - 1)


def day_of(value: Any, start: str | None, where: str, least: int | None = None) -> Any:
    """The number of a day that may be given as a date. Anything else is left to later checks."""
    if (found := date_in(value)) is None:
        if isinstance(value, date) or (
            isinstance(value, str) and re.search(r"\d[-/.]\d+\D", value)
        ):
            raise InputError(
                where, f"{value} is neither a day nor a date. Write it like 2026-01-05."
            )
        return value
    if start is None:
        raise InputError(
            where,
            f"{found} is a date, but the run has no first date. Add run.start, as in "
            f"start = {found.replace(month=1, day=1)}, or give the number of the day.",
        )
    number = (found - date.fromisoformat(start)).days + 1
    day = DatedDay(number if least is None else max(number, least))
    day.date = DateText(found.isoformat())
    return day


def with_days(data: Mapping[str, Any]) -> Mapping[str, Any]:
    """The data with a number in place of each date, and a list for each table of days."""
    run = data.get("run")
    given = run.get("start") if isinstance(run, Mapping) else getattr(run, "start", None)
    if given is not None and date_in(given) is None:
        return data  # it is refused as any other bad value
    start = given and as_date_text(given)

    def numbered(value: Any, place: Place) -> Any:
        where, may_be_past = dotted(place), place[-1] in ("announced", "warmup")
        day = day_of(value, start, where, 0 if may_be_past else None)
        if isinstance(day, DatedDay) and day < 1 and not (may_be_past or "closed" in place):
            raise InputError(where, f"{day!r} is before run.start, {start}. Give a later date.")
        return day

    for key in _DAYS:
        data = _replaced(data, key, numbered)
    for key in _BY_DAY:
        data = _replaced(data, key, lambda value, place: _listed(value, start, dotted(place)))
    return data


def _listed(quantities: Any, start: str | None, where: str) -> Any:
    """Quantities by day or date, as a list from day 1. What is overdue comes on day 1."""
    if not isinstance(quantities, Mapping):
        return quantities
    by_day: dict[int, Any] = {}
    for key, quantity in quantities.items():
        day = int(key) if str(key).isdecimal() else day_of(key, start, where, least=1)
        if not (isinstance(day, int) and 1 <= day <= LONGEST):
            raise InputError(where, f'"{key}" is not a day from 1 to {LONGEST:,}, nor a date.')
        if day in by_day and not all(type(each) is int for each in (quantity, by_day[day])):
            raise InputError(where, f"{quantity!r} is not a whole number. Give one.")
        by_day[day] = by_day[day] + quantity if day in by_day else quantity
    return [by_day.get(day, 0) for day in range(1, max(by_day, default=0) + 1)]


def _replaced(data: Any, key: Place, new: Callable[[Any, Place], Any], place: Place = ()) -> Any:
    """The data with each value at that key replaced. Only what changes is copied."""
    if len(place) == len(key):
        return new(data, place)
    step = key[len(place)]
    if isinstance(data, Mapping):
        steps: Any = data if step is _ANY else [step] * (step in data)
    else:
        steps = range(len(data)) if step is _ANY and isinstance(data, list | tuple) else ()
    found = data
    for each in steps:
        if (value := _replaced(data[each], key, new, (*place, each))) is not data[each]:
            if found is data:
                found = dict(data) if isinstance(data, Mapping) else list(data)
            found[each] = value
    return found
