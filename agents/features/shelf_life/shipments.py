"""The dates of one item's goods on one link, from the supplier's dock to the customer's door."""

from typing import Any

import numpy as np

from ....network.fields import Floats
from ....network.graph.shelf_lives import days_under_way
from ....protocols.connection import Connection
from .lots import Lots

_GAMMA = 0.1  # orders that followed each shipment's age would swing, and make the ages swing


class DatedShipments:
    """Follows the dates that travel with one item over a link.

    The supplier only loads it, and the customer reads only what has come.
    """

    def __init__(
        self, connection: Connection, item: str, youngest: int, life: int, columns: int
    ) -> None:
        """`youngest` is the least age at which the supplier can ship, and `life` the customer's."""
        self._life = life
        self.route, self._pipeline = connection.route, connection.transport.pipeline
        self.row = self.route.link.items.index(item)
        self.loaded = self._leaving = self._nothing = np.zeros(columns)
        """What the supplier has handed over today, until it has said of which dates."""
        self._dock = self._come = Lots.dated(0, self._nothing)
        self._under_way: list[tuple[int, Any, Lots]] = []
        self.age_at_dispatch = np.full(columns, float(youngest))
        """The smoothed age of the shipments that have come."""
        self.usual_age = youngest + days_under_way(self.route)[0]
        connection.transport.on_carry += (self._note,)

    def oldest_usable(self, day: int) -> int:
        """The earliest date of goods that, shipped today, are sure to arrive before they expire."""
        days = self.route.lead_time.on(day, day).exact.end
        return self.route.usable(day, days) - self._life + 1

    def load(self, day: int, lots: Lots) -> None:
        """Take the dates of what was `loaded`. The oldest goods at the dock leave first."""
        leaving, self._dock = self._dock.plus(lots).split(self._leaving)
        if self._leaving.any():
            self._under_way.append((day, self._pipeline.arrival(day), leaving))
        self.loaded = self._leaving = self._nothing

    def unload(self, day: int, units: Floats) -> Lots:
        """The dates of a delivery. What the carrier has kept comes oldest first."""
        under_way = []
        for sent, arrival, lots in self._under_way:
            if np.any(has_come := arrival <= day):
                come = lots.where(has_come)
                self._come = self._come.plus(come)
                error = sent - come.median_day() - self.age_at_dispatch
                self.age_at_dispatch += _GAMMA * error * (come.total > 0)
            if not np.all(has_come):
                under_way.append((sent, arrival, lots.where(~np.asarray(has_come))))
        self._under_way = under_way
        from_before_the_run = np.maximum(np.rint(units - self._come.total), 0.0)
        delivered, self._come = self._come.split(units)
        return delivered.plus(Lots.dated(day - self.usual_age, from_before_the_run))

    def _note(self, day: int, loaded: Floats, leaving: Floats) -> None:
        self.loaded, self._leaving = loaded[self.row], leaving[self.row]
        if not self.route.link.supplier:  # its goods are new when they leave
            self.load(day, Lots.dated(day, self._leaving))
