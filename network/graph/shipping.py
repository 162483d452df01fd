"""The day on which each of a link's orders is to leave its supplier."""

from functools import cached_property
from itertools import count

from ..calendars import EVERY_DAY, Calendar
from ..daily import Daily, always, derived, tabulate
from ..laws.families import Law
from ..timeline import Timeline


class Shipping:
    """When each of a link's orders is to leave its supplier.

    `waits` are the days from an order to its shipment, by the day of the order. They vary only
    where the lead time changes under a fixed due date. Orders leave in their turn, so several may
    then share a day. What is to leave on a day that `calendar` closes waits for the next.
    """

    def __init__(self, waits: Daily[int], order_delay: int, calendar: Calendar = EVERY_DAY) -> None:
        self.waits, self._order_delay, self.calendar = waits, order_delay, calendar
        self.longest = max(waits.values)
        self.steady_from = waits.steady_from and waits.steady_from + self.longest

    def day(self, order: int) -> int:
        """The day on which the order of day `order` is to leave."""
        day = order + self.waits(order)
        return self.calendar.next_open(day) if self.calendar.ever_closes else day

    def notice(self, today: int) -> int:
        """For how many days ahead the supplier surely holds all the orders that are to leave."""
        order = today + 1 - self._order_delay
        return order + self.waits(order) - 1 - today

    def placed(self, decided: Daily[int]) -> Daily[int]:
        """By day, how far ahead all shipments are fixed, if the orders are `decided` so far."""
        return derived(
            lambda day: self.day(day + decided(day) + 1) - 1 - day,
            [decided, *self._tables],
            self._reach + max(decided.values),
        )

    @cached_property
    def ages(self) -> Daily[int]:
        """By the day of a shipment, how long ago the latest order that has left was placed."""

        def age(day: int) -> int:
            return next(n for n in count() if self.day(day - n) <= day)

        if self.calendar.ever_closes:
            return derived(age, self._tables, self._reach)
        return tabulate(age, self.waits.first - 1, self.steady_from)

    @property
    def _tables(self) -> tuple[Daily[int], Calendar]:
        return self.waits, self.calendar

    @property
    def _reach(self) -> int:
        return self.calendar.longest(self.longest) + 1


class Notice(Shipping):
    """When a plant's launches take their inputs: so many working days after each is decided."""

    def __init__(self, days: int, calendar: Calendar) -> None:
        super().__init__(always(days), 0, calendar if days else EVERY_DAY)

    def day(self, order: int) -> int:
        if not self.calendar.ever_closes:
            return order + self.longest
        return self.calendar.after(order, self.longest)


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
