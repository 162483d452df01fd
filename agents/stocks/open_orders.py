"""Orders that are open at the start, and whose days of arrival are known."""

from collections.abc import Sequence

import numpy as np

from ...network.fields import Quantities
from ...network.graph.opening import open_arrivals
from ...network.graph.stocks import Stock
from ..demand.outlook import Outlook
from .supply_terms import SupplyTerms


class OpenOrders:
    """Goods that are under way on day 1, some of which come later than a new order would.

    They count in the position, but cannot serve the days before they come.
    """

    def __init__(
        self, arrivals: Quantities, outlook: Outlook, terms: SupplyTerms, heeds: bool
    ) -> None:
        """`arrivals` is days x items x 1, from day 1. `heeds` says that the rule uses signals."""
        self._outlook, self._terms, self._heeds = outlook, terms, heeds
        self._still_to_come = np.cumsum(arrivals[::-1], axis=0)[::-1]
        self._days = [day for day, each in enumerate(arrivals, 1) if each.any()]
        self.last_day = self._days[-1]

    @classmethod
    def of(
        cls, stocks: Sequence[Stock], outlook: Outlook, terms: SupplyTerms, heeds: bool
    ) -> "OpenOrders | None":
        """The stocks' open orders, or None if all come no later than a new order would."""
        listed = list(enumerate(map(open_arrivals, stocks)))
        arrivals = np.zeros((max((len(days) for _, days in listed), default=0), len(stocks), 1))
        for row, days in listed:
            arrivals[: len(days), row, 0] += days
        soonest = min(lead.covered for lead in terms.timing.lead.values)
        return cls(arrivals, outlook, terms, heeds) if arrivals[soonest + 1 :].any() else None

    def too_late(self, review: int) -> Quantities:
        """The part of them that comes after the demand of that review's window which it meets.

        That is all that comes after the window. What comes inside it can still serve the rest.
        """
        timing = self._terms.timing
        arrival, end = review + timing.lead(review).covered, timing.window_end(review)
        late = np.zeros((self._still_to_come.shape[1], self._outlook.replications))
        for day in (day for day in self._days if day > arrival):
            served = self._demand(day, end) if day <= end else 0.0
            late = np.maximum(late, self._still_to_come[day - 1] - served)
            if day > end:
                break
        return late

    def _demand(self, first: int, last: int) -> Quantities:
        """A rule that ignores its customers' signals must not be swayed by them here."""
        outlook = self._outlook
        if outlook.has_customers and not self._heeds:
            return np.array([[usual.mean] for usual in outlook.usual]) * (last - first + 1)
        return outlook.expected(last) - outlook.expected(first - 1)
