"""The plant: a site that sells, and may make what it sells."""

from collections.abc import Sequence

import mesa

from ..network import scenario
from ..network.outages import Outages
from ..protocols.connection import Connection
from .demand.account import Account
from .demand.obsolescence import Obsolescence
from .demand.order_monitor import OrderMonitor
from .market import Market
from .site import Premises, Site
from .stocks.replenishment import Replenishment
from .supply.dispatch import Claim
from .supply.production import Production
from .supply.sale import Sale
from .supply.workshop import Workshop


class Plant(Site):
    """A plant that makes nothing is a distributor."""

    def __init__(
        self,
        model: mesa.Model,
        premises: Premises,
        plant: scenario.Plant,
        customers: Sequence[Connection],
        disruptions: Sequence[scenario.Disruption],
    ) -> None:
        heeded = [plant.cooperation.heeds and c.route.cooperation.heeds for c in customers]
        super().__init__(model, premises, outlooks=1 if all(heeded) else 2)
        streams = premises.streams
        self._outages = (
            Outages(f"plants.{self.name}", disruptions, streams) if disruptions else None
        )
        self.sales = [self._sale(*pair) for pair in zip(customers, heeded, strict=True)]
        levels = [[self._production(group, premises) for group in level] for level in self.made]
        self.productions = [production for level in levels for production in level]
        self.workshop = Workshop(levels[::-1], self.books, self.items, plant.capacity)
        self._cancelled: list[Sale] = []
        self.obsolescence: Obsolescence | None = None
        self._monitor = None
        if plant.detection:
            accounts = [sale.accounts[0] for sale in self.sales]
            self._monitor = OrderMonitor(self.name, plant.detection, accounts, self.groups)
            self.monitors.append(self._monitor)

    def prepare_for_run_outs(self, markets: Sequence[Market]) -> None:
        self.obsolescence = Obsolescence(self, self.sales, markets)

    def settle(self) -> None:
        super().settle()
        self._cancelled = [s for s in self.sales if self.dispatch and self.dispatch.loses(s.claim)]

    def decide(self) -> None:
        day = self.model.day
        if self.dispatch:
            self.dispatch.open_day()
        for sale in self.sales:
            sale.read(day)
        if self._monitor:
            self._monitor.read(day)
        if self.obsolescence:
            self.obsolescence.read()
        for production in self.productions:
            production.decide(day)
        super().decide()
        if self.obsolescence:
            self.obsolescence.tell(day)

    def move(self) -> None:
        super().move()
        day = self.model.day
        if self._outages:
            self.working = self._outages.working(day)
        self.workshop.work(day, self.working)
        if self.sales and self.dispatch:
            served = self.dispatch.serve(day, self.working, is_evening=False)
            for sale in self.sales:
                sale.ship(day, served)
            for sale in self._cancelled:
                assert self.dispatch.lost is not None
                sale.cancel(day, self.dispatch.lost)
        if self.obsolescence:
            self.obsolescence.write_off()

    def _sale(self, connection: Connection, is_heeded: bool) -> Sale:
        route, usual = connection.route, connection.usual
        items = route.link.items
        claim = Claim(route.link.customer, items, self.books_of(items), usual, route.link.priority)
        self.claims.append(claim)
        notice = route.shipping(1).notice(1)
        accounts = [Account(items, usual, each, notice) for each in self.outlooks_of(items)]
        return Sale(connection, claim, accounts, accounts if is_heeded else accounts[1:])

    def _production(self, group: Replenishment, premises: Premises) -> Production:
        used = {item for s in group.stocks if s.process for item in s.process.recipe.uses}
        inputs = [item for item in self.items if item in used]
        return Production(group, self.books_of, self.outlooks_of, inputs, premises.streams)
