"""The assembly line: a site whose stations consume its stocks."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import mesa

from ..network.daily import Daily
from ..network.fields import Quantities
from ..network.graph.sources import Station
from ..network.laws.randomness import Streams, Uniforms, replayed
from ..network.scenario import keys
from ..network.timeline import Timeline
from .demand.end_demand import EndDemandPoint, last_firm_day
from .demand.order_book import OrderBook
from .demand.revisions import redrawn
from .site import Site, SiteInputs


class Horizons(NamedTuple):
    """For how many days ahead a line's sequence is firm, and its volume and mix announced."""

    firm: Timeline[int]
    forecast: Timeline[int | None]


class Assembly(Protocol):
    """A feature's way of building a line's products, in place of serving each part on its own."""

    totals: Quantities
    """So far, in three rows: the products that were late, their parts, and all parts asked for."""

    def build(self, day: int) -> None:
        """Called each evening, when the day's parts are owed."""


class Line(Site):
    """An assembly line: a site whose stations use up its stocks of parts.

    Subclass it to override the hooks of `SiteHooks`, `setup` or `step`.
    """

    assembly: Assembly | None = None

    def __init__(
        self,
        model: mesa.Model,
        site_inputs: SiteInputs,
        line: keys.Line,
        horizons: Horizons,
        stations: Sequence[tuple[Station, Quantities]],
    ) -> None:
        """Each station comes with the rows in which its consumption is recorded."""
        super().__init__(model, site_inputs)
        self.order_books = [
            StationBook(
                station,
                self.add_end_demand(station.name, self.name, station),
                line,
                horizons,
                site_inputs.streams,
                consumed,
            )
            for station, consumed in stations
        ]

    def reveal(self) -> None:
        """The early morning: sequence the day that comes within the firm horizon."""
        for book in self.order_books:
            book.reveal(self.model.day)

    def consume(self) -> None:
        for book in self.order_books:
            book.consume(self.model.day)
        if self.assembly:
            self.assembly.build(self.model.day)
        else:
            super().consume()


class StationBook(OrderBook):
    """One station's demand for parts.

    With `revisions`, it books a provisional day and corrects it to the one that was drawn.
    """

    def __init__(
        self,
        station: Station,
        demand_point: EndDemandPoint,
        line: keys.Line,
        horizons: Horizons,
        streams: Streams,
        consumed: Quantities,
    ) -> None:
        if station.replay is None:
            draw = streams.daily(station.name, station.actual)
        else:
            draw = replayed(station.replay, station.calendar, streams.replications)
        super().__init__(demand_point, draw, horizons.firm, consumed)
        self.station, self._forecast_horizon = station, horizons.forecast
        self.announced_laws = station.course(1, self._days_announced(1))
        self._settled = station.settled
        self._news_days = {s.told for s in station.shifts} | horizons.forecast.news_days
        self._revisions = line.revisions
        self._corrections: dict[int, Quantities] = {}
        if line.revisions:
            demand_point.is_final = False
            parts = Uniforms(2 * len(station.items) + 1)
            self._chances = streams.daily(f"{station.name}.revisions", parts)

    def laws(self, day: int) -> Daily[Any]:
        if day <= self._settled + 1 or day in self._news_days:
            horizon = self._days_announced(day)
            # The course is the same as yesterday's, unless a new law has come over the horizon.
            farthest = self.station.on(int(min(self._settled, day + horizon - 1)), day)
            if day in self._news_days or farthest != self.announced_laws.values[-1]:
                self.announced_laws = self.station.course(day, horizon)
        return self.announced_laws

    def forecast_horizon(self, day: int) -> float:
        days = self._forecast_horizon.on(day)
        return math.inf if days is None else days

    def _days_announced(self, day: int) -> float:
        days = self.forecast_horizon(day)
        return days if days == math.inf else last_firm_day(self._calendar, day, int(days)) - day + 1

    def _book(self, day: int) -> None:
        super()._book(day)
        if self._revisions and (due := day + self._revisions.notice) in self._corrections:
            self.demand_point.book(due, self._corrections.pop(due))

    def first_version(self, day: int, today: int) -> Quantities:
        told = final = self.frozen[day]
        if self._revisions and day > today + self._revisions.notice:
            station, share = self.station, self._revisions.share
            products, law = station.products_on(day), station.actual(day)
            told = redrawn(final, products, law, share, self._chances(day))
            self._corrections[day] = final - told
        return told
