"""Monitors, with which a site looks for changes of mix that nobody announced."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....network.daily import always, tabulate
from ....network.fields import Floats, Quantities
from ....network.scenario.keys import Detection
from ....network.timeline import Timeline
from ...hooks import DemandHooks
from ...line import StationBook
from .detector import MixDetector
from .mix_belief import MixBelief, Reach, Volume
from .mix_smoother import over_variants

_VOLUME_GAMMA = 0.3  # where the mix's gamma is not a number


class Reading(NamedTuple):
    """A day's counts as a monitor saw them, and the replications where they raised an alarm."""

    day: int  # of assembly, or of the orders
    counts: Quantities
    alarms: NDArray[np.bool_]


class Monitor:
    """Feeds a site's daily counts of some items to a detector of changes in their mix.

    `readings` are this morning's. `detector` is None while there is nothing to watch.
    """

    def __init__(self, name: str, items: Sequence[str], settings: Detection) -> None:
        self.name, self.items, self.settings = name, items, settings
        self.detector: MixDetector | None = None
        self.readings: list[Reading] = []

    @property
    def departs(self) -> Any:
        """Whether each replication plans on something other than what was announced."""
        return self.detector is not None and self.detector.pooled > 0

    def _start(self, shares: Floats, replications: int, dispersion: float) -> None:
        chosen = self.settings.model_dump(include={"gamma", "limits", "false_alarm_rate"})
        self.detector = MixDetector(shares, replications, dispersion=dispersion, **chosen)


class StationMonitor(Monitor, DemandHooks):
    """Sees each day of a station once it is sequenced, and says what to plan on after it.

    An option is a mix of two: the products that take it, and the others.
    """

    detector: MixDetector

    def __init__(self, book: StationBook, settings: Detection) -> None:
        self._book, station, replications = book, book.station, book.demand_point.replications
        book.kind, book.demand_point.has_detection = "revised", True
        super().__init__(station.key[1], station.items, settings)
        self.station = station
        self._announced = station.shares.start, station.volume.start
        self._start(self._whole(station.shares.start), replications, station.dispersion)
        self._unread: list[tuple[int, Quantities]] = []
        self._seen_through = 0
        self._volume = Volume()
        self._reach = Reach(always(0), 0, 0)
        self._laws: object = None
        self._departed: Any = np.zeros(replications, dtype=bool)

    @property
    def departs(self) -> Any:
        return super().departs | bool(self._volume.excess)

    def after_booking(self, day: int, demand: Quantities) -> None:
        self._unread.append((day, demand))

    def after_revealing(self, day: int) -> None:
        book = self._book
        book.demand_point.revise(self._belief(day, book.announced_laws, book.forecast_horizon(day)))

    def _belief(self, today: int, laws: object, horizon: float) -> MixBelief:
        """`laws` is the same object for as long as nothing new is announced."""
        announced = self._announced
        self.readings = [self._read(today, *each) for each in self._unread]
        self._unread.clear()
        if laws is not self._laws or announced != self._announced:
            self._laws, self._reach = laws, self._reach_on(today, horizon)
        detector, margin = self.detector, None
        departure = detector.departure
        departs = departure.any(axis=0) | (self._volume[:2] != (0, 0))
        if self.settings.upper_limit:
            upper = detector.upper(self.settings.false_alarm_rate)
            margin, departs = np.maximum(upper - detector.believed, 0), np.ones_like(departs)
        is_news, self._departed = departs | self._departed, departs
        believed = detector.believed
        one_day = over_variants(believed * (1 - believed)) * detector.dispersion
        products = max(self._reach.regular(self._seen_through) + self._volume.excess, 0)
        variance = over_variants(detector.believed_variance)
        return MixBelief(
            self.station.name,
            self._seen_through,
            self._reach,
            self._volume,
            departure,
            variance * products / np.maximum(one_day, 1e-300),
            margin,
            detector.gamma,
            is_news,
        )

    def _read(self, today: int, day: int, counts: Quantities) -> Reading:
        station, self._seen_through = self.station, day
        shares, volume = station.shares.on(day, today), station.volume.on(day, today)
        if shares != self._announced[0]:
            self.detector.reset(self._whole(shares))
        if volume != self._announced[1]:
            self._volume = self._volume._replace(excess=0.0)
        self._announced = shares, volume
        sequenced = station.products_on(day)
        if station.is_option:
            counts = np.concatenate([counts, sequenced - counts])
        special, _, mix = station.series_on(day, today)
        series = special * self._whole(mix) if special and mix != shares else None
        alarms = self.detector.observe(counts, series)
        has_moved = self._follow_volume(sequenced - station.on(day, today).volume)
        return Reading(day, counts, alarms | has_moved)

    def _follow_volume(self, excess: float) -> bool:
        """A line's volume is not random, so any step is an alarm. A history's is smoothed."""
        old, gamma = self._volume, self.settings.gamma
        error = excess - old.excess
        if self.station.replay is None:
            self._volume = Volume(excess)
            return bool(error)
        gamma = _VOLUME_GAMMA if isinstance(gamma, str) else gamma
        variance = old.variance + gamma * (error * error - old.variance)
        self._volume = Volume(old.excess + gamma * error, variance, gamma)
        return False

    def _reach_on(self, today: int, horizon: float) -> Reach:
        station, seen = self.station, self._seen_through
        last = int(min(station.settled, today + horizon - 1))

        def regular(day: int) -> int:
            special, taken, mix = station.series_on(min(day, last), today)
            is_alike = mix == station.shares.on(min(day, last), today)
            return station.volume.on(min(day, last), today) - taken + special * is_alike

        def until(timeline: Timeline[Any], held: object) -> float:
            days = range(seen + 1, last + 1)
            return next((day - 1 for day in days if timeline.on(day, today) != held), math.inf)

        shares, volume = self._announced
        ends = until(station.shares, shares), until(station.volume, volume)
        return Reach(tabulate(regular, seen, last), *ends)

    def _whole(self, shares: Sequence[float]) -> Floats:
        return np.array([shares[0], 1 - shares[0]] if self.station.is_option else shares)
