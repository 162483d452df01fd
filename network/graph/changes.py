"""`[[changes]]`, checked and sorted into one timeline for each setting."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

from ..errors import InputError, suggest
from ..fields import check_shares
from ..laws.demand import build_demand
from ..laws.families import Fixed, Law, build_duration
from ..scenario.keys import Change, Line, Scenario, Series
from ..timeline import Shift, Timeline, between, unchanging

Key = tuple[str, ...]

_KEYS = {
    "line": (
        *("volume", "stations", "options", "series"),
        *("firm_horizon", "forecast_horizon", "review"),
    ),
    "link": ("lead_time", "container", "review"),
    "plant": ("makes", "review", "capacity"),
    "market": ("demand",),
}
_WHEN = ("day", "announced", "over", "until")
# A site cannot be unaware of what it decides itself.
_OWN_DECISIONS = ("review", "container", "capacity", "firm_horizon", "forecast_horizon")


class Changes:
    """A scenario's changes, checked and looked up by setting.

    A setting's key is its kind, its name and its path, such as ("link", "heads", "lead_time").
    """

    def __init__(self, scenario: Scenario) -> None:
        self._shifts: dict[Key, list[tuple[Shift[Any], str]]] = defaultdict(list)
        for number, change in enumerate(scenario.changes, 1):
            where = f"changes[{number}]"
            kind, name = _target(change, scenario, where)
            _check_days(change, scenario.run.periods, where)
            if kind == "line":
                _check_line(change, scenario.lines[name], where)
            if change.capacity is not None and scenario.plants[name].capacity is None:
                problem = f'"{name}" has no capacity to change. Add plants.{name}.capacity.'
                raise InputError(f"{where}.capacity", problem)
            shift = Shift(None, change.day, change.announced, change.over, change.until)
            for key, value in _settings(change, scenario, kind, name, where):
                told = change.day if shift.told is None and key[0] in _OWN_DECISIONS else shift.told
                if change.over > 1 and key[0] == "forecast_horizon":
                    raise InputError(
                        f"{where}.over", "a forecast horizon moves at once. Remove it."
                    )
                entry = replace(shift, value=value, told=told), where
                self._shifts[kind, name, *key].append(entry)
        for key, entries in self._shifts.items():
            entries.sort(key=lambda entry: entry[0].day)
            _refuse_conflicts(key, entries)
        for name, line in scenario.lines.items():
            firm = self.timeline(line.firm_horizon, "line", name, "firm_horizon")
            forecast = self.timeline(line.forecast_horizon, "line", name, "forecast_horizon")
            _check_horizons(firm, forecast, f"lines.{name}")

    def shifts(self, *key: str) -> list[Shift[Any]]:
        """The changes of one setting, in the order of their days."""
        return [shift for shift, _ in self._shifts.get(key, ())]

    def timeline(self, start: Any, *key: str) -> Timeline[Any]:
        """The course of a setting that begins at `start`."""
        if key not in self._shifts:
            return unchanging(start)
        return Timeline(start, self.shifts(*key))

    def duration(self, start: Law, *key: str) -> Timeline[Law]:
        """The course of a lead time or a production time. Only a fixed one can move gradually."""
        if key not in self._shifts:
            return unchanging(start)
        timeline = Timeline(start, self.shifts(*key), _between_durations)
        for shift, where in self._shifts[key]:
            if shift.over > 1 and not all(isinstance(law, Fixed) for law in timeline.values):
                raise InputError(f"{where}.over", "a random time cannot move gradually. Remove it.")
        return timeline


def _between_durations(old: Fixed, new: Fixed, progress: float) -> Law:
    return Fixed(between(old.value, new.value, progress))


def _target(change: Change, scenario: Scenario, where: str) -> tuple[str, str]:
    kinds = [kind for kind in _KEYS if getattr(change, kind) is not None]
    if len(kinds) != 1:
        raise InputError(where, "must name exactly one line, link, plant or market.")
    kind, name = kinds[0], getattr(change, kinds[0])
    if name not in (known := getattr(scenario, f"{kind}s")):
        raise InputError(f"{where}.{kind}", f'"{name}" is not a {kind}. {suggest(name, known)}')
    given = change.model_fields_set - {kind, *_WHEN}
    allowed = ", ".join(_KEYS[kind])
    for key in sorted(given - set(_KEYS[kind])):
        raise InputError(f"{where}.{key}", f"cannot change on a {kind}. These can: {allowed}.")
    if not given:
        raise InputError(where, f"changes nothing. Add one of: {allowed}.")
    return kind, name


def _check_days(change: Change, periods: int, where: str) -> None:
    if change.day > periods:
        problem = f"day {change.day!r} is outside the run. Choose a day from 1 to {periods}."
        raise InputError(f"{where}.day", problem)
    if change.announced is not None and change.announced > change.day:
        raise InputError(
            f"{where}.announced",
            f"day {change.announced!r} is after the change, on day {change.day!r}. "
            "Announce it by then, or remove `announced`.",
        )
    if change.until is not None and change.until < change.day + change.over - 1:
        problem = f"ends the change before it is made. Give {change.day + change.over - 1} or more."
        raise InputError(f"{where}.until", problem)


def _check_line(change: Change, line: Line, where: str) -> None:
    demanded = change.model_fields_set & {"volume", "stations", "options", "series"}
    if line.history and demanded and change.announced is None:
        raise InputError(
            where,
            "would do nothing, since the line replays a history. "
            "Write the change into the history, and add `announced` to tell of it.",
        )


def _check_horizons(firm: Timeline[Any], forecast: Timeline[Any], where: str) -> None:
    for shift in (*firm.shifts, *forecast.shifts):
        for day in (shift.day + shift.over - 1, shift.settled):
            if (days := forecast.on(day)) is not None and days < firm.on(day):
                raise InputError(
                    where,
                    f"on day {day} the changes leave a forecast horizon of {days}, shorter than "
                    f"the firm horizon of {firm.on(day)}. Change both.",
                )


def _settings(
    change: Change, scenario: Scenario, kind: str, name: str, where: str
) -> Iterator[tuple[Key, Any]]:
    for key in ("volume", *_OWN_DECISIONS):
        if (value := getattr(change, key)) is not None:
            yield (key,), value
    if change.lead_time is not None:
        yield ("lead_time",), build_duration(change.lead_time, f"{where}.lead_time")
    if change.demand is not None:
        yield ("demand",), build_demand(change.demand, f"{where}.demand")
    for item, recipe in (change.makes or {}).items():
        if item not in (made := scenario.plants[name].makes):
            problem = f'"{item}" is not made by "{name}". {suggest(item, made)}'
            raise InputError(f"{where}.makes", problem)
        yield ("makes", item), build_duration(recipe.time, f"{where}.makes.{item}.time")
    if kind == "line":
        yield from _mixes(change, scenario.lines[name], where).items()
        if series := change.series:
            yield ("series",), (series, _mixes(series, scenario.lines[name], f"{where}.series"))


def _mixes(new: Change | Series, line: Line, where: str) -> dict[Key, tuple[float, ...]]:
    mixes: dict[Key, tuple[float, ...]] = {}
    for station, shares in (new.stations or {}).items():
        if station not in line.stations:
            problem = f'"{station}" is not a station of the line. {suggest(station, line.stations)}'
            raise InputError(f"{where}.stations", problem)
        variants = line.stations[station]
        for variant in shares.keys() - variants.keys():
            raise InputError(
                f"{where}.stations.{station}",
                f'"{variant}" is not a variant of the station. {suggest(variant, variants)} '
                "A new variant starts in the line with a share of 0.",
            )
        check_shares(shares.values(), f"{where}.stations.{station}")
        mixes["stations", station] = tuple(float(shares.get(name, 0)) for name in variants)
    for item, share in (new.options or {}).items():
        if item not in line.options:
            problem = f'"{item}" is not an option of the line. {suggest(item, line.options)}'
            raise InputError(f"{where}.options", problem)
        mixes["options", item] = (float(share),)
    return mixes


def _refuse_conflicts(key: Key, entries: list[tuple[Shift[Any], str]]) -> None:
    for (earlier, other), (later, where) in pairwise(entries):
        if later.day <= earlier.last_day:
            raise InputError(
                where,
                f'conflicts with {other}: both set {".".join(key[2:])} of "{key[1]}" on day '
                f"{later.day}. Merge them, or move one.",
            )
