"""The plant: a site that sells, and may make what it sells."""

from collections.abc import Sequence

import mesa

from ..network.graph.disruptions import Disruptions
from ..network.scenario import keys
from ..network.timeline import Timeline
from ..protocols.connection import Connection
from .demand.account import Account
from .demand.claim import Claim
from .site import Site, SiteInputs
from .stocks.group import StockGroup
from .supply.limits import plans_for_production
from .supply.production import Production
from .supply.sale import Sale
from .supply.workshop import Workshop


class Plant(Site):
    """A factory, warehouse or shop: it serves other sites and markets from its stocks.

    Subclass it to override the hooks of `SiteHooks`, `setup` or `step`.
    """

    def __init__(
        self,
        model: mesa.Model,
        site_inputs: SiteInputs,
        plant: keys.Plant,
        customers: Sequence[Connection],
        disruptions: Sequence[keys.Disruption],
        capacity: Timeline[float] | None = None,
    ) -> None:
        heeded = [plant.cooperation.heeds and c.route.cooperation.heeds for c in customers]
        super().__init__(model, site_inputs, views=1 if all(heeded) else 2)
        where = f"plants.{self.name}"
        self._disruptions = (
            Disruptions(where, disruptions, self.items, site_inputs.streams)
            if disruptions
            else None
        )
        self.sales = [self._sale(*pair) for pair in zip(customers, heeded, strict=True)]
        levels = [[self._production(group) for group in level] for level in self._made]
        self.productions = [production for level in levels for production in level]
        plans = list(plans_for_production(levels, capacity)) if capacity else [None] * len(levels)
        for plan, level in zip(plans, levels, strict=True):
            self._deciders += [plan] if plan else []
            self._deciders += [self._made_or_bought.get(each.group, each) for each in level]
        course = capacity.course() if capacity else None
        self.workshop = Workshop(levels[::-1], self.books, self.items, course, plans[::-1])
        self._cancelling: list[Sale] = []

    def settle(self) -> None:
        super().settle()
        self._cancelling = [s for s in self.sales if self.dispatch and self.dispatch.loses(s.claim)]

    def _work(self, day: int) -> None:
        if self._disruptions:
            self.working = self._disruptions.working(day)
        if not self.is_open:
            for sale in self.sales:
                sale.rest(day)
            return
        if self.productions:
            self.workshop.work(day, self.working)
        if self.sales and (dispatch := self.dispatch):
            served = dispatch.serve(day, self.working, False)
            for sale in self.sales:
                sale.ship(day, served)
            for sale in self._cancelling:
                assert dispatch.lost is not None
                sale.cancel(day, dispatch.lost)

    def _sale(self, connection: Connection, is_heeded: bool) -> Sale:
        route, usual, link = connection.route, connection.usual, connection.route.link
        claim = Claim(
            link.customer,
            link.items,
            self._books_of(link.items),
            usual,
            link.priority,
            backlog=connection.overdue,
            container=route.container if link.whole_containers else None,
        )
        self.claims.append(claim)
        notice = route.shipping(1).notice(1)
        views = self._outlooks_of(link.items)
        accounts = [Account(link.items, usual, outlooks, notice) for outlooks in views]
        return Sale(connection, claim, accounts, accounts if is_heeded else accounts[1:])

    def _production(self, group: StockGroup) -> Production:
        used = {item for s in group.stocks if s.process for item in s.process.recipe.uses}
        inputs = sorted(used, key=self._row_of.__getitem__)
        sourcing = self._made_or_bought.get(group)
        found = Production(
            group, self._books_of, self._outlooks_of, inputs, self._streams, sourcing
        )
        if sourcing:
            sourcing.production = found
        return found
