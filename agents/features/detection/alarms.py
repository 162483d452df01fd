"""`alarms`, `false_alarms`, `false_alarm_rate`, `detection_delay` and `missed_changes`."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ....network.graph.network import Network
from ....network.graph.sources import Station
from ...measuring.metric import Metric
from ...measuring.table import TOTAL, MetricTable, ratio
from .monitor import Monitor, StationMonitor


class _Truth(NamedTuple):
    """What really happened on a day that a monitor read, against which its alarm is judged."""

    is_quiet: bool  # there is nothing to detect, so an alarm is false
    is_onset: bool  # a change begins


_Judge = Callable[[int, int], _Truth]
"""Given the day that was read, and today."""


class Alarms(Metric):
    """Counts the monitors' alarms and judges them against the changes that really happened.

    Nobody knows when a history really changed, so its alarms are counted and not judged.
    """

    def __init__(
        self, network: Network, monitors: Mapping[str, Sequence[Monitor]], replications: int
    ) -> None:
        self._counts = {
            site: [_Counts(each, _judge(network, site, each), replications) for each in own]
            for site, own in monitors.items()
        }

    def record(self, day: int, is_measured: bool) -> None:
        for own in self._counts.values():
            for each in own:
                each.record(day, is_measured)

    def report(self, table: MetricTable) -> None:
        everywhere = [each for own in self._counts.values() for each in own]
        for site, own in (*self._counts.items(), (TOTAL, everywhere)):
            alarms, false, quiet, onsets, found, delay = np.sum([t.sums for t in own], axis=0)
            table.put(site, TOTAL, "alarms", alarms)
            table.put(site, TOTAL, "false_alarms", np.where(quiet > 0, false, np.nan))
            table.put(site, TOTAL, "false_alarm_rate", ratio(false, quiet))
            table.put(site, TOTAL, "detection_delay", ratio(delay, found))
            table.put(site, TOTAL, "quiet_days", quiet)
            table.put(site, TOTAL, "changes_found", found)
            table.put(site, TOTAL, "missed_changes", np.where(onsets > 0, onsets - found, np.nan))


class _Counts:
    """One monitor's running counts of alarms, changes found and delays, by replication."""

    def __init__(self, monitor: Monitor, judge: _Judge, replications: int) -> None:
        self._monitor, self._judge = monitor, judge
        self.sums: Any = np.zeros((6, replications))
        self._onset = 0
        self._is_awaited = np.zeros(replications, dtype=bool)
        self._departed: Any = False
        self._is_outdated: Any = False  # it still plans on a change that has ended

    def record(self, today: int, is_measured: bool) -> None:
        """Judge this morning's readings, and add them to the counts."""
        alarms, false, quiet, onsets, found, delay = self.sums
        departs = self._monitor.departs
        for day, counts, raised in self._monitor.readings if is_measured else ():
            truth = self._judge(day, today)
            alarms += raised
            if truth.is_onset:
                self._onset, self._is_awaited[:] = day, True
                onsets += 1
            if truth.is_quiet:
                is_judged = np.logical_not(self._is_outdated) & (len(counts) > 1)
                false += raised & np.logical_not(self._is_outdated)
                quiet += counts.any(axis=0) & is_judged
                self._is_awaited[:] = False
            self._is_outdated = departs & (self._is_outdated | (not truth.is_quiet))
            # A change may also confirm the suspicion that an earlier alarm left open.
            noticed = self._is_awaited & (raised | (departs > self._departed))
            found += noticed
            delay += noticed * (day - self._onset)
            self._is_awaited &= ~noticed
        self._departed = departs


def _judge(network: Network, site: str, monitor: Monitor) -> _Judge:
    if not isinstance(monitor, StationMonitor):
        return _of_plant(network, site)
    station = monitor.station
    was_quiet = True

    def judge(day: int, today: int) -> _Truth:
        nonlocal was_quiet
        if station.replay is not None:
            return _Truth(False, False)
        is_quiet = station.actual(day) == station.on(day, today)
        begins = any(s.day == day and not s.is_known(today) for s in station.shifts)
        is_onset, was_quiet = not is_quiet and (was_quiet or begins), is_quiet
        return _Truth(is_quiet, is_onset)

    return judge


def _of_plant(network: Network, site: str) -> _Judge:
    """A change of mix counts from the day on which it is sequenced, however far downstream.

    Any change or disruption may move a plant's orders, so only the days before them are quiet.
    """
    scenario = network.scenario
    served = {
        network.end_items[end].source
        for (holder, _), ends in network.explosion.items()
        if holder == site
        for end in ends
    }
    ahead: dict[Any, int] = {
        o: scenario.markets[n].firm_horizon for n, o in network.outlets.items()
    }
    ahead |= {s: scenario.lines[n].firm_horizon for n, own in network.stations.items() for s in own}
    onsets = set()
    event_days = [c.day if c.announced is None else c.announced for c in scenario.changes]
    event_days += [disruption.day or 0 for disruption in scenario.disruptions]
    for source in served:
        replay: Any = source.replay if isinstance(source, Station) else source.demand.replay
        if replay is not None:
            return lambda day, today: _Truth(False, False)
        of_volume = source.volume.shifts if isinstance(source, Station) else ()
        for shift in source.shifts:
            event_days.append(max(shift.day - ahead[source] + 1, 1))
            if shift not in of_volume:
                onsets.add(event_days[-1])
    quiet_before = min(event_days, default=math.inf)
    return lambda day, today: _Truth(day < quiet_before, day in onsets)
