"""What a customer tells every supplier of its calendar, whatever the scheme."""

from ...protocols.messages import OrderDays
from ...protocols.requirements import Requirement
from ..signals.relay import Relay
from .purchase import Purchase


class OrderDaysNotice:
    """Tells a supplier on which days orders will come, and how many working days each covers.

    Without it, the order before a closure would be taken for a leap in demand, and the closure for
    a slump. It says nothing of quantities.
    """

    def __init__(self, purchase: Purchase) -> None:
        self._purchase = purchase
        self._relays = [Relay(part.group, part.group.views[-1]) for part in purchase.parts]
        self._basis: list[object] = []
        self._found: tuple[Requirement, ...] = ()
        self._told: tuple[Requirement, ...] = ()

    def send(self, day: int) -> None:
        """Send the notice if it has changed."""
        found = self.on(day)
        if found is not self._told and any(each.is_dated for each in found):
            self._told = found
            self._purchase.connection.channel.tell_order_days(day, OrderDays(found))

    def on(self, day: int) -> tuple[Requirement, ...]:
        """What there is to tell of each item: the same object until something changes."""
        purchase, basis = self._purchase, list[object]()
        for relay in self._relays:
            basis += relay.outlook.requirements, relay.targets.supply_terms.timing
        is_same = self._basis and all(a is b for a, b in zip(basis, self._basis, strict=True))
        if is_same and day not in purchase.route.rescheduled_on:
            return self._found
        self._basis, rows = basis, {}
        for relay, part in zip(self._relays, purchase.parts, strict=True):
            terms, orders = part.terms(day), relay.order_days()
            for from_row, row in part.to_link.pairs:
                rows[row] = terms.applied(orders[from_row], day).bare()
        found = tuple(rows[row] for row in range(len(rows)))
        self._found = self._found if found == self._found else found
        return self._found
