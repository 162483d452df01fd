"""What lines and plants have in common: stocks, suppliers, and end demand to serve."""

from collections.abc import Sequence
from typing import NamedTuple

import mesa

from ..network.fields import Quantities
from ..network.graph import Usual
from ..network.randomness import Streams
from ..network.sources import Outlet, Station
from ..network.stocks import Stock
from ..protocols.connection import Connection
from ..protocols.messages import Estimate
from .books import Books
from .demand.counter import Counter
from .demand.monitor import Monitor
from .demand.outlook import Outlook
from .rules.policies import Planner
from .signals.disclosure import Disclosure
from .stocks.grouping import bought_groups, made_levels
from .stocks.replenishment import Replenishment
from .supply.dispatch import Claim, Dispatch
from .supply.purchase import Purchase
from .supply.sourcing import Sourcing


class Premises(NamedTuple):
    """All that a site is given. It holds nothing of any other site."""

    name: str
    stocks: Sequence[Stock]
    usual: dict[str, Usual]
    suppliers: Sequence[Connection]
    books: Books
    streams: Streams


class Site(mesa.Agent):
    """`items` names the rows of `books`, where a site's state can be read at any time."""

    def __init__(self, model: mesa.Model, premises: Premises, outlooks: int = 1) -> None:
        super().__init__(model)
        self.name, self.books = premises.name, premises.books
        self.stocks: list[Stock] = []
        self.groups: list[Replenishment] = []
        self._estimates: list[dict[str, Estimate]] = [{} for _ in range(outlooks)]
        self.made = [
            [self._group(stocks, premises) for stocks in level]
            for level in made_levels(premises.stocks)
        ]
        bought = [self._group(stocks, premises) for stocks in bought_groups(premises.stocks)]
        self.items = [stock.item for stock in self.stocks]
        self._group_of = {item: group for group in self.groups for item in group.items}

        # A fallback orders last, once it is known what the others could not take.
        suppliers = sorted(premises.suppliers, key=lambda each: each.route.link.fallback)
        self.purchases = [
            Purchase(each, self.books_of(each.route.link.items), premises.streams)
            for each in suppliers
        ]
        by_link = {purchase.route.name: purchase for purchase in self.purchases}
        self.sourcings = [Sourcing(group, by_link) for group in bought]
        for purchase in self.purchases:
            purchase.load_in_transit()
        self.disclosures = [Disclosure(p) for p in self.purchases if p.connection.carries_signals]
        self.monitors: list[Monitor] = []
        self.claims: list[Claim] = []
        self.counters: list[Counter] = []
        self.dispatch: Dispatch | None = None
        self.working: Quantities | None = None

    def books_of(self, items: Sequence[str]) -> Books:
        return self.books.select(items, self.items)

    def outlooks_of(self, items: Sequence[str]) -> list[list[Outlook]]:
        """The outlooks that the items belong to, for each of the site's views."""
        groups = dict.fromkeys(self._group_of[item] for item in items)
        return [[group.outlooks[view] for group in groups] for view in range(len(self._estimates))]

    def open_counter(
        self,
        name: str,
        customer: str,
        source: Station | Outlet,
        priority: int = 1,
        is_watched: bool = False,
    ) -> Counter:
        items, law = source.items, source.first_law
        claim = Claim(customer, items, self.books_of(items), law.means, priority, is_end=True)
        self.claims.append(claim)
        stocks = [self.stocks[self.items.index(item)] for item in items]
        outlooks = self.outlooks_of(items)
        self.counters.append(Counter(name, claim, stocks, outlooks, source, is_watched))
        return self.counters[-1]

    def settle(self) -> None:
        """Called once, when all the site's customers are known."""
        if self.claims:
            self.dispatch = Dispatch(self.books, self.stocks, self.claims)
        for group in self.groups:
            if isinstance(group.policy, Planner):
                group.policy.start(group, self.groups)

    def decide(self) -> None:
        day = self.model.day
        for sourcing in self.sourcings:
            sourcing.decide(day)
        for purchase in self.purchases:
            purchase.place(day)
        for disclosure in self.disclosures:
            disclosure.send(day)

    def move(self) -> None:
        for purchase in self.purchases:
            purchase.receive(self.model.day)

    def consume(self) -> None:
        assert self.dispatch
        self.dispatch.serve(self.model.day, self.working, is_evening=True)

    def _group(self, stocks: Sequence[Stock], premises: Premises) -> Replenishment:
        books = self.books.part(len(self.stocks), len(stocks))
        usual = [premises.usual[stock.item] for stock in stocks]
        self.stocks += stocks
        self.groups.append(Replenishment(stocks, usual, books, self._estimates))
        return self.groups[-1]
