"""Central control: one planner is told everything, and decides every order from echelon stocks."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ....network.errors import InputError
from ....network.fields import Quantities
from ....network.graph.stocks import Stock, StockKey
from ....protocols.channel import Channel
from ....protocols.connection import Connection
from ....protocols.messages import Message, PlanningBom
from ....protocols.schemes import Customer, SharedPlanningBom
from ...placement import Placement, Rows, rows_of
from ...population import Population
from ...rules.building import built
from ...rules.policies import POLICIES, Planner
from ...site import Site
from ...supply.production import Production
from .coordinator import Coordinator
from .directed import Directed, EchelonPlan
from .echelon import Echelon, Use
from .scheme import Coordinated, open_channel

PLANNER = "(planner)"


class Central(Coordinated):
    """One planner controls the echelon stocks, in place of every site's own policy."""

    name = "central"
    _is_network_wide = _tells_order_days = True
    _includes = ()

    def signals(self, customer: Customer) -> Iterator[Message]:
        """Suppliers open with the right pipeline by these, and keep track of their lags."""
        if customer.day == 1:
            yield from SharedPlanningBom().signals(customer)
        elif requirements := customer.requirements():
            yield PlanningBom(requirements)

    def _stock_as_run(self, stock: Stock) -> Stock:
        policy = built(POLICIES, stock.settings.policy, stock.where("policy"))
        if isinstance(policy, Planner) and policy.has_own_costs:
            raise InputError(
                stock.where("policy"),
                '"central" would replace this tactical plan, and its wages and other costs would '
                "vanish from the comparison. Leave out that scheme, or give another policy.",
            )
        for route in stock.routes:
            if route.link.constant_size:
                raise InputError(
                    f"links.{route.name}.constant_size",
                    'cannot be kept under "central", whose planner sizes each order. Remove it.',
                )
        plain = {"policy": "cover", "order_inflation": 0, "tolerated_risk": None, "margin": None}
        return replace(stock, settings=stock.settings.model_copy(update=plain))

    @classmethod
    def arrange(cls, population: Population, connections: Sequence[Connection]) -> None:
        if not isinstance(population.scheme, cls):
            raise InputError(
                f"links.{connections[0].route.name}.sharing",
                '"central" controls the whole network, not one link. Give it as run.sharing.',
            )
        CentralPlanner(population)


@dataclass(frozen=True, slots=True)
class Positions(Message):
    """A site's daily report to the central planner: the position of each of its stocks."""

    position: Quantities
    not_yet_due: tuple[tuple[str, Quantities], ...]  # orders by supplier, and its own launches
    widening: Quantities | None = None  # by how much its forecasts of end demand understate the sd

    def content(self, items: Sequence[str], column: int) -> dict[str, Any]:
        shown = Message.content(self, items, column)
        if self.widening is None:
            del shown["widening"]
        return {**shown, "not_yet_due": dict(shown["not_yet_due"])}


@dataclass(frozen=True, slots=True)
class Opening(Message):
    """The safety stock with which each stock is to begin, and which it keeps on the first day."""

    safety_stock: Quantities


@dataclass(frozen=True, slots=True)
class Instruction(Message):
    """The planner's daily reply to a site: what each stock is to order, and its echelon level.

    The quantities for a stock that is not reviewed today are 0, and its level is the last.
    """

    quantities: Quantities
    echelon_level: Quantities


class PlannerContact:
    """A site's end of its channel to the planner: reports positions, and takes instructions."""

    def __init__(
        self,
        site: Site,
        channel: Channel,
        plans_of: Callable[[str, Sequence[str]], list[EchelonPlan]],
    ) -> None:
        self._site, self._channel = site, channel
        self._waiting = [
            (purchase, Placement(purchase.items, site.items))
            for purchase in site.purchases
            if purchase.route.link.supplier
            and (purchase.route.wait or purchase.keeps_recent or purchase.route.link.unshipped)
        ]
        for purchase, _ in self._waiting:
            purchase.keeps_recent = True
        self._announcing: list[tuple[Production, Any]] = [
            (production, Placement(production.inputs, site.items))
            for production in site.productions
            if production.inputs and production.process.recipe.notice
        ]
        self._policies: list[tuple[Directed, Rows]] = []
        for group in site.groups:
            policy = group.policy = Directed()
            group.echelon_plans = partial(plans_of, site.name, group.items)
            self._policies.append((policy, rows_of([site.items.index(i) for i in group.items])))

    def report(self, day: int) -> None:
        """Send the planner this morning's positions, and the orders that are not yet due."""
        orders = tuple(
            (
                purchase.connection.channel.supplier,
                place(purchase.not_yet_due(day)),
            )
            for purchase, place in self._waiting
        )
        orders += tuple(
            (self._site.name, place(sum(production.announced.values())))
            for production, place in self._announcing
            if production.announced
        )
        position = self._site.books.position.copy()
        for group, (_, rows) in zip(self._site.groups, self._policies, strict=True):
            position[rows] -= group.added_cover
            if group.open_orders and 1 < day <= group.open_orders.last_day:
                review = group.supply_terms.timing.next_review(day)
                position[rows] -= group.open_orders.too_late(review)
        self._channel.signal(day, Positions(position, orders, self._widening()))

    def _widening(self) -> Quantities | None:
        found = None
        for group, (_, rows) in zip(self._site.groups, self._policies, strict=True):
            if (
                group.outlook.is_end_demand_guessed
                and group.stocks[0].settings.sizing == "observed"
            ):
                found = np.ones_like(self._site.books.position) if found is None else found
                found[rows] = group.targets.widening()
        return found

    def listen(self) -> None:
        """Pass the planner's reply to the site's stocks."""
        told: Any = self._channel.replies.pop()
        for policy, rows in self._policies:
            if isinstance(told, Opening):
                policy.safety_stock = told.safety_stock[rows]
            else:
                policy.quantities = told.quantities[rows]


