"""End demand, as its site reports it and as a coordinator keeps it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....network.fields import Quantities
from ....protocols.channel import Channel
from ....protocols.messages import EndDemand, Estimate, PlanningBom, Schedule
from ....protocols.requirements import Requirement
from ...demand.end_demand import EndDemandPoint


class DemandReporter:
    """Sends a coordinator all that a site learns of one station's or market's demand.

    It listens at the `EndDemandPoint`, as the site's own accounts do.
    """

    def __init__(self, demand_point: EndDemandPoint, channel: Channel) -> None:
        self._channel = channel
        self._day = 0
        self.latest: Quantities | None = None
        self._booked: list[tuple[int, Quantities]] = []
        demand_point.add_listener(self)

    def open(self, day: int) -> None:
        """Start a day."""
        self._day = day

    def expect(self, requirements: Sequence[Requirement]) -> None:
        """Pass on the announced laws at once."""
        self._channel.signal(self._day, PlanningBom(tuple(requirements)))

    def revise(self, estimate: Estimate) -> None:
        """Pass on a new estimate at once."""
        self._channel.signal(self._day, estimate)

    def book(self, day: int, quantities: Quantities) -> None:
        """Keep a newly firm quantity for this morning's report."""
        self._booked.append((day, quantities))

    def report(self, day: int) -> None:
        """Send yesterday's end demand, and the days that have become firm."""
        if self.latest is not None:
            self._channel.signal(day, EndDemand(self.latest))
        if self._booked:
            self._channel.signal(day, Schedule(tuple(self._booked)))
            self._booked.clear()


class DemandRecord:
    """A coordinator's copy of one station's or market's past and firm demand, day by day.

    It is the `Listener` of what a `DemandReporter` sends.
    """

    def __init__(self, channel: Channel, estimates: dict[str, Estimate], replications: int) -> None:
        self._channel, self._estimates = channel, estimates
        self.today = 0
        self.notes: dict[str, Any] = {}
        self.requirements: Sequence[Requirement] = ()
        self.news: list[tuple[int, Quantities]] = []
        """What this morning's messages added, by day."""
        self.memory = 0
        """How many past days are kept."""
        self._days: dict[int, Quantities] = {}
        self._nothing = np.zeros((len(channel.items), replications))
        self._ahead = [self._nothing]

    def read(self, day: int) -> None:
        """Take in this morning's messages, and drop the day that is no longer needed."""
        self.today, self.news, self._ahead = day, [], [self._nothing]
        for message in self._channel.signals(day):
            message.inform(self)
        self._days.pop(day - self.memory - 1, None)

    def on(self, day: int) -> Quantities:
        """The demand of a day. The usual demand stands for a past day that is not kept."""
        if day in self._days:
            return self._days[day]
        terms = (requirement.terms[0] for requirement in self.requirements)
        return self._nothing + [[term.usual() * term.days(day, day)] for term in terms]

    def ahead(self, days: int) -> Quantities:
        """The demand of so many firm days, from today."""
        while len(self._ahead) <= days:
            self._ahead.append(self._ahead[-1] + self.on(self.today + len(self._ahead) - 1))
        return self._ahead[days]

    def rows(self) -> dict[tuple[str, int], int]:
        """The row of each source and variant that a term may name."""
        terms = (requirement.terms[0] for requirement in self.requirements)
        return {(t.source.name, t.variant): row for row, t in enumerate(terms) if t.source}

    def observe(self, quantities: Quantities) -> None:
        self.confirm(self.today - 1, quantities)

    def expect(self, requirements: Sequence[Requirement]) -> None:
        self.requirements = requirements

    def book(self, day: int, quantities: Quantities) -> None:
        self._days[day] = self._days.get(day, self._nothing) + quantities
        self.news.append((day, quantities))

    def confirm(self, day: int, quantities: Quantities) -> None:
        if day not in self._days:
            self.book(day, quantities)

    def forget_bookings(self) -> None:
        self._days = {day: held for day, held in self._days.items() if day < self.today}

    def revise(self, estimate: Estimate) -> None:
        self._estimates[estimate.source] = estimate
