"""What whoever decides for a group of stocks is shown of it."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from ....network.compiling import Layers, compiled
from ....network.fields import Quantities
from ...books import DEMAND, ON_HAND, ORDERED, OWED, POSITION, RESERVED
from ...placement import placement
from ...stocks.group import StockGroup
from ...supply.sale import Sale

_OF_TODAY = (
    *("decides", "window"),
    *("on_hand", "owed", "on_order", "arriving", "position", "incoming"),
    *("end_demand", "expected", "firm", "rule_order"),
)
UNSCALED = 2
"""So many of the first features are not quantities."""
_DECIDES, _WINDOW, _ON_HAND, _OWED, _ON_ORDER, _ARRIVING, _POSITION = range(7)
_INCOMING, _END_DEMAND, _EXPECTED, _FIRM, _RULE_ORDER = range(7, len(_OF_TODAY))


@cache
def feature_names(days: int) -> tuple[str, ...]:
    """The figures that are shown of each stock, with so many past and coming days."""
    past = (f"{name}_{ago}" for name in ("demand", "ordered") for ago in range(1, days + 1))
    return (*_OF_TODAY, *past, *(f"firm_{ahead}" for ahead in range(days)))


class Observer:
    """Reads a group's own books, outlook and inbox, and nothing else.

    `figures` has them in units, as features x items x replications.
    """

    def __init__(self, group: StockGroup, sales: Sequence[Sale], days: int) -> None:
        self.group, self._days, self._has_firm = group, days, False
        self._sales = [(sale, placement(sale.claim.items, group.items)) for sale in sales]
        self.figures = np.zeros((len(_OF_TODAY) + 3 * days, *group.position.shape))
        self._demand, self._ordered, self._firm = np.split(self.figures[len(_OF_TODAY) :], 3)

    def at_turn(self, day: int) -> None:
        """Look when the group's policy would: the morning's messages have been read."""
        self._look(day, None)
        need = self.group.own_need()
        self.figures[_RULE_ORDER] = 0.0 if need is None else need

    def at_dawn(self, day: int) -> None:
        """Look before any site has decided. The outlook is still yesterday's."""
        come: Quantities | None = None
        for sale, place in self._sales:
            if place.pairs and isinstance(orders := sale.come_for(day), np.ndarray):
                come = place(orders) if come is None else come + place(orders)
        self._look(day, come)

    def before_opening(self, usual: Quantities) -> None:
        """In place of the first dawn. `usual` is what `opening` gave in an earlier run."""
        self.figures[...] = usual

    def opening(self) -> Quantities:
        """The first replication as it opened, worked back from the end of the first morning."""
        group, seen = self.group, self.figures
        self._look(1, -group.books.demand)
        seen[[_POSITION, _ON_ORDER]] -= group.books.ordered
        seen[_DECIDES] *= not group.stocks[0].settings.first_orders
        seen[[_END_DEMAND, _FIRM]] = self._firm[...] = 0.0
        return seen[..., :1]

    def end_day(self) -> None:
        """Note the day's demand, its order, and what the group's own rule asked for."""
        if self._days:
            _push(self._demand, self.group.books.rows, DEMAND)
            _push(self._ordered, self.group.books.rows, ORDERED)
        if (need := self.group.own_need()) is not None:
            self.figures[_RULE_ORDER] = need

    def _look(self, day: int, unread: Quantities | None) -> None:
        """`unread` are orders that are due, and not yet in the books."""
        group, seen = self.group, self.figures
        books, outlook, window = group.books, group.outlook, group.window
        _copy_books(books.rows, seen)
        seen[_DECIDES], seen[_WINDOW] = group.is_free_on(day), group.window_on(day)
        if group.ended is not None:
            seen[_DECIDES] *= ~group.ended
        if unread is not None:
            seen[_OWED] += unread
            seen[_INCOMING] += unread
            seen[_POSITION] -= unread
        seen[_ARRIVING] = group.arriving_on(day)
        told = outlook.end_demand()
        seen[_END_DEMAND] = 0.0 if told is None else told
        np.divide(group.expected(max(window, 1)), max(window, 1), out=seen[_EXPECTED])
        had_firm, self._has_firm = self._has_firm, outlook.has_firm
        if had_firm or outlook.has_firm:
            self._look_ahead(day, group.day + window - outlook.has_end_demand)

    def _look_ahead(self, day: int, window_end: int) -> None:
        outlook = self.group.outlook
        self.figures[_FIRM], self._firm[...] = outlook.plus_firm(0.0, window_end), 0.0
        for due, quantities, _ in outlook.firm():
            if 0 <= due - day < self._days:
                self._firm[due - day] += quantities
        # A booking can also correct the plan for a day that is not firm, and so be below 0.
        for booked in self.figures[_FIRM], self._firm:
            np.maximum(booked, 0.0, out=booked)


@compiled
def _copy_books(rows: Layers, seen: Layers) -> None:
    for i in range(len(rows)):
        books, columns = rows[i], range(rows.shape[2])
        for feature, field in (_ON_HAND, ON_HAND), (_POSITION, POSITION), (_INCOMING, DEMAND):
            for j in columns:
                seen[feature, i, j] = books[field, j]
        for j in columns:
            seen[_OWED, i, j] = books[OWED, j] + books[RESERVED, j]
        for j in columns:
            seen[_ON_ORDER, i, j] = books[POSITION, j] - books[ON_HAND, j] + seen[_OWED, i, j]


@compiled
def _push(past: Layers, rows: Layers, field: int) -> None:
    """Make each day one older, and today's the latest."""
    for i in range(len(rows)):
        for ago in range(len(past) - 1, -1, -1):
            newer, older = past[ago - 1, i] if ago else rows[i, field], past[ago, i]
            for j in range(len(older)):
                older[j] = newer[j]
