"""Vendor-managed inventory: the customer reports, and the supplier decides the deliveries."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ....network.errors import InputError
from ....network.fields import ROUNDING, Quantities
from ....network.laws.randomness import Streams
from ....protocols.connection import Connection
from ....protocols.messages import Delivery, Message, Schedule, by_day
from ...population import Population
from ...rules.policies import Planner
from ...rules.supply.containers import round_to_lots, within_capacity
from ...site import Site
from ...stocks.group import whole_order
from ...supply.purchase import Purchase
from .delivery_outlook import DeliveryOutlook
from .scheme import Coordinated, sale_of
from .stock_report import ReportedStock, StockReport, StockReporter


class VendorManaged(Coordinated):
    """The supplier refills its customer's stock, and forecasts from the customer's consumption."""

    name = "vmi"

    @classmethod
    def arrange(cls, population: Population, connections: Sequence[Connection]) -> None:
        for connection in connections:
            route = connection.route
            if not (route.link.supplier and route.cooperation.relays):
                continue
            customer = population.sites[route.link.customer]
            purchase = next(each for each in customer.purchases if each.connection is connection)
            if obstacle := next(_obstacles(purchase), None):
                raise InputError(
                    f"links.{route.name}",
                    f'cannot be under "vmi", because {obstacle}. '
                    'Give this link a `sharing` of its own, such as "demand".',
                )
            for sourcing in customer.sourcings:
                sourcing.is_delegated |= sourcing.ways[0][0] is purchase
            customer.signal_senders.append(StockReporter(purchase))
            sale_of(population, connection).filter_signals = Vendor(
                purchase, population.sites[route.link.supplier], population.streams
            ).decide


def _obstacles(purchase: Purchase) -> Iterator[str]:
    if purchase.route.link.constant_size:
        yield "deliveries of a constant size are filled from the customer's own schedule"
    for group, *_ in purchase.parts:
        if len(group.supply.shares) > 1:
            yield f'"{group.items[0]}" has several suppliers, and only one can manage it'
        if group.stocks[0].settings.first_orders:
            yield f'the `first_orders` of "{group.items[0]}" are its customer\'s decisions'
        if isinstance(group.policy, Planner):
            yield f'the policy "{group.policy.name}" makes plans that only "{group.site}" can make'


class Vendor:
    """The supplier's end of a link under VMI: applies the customer's policy to its reports.

    It brings an old report up to date with its own deliveries and the consumption expected since.
    """

    def __init__(self, purchase: Purchase, supplier: Site, streams: Streams) -> None:
        """`purchase` stands for the contract: it is read here, and never again."""
        self._route = purchase.route
        self._channel, self._nothing = purchase.connection.channel, purchase.nothing
        self._agreed = [(part.group.policy, part.to_link, part.to_group) for part in purchase.parts]
        self._report: StockReport | None = None
        self._decided: dict[int, Quantities] = {}
        self._leaving: list[tuple[int, Quantities]] = []
        usual = {
            item: moments
            for group, *_ in purchase.parts
            for item, moments in zip(group.items, group.outlook.usual, strict=True)
        }
        self._outlook = DeliveryOutlook(
            purchase.connection,
            [supplier.stocks[supplier.items.index(item)] for item in purchase.items],
            [usual[item] for item in purchase.items],
            streams,
        )

    def decide(self, day: int, signals: Sequence[Message]) -> list[Message]:
        """Send today's delivery, and say what the supplier's own stocks should expect."""
        reported, earlier = [], dict(self._decided)
        for message in signals:
            assert isinstance(message, StockReport)
            self._report, pairs = message, zip(message.stocks, self._agreed, strict=True)
            used = sum((to_link(stock.demand) for stock, (_, to_link, _) in pairs), self._nothing)
            reported.append((message.day, used))
            self._leaving += message.placed
        stocks = self._brought_up_to(day)
        delivery, shipping = self._delivery(day, stocks), self._route.shipping(day)
        if delivery is not None:
            due = shipping.day(day)
            self._decided[day] = delivery
            self._channel.order(day, due, delivery, is_message=False)
            self._channel.reply(day, Delivery(due, delivery))
            self._leaving.append((due, delivery))
        if any(stock.is_dated for stock in stocks):
            self._leaving.clear()
            return self._outlook.by_order_days(stocks, [used for _, used in reported])
        for past, used in reported:
            self._outlook.observe(past, used, (earlier | self._decided).get(past, self._nothing))
        # A day's shipment is fixed once no later delivery can join it.
        placed = by_day(entry for entry in self._leaving if entry[0] < shipping.day(day + 1))
        self._leaving = [entry for entry in self._leaving if entry[0] >= shipping.day(day + 1)]
        timings = {item: stock.timing for stock in stocks for item in stock.items}
        return [
            *self._outlook.news(day, [timings[item] for item in self._route.link.items]),
            Schedule((*self._pending(day, stocks, delivery), *self._leaving), placed, whole=True),
        ]

    def _brought_up_to(self, day: int) -> list[ReportedStock]:
        report = self._report
        assert report, "the first morning's signals always arrive"
        self._decided = {d: q for d, q in self._decided.items() if d >= report.day}
        if report.day == day:
            return list(report.stocks)
        stocks, sent = [], sum(self._decided.values(), self._nothing)
        for stock, (_, _, to_group) in zip(report.stocks, self._agreed, strict=True):
            used = np.rint(stock.expected(day - report.day))
            stocks.append(replace(stock, day=day, position=stock.position + to_group(sent) - used))
        return stocks

    def _delivery(self, day: int, stocks: Sequence[ReportedStock]) -> Quantities | None:
        """In whole containers and within the capacity, or None between reviews."""
        if not any(stock.timing.is_review(day) for stock in stocks):
            return None
        need = slack = self._nothing
        for stock, (policy, to_link, _) in zip(stocks, self._agreed, strict=True):
            slack = slack + to_link(stock.slack)
            if stock.timing.is_review(day):
                need = need + to_link(whole_order(policy.order(stock), stock.ended, stock.position))
        container, capacity = self._route.container.on(day), self._route.link.capacity
        least = self._route.least(container)
        need = round_to_lots(need, container, least, slack)
        return within_capacity(need, container, least, capacity, day) if capacity else need

    def _pending(
        self, day: int, stocks: Sequence[ReportedStock], delivery: Quantities | None
    ) -> tuple[tuple[int, Quantities], ...]:
        """What each stock still lacks of its target, which a later delivery will bring."""
        pending = []
        for stock, (policy, to_link, to_group) in zip(stocks, self._agreed, strict=True):
            position = stock.position if delivery is None else stock.position + to_group(delivery)
            lacking = np.ceil(policy.target(stock) - position - ROUNDING).clip(0)
            lacking = lacking if stock.ended is None else lacking * ~stock.ended
            due = self._route.shipping(day).day(stock.timing.next_review(day + 1))
            pending.append((due, to_link(lacking)))
        return tuple(pending)
