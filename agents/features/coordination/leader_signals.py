"""What the leader sends one supplier about one link."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ....network.daily import Daily
from ....network.fields import Quantities
from ....protocols.channel import Channel
from ....protocols.messages import Estimate, PlanningBom, Schedule, by_day
from ....protocols.requirements import SAME_DAY, Requirement
from ...rules.supply.explosion import Explosion
from .demand_record import DemandRecord


class _Path(NamedTuple):
    """The end items of one station or market that reach the link after the same lag."""

    record: DemandRecord
    reach: Daily[int]
    horizon: int
    extended: Daily[int]  # what closed days add to the horizon
    explode: Explosion

    def due(self, assembled: int, today: int) -> int:
        """The day on which the link carries the parts for a day of end demand, or today."""
        day = max(assembled - max(self.reach.values), today)
        while day + self.reach(day) < assembled:
            day += 1
        return day


class LeaderSignals:
    """Sends one link's supplier the leader's planning BOM, schedule and estimates."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._requirements: tuple[Requirement, ...] = ()
        self._paths: list[_Path] = []
        self._sent: dict[str, Estimate | None] = {}
        self._is_new = False

    def plan(
        self,
        told: Mapping[str, Requirement],
        rows: Mapping[tuple[str, int], tuple[DemandRecord, int]],
    ) -> None:
        """Take the link's requirements, and find the end demand behind each item."""
        requirements = tuple(told[item] for item in self._channel.items)
        if requirements == self._requirements:
            return
        self._requirements, self._is_new = requirements, True
        weights: dict[tuple[DemandRecord, Daily[int], int, Daily[int]], Quantities] = {}
        for row, requirement in enumerate(requirements):
            for term in requirement.terms:
                if term.source and (found := rows.get((term.source.name, term.variant))):
                    record, column = found
                    key = (
                        record,
                        term.reach,
                        term.horizon,
                        term.dating.firm if term.dating else SAME_DAY,
                    )
                    if key not in weights:
                        weights[key] = np.zeros((len(requirements), len(record.requirements)))
                        record.memory = max(record.memory, -min(term.reach.values))
                    weights[key][row, column] += term.weight
        self._paths = [_Path(*key, Explosion(uses)) for key, uses in weights.items()]
        sources = {term.source for each in requirements for term in each.terms}
        self._sent = dict.fromkeys(sorted(s.name for s in sources if s and s.kind != "law"))

    def send(self, day: int, estimates: Mapping[str, Estimate]) -> None:
        """Send what has changed since yesterday, or all of it if the requirements are new."""
        whole, self._is_new = self._is_new, False
        if whole:
            self._channel.signal(day, PlanningBom(self._requirements))
        added = by_day(self._firm(day, whole))
        if added or (whole and day > 1):
            self._channel.signal(day, Schedule(added, whole=whole))
        for name, sent in self._sent.items():
            if (estimate := estimates.get(name)) is not None and estimate is not sent:
                self._sent[name] = estimate
                self._channel.signal(day, estimate)

    def _firm(self, today: int, whole: bool) -> Iterator[tuple[int, Quantities]]:
        """The end demand that has become firm, or all of it, by the day on which it is due."""
        for path in self._paths:
            days = range(
                today + path.reach(today) + 1, today + path.horizon + path.extended(today) + 1
            )
            news = ((day, path.record.on(day)) for day in days) if whole else path.record.news
            for day, quantities in news:
                if day in days:
                    yield path.due(day, today), path.explode(quantities)
