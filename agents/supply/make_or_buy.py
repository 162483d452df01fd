"""Stocks that a plant both makes and buys."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...network.daily import Daily, always
from ...network.fields import ROUNDING, Quantities
from ...network.graph.shipping import Shipping
from ..stocks.group import StockGroup
from .production import Production
from .purchase import Purchase
from .sourcing import Sourcing


class MakeOrBuy(Sourcing):
    """Divides a stock's need between its suppliers and its own production, which is the last way.

    A fallback gets what the plant has no room for, or with no capacity, all while launches wait.
    """

    production: Production

    def __init__(self, group: StockGroup, purchases: Mapping[str, Purchase]) -> None:
        stock = self._stock = group.stocks[0]
        assert stock.process
        self._process, self._own = stock.process, len(stock.routes)
        self._days = max(round(stock.interval * stock.calendar.share), 1)
        super().__init__(group, purchases)
        self._launch: Quantities | None = None

    def decide(self, day: int) -> None:
        self._launch = None
        super().decide(day)
        self.production.launch(day, self._launch)

    def _capacity_of(self, way: int) -> int | None:
        return super()._capacity_of(way) if way < self._own else self._room(0, 0)

    def _is_capped(self, way: int) -> bool:
        return super()._is_capped(way) if way < self._own else self._stock.room is not None

    def _room(self, review: int, today: int) -> int | None:
        """The most that one review can launch."""
        room = self._stock.room
        if room is None:
            return None
        units = int(room.on(self._process.starts(review), today) * self._days + ROUNDING)
        return units - units % self._process.recipe.batch if units >= self._process.least else 0

    def _least_orders(self, today: int) -> list[Daily[int]]:
        return [*super()._least_orders(today), always(self._process.least)]

    def _shipping(self, way: int, today: int) -> Shipping:
        return super()._shipping(way, today) if way < self._own else self._process.notice

    def _draft(self, day: int, way: int, portion: Quantities) -> None:
        if way < self._own:
            super()._draft(day, way, portion)
            return
        launch = self.production.rounded(portion, self.group.targets.slack * self.shares[way])
        if self._fallback is not None:
            room, waiting = self._room(day, day), self.production.waiting
            launch = (
                launch * (waiting == 0) if room is None else self._within(launch, room - waiting)
            )
            self._divert(way, np.maximum(portion - launch, 0.0))
        self._allot(way, launch)
        self._launch = launch

    def _within(self, launch: Quantities, room: Any) -> Quantities:
        most = np.minimum(launch, room - room % self._process.recipe.batch)
        return np.where(most >= self._process.least, most, 0.0)

    def _planned(self, way: int, review: int, need: Quantities) -> tuple[Quantities, Any]:
        if way < self._own:
            return super()._planned(way, review, need)
        launch, room = self.production.rounded(need, 0.0), self._room(review, self.group.day)
        launch = launch if room is None else self._within(launch, room)
        return launch, np.maximum(need - launch, 0.0)

    def _preload(self, way: int, review: int, portion: Quantities) -> None:
        if way < self._own:
            super()._preload(way, review, portion)
        else:
            self.production.preload(review, portion)
