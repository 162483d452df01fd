"""The assembly line: a site whose stations consume its stocks."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import mesa

from ..network.daily import Daily
from ..network.fields import Quantities
from ..network.randomness import Streams, Uniforms, replayed
from ..network.scenario import Line
from ..network.sources import Station
from ..network.timeline import Timeline
from .demand.counter import Counter
from .demand.monitor import StationMonitor
from .demand.order_book import OrderBook
from .rules.revisions import redrawn
from .site import Premises, Site


class Horizons(NamedTuple):
    firm: Timeline[int]
    forecast: Timeline[int | None]


class AssemblyLine(Site):
    def __init__(
        self,
        model: mesa.Model,
        premises: Premises,
        line: Line,
        horizons: Horizons,
        stations: Sequence[tuple[Station, Quantities]],
    ) -> None:
        """Each station comes with the rows in which its consumption is recorded."""
        super().__init__(model, premises)
        self.order_books = [
            StationBook(
                station,
                self.open_counter(
                    station.name, self.name, station, is_watched=bool(line.detection)
                ),
                line,
                horizons,
                premises.streams,
                record,
            )
            for station, record in stations
        ]
        self.monitors += [book.monitor for book in self.order_books if book.monitor]

    def reveal(self) -> None:
        for book in self.order_books:
            book.reveal(self.model.day)

    def consume(self) -> None:
        for book in self.order_books:
            book.consume(self.model.day)
        super().consume()


class StationBook(OrderBook):
    """With `revisions`, it books a provisional day and corrects it to the one that was drawn."""

    def __init__(
        self,
        station: Station,
        counter: Counter,
        line: Line,
        horizons: Horizons,
        streams: Streams,
        record: Quantities,
    ) -> None:
        if station.replay is None:
            draw = streams.daily(station.name, station.actual)
        else:
            draw = replayed(station.replay, streams.replications)
        super().__init__(counter, draw, horizons.firm, record)
        self.station, self._forecast_horizon = station, horizons.forecast
        self._laws = station.course(1, self.forecast_horizon(1))
        self._settled = station.settled
        self._news_days = {s.told for s in station.shifts} | horizons.forecast.news_days
        self.monitor = None
        if line.detection:
            self.kind = "revised"
            self.monitor = StationMonitor(station, line.detection, streams.replications)
        self._revisions = line.revisions
        self._corrections: dict[int, Quantities] = {}
        if line.revisions:
            counter.is_final = False
            parts = Uniforms(2 * len(station.items) + 1)
            self._chances = streams.daily(f"{station.name}.revisions", parts)

    def laws(self, day: int) -> Daily[Any]:
        if day <= self._settled + 1 or day in self._news_days:
            horizon = self.forecast_horizon(day)
            # The course is the same as yesterday's, unless a new law has come over the horizon.
            farthest = self.station.on(int(min(self._settled, day + horizon - 1)), day)
            if day in self._news_days or farthest != self._laws.values[-1]:
                self._laws = self.station.course(day, horizon)
        return self._laws

    def forecast_horizon(self, day: int) -> float:
        days = self._forecast_horizon.on(day)
        return math.inf if days is None else days

    def reveal(self, day: int) -> None:
        super().reveal(day)
        if self._revisions and (due := day + self._revisions.notice) in self._corrections:
            self.counter.book(due, self._corrections.pop(due))
        if self.monitor:
            self.counter.revise(self.monitor.belief(day, self._laws, self.forecast_horizon(day)))

    def first_version(self, day: int, today: int) -> Quantities:
        told = final = self.frozen[day]
        if self._revisions and day > today + self._revisions.notice:
            station, share = self.station, self._revisions.share
            products, law = station.products_on(day), station.actual(day)
            told = redrawn(final, products, law, share, self._chances(day))
            self._corrections[day] = final - told
        if self.monitor:
            self.monitor.note(day, told)
        return told

    def consume(self, day: int) -> Quantities:
        was_firm, quantities = bool(self.frozen), super().consume(day)
        if self.monitor and not was_firm:
            self.monitor.note(day, quantities)
        return quantities