class CentralPlanner(Coordinator):
    """The agent that decides every order and launch in the network, from echelon positions."""

    def __init__(self, population: Population) -> None:
        sites = [site for site in population.sites.values() if site.items]
        super().__init__(population, PLANNER, sites, is_told_all=True)
        self._site_channels = {
            site.name: open_channel(population, site.name, PLANNER, site.items) for site in sites
        }
        self._contacts = [
            PlannerContact(site, self._site_channels[site.name], self._plans_of) for site in sites
        ]
        self._echelons: dict[StockKey, Echelon] = {}
        self._levels: dict[StockKey, Any] = {}

    def coordinate(self) -> None:
        """Read the sites' reports, and tell each what to order today."""
        day = self.model.day
        if self.read(day):
            self._build_echelons(day)
        for contact in self._contacts:
            contact.report(day)
        positions: dict[Echelon, Quantities] = {}
        widenings: dict[Echelon, Quantities] = {}
        not_yet_due: dict[StockKey, Quantities] = {}
        for site, channel in self._site_channels.items():
            (report,) = channel.signals(day)
            assert isinstance(report, Positions)
            if day == 1:
                safety = [[self._echelons[site, item].local_safety(day)] for item in channel.items]
                channel.reply(day, Opening(np.array(safety)))
                continue
            for supplier, quantities in report.not_yet_due:
                for item, held in zip(channel.items, quantities, strict=True):
                    not_yet_due[supplier, item] = not_yet_due.get((supplier, item), 0.0) + held
            orders, levels = np.zeros((2, *report.position.shape))
            for row, item in enumerate(channel.items):
                key, echelon = (site, item), self._echelons[site, item]
                # A user's position counts its orders from the day on which it places them.
                position = report.position[row] - not_yet_due.get(key, 0.0)
                for use in echelon.uses:
                    position = position + use.weight * positions[use.user]
                positions[echelon] = position
                # An echelon errs as much as the worst of the forecasts that it rests on.
                worst = [widenings[use.user] for use in echelon.uses if use.user in widenings]
                if report.widening is not None and echelon.ends:
                    worst.append(report.widening[row])
                if worst:
                    widenings[echelon] = np.max(worst, axis=0)
                if echelon.timing.is_review(day):
                    self._levels[key] = echelon.level(day, self.estimates, widenings.get(echelon))
                    orders[row : row + 1] = np.maximum(self._levels[key] - position, 0)
                levels[row : row + 1] = self._levels.get(key, 0)
            channel.reply(day, Instruction(orders, levels))
        for contact in self._contacts:
            contact.listen()

    def _plans_of(self, site: str, items: Sequence[str]) -> list[EchelonPlan]:
        return [self._echelons[site, item].shown(self.model.day, self.estimates) for item in items]

    def _build_echelons(self, day: int) -> None:
        """Join the sites' profiles into echelons, and size them."""
        rows, profiles = self.rows(), self.profiles
        echelons = self._echelons = {
            (site, item): Echelon(stage, row, rows)
            for site, profile in profiles.items()
            for stage in profile.stages
            for row, item in enumerate(stage.items)
        }
        for site, profile in profiles.items():
            for name, items in profile.ends.items():
                for item, requirement in zip(
                    items, self.demand_records[name].requirements, strict=True
                ):
                    echelons[site, item].ends += requirement.terms
            for stage in profile.stages:
                for row, item in enumerate(stage.items):
                    user = echelons[site, item]
                    feeds = []
                    if made := stage.launches:
                        odd, ages = (
                            max(stage.least_launch - 1, *made.lumps.values),
                            made.shipping.ages,
                        )
                        feeds = [
                            ((site, part), Use(user, units, made.share, ages, units * odd, True))
                            for part, units in stage.uses[row].items()
                        ]
                    for supply in stage.supplies:
                        share, lumps, shipping, _ = supply.terms
                        if share and (key := (supply.supplier, item)) in echelons:
                            use = Use(user, 1, share, shipping.ages, max(lumps.values))
                            feeds.append((key, use))
                    for key, use in feeds:
                        echelons[key].feed(use)
        for echelon in echelons.values():
            echelon.settle(day)
        for echelon in reversed(echelons.values()):
            for use in echelon.uses:
                use.user.behind = max(use.user.behind, echelon.behind + echelon.faces_unknown)
        for echelon in echelons.values():
            echelon.size()
        for echelon in reversed(echelons.values()):
            echelon.restrain_users()
