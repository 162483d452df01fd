"""The day on which each of a link's orders is to leave its supplier."""

from functools import cached_property

from ..daily import Daily, tabulate
from ..laws.families import Law
from ..timeline import Timeline


class Shipping:
    """When each of a link's orders is to leave its supplier.

    `waits` are the days from an order to its shipment, by the day of the order. They vary only
    where the lead time changes under a fixed due date. Orders leave in their turn, so several may
    then share a day.
    """

    def __init__(self, waits: Daily[int], order_delay: int) -> None:
        self.waits, self._order_delay = waits, order_delay
        self.longest = max(waits.values)
        self.steady_from = waits.steady_from and waits.steady_from + self.longest

    def day(self, order: int) -> int:
        """The day on which the order of day `order` is to leave."""
        return order + self.waits(order)

    def notice(self, today: int) -> int:
        """For how many days ahead the supplier holds all the orders that are to leave."""
        return self.day(today + 1 - self._order_delay) - 1 - today

    @cached_property
    def ages(self) -> Daily[int]:
        """By the day of a shipment, how long ago the latest order that has left was placed."""

        def age(day: int) -> int:
            return next(n for n in range(self.longest + 1) if self.day(day - n) <= day)

        return tabulate(age, self.waits.first - 1, self.steady_from)


def latest_waits(lead_time: Timeline[Law], due: int, order_delay: int, today: int) -> Daily[int]:
    """Each order leaves as late as is sure to be in time, by what was known when it was placed."""
    first = lead_time.shifts[0].day - due - 1
    waits = {first: due - lead_time.start.exact.end}
    for order in range(first + 1, lead_time.steady_from + due + 1):
        known = min(max(order, 1), today)
        in_time = (
            wait
            for wait in range(order_delay, due + 1)
            if wait + lead_time.on(order + wait, known).exact.end <= due
        )
        waits[order] = max(max(in_time, default=order_delay), waits[order - 1] - 1)
    return tabulate(waits.__getitem__, first, max(waits))
