"""A supplier's record of what a customer announced, and of what it then ordered."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....network.columns import by_row
from ....network.fields import ROUNDING, Quantities
from ....network.graph.network import Usual
from ....protocols.messages import Message
from ...demand.account import Account
from ...demand.outlook import Outlook
from ...rules.forecasts import Forecast
from ...supply.sale import Sale


class Announced(NamedTuple):
    """What was announced for one day, by item."""

    quantities: Quantities
    is_whole: NDArray[np.bool_]  # if not, the order may also hold demand of which nothing was said


class _NoForecast(Forecast):
    """Expects nothing beyond what was announced."""

    def start(self, mean: Quantities, variance: Quantities) -> None:
        super().start(0 * mean, 0 * variance)

    def observe(self, demand: Quantities) -> None:
        pass


class Announcements:
    """Notes what the signals say of each order, `notice` days before that order is placed.

    It takes them as they arrive, whether the supplier heeds them, discounts them or neither.
    """

    def __init__(self, sale: Sale, notice: int) -> None:
        self._sale, self._notice, self._route = sale, notice, sale.connection.route
        items, usual = sale.claim.items, sale.connection.usual
        self._nothing = sale.accounts[0].latest
        self._outlook = Outlook(
            items, [Usual(mean, 0) for mean in usual], _NoForecast(), {}, self._nothing.shape[1]
        )
        self.account = Account(items, usual, [self._outlook], sale.accounts[0].notice)
        self._hear = sale.hearing(self.account)
        self._coming: dict[int, Announced] = {}
        self._noted_through = self._route.shipping(1).day(notice)
        self._unannounced = Announced(self._nothing, self._nothing > 0)
        self.announced, self.ordered = self._unannounced, self._nothing
        """For the orders that are due today."""
        self.yesterday = self.announced, self.ordered
        sale.on_signals += (self._read,)
        sale.on_due += (self._fall_due,)

    def gap(self) -> Quantities:
        """Today's units ordered too few or too many. Of a part, only too few can be known."""
        excess = self.announced.quantities - self.ordered
        gap = np.where(self.announced.is_whole, np.abs(excess), excess)
        return np.where(gap > ROUNDING, gap, 0.0)

    def _fall_due(self, quantities: Quantities) -> None:
        self.ordered = quantities

    def _read(self, day: int, signals: Sequence[Message]) -> None:
        self.yesterday = self.announced, self.ordered
        self.announced, self.ordered = self._coming.pop(day, self._unannounced), self._nothing
        shipping, outlook = self._route.shipping(day), self._outlook
        self.account.open(day)
        if day in self._route.rescheduled_on:
            self.account.set_notice(shipping.notice(day))
        for message in signals:
            self._hear(message)
        self.account.age(self._sale.signal_age)
        outlook.open(day)
        last = shipping.day(day + self._notice)
        for due in range(max(self._noted_through, day) + 1, last + 1):
            quantities = np.maximum(outlook.expected(due) - outlook.expected(due - 1), 0)
            self._coming[due] = Announced(quantities, self._is_whole(day, due))
        self._noted_through = max(self._noted_through, last)

    def _is_whole(self, today: int, due: int) -> NDArray[np.bool_]:
        before, after = (
            by_row([pace.unannounced(today, day)[1] for pace in self._outlook.paces])
            for day in (due - 1, due)
        )
        is_silent = [[each.is_unannounced] for each in self.account.requirements]
        return np.logical_and(after <= before, np.logical_not(is_silent))
