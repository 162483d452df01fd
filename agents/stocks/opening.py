"""The state in which a group of stocks begins the run."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...network.columns import by_row
from ...network.fields import ROUNDING, Quantities
from ...network.graph.opening import has_listed_supply, open_arrivals
from ...network.graph.stocks import Stock
from .group import StockGroup
from .sized import z_of


def open_stocks(group: StockGroup) -> dict[int, Quantities]:
    """Put the opening stock on hand, and return the orders under way by the day of their review.

    A steady start holds the policy's safety stock, and each order under way brings the expected
    demand until the next one. Stocks with `initial`, or with listed orders, get none.
    """
    initial = np.array([[stock.settings.initial] for stock in group.stocks], dtype=float)
    is_steady = np.isnan(initial)
    on_hand, orders = np.broadcast_to(initial, group.position.shape), {}
    if is_steady.any():
        reviews, supplied = _steady_supply(group)
        on_hand = np.where(is_steady, supplied[0], initial)
        is_filled = is_steady & np.array([[not has_listed_supply(stock)] for stock in group.stocks])
        orders = dict(zip(reviews, np.diff(supplied, axis=0) * is_filled, strict=True))
    group.books.on_hand += on_hand
    group.books.position += sum(orders.values(), on_hand)
    return orders


def opening_positions(stocks: Sequence[Stock]) -> dict[int, float]:
    """The position on day 1 of each stock that has an `initial`, by its row."""
    return {
        row: stock.settings.initial
        - stock.settings.initial_backlog
        + stock.overdue
        + sum(open_arrivals(stock))
        for row, stock in enumerate(stocks)
        if stock.settings.initial is not None
    }


def _steady_supply(group: StockGroup) -> tuple[list[int], Quantities]:
    """The past reviews, and all that must have come before each one's order and the next."""
    timing, view = group.supply_terms.timing, _OpeningView(group)
    past = range(1 - max(timing.longest_lead, group.lead_time), 1)
    reviews = [day for day in past if timing.is_review(day) and group.arrival_of(day) >= 1]
    target = view.target()
    safety = target - view.expected(group.window)
    if view.is_usual and (step := group.supply_terms.step) > 1:
        # Where all comes and goes in lots, a position that is part of a lot short stays so.
        short = target - safety - view.expected(group.days_before(timing.next_review(1)))
        safety = safety + short - np.round(short / step) * step
    needed = [
        safety
        + (
            group.owed + view.expected(group.days_before(review))
            if group.arrival_of(review) > 1
            else 0
        )
        for review in (*reviews, timing.next_review(1))
    ]
    if (terms := group.supply_terms).ahead:  # each earlier review held its own part of a peak
        before = [timing.last_review(review - 1) for review in (*reviews, timing.next_review(1))]
        changes = (by_row(terms.built_ahead(day)) - by_row(terms.built_ahead(1)) for day in before)
        needed = [each + change for each, change in zip(needed, changes, strict=True)]
    whole = np.ceil(np.array(needed) - ROUNDING).clip(0) + 0.0
    return reviews, np.maximum.accumulate(whole)


class _OpeningView:
    """The `StockView` from which a policy's steady start is worked out.

    A rule that ignores its customers' signals opens on the usual demand, in every scheme alike. Its
    position would otherwise differ by scheme, and under a fixed quantity for good. A rule ignores
    them if it says that it follows consumption, or finds its target without the outlook.
    """

    def __init__(self, group: StockGroup) -> None:
        self._group, self._has_asked = group, False
        self._has_customers = group.outlook.has_customers
        self.is_usual = self._has_customers and group.policy.follows == "consumption"
        self._usual = np.array(group.outlook.usual).T[..., None] + np.zeros_like(group.position)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._group, name)

    def target(self) -> Quantities | float:
        """The policy's target, noting whether it was found without the outlook."""
        view: Any = self
        target = self._group.policy.target(view)
        self.is_usual |= self._has_customers and not self._has_asked
        return target

    def expected(self, days: int) -> Quantities:
        self._has_asked = True
        return self._usual[0] * days if self.is_usual else self._group.expected(days)

    def cover(self) -> Quantities:
        self._has_asked, group = True, self._group
        if not self.is_usual:
            return group.cover()
        mean, variance = self._usual * group.window
        level: Quantities = mean + z_of(group.supply_terms.protection.risk) * np.sqrt(variance)
        return level
