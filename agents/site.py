"""What lines and plants have in common: stocks, suppliers, and end demand to serve."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, Protocol

import mesa
import numpy as np

from ..network.calendars import EVERY_DAY, Calendar
from ..network.fields import Quantities
from ..network.graph.network import Usual
from ..network.graph.sources import Outlet, Station
from ..network.graph.stocks import Stock
from ..network.laws.randomness import Streams
from ..protocols.connection import Connection
from ..protocols.messages import Estimate
from .agent import NamedAgent
from .books import Books
from .checks.hooks import checked_order
from .demand.claim import Claim
from .demand.end_demand import EndDemandPoint
from .demand.outlook import Outlook
from .hooks import SiteHooks, overridden
from .rules.policies import Planner
from .stocks.group import StockGroup
from .stocks.grouping import bought_groups, made_levels
from .supply.disclosure import Disclosure
from .supply.dispatch import Dispatch
from .supply.limits import plan_for_link
from .supply.make_or_buy import MakeOrBuy
from .supply.order_days import OrderDaysNotice
from .supply.production import Production
from .supply.purchase import Purchase
from .supply.sale import Sale
from .supply.sourcing import Sourcing

_CLOSED = np.zeros((1, 1))


class SiteInputs(NamedTuple):
    """All that a site is given. It holds nothing of any other site."""

    name: str
    stocks: Sequence[Stock]
    usual: dict[str, Usual]
    suppliers: Sequence[Connection]
    books: Books
    streams: Streams
    calendar: Calendar = EVERY_DAY
    backlogs: Mapping[str, Sequence[int]] = {}  # what it owes each station or market on day 1


class Decider(Protocol):
    """A production, a sourcing, or the plan for a capacity that some of them share."""

    @property
    def group(self) -> StockGroup:
        """The stocks that it is for, or the first of them."""

    def prepare(self, day: int) -> None:
        """Called each morning, once the demand on those stocks is known."""

    def decide(self, day: int) -> None:
        """Called after that: products before their inputs."""


class SignalSender(Protocol):
    """What tells one supplier more than the orders do."""

    def send(self, day: int) -> None:
        """Called each morning, after the order."""


class Site(NamedAgent, SiteHooks):
    """A place that holds stocks, and orders or makes goods to refill them.

    `books` has its state, with a row for each of `items` and a column for each replication.
    `groups` are the same stocks as their policies see them.
    """

    sales: Sequence[Sale] = ()
    productions: Sequence[Production] = ()
    working: Quantities | None = None
    """0 where a disruption has stopped the site today, or in a row for each item, that item."""
    is_open = True
    """Whether today is one of its working days."""
    before_ordering: Callable[[], None] | None = None
    """Called after `read`, when the `first_groups` can be asked for their need."""
    _read_on = 0
    _after_reading: tuple[Callable[[int], None], ...] = ()
    _after_ordering: tuple[Callable[[int], None], ...] = ()
    _after_moving: tuple[Callable[[int], None], ...] = ()

    def __init__(self, model: mesa.Model, site_inputs: SiteInputs, views: int = 1) -> None:
        """A site that passes on signals which it does not heed has two `views` of its demand."""
        super().__init__(model, site_inputs.name, site_inputs.streams)
        self.books, self.calendar = site_inputs.books, site_inputs.calendar
        self._backlogs = site_inputs.backlogs
        self.stocks: list[Stock] = []
        self.groups: list[StockGroup] = []
        self._estimates: list[dict[str, Estimate]] = [{} for _ in range(views)]
        self._made = [
            [self._group(stocks, site_inputs) for stocks in level]
            for level in made_levels(site_inputs.stocks)
        ]
        bought = [self._group(stocks, site_inputs) for stocks in bought_groups(site_inputs.stocks)]
        self.items = [stock.item for stock in self.stocks]
        self._row_of = {item: row for row, item in enumerate(self.items)}
        self._group_of = {item: group for group in self.groups for item in group.items}

        # A fallback orders last, once it is known what the others could not take.
        suppliers = sorted(site_inputs.suppliers, key=lambda each: each.route.link.fallback)
        self.purchases = [
            Purchase(each, self._books_of(each.route.link.items), site_inputs.streams)
            for each in suppliers
        ]
        by_link = {purchase.route.name: purchase for purchase in self.purchases}
        self.sourcings = [Sourcing(group, by_link) for group in bought]
        made = (group for level in self._made for group in level)
        self._made_or_bought = {g: MakeOrBuy(g, by_link) for g in made if g.stocks[0].routes}
        for purchase in self.purchases:
            purchase.load_open_orders()
        self.signal_senders: list[SignalSender] = [
            Disclosure(each, site_inputs.streams)
            for each in self.purchases
            if each.connection.carries_signals
        ]
        self.signal_senders += [
            OrderDaysNotice(each) for each in self.purchases if each.connection.needs_order_days
        ]
        self._deciders: list[Decider] = []
        self.claims: list[Claim] = []
        self.demand_points: list[EndDemandPoint] = []
        self.dispatch: Dispatch | None = None

    def attach(self, hooks: SiteHooks) -> None:
        """Have the site call these hooks too, after those that it has already."""
        self._after_reading += overridden(hooks, "after_reading")
        self._after_ordering += overridden(hooks, "after_ordering")
        self._after_moving += overridden(hooks, "after_moving")
        for adjust in overridden(hooks, "adjust_order"):
            for group in self.groups:
                group.adjustments += (checked_order(adjust, self.name, group),)
                group.is_adjusted = True

    def add_end_demand(
        self, name: str, customer: str, source: Station | Outlet, priority: int = 1
    ) -> EndDemandPoint:
        """Serve a station or a market from the site's stocks."""
        items, law = source.items, source.first_law
        outlooks = self._outlooks_of(items)
        claim = Claim(
            customer,
            items,
            self._books_of(items),
            law.means,
            priority,
            True,
            self._backlogs.get(name, ()),
        )
        self.claims.append(claim)
        stocks = [self.stocks[self._row_of[item]] for item in items]
        self.demand_points.append(
            EndDemandPoint(name, claim, stocks, outlooks, source, self._streams)
        )
        return self.demand_points[-1]

    def settle(self) -> None:
        """Finish building, once all the site's customers and features are known."""
        for demand_point in self.demand_points:
            demand_point.start_forecasts()
        if self.claims:
            self.dispatch = Dispatch(self.books, self.stocks, self.claims, self._streams)
        for group in self.groups:
            if isinstance(group.policy, Planner):
                group.policy.start(group, self.groups)
        plans = filter(None, map(plan_for_link, self.purchases))
        self._deciders += [*plans, *self.sourcings]
        first = set(self.first_groups)
        self._first_deciders = [each for each in self._deciders if each.group in first]
        self._deciders = [each for each in self._deciders if each.group not in first]
        self.attach(self)

    @property
    def first_groups(self) -> Sequence[StockGroup]:
        """Those that need not wait for the site's own launches: all, or else its finished goods."""
        return self._made[0] if any(each.inputs for each in self.productions) else self.groups

    def read(self) -> None:
        """The first part of `decide`: take in the customers' messages. Nothing is ordered yet."""
        day = self._read_on = self.model.day
        if self.calendar.ever_closes:
            self.is_open = self.calendar.is_open(day)
        if self.dispatch and self.dispatch.is_shared:
            self.dispatch.open_day()
        for sale in self.sales:
            sale.read(day)
        for hook in self._after_reading:
            hook(day)
        for decider in self._first_deciders:
            decider.prepare(day)

    def decide(self) -> None:
        """The morning: read the customers' messages, launch, order, and tell the suppliers."""
        day = self.model.day
        if self._read_on != day:
            self.read()
        if self.before_ordering:
            self.before_ordering()
        for decider in self._first_deciders:
            decider.decide(day)
        for decider in self._deciders:
            decider.prepare(day)
            decider.decide(day)
        for purchase in self.purchases:
            purchase.place(day)
        for sender in self.signal_senders:
            sender.send(day)
        for hook in self._after_ordering:
            hook(day)

    def move(self) -> None:
        """The working day: receive, produce and ship."""
        day = self.model.day
        for purchase in self.purchases:
            purchase.receive(day, self.is_open)
        self._work(day)
        for hook in self._after_moving:
            hook(day)

    def consume(self) -> None:
        """The evening: serve end demand from what is on hand."""
        assert self.dispatch
        self.dispatch.serve(self.model.day, self.working if self.is_open else _CLOSED, True)

    def _work(self, day: int) -> None:
        """Produce and ship, if the site does."""

    def _books_of(self, items: Sequence[str]) -> Books:
        return self.books.select([self._row_of[item] for item in items])

    def _outlooks_of(self, items: Sequence[str]) -> list[list[Outlook]]:
        """The outlooks that the items belong to, for each of the site's views."""
        groups = dict.fromkeys(self._group_of[item] for item in items)
        return [[group.outlooks[view] for group in groups] for view in range(len(self._estimates))]

    def _group(self, stocks: Sequence[Stock], site_inputs: SiteInputs) -> StockGroup:
        books = self.books.part(len(self.stocks), len(stocks))
        usual = [site_inputs.usual[stock.item] for stock in stocks]
        self.stocks += stocks
        self.groups.append(StockGroup(stocks, usual, books, self._estimates, site_inputs.streams))
        return self.groups[-1]
