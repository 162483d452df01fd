"""What a customer tells the supplier that manages its stock."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....network.fields import Quantities
from ....protocols.messages import Dated, Message, by_day, shown_number
from ....protocols.transport import Receipt
from ...checks.policy import orders_up_to_cover
from ...placement import Placement
from ...rules.levels.timing import Timing
from ...stocks.group import StockGroup
from ...supply.purchase import Purchase


@dataclass(slots=True)
class ReportedStock:
    """The `StockView` that the supplier has of a group of its customer's stocks."""

    site: str
    items: Sequence[str]
    day: int
    position: Quantities
    on_hand: Quantities
    owed: Quantities
    demand: Quantities
    lead_time: int
    review: int
    window: int
    notes: Mapping[str, Mapping[str, Any]]
    usage: Quantities  # what is expected within 0, 1, 2... days
    level: Quantities
    slack: Quantities
    ended: Any
    timing: Timing
    receipts: Sequence[Receipt]
    arriving: Quantities
    is_dated: bool  # closed days shape its deliveries
    has_customers: bool

    @property
    def on_order(self) -> Quantities:
        return self.position - self.on_hand + self.owed

    def expected(self, days: int) -> Quantities:
        """Past the days that were reported, their mean is taken to go on."""
        told = len(self.usage) - 1
        total: Quantities = self.usage[days] if days <= told else self.usage[-1] * days / told
        return total

    def cover(self) -> Quantities:
        return self.level


@dataclass(frozen=True, slots=True)
class StockReport(Message):
    """Under VMI, the customer's daily message: its stocks, consumption and levels."""

    day: int
    stocks: tuple[ReportedStock, ...]
    rows: tuple[Placement, ...]  # from the link's items to those of each group
    placed: Dated = ()  # the orders from before the run that are yet to leave

    def distorted(self, factors: Quantities) -> Message:
        """The stock is counted truly. What is said of demand is not."""
        stocks = []
        for stock, rows in zip(self.stocks, self.rows, strict=True):
            scale = rows(factors)
            untrue = {key: getattr(stock, key) * scale for key in ("demand", "usage", "level")}
            stocks.append(replace(stock, **untrue))
        return replace(self, stocks=tuple(stocks))

    def content(self, items: Sequence[str], column: int) -> dict[str, Any]:
        fields = {"stock": "on_hand", "position": "position", "used": "demand", "cover": "level"}
        return {
            item: {
                name: shown_number(getattr(stock, field)[row, column])
                for name, field in fields.items()
            }
            for stock in self.stocks
            for row, item in enumerate(stock.items)
        }


class StockReporter:
    """The customer's end of a link under VMI: reports its stocks to the supplier each day."""

    def __init__(self, purchase: Purchase) -> None:
        self._channel, self._recent = purchase.connection.channel, purchase.recent
        purchase.keeps_recent = True
        self._groups = [(p.group, orders_up_to_cover(p.group.policy)) for p in purchase.parts]
        self._rows = tuple(part.to_group for part in purchase.parts)

    def send(self, day: int) -> None:
        """Send this morning's report, and on the first day the orders from before the run."""
        stocks = tuple(_reported(*each) for each in self._groups)
        placed = by_day((order.due, order.quantities) for order in self._recent) if day == 1 else ()
        self._channel.signal(day, StockReport(day, stocks, self._rows, placed))


def _reported(group: StockGroup, needs_only_cover: bool) -> ReportedStock:
    zeros, days = np.zeros_like(group.position), max(group.window, group.review)
    if needs_only_cover:
        usage = [zeros, group.expected(days) / days]
    else:
        usage = [group.expected(n) for n in range(days + 1)]
    level = zeros + group.cover()
    return ReportedStock(
        group.site,
        group.items,
        group.day,
        group.position.copy(),
        group.on_hand.copy(),
        group.owed,
        group.demand,
        group.lead_time,
        group.review,
        group.window,
        group.notes,
        np.array(usage),
        level,
        zeros + group.targets.slack,
        None if group.ended is None else group.ended.copy(),
        group.supply_terms.timing,
        tuple(group.receipts),
        zeros if needs_only_cover else group.arriving,
        group.supply_terms.timing.is_dated or any(r.is_dated for r in group.outlook.requirements),
        group.outlook.has_customers,
    )
