"""One stock whose goods expire: their dates, and what it has scrapped."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby

import numpy as np

from ....network.apportion import turn
from ....network.fields import ROUNDING, Floats, Quantities
from ....network.graph.shelf_lives import days_under_way
from ...hooks import SiteHooks
from ...stocks.group import StockGroup
from ...supply.purchase import Purchase
from .lots import Lots
from .shipments import DatedShipments


class PerishableStock(SiteHooks):
    """Keeps the dates of one stock's goods beside its books, and scraps those that expire.

    Goods of day t can be used through day t + `life` - 1. The oldest are always used first.
    """

    def __init__(
        self,
        group: StockGroup,
        row: int,
        life: int,
        inbound: Sequence[tuple[Purchase, DatedShipments]],
        outbound: Sequence[DatedShipments],
    ) -> None:
        self.group, self.row, self.stock = group, row, group.stocks[row]
        self.life = life
        self._books = group.books.part(row, 1)
        self.wasted = np.zeros(group.books.position.shape[1])
        """All so far."""
        self.on_hand = Lots.dated(0, self.wasted)
        self._bought: Floats | float = 0.0  # today, of an item that is also made
        self.inbound = [shipments for _, shipments in inbound]
        for purchase, shipments in inbound:
            purchase.on_receipt += (partial(self._receive, shipments),)

        def distance(shipments: DatedShipments) -> int:
            return days_under_way(shipments.route)[1]

        self._outbound = [list(g) for _, g in groupby(sorted(outbound, key=distance), distance)]

    def open(self) -> None:
        """Date the opening stock. An `initial` is new, and a steady start has just come."""
        ages = (shipments.usual_age for shipments in self.inbound)
        age = min(ages, default=0) if self.stock.settings.initial is None else 0
        age *= not self.stock.process
        self.on_hand = Lots.dated(1 - age, self._books.on_hand[0])

    def after_ordering(self, day: int) -> None:
        if day == 1:
            self.open()

    def after_moving(self, day: int) -> None:
        """The site uses the oldest goods itself, then ships nearest first. Equals take turns."""
        if self.stock.process:
            made, self._bought = self._books.received[0] - self._bought, 0.0
            self.on_hand = self.on_hand.plus(Lots.dated(day, made))
        if not self._outbound:
            return
        self._count(day, sum((s.loaded for g in self._outbound for s in g), self._books.on_hand[0]))
        for equals in self._outbound:
            start = int(turn(day) * len(equals))
            for shipments in equals[start:] + equals[:start]:
                oldest = shipments.oldest_usable(day)
                lots, self.on_hand = self.on_hand.split_from(oldest, shipments.loaded)
                shipments.load(day, lots)

    def end_day(self, day: int) -> None:
        """Scrap what cannot be used tomorrow."""
        self._count(day, self._books.on_hand[0])
        self._scrap(day + 1)

    def _receive(
        self, shipments: DatedShipments, day: int, delivered: Quantities, accepted: Quantities
    ) -> None:
        lots = shipments.unload(day, delivered[shipments.row])
        self.on_hand = self.on_hand.plus(lots.newest(accepted[shipments.row]))
        if self.stock.process:
            self._bought = self._bought + accepted[shipments.row]
        self._scrap(day)

    def _count(self, day: int, units: Floats) -> None:
        """Bring the dates in line with the books. What a hook of the user's has added is new."""
        added = units - self.on_hand.total
        self.on_hand = self.on_hand.newest(units).plus(Lots.dated(day, added * (added > ROUNDING)))

    def _scrap(self, day: int) -> None:
        """Write off what is too old for that day. The position falls, so the rule replaces it."""
        if self.on_hand.first > day - self.life:
            return
        on_hand, usable = self._books.on_hand, self.on_hand.from_day(day - self.life + 1)
        left = np.where(self.on_hand.total - usable > ROUNDING, usable, on_hand[0]).clip(0, on_hand)
        waste = on_hand - left
        on_hand[:] = left
        self._books.write_off(waste)
        self.wasted += waste[0]
        self.on_hand = self.on_hand.newest(usable)
