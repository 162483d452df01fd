"""Where end demand comes from: the stations and options of lines, and markets."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..calendars import Calendar
from ..daily import Daily, tabulate
from ..errors import InputError
from ..fields import check_shares
from ..laws.demand import CORRELATION_KEYS, Demand, build_demand
from ..laws.families import Law
from ..laws.mix import Mix
from ..scenario.keys import Line, Market, Run, Series
from ..timeline import Shift, Timeline, between
from .changes import Changes, Key


@dataclass(frozen=True, eq=False)
class Station:
    """A set of alternative parts, or one optional part."""

    name: str
    key: Key
    items: tuple[str, ...]
    volume: Timeline[int]
    shares: Timeline[tuple[float, ...]]
    series: Sequence[Shift[tuple[Series, dict[Key, tuple[float, ...]]]]]
    dispersion: float
    calendar: Calendar  # its laws are those of a working day
    replay: NDArray[Any] | None  # days x items
    replayed_volume: NDArray[Any] | None = None  # by day, where a history gives it

    @property
    def is_option(self) -> bool:
        """Whether it is one optional part, and not a set of alternatives."""
        return self.key[0] == "options"

    @property
    def settled(self) -> int:
        """The first day from which nothing changes."""
        return max((shift.settled for shift in self.shifts), default=0)

    def products_on(self, day: int) -> int:
        """How many are really assembled, which is known once the day is sequenced."""
        if not self.calendar.is_open(day):
            return 0
        if self.replayed_volume is None:
            return self.actual(day).volume
        known = self.replayed_volume  # as in `replayed`, its last day goes on
        return int(known[min(self.calendar.number(day), len(known)) - 1])

    @property
    def shifts(self) -> list[Shift[Any]]:
        """All changes to its volume, its shares and its limited series."""
        return [*self.volume.shifts, *self.shares.shifts, *self.series]

    def series_on(self, day: int, today: int | None = None) -> tuple[int, int, tuple[float, ...]]:
        """A limited series' volume, what it takes from the regular volume, and its own shares."""
        shares = self.shares.on(day, today)
        for shift in self.series:
            if shift.is_known(today) and (progress := shift.progress(day)):
                series, mixes = shift.value
                volume = round(series.volume * progress)
                taken = min(round(volume * series.cannibalisation), self.volume.on(day, today))
                return volume, taken, mixes.get(self.key, shares)
        return 0, 0, shares

    def on(self, day: int, today: int | None = None) -> Mix:
        """The law of `day` as known on `today`, or with None its real law."""
        extra, taken, special = self.series_on(day, today)
        volume, shares = self.volume.on(day, today) - taken + extra, self.shares.on(day, today)
        if extra:
            shares = between(shares, special, extra / volume)
        if not self.is_option:
            shares = tuple(share / sum(shares) for share in shares)
        return Mix(volume, shares, self.dispersion if self.dispersion < volume else 1.0)

    def course(self, today: int | None = None, horizon: float = math.inf) -> Daily[Mix]:
        """Its laws as known today. The law of the horizon's last day is taken to go on."""
        first = min((shift.day for shift in self.shifts), default=1) - 1
        last = int(min(self.settled, (today or 0) + horizon - 1))
        return tabulate(lambda day: self.on(min(day, last), today), first, last)

    @cached_property
    def actual(self) -> Daily[Mix]:
        """The real law of every day, with the changes that nobody announced."""
        return self.course()

    @cached_property
    def first_law(self) -> Mix:
        """The law of a day before any change."""
        return self.on(0)


@dataclass(frozen=True, eq=False)
class Outlet:
    """A market's demand for its one item."""

    name: str
    items: tuple[str, ...]
    demand: Demand
    shifts: Sequence[Shift[Demand]]
    last_day: int
    calendar: Calendar  # its laws are those of a working day

    def on(self, day: int, today: int | None = None) -> Law:
        """The law of `day` as known on `today`, or with None its real law."""
        law = self.demand.on(day)
        for shift in self.shifts:
            if shift.is_known(today) and (progress := shift.progress(day)):
                new = shift.value.on(day)
                mean = between(float(law.means[0]), new.means[0], progress)
                law = new if progress == 1 else shift.value.law.with_mean(mean)
        return law

    def course(self, today: int | None = None) -> Daily[Law]:
        """The law of every day, as known on `today`."""
        demands = [self.demand, *(shift.value for shift in self.shifts)]
        steady = [demand.steady_from(self.last_day) for demand in demands]
        settled = max(*steady, *(shift.settled for shift in self.shifts), 0)
        period = math.lcm(*(demand.period for demand in demands))
        return tabulate(lambda day: self.on(day, today), 0, settled, period)

    @cached_property
    def actual(self) -> Daily[Law]:
        """The real law of every day, with the changes that nobody announced."""
        return self.course()

    @cached_property
    def first_law(self) -> Law:
        """The usual working day, which allows for seasons and promotions."""
        return self.demand.usual(self.calendar)


