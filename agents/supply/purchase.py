"""A link, at its customer's end: orders go out and goods come in."""

from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...network.columns import by_row
from ...network.fields import Quantities
from ...network.laws.randomness import Streams
from ...protocols.connection import Connection
from ...protocols.messages import Cancellation, Delivery, FirmOrder
from ...protocols.transport import VaryingPipeline
from ..books import Books
from ..placement import Placement, nothing, placement
from ..rules.supply.containers import round_to_lots, within_capacity
from ..rules.supply.inspection import Inspection
from ..signals.relay import Relay
from ..stocks.group import StockGroup
from .arrears import Arrears
from .link_terms import LinkTerms
from .listed import listed_by_day, unshipped_orders


class Part(NamedTuple):
    """One group's part in a link."""

    group: StockGroup
    way: int  # the link's place among the group's suppliers
    share: float
    terms: Callable[[int], LinkTerms]  # as known on a day
    to_link: Placement
    to_group: Placement
    relay: Relay | None  # says what the group will order, if some supplier is to be told


class Purchase:
    """A link at its customer's end: packs and sends the orders, and receives the goods."""

    pack: Callable[[int, Quantities], Quantities] | None = None
    """A feature's way of turning a day's need into containers, in place of the usual one."""
    on_receipt: tuple[Callable[[int, Quantities, Quantities], None], ...] = ()
    """Called with the day, what was delivered, and what of that has gone into stock."""

    def __init__(self, connection: Connection, books: Books, streams: Streams) -> None:
        self.connection, self.route, self.books = connection, connection.route, books
        link = self.route.link
        self.items = link.items
        self.parts: list[Part] = []
        self.on_order: list[Callable[[Quantities, Quantities], None]] = []
        """Called with each order, and with what the capacity cut from it."""
        self.recent: deque[FirmOrder] = deque()
        shipping = self.route.shipping(1)
        is_uneven = bool(self.route.rescheduled_on) or shipping.calendar.ever_closes
        self.keeps_recent = bool(link.order_delay) or is_uneven
        self.arrears: Arrears | None = None
        self.nothing = nothing(len(self.items), streams.replications)
        self.cancelled: Quantities | float = 0.0
        """All that the supplier has said it will never ship."""
        self._channel, self._pipeline = connection.channel, connection.transport.pipeline
        self._wait = None if is_uneven else shipping.waits(1)
        self._draft: Quantities | None = None
        self.is_plain = (
            self.route.least(link.container) == 1
            and not self.route.container.shifts
            and not link.capacity
        )
        self._inspection = Inspection.of(
            f"links.{self.route.name}", link.defects, link.items, streams
        )
        self._from_outside: dict[int, Quantities] | None = None if link.supplier else {}
        self._last_promise, self._is_ever_closed = 0, self.route.calendar.ever_closes
        self._unsent: dict[int, Quantities] = {}
        self.open_orders: dict[int, Quantities] = {}
        """Those from before the run that leave later than one of day 1 would, by that day."""
        self._may_be_early = link.due is not None and isinstance(self._pipeline, VaryingPipeline)
        if self._may_be_early:
            self.track_arrears()

    def join(
        self,
        group: StockGroup,
        way: int,
        share: float,
        terms: Callable[[int], LinkTerms],
        relay: Relay | None,
    ) -> Part:
        """Add a group of stocks that orders over this link, and return its part in it."""
        there, back = placement(group.items, self.items), placement(self.items, group.items)
        self.parts.append(Part(group, way, share, terms, there, back, relay))
        group.add_inbound(self.route, self._pipeline, back, self._arriving)
        return self.parts[-1]

    def track_arrears(self) -> Arrears:
        """The count of overdue goods, which is kept only from the first call on."""
        self.arrears = self.arrears or Arrears(self.nothing)
        return self.arrears

    def preload(self, review: int, quantities: Quantities) -> None:
        """Put an order from before the run on its way, for a steady start."""
        route = self.route
        if route.shipping(1).day(review) >= 1:
            self._send(review, quantities)
        else:
            usual = route.wait + round(route.lead_time.start.means[0])
            held = route.shipping(1).day(review) - review - route.shipping(1).waits(review)
            arrival = route.usable(review, max(route.link.due or 0, held + usual))
            self._pipeline.preload(max(arrival, 1), quantities)
            if self.arrears:
                self.arrears.expect(max(arrival, 1), quantities)

    def load_open_orders(self) -> None:
        """Count what the scenario lists as under way, unshipped or overdue in the position."""
        route, link = self.route, self.route.link
        for day, quantities in listed_by_day(link.in_transit, self.nothing, self.items).items():
            self._pipeline.preload(day, quantities)
            self._count_open(route.calendar.next_open(day), quantities)
        self._unsent, self.open_orders = unshipped_orders(route, self.nothing)
        for quantities in self._unsent.values():
            self.books.write_off(-quantities)
        for day, quantities in self.open_orders.items():
            self._count_open(route.arrival_of_listed(day), quantities)
        if self._from_outside is not None:
            self._from_outside |= self.open_orders
        if any(self.connection.overdue):
            self._count_open(
                route.arrival_of_listed(1), self.nothing + by_row(self.connection.overdue)
            )

    def send_unshipped(self) -> None:
        """Put the listed orders on their way that the supplier may not have had yet."""
        while self._unsent:
            self._send(review := min(self._unsent), self._unsent.pop(review))

    def _count_open(self, arrival: int, quantities: Quantities) -> None:
        self.books.write_off(-quantities)
        if self.arrears:
            self.arrears.expect(arrival, quantities)

    def not_yet_due(self, day: int) -> Quantities:
        """The orders that are to leave today or later, if it `keeps_recent`."""
        orders = [(each.due, each.quantities) for each in self.recent] + [*self.open_orders.items()]
        return sum((quantities for due, quantities in orders if due >= day), self.nothing)

    def draft(self, quantities: Quantities) -> None:
        """Add to this morning's order."""
        self._draft = quantities if self._draft is None else self._draft + quantities

    def place(self, day: int) -> None:
        """Pack this morning's order, if there is one, and send it."""
        order, cut = self._draft, self.nothing
        if order is None:
            return
        self._draft = None
        if not self.is_plain:
            order, cut = self._packed(day, order)
        self.books.commit(order)
        self._send(day, order)
        for count in self.on_order:
            count(order, cut)

    def fitted(
        self, day: int, need: Quantities, container: int, capacity: int | None, slack: Any = 0.0
    ) -> tuple[Quantities, Quantities]:
        """The order in whole containers within the capacity, and what that cuts from the need."""
        least = self.route.least(container)
        order = round_to_lots(need, container, least, slack)
        if not capacity:
            return order, self.nothing
        allowed = within_capacity(order, container, least, capacity, day)
        return allowed, np.maximum(np.minimum(need, order) - allowed, 0.0)

    def receive(self, day: int, is_open: bool = True) -> None:
        """Take in the supplier's replies and, if the site is open, its goods less any rejects."""
        if self._from_outside is not None:
            self._ship_from_outside(day, self._from_outside)
        if self._channel.replies:
            self._read_replies(day)
        arrived = self._pipeline.arrive(day)
        if self._is_ever_closed:
            transport = self.connection.transport
            if not is_open:
                transport.keep(self.nothing if arrived is None else arrived)
                return
            arrived = transport.release(arrived) if transport.is_keeping else arrived
        if arrived is None:
            return
        if self.arrears:
            if self._may_be_early:
                arrived = self.connection.transport.hand_over(arrived, self.arrears.due_by(day))
            self.arrears.settle(arrived)
        delivered = arrived
        if self._inspection:
            rejects = self._inspection.rejects(day, arrived)
            self.books.write_off(rejects)
            arrived = arrived - rejects
        self.books.receive(arrived)
        for note in self.on_receipt:
            note(day, delivered, arrived)

    def _arriving(self, day: int) -> Quantities:
        if not self.route.calendar.is_open(day):
            return self.nothing
        waiting = self.connection.transport.waiting(day)
        if self._may_be_early and self.arrears:
            return np.minimum(waiting, self.arrears.foreseen(day))
        return waiting

    def _packed(self, day: int, need: Quantities) -> tuple[Quantities, Quantities]:
        container, link = self.route.container.on(day), self.route.link
        if self.pack:
            return self.pack(day, need), self.nothing
        slack = sum(
            part.to_link(part.group.targets.slack * part.share + np.zeros_like(part.group.position))
            for part in (self.parts if self.route.least(container) > 1 else ())
        )
        return self.fitted(day, need, container, link.capacity, slack)

    def _send(self, day: int, quantities: Quantities) -> None:
        due = self.route.shipping(day).day(day) if self._wait is None else day + self._wait
        self._channel.order(day, due, quantities)
        if self.keeps_recent:
            self.recent.append(FirmOrder(due, quantities))
            while self.recent and self.recent[0].due <= day:
                self.recent.popleft()
        if self.arrears:
            self._expect(day, quantities)

    def _expect(self, ordered: int, quantities: Quantities) -> None:
        if self.arrears:
            promise = ordered + self.route.promised(ordered, max(ordered, 1))
            if not self.route.link.overtaking:
                # Each group gives its orders from before the run in turn, so those go back in time.
                self._last_promise = max(promise, self._last_promise)
                promise = self._last_promise if ordered > 0 else promise
            self.arrears.expect(promise, quantities)

    def _ship_from_outside(self, day: int, held: dict[int, Quantities]) -> None:
        for due, quantities in self._channel.orders.pop(day, ()):
            held[due] = held[due] + quantities if due in held else quantities
        self.connection.transport.carry(day, held.pop(day, self.nothing))

    def _read_replies(self, day: int) -> None:
        for reply in self._channel.replies:
            if isinstance(reply, Cancellation):
                self.books.write_off(reply.quantities)
                self.cancelled = self.cancelled + reply.quantities
                if self.arrears:
                    ordered = day - self.route.shipping(day).ages(day)
                    promise = ordered + self.route.promised(ordered, max(ordered, 1))
                    self.arrears.cancel(promise, reply.quantities)
            elif isinstance(reply, Delivery):
                self.books.commit(reply.quantities)
                self._expect(day, reply.quantities)
        self._channel.replies.clear()
