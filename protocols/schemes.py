"""Sharing schemes: what a customer tells its supplier, beside its firm orders."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Protocol

from ..network.catalogue import Catalogue, Named
from ..network.fields import Quantities
from ..network.graph.stocks import Stock
from ..network.laws.draws import KeyedDraws
from .messages import EndDemand, Estimate, FirmHorizon, Message, PlanningBom, Schedule
from .requirements import Requirement
from .run_out import RunOutForecast

SCHEMES = Catalogue("sharing scheme", "scheme")


class Customer(Protocol):
    """What a customer can tell of one link, after this morning's order. Rows are its items."""

    day: int
    items: Sequence[str]

    @property
    def on_hand(self) -> Quantities:
        """What it physically has in stock."""

    @property
    def position(self) -> Quantities:
        """On hand, plus all that is ordered and not yet there, minus all that is owed."""

    def consumption(self) -> Quantities | None:
        """The latest day's demand on its own stocks, if there has been one."""

    def end_demand(self) -> Quantities | None:
        """Yesterday's end demand exploded to these items, if it knows it."""

    def schedule(self) -> Schedule | None:
        """What has become firm of its future orders since yesterday, if anything."""

    def requirements(self) -> tuple[Requirement, ...] | None:
        """Its future orders in terms of end demand, on the days when that has changed."""

    def estimates(self) -> Iterable[Estimate]:
        """Today's estimates of the sources that its requirements name."""

    def forecast(self, period: int, horizon: int) -> RunOutForecast | None:
        """Its call-offs over `horizon` periods, on each period's first day. Ask every day."""


class Scheme(Named):
    """The base of sharing schemes, which choose what a customer tells its supplier.

    Each link has a copy of its own, so a scheme may keep state.
    """

    catalogue = SCHEMES
    draws: KeyedDraws
    _tells_only_news = False  # whether it is silent while the schedule and its laws stand
    _tells_order_days = False  # whether its own signals say what closed days do to the orders
    _is_network_wide = False  # whether it also replaces the links' own `sharing`
    _includes: tuple[str, ...] = ("orders",)  # what is left where a supplier ignores some of it

    def signals(self, customer: Customer) -> Iterable[Message]:
        """The messages to send this morning."""
        return ()

    def _stock_as_run(self, stock: Stock) -> Stock:
        """A stock with the settings that it has when this is the whole network's scheme."""
        return stock


class Orders(Scheme):
    """Nothing but firm orders."""

    name = "orders"
    _includes = ()


class SharedDemand(Scheme):
    """End demand once it has happened, exploded through the BOM."""

    name = "demand"

    def signals(self, customer: Customer) -> Iterator[Message]:
        if (quantities := customer.end_demand()) is not None:
            yield EndDemand(quantities)


class SharedSchedule(Scheme):
    """The customer's firm future requirements."""

    name = "schedule"
    _tells_only_news = _tells_order_days = True

    def signals(self, customer: Customer) -> Iterator[Message]:
        if requirements := customer.requirements():
            yield FirmHorizon(tuple(requirement.concealed() for requirement in requirements))
        if schedule := customer.schedule():
            yield schedule


class SharedPlanningBom(Scheme):
    """The schedule, and beyond it the volume and mix, exploded and shifted by the lags."""

    name = "planning-bom"
    _includes: tuple[str, ...] = ("planning-bom-no-lag", "schedule", "orders")
    _tells_only_news = _tells_order_days = True

    def signals(self, customer: Customer) -> Iterator[Message]:
        if requirements := customer.requirements():
            yield PlanningBom(tuple(map(self.as_told, requirements)))
        if schedule := customer.schedule():
            yield schedule
        yield from customer.estimates()

    def as_told(self, requirement: Requirement) -> Requirement:
        """A requirement as the supplier is to hear it. Override this to withhold a part."""
        return requirement


class PlanningBomWithoutLags(SharedPlanningBom):
    """The schedule, and beyond it the volume and mix, exploded but not shifted."""

    name = "planning-bom-no-lag"
    _includes = ("schedule", "orders")

    def as_told(self, requirement: Requirement) -> Requirement:
        return requirement.unshifted()