def stations_of(
    name: str, line: Line, changes: Changes, run: Run, calendar: Calendar
) -> list[Station]:
    """Check a line, and make a station of each of its stations and options."""
    where = f"lines.{name}"
    mixes: dict[Key, dict[str, float]] = {("stations", s): m for s, m in line.stations.items()}
    for (_, station), shares in mixes.items():
        check_shares(shares.values(), f"{where}.stations.{station}")
    mixes |= {("options", item): {item: share} for item, share in line.options.items()}
    _check_line(line, [item for shares in mixes.values() for item in shares], where)
    volume = changes.timeline(line.volume, "line", name, "volume")
    horizons = [shift.value for shift in changes.shifts("line", name, "firm_horizon")]
    ahead = max(line.firm_horizon, *horizons, 1) - 1
    stations = [
        Station(
            ".".join((where, *key)),
            key,
            tuple(shares),
            volume,
            changes.timeline(tuple(map(float, shares.values())), "line", name, *key),
            changes.shifts("line", name, "series"),
            line.dispersion,
            calendar,
            _replay(line, tuple(shares), _Needed(calendar, run.periods, ahead), where),
        )
        for key, shares in mixes.items()
    ]
    if (
        line.revisions
        and line.revisions.notice >= (longest := max([line.firm_horizon, *horizons])) - 1
    ):
        raise InputError(
            f"{where}.revisions.notice",
            f"no day is firm before its revision. Raise firm_horizon from {longest} to "
            f"{line.revisions.notice + 2} or more, or shorten the notice.",
        )
    return _with_replayed_volume(stations, line.volume)


def _with_replayed_volume(stations: list[Station], volume: int) -> list[Station]:
    """A station's history gives its own volume, and the first station's gives the options'."""
    totals = [None if s.replay is None else s.replay.sum(axis=1) for s in stations]
    if totals[0] is None:
        return stations
    whole = volume if stations[0].is_option else totals[0]
    return [
        replace(station, replayed_volume=np.maximum(total, whole * station.is_option))
        for station, total in zip(stations, totals, strict=True)
        if total is not None
    ]


def _check_line(line: Line, items: list[str], where: str) -> None:
    if not items:
        raise InputError(where, "assembles nothing. Add a station or an option.")
    if len(set(items)) < len(items):
        twice = next(item for item in items if items.count(item) > 1)
        problem = f'"{twice}" is in two stations or options. Give each use a name of its own.'
        raise InputError(where, problem)
    if line.forecast_horizon is not None and line.forecast_horizon < line.firm_horizon:
        problem = f"is shorter than the firm horizon. Give {line.firm_horizon} or more."
        raise InputError(f"{where}.forecast_horizon", problem)
    if line.dispersion > 1 and line.dispersion >= line.volume:
        problem = f"no mix can vary that much. Give less than the volume, {line.volume}."
        raise InputError(f"{where}.dispersion", problem)


class _Needed(NamedTuple):
    """How long a history must be: a value for each working day of the run and of the horizon."""

    calendar: Calendar
    periods: int
    ahead: int

    @property
    def length(self) -> int:
        return self.calendar.number(self.periods) + self.ahead

    def check(self, length: int, where: str) -> None:
        if length < self.length:
            most = self.calendar.day(length - self.ahead + 1) - 1
            remedy = f", or set run.periods to {most}" * (length > self.ahead)
            raise InputError(
                where,
                f"the history is too short: it has {length} periods, and the run with its firm "
                f"horizon needs {self.length}. Add periods{remedy}.",
            )


def _replay(line: Line, items: tuple[str, ...], needed: _Needed, where: str) -> NDArray[Any] | None:
    if not line.history:
        return None
    values = line.history.values or {}
    for item in items:
        if item not in values:
            problem = f'has no quantities for "{item}". Add them, or remove it from the line.'
            raise InputError(f"{where}.history", problem)
        needed.check(len(values[item]), f"{where}.history")
    return np.array([values[item][: needed.length] for item in items], dtype=float).T


def replay_of(source: Station | Outlet) -> Any:
    """The history that a station or a market replays, or None."""
    return source.demand.replay if isinstance(source, Outlet) else source.replay


def outlet_of(
    name: str, market: Market, changes: Changes, run: Run, lookahead: int, calendar: Calendar
) -> Outlet:
    """Check a market's demand, whose laws are worked out to `lookahead` days past the run."""
    where = f"markets.{name}"
    demand = build_demand(market.demand, f"{where}.demand", calendar.number(run.warmup))
    shifts = changes.shifts("market", name, "demand")
    if demand.replay:
        needed = _Needed(calendar, run.periods, max(market.firm_horizon, 1) - 1)
        needed.check(len(demand.replay), f"{where}.demand")
    for shift in shifts:
        if demand.replay or shift.value.replay:
            problem = "a history cannot be changed. Write the change into its values."
            raise InputError(f"{where}.demand", problem)
        for key in CORRELATION_KEYS:
            if getattr(shift.value.pattern, key) != getattr(demand.pattern, key):
                problem = "cannot change. Repeat it in each change."
                raise InputError(f"{where}.demand.{key}", problem)
    outlet = Outlet(where, (market.item,), demand, shifts, run.periods + lookahead, calendar)
    try:
        outlet.actual  # noqa: B018  (a law that cannot move gradually is refused here)
    except InputError as error:
        raise InputError(f"{where}.demand", error.problem) from None
    return outlet
