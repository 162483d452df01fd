"""A group of bought stocks, and how its need is divided among its suppliers."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from ...network.daily import Daily, tabulate
from ...network.fields import Quantities
from ...network.graph.shipping import Shipping
from ..rules.supply.shares import divide, split_lump
from ..signals.plan_relay import relay_of
from ..stocks.group import StockGroup
from ..stocks.opening import open_stocks
from ..stocks.supply_terms import Overflow
from .link_terms import LinkTerms
from .purchase import Part, Purchase


class Sourcing:
    """Divides the need of a group of bought stocks among its suppliers, as its `Supply`.

    Each supplier gets its share. A fallback also gets the share of one that is in arrears.
    """

    is_delegated = False
    """Whether the supplier decides the deliveries."""

    def __init__(self, group: StockGroup, purchases: Mapping[str, Purchase]) -> None:
        self.group, stock, group.supply = group, group.stocks[0], self
        self._agreed = [*stock.routes.values(), *([stock.made_share] if stock.process else [])]
        used, ways = [purchases[route.name] for route in stock.routes], range(len(self._agreed))
        fallbacks = [way for way, each in enumerate(used) if each.route.link.fallback]
        self._fallback = fallbacks[0] if fallbacks and len(ways) > 1 else None
        self._routes = list(stock.routes)
        self._capped = [
            way
            for way in ways
            if self._is_capped(way) and self._agreed[way] and way != self._fallback
        ]
        self._overflows = self._fallback is not None and bool(self._capped)
        self.shares = self._agreed
        if self._overflows:
            self.shares = [_flow_share(group, purchase) for purchase in used]
            self.shares += [max(round(1 - sum(self.shares), 12), 0)] * (len(ways) - len(used))
        is_told = any(each.connection.carries_signals for each in used)
        relay = relay_of(group, group.views[-1]) if is_told else None
        self.ways: list[tuple[Purchase, Part]] = [
            (each, each.join(group, way, self.shares[way], partial(self.terms, way), relay))
            for way, each in enumerate(used)
        ]
        self.is_plain = len(ways) == 1 and used[0].is_plain
        self.is_limited = any(r.link.capacity for r in stock.routes)
        self.news_days = {max(day, 1) for r in stock.routes for day in r.container.news_days}
        self.allotted = np.zeros((len(ways), *group.position.shape)) if len(ways) > 1 else None
        self._inflation = stock.settings.order_inflation
        for way, purchase in enumerate(used):
            if self._inflation or self._fallback is not None:
                purchase.track_arrears()
            if len(ways) > 1:
                purchase.on_order.append(partial(self._count, way))
        if len(ways) == 1:
            group.supply_terms.capacity = self._capacity_of(0)
        elif self._overflows:
            group.supply_terms.overflow = self._overflow()

    def terms(self, way: int, today: int) -> LinkTerms:
        """What the way at that place does to the group's orders, as known today."""
        sizes = self._least_orders(today)
        lumps = tabulate(
            lambda day: split_lump(way, self._agreed, [each(day) for each in sizes]),
            min((each.first for each in sizes if each.steady_from), default=0),
            max(each.steady_from for each in sizes),
        )
        takes_overflow = self._overflows and way == self._fallback
        return LinkTerms(self.shares[way], lumps, self._shipping(way, today), takes_overflow)

    def _is_capped(self, way: int) -> bool:
        return bool(self._routes[way].link.capacity)

    def _capacity_of(self, way: int) -> int | None:
        return _capacity_for(*self.ways[way])

    def _least_orders(self, today: int) -> list[Daily[int]]:
        courses = ((route, route.container.course(today)) for route in self._routes)
        return [each._replace(values=tuple(map(r.least, each.values))) for r, each in courses]

    def _shipping(self, way: int, today: int) -> Shipping:
        return self._routes[way].shipping(today)

    def prepare(self, day: int) -> None:
        """Bring the group up to today, so that its policy can be asked."""
        group = self.group
        group.open(day)
        if day == 1:
            self._open()
        if self._inflation and not self.is_delegated:
            # A rationed customer stops counting on part of what is overdue, and orders it again.
            overdue: Any = sum(self._arrears(day, *way) for way in self.ways)
            group.discount(np.floor(self._inflation * overdue))
        elif group.open_orders:
            group.discount(None)

    def decide(self, day: int) -> None:
        """Find today's need, and add each supplier's portion to the order on its link."""
        need = None if self.is_delegated else self.group.need()
        if need is None:
            return
        if self.allotted is None:
            purchase, part = self.ways[0]
            purchase.draft(need if part.to_link.is_same else part.to_link(need))
            return
        for way, portion in enumerate(divide(need, self._agreed, self.allotted)):
            self._draft(day, way, portion)

    def _draft(self, day: int, way: int, portion: Quantities) -> None:
        purchase, part = self.ways[way]
        if self._fallback not in (None, way):
            diverted = portion * (self._arrears(day, purchase, part) > 0)
            self._divert(way, diverted)
            portion = portion - diverted
        purchase.draft(part.to_link(portion))

    def plan(self, review: int, need: Quantities, allotted: Any) -> tuple[Quantities, Any]:
        if allotted is None:
            return self._planned(0, review, need)[0][None], None
        portions, handed = divide(need, self._agreed, allotted), np.zeros_like(allotted)
        for way in sorted(range(len(portions)), key=lambda way: way == self._fallback):
            portions[way], cut = self._planned(way, review, portions[way] - handed[way])
            if self._fallback not in (None, way):
                handed[way] += cut
                handed[self._fallback] -= cut
        return portions, allotted + portions + handed

    def _planned(self, way: int, review: int, need: Quantities) -> tuple[Quantities, Any]:
        """The order and what is cut from it. Another group may leave more of a shared capacity."""
        purchase, part = self.ways[way]
        if purchase.is_plain:
            return need, 0.0
        capacity = purchase.route.link.capacity
        if len(purchase.parts) > 1:
            capacity = None if self._fallback in (None, way) else _capacity_for(purchase, part)
        container = purchase.route.container.on(review, self.group.day)
        order, cut = purchase.fitted(review, part.to_link(need), container, capacity)
        return part.to_group(order), part.to_group(cut)

    def _count(self, way: int, order: Quantities, cut: Quantities) -> None:
        to_group = self.ways[way][1].to_group
        self._allot(way, to_group(order))
        if way in self._capped and self._overflows:
            self._divert(way, to_group(cut))

    def _divert(self, way: int, quantities: Quantities) -> None:
        """It still counts as that supplier's, which is not to make up for it later."""
        assert self._fallback is not None
        purchase, part = self.ways[self._fallback]
        if self.group.supply_terms.timing.is_review(self.group.day):
            purchase.draft(part.to_link(quantities))
            self._allot(way, quantities)
            self._allot(self._fallback, -quantities)

    def _allot(self, way: int, quantities: Quantities) -> None:
        assert self.allotted is not None
        self.allotted = self.allotted.copy()  # planned orders keep the earlier one
        self.allotted[way] += quantities

    @staticmethod
    def _arrears(day: int, purchase: Purchase, part: Part) -> Quantities:
        return part.to_group(purchase.track_arrears().on(day))

    def _overflow(self) -> Overflow | None:
        """Where several links have a capacity, all are taken to be as tight as the tightest."""
        assert self._fallback is not None
        capacities = {way: self._capacity_of(way) for way in self._capped}
        limits = [size / self._agreed[way] for way, size in capacities.items() if size is not None]
        share = sum(self._agreed[way] for way in self._capped)
        route = self.ways[self._fallback][0].route
        return Overflow(route, int(min(limits) + 1e-6), share) if limits else None

    def _open(self) -> None:
        for purchase, _ in self.ways:
            purchase.send_unshipped()
        allotted = np.zeros((len(self._agreed), *self.group.position.shape))
        for review, quantities in open_stocks(self.group).items():
            portions = divide(
                quantities, self.shares if self.group.stocks[0].process else self._agreed, allotted
            )
            allotted += portions
            for way, portion in enumerate(portions):
                self._preload(way, review, portion)

    def _preload(self, way: int, review: int, portion: Quantities) -> None:
        purchase, part = self.ways[way]
        purchase.preload(review, part.to_link(portion))


def _flow_share(group: StockGroup, purchase: Purchase) -> float:
    """The link's part of the group's usual flow."""
    flows = dict(zip(purchase.items, purchase.connection.usual, strict=True))
    total = sum(each.mean for each in group.outlook.usual)
    if not total:
        return group.stocks[0].routes[purchase.route]
    return round(sum(flows[item] for item in group.items) / total, 12)


def _capacity_for(purchase: Purchase, part: Part) -> int | None:
    """The group's part of the link's capacity, by its part of the usual flow."""
    link, usual = purchase.route.link, purchase.connection.usual
    if link.capacity is None or not sum(usual):
        return None
    own = sum(usual[row] for _, row in part.to_link.pairs)
    return int((link.capacity - link.capacity % link.container) * own / sum(usual) + 1e-6)
