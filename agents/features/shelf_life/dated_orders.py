"""How much of what a stock has on order it expects to expire by some day."""

import numpy as np

from ....network.fields import Floats
from ....network.graph.opening import open_arrivals
from ....network.graph.routes import Route
from ....network.graph.shelf_lives import days_under_way
from .lots import Lots
from .stock import PerishableStock


class DatedOrders:
    """A stock's open orders, by the day on which each should be shipped or finished.

    The stock cannot see their dates. It takes them to be as old, when they leave the supplier, as
    recent goods were.
    """

    def __init__(self, stock: PerishableStock) -> None:
        self._stock, self._group, self._row = stock, stock.group, stock.row
        ways = stock.stock.ways
        self._links = [shipments for shipments in stock.inbound if shipments.route in ways]
        self._suppliers = [each for each in self._links if each.route.link.supplier]
        days = [days_under_way(each.route)[1] for each in self._links]
        self._transport = max(days) + stock.stock.calendar.longest(0) if days else 0
        self._lots = Lots.dated(0, np.zeros_like(stock.wasted))

    def open(self) -> None:
        """Enter what is under way at the start. A steady start's orders count as yesterday's."""
        books, row = self._group.books, self._row
        units = self._units() - books.ordered[row]
        self._lots = Lots.dated(0, np.zeros_like(units))
        soonest = min((days_under_way(each.route)[0] for each in self._stock.inbound), default=0)
        for day, quantity in enumerate(open_arrivals(self._stock.stock), 1 - soonest):
            self._lots = self._lots.plus(Lots.dated(day, np.full_like(units, quantity)))
        self._lots = self._with_order(0, units - self._lots.total)

    def end_day(self, day: int) -> None:
        """Enter today's order, and take off the earliest ones for what has come."""
        ordered = self._group.books.ordered[self._row]
        first, since = self._with_order(day, ordered).newest(self._units())
        # What is overdue has not left on its day, and will be that much newer.
        if (late := day + 1 - self._transport - first) > 0:
            first, since = first + late, np.concatenate([since[:1], since[late + 1 :]])
        self._lots = Lots(first, since)

    def expiring_by(self, day: int) -> Floats:
        """The units whose last day is expected to be that one, or sooner."""
        lots, oldest_left = self._lots, day + 2 - self._stock.life
        if not self._suppliers:
            return lots.total - lots.from_day(oldest_left)
        part, age = np.modf(np.max([each.age_at_dispatch for each in self._suppliers], axis=0))
        newer, older = (lots.from_day(oldest_left + age.astype(int) + n) for n in (0, 1))
        return lots.total - newer + part * (newer - older)  # type: ignore[no-any-return]

    def _with_order(self, review: int, units: Floats) -> Lots:
        """The lots and that review's order, of which each source is taken to bring its share."""
        lots, stock = self._lots, self._stock.stock
        for way in stock.ways:
            if isinstance(way, Route):
                day, share = way.shipping(max(review, 1)).day(review), stock.routes[way]
            else:
                time = round(way.time.on(review, review).means[0])
                day, share = way.usable(way.starts(review), time), stock.made_share
            lots = lots.plus(Lots.dated(day, units * share))
        return lots

    def _units(self) -> Floats:
        """Rounded, since fractional inputs leave specks in the position."""
        books, row = self._group.books, self._row
        units = books.position[row] - books.on_hand[row] + books.owed[row] + books.reserved[row]
        return np.maximum(np.rint(units), 0.0)  # type: ignore[no-any-return]
