"""Goods under way: on a link, or in production."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np

from ..network.apportion import in_containers, pro_rata
from ..network.calendars import Calendar
from ..network.compiling import Given, Layers, Written, compiled, dense
from ..network.fields import Quantities
from ..network.graph.disruptions import Disruptions
from ..network.graph.routes import Process, Route
from ..network.laws.families import Fixed, Law
from ..network.laws.randomness import Streams
from ..network.timeline import Timeline


class Receipt(NamedTuple):
    """Goods that were shipped, or started, on day `sent` and came on `day`."""

    sent: int
    day: int
    quantities: Any


class Pipeline:
    """Goods under way for a fixed time: what is sent on day t arrives on day t + `days`."""

    def __init__(self, days: int, shape: tuple[int, int]) -> None:
        self.days = days
        self._shape = shape
        self._arriving: dict[int, Quantities] = {}
        self._sent: list[tuple[int, Any, Quantities]] | None = None
        self._least = 0

    def keep_receipts(self, least: int = 0) -> None:
        """Start noting what is sent, for `receipts`. None comes in fewer than `least` days."""
        self._sent, self._least = [], least

    def receipts(self, day: int) -> list[Receipt]:
        """What came that day, by its day of dispatch. Ask every day, and for no later one."""
        assert self._sent is not None
        self._sent = [each for each in self._sent if np.any(each[1] >= day)]
        came = ((sent, q, arrival == day) for sent, arrival, q in self._sent)
        return [Receipt(sent, day, q * is_there) for sent, q, is_there in came if np.any(is_there)]

    def arrival(self, day: int) -> int | Quantities:
        """When what is sent on `day`, which is today, arrives."""
        return day + self.days

    def send(self, day: int, quantities: Quantities) -> None:
        """Put goods on their way."""
        held = self._arriving.get(arrival := day + self.days)
        self._arriving[arrival] = quantities if held is None else held + quantities
        if self._sent is not None:
            self._note(day, arrival, quantities)

    def preload(self, arrival: int, quantities: Quantities) -> None:
        """Put in goods that left before the run, and come on day `arrival`."""
        held = self._arriving.get(arrival)
        self._arriving[arrival] = quantities if held is None else held + quantities

    def arrive(self, day: int) -> Quantities | None:
        """Take out what arrives today, if anything does."""
        return self._arriving.pop(day, None)

    def arriving(self, day: int) -> Quantities:
        """What is under way and will arrive on `day`, which is today."""
        return np.zeros(self._shape) + self._arriving.get(day, 0.0)

    def contents(self) -> Quantities:
        """All that is under way."""
        return sum(self._arriving.values(), np.zeros(self._shape))

    def nights_to_come(self, today: int) -> Any:
        """The units under way, each times the nights after tonight that it will still be."""
        return sum(q * (arrival - today - 1) for arrival, q in sorted(self._arriving.items()))

    def _note(self, day: int, arrival: Any, quantities: Quantities) -> None:
        assert self._sent is not None
        self._sent.append((day, np.maximum(arrival, day + self._least), quantities.copy()))


class VaryingPipeline(Pipeline):
    """Goods under way for a time that is random, or that changes during the run.

    Each sending draws its own time. Unless it may overtake, it waits for those before it.
    """

    def __init__(
        self, name: str, times: Timeline[Law], overtaking: bool, items: int, streams: Streams
    ) -> None:
        course = times.course()
        super().__init__(max(law.exact.end for law in course.values), (items, streams.replications))
        self._times = streams.daily(name, course)
        self._overtaking = overtaking
        self._ring = np.zeros((self.days + 1, items, streams.replications))
        self._latest = np.zeros((1, streams.replications))  # the last arrival so far

    def arrival(self, day: int) -> Quantities:
        drawn = day + self._times(day)[0]
        return drawn if self._overtaking else np.maximum(drawn, self._latest[0])

    def send(self, day: int, quantities: Quantities) -> None:
        if self._sent is not None:
            self._note(day, self.arrival(day), quantities)
        _send(self._ring, self._latest, self._overtaking, day, self._times(day), quantities)

    def arrive(self, day: int) -> Quantities:
        slot = self._ring[day % len(self._ring)]
        arrived = slot + self._arriving.pop(day) if day in self._arriving else slot.copy()
        slot.fill(0.0)
        return arrived

    def arriving(self, day: int) -> Quantities:
        return super().arriving(day) + self._ring[day % len(self._ring)]

    def contents(self) -> Quantities:
        return super().contents() + self._ring.sum(axis=0)

    def nights_to_come(self, today: int) -> Any:
        nights = (np.arange(len(self._ring)) - today - 1) % len(self._ring)
        return super().nights_to_come(today) + (self._ring * nights[:, None, None]).sum(axis=0)


@compiled
def _send(
    ring: Layers, latest: Written, overtaking: bool, day: int, drawn: Given, sent: Given
) -> None:
    slots, items, columns = ring.shape
    times, quantities, today = dense(drawn, 1, columns), dense(sent, items, columns), day % slots
    for j in range(columns):
        days = int(times[0, j] if overtaking else max(times[0, j], latest[0, j] - day))
        slot = today + days if today + days < slots else (today + days) % slots
        for i in range(items):
            if quantities[i, j]:
                ring[slot, i, j] += quantities[i, j]
                latest[0, j] = day + days


class WorkingPipeline(Pipeline):
    """Goods in production at a plant with a calendar: only its working days count."""

    def __init__(self, inner: Pipeline, calendar: Calendar) -> None:
        """`inner` goes by the numbers of the working days."""
        self._inner, self._calendar = inner, calendar

    def keep_receipts(self, least: int = 0) -> None:
        self._inner.keep_receipts(least)

    def receipts(self, day: int) -> list[Receipt]:
        calendar = self._calendar
        came = self._inner.receipts(calendar.number(day)) if calendar.is_open(day) else []
        return [Receipt(calendar.day(sent), day, quantities) for sent, _, quantities in came]

    def arrival(self, day: int) -> int | Quantities:
        numbers = self._inner.arrival(self._calendar.number(day))
        if isinstance(numbers, int):
            return self._calendar.day(numbers)
        return np.array([self._calendar.day(int(each)) for each in numbers], dtype=float)

    def send(self, day: int, quantities: Quantities) -> None:
        self._inner.send(self._calendar.number(day), quantities)

    def preload(self, arrival: int, quantities: Quantities) -> None:
        self._inner.preload(self._calendar.number(arrival - 1) + 1, quantities)

    def arrive(self, day: int) -> Quantities | None:
        return self._inner.arrive(self._calendar.number(day))

    def arriving(self, day: int) -> Quantities:
        return self._inner.arriving(self._calendar.number(day))

    def contents(self) -> Quantities:
        return self._inner.contents()

    def nights_to_come(self, today: int) -> Any:
        calendar = self._calendar
        closed = (calendar.next_open(today + 1) - today - 1) * self.contents()
        return closed + self._inner.nights_to_come(calendar.number(today)) / calendar.share


def production_pipeline(name: str, process: Process, items: int, streams: Streams) -> Pipeline:
    """The pipeline of a recipe."""
    calendar, times, overtaking = process.calendar, process.time, process.recipe.overtaking
    if not calendar.ever_closes:
        return pipeline_for(name, times, overtaking, items, streams)
    shifts = [
        replace(s, day=calendar.number(s.day - 1) + 1, until=s.until and calendar.number(s.until))
        for s in times.shifts
    ]
    inner = pipeline_for(name, replace(times, shifts=shifts), overtaking, items, streams)
    return WorkingPipeline(inner, calendar)


def pipeline_for(
    name: str, times: Timeline[Law], overtaking: bool, items: int, streams: Streams
) -> Pipeline:
    """The simplest pipeline that can have these lead times."""
    if isinstance(times.start, Fixed) and not times.shifts:
        return Pipeline(times.start.value, (items, streams.replications))
    return VaryingPipeline(name, times, overtaking, items, streams)


class Transport:
    """Carries a link's shipments. What it cannot take today waits at the supplier's dock."""

    on_carry: tuple[Callable[[int, Quantities, Quantities], None], ...] = ()
    """Called with the day, what the supplier has handed over, and what has left the dock."""

    def __init__(self, route: Route, streams: Streams) -> None:
        name, link = f"links.{route.name}", route.link
        shape = len(link.items), streams.replications
        self.pipeline = pipeline_for(name, route.lead_time, link.overtaking, shape[0], streams)
        self._capacity = link.capacity
        self._container = route.container if link.whole_containers and link.capacity else None
        self._disruptions = (
            Disruptions(name, route.disruptions, link.items, streams) if route.disruptions else None
        )
        self.working: Quantities | None = None
        self._dock = np.zeros(shape) if link.capacity or route.disruptions else None
        self._early: Quantities | float = 0.0
        self.is_keeping = False
        """Whether goods came while the customer was closed."""

    def carry(self, day: int, leaving: Quantities) -> None:
        """Take on a shipment. It is called every day, with an empty one if need be."""
        loaded = leaving
        if self._dock is not None:
            waiting = self._dock + leaving
            leaving = pro_rata(waiting, self._capacity, day) if self._capacity else waiting
            if self._container and self._capacity:
                sizes = np.full((len(waiting), 1), float(self._container.on(day)))
                leaving = in_containers(leaving, waiting, self._capacity, sizes, day)
            if self._disruptions:
                self.working = self._disruptions.working(day)
                leaving = leaving * self.working
            self._dock = waiting - leaving
        self.pipeline.send(day, leaving)
        for note in self.on_carry:
            note(day, loaded, leaving)

    def rest(self, day: int) -> None:
        """Called in place of `carry` on a day on which the supplier is closed."""
        if self._disruptions:
            self.working = self._disruptions.working(day)

    def keep(self, arrived: Quantities) -> None:
        """Keep goods that find the customer closed."""
        self._early, self.is_keeping = self._early + arrived, True

    def release(self, arrived: Quantities | None) -> Quantities:
        """All that was kept, with what arrives today."""
        there: Any = self._early if arrived is None else self._early + arrived
        self._early, self.is_keeping = 0.0, False
        return cast(Quantities, there)

    def waiting(self, day: int) -> Quantities:
        """What could be delivered today: it arrives, or came early and is kept by the carrier."""
        return self.pipeline.arriving(day) + self._early

    def hand_over(self, arrived: Quantities, due: Quantities) -> Quantities:
        """What is delivered today. The carrier keeps the rest until it is due."""
        there = self._early + arrived
        delivered = np.minimum(there, due)
        self._early = there - delivered
        return delivered

    def contents(self) -> Quantities:
        """All that the supplier has shipped and the customer has not yet been given."""
        return self.pipeline.contents() + self._early + (0 if self._dock is None else self._dock)
