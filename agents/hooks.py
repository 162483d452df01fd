"""The moments of a day at which a user's subclass, or an optional feature, can act."""

from typing import Any

from ..network.fields import Quantities
from .rules.policies import StockView


class SiteHooks:
    """What a plant or a line calls in each day, in this order. Override those that you need."""

    def after_reading(self, day: int) -> None:
        """The morning's orders and signals have been read, and nothing is ordered yet."""

    def adjust_order(self, stock: StockView, order: Quantities) -> Quantities:
        """Return what to order or launch, where the policy of these stocks asks for `order`."""
        return order

    def after_ordering(self, day: int) -> None:
        """The site's orders and signals have gone to its suppliers."""

    def after_moving(self, day: int) -> None:
        """The site has received, produced and shipped. End demand is still to come."""


class DemandHooks:
    """What a market, or a line's station, calls as its demand becomes known."""

    def adjust_demand(self, day: int, demand: Quantities) -> Quantities:
        """Return the demand of `day`, where `demand` was drawn. A firm day is drawn ahead."""
        return demand

    def after_booking(self, day: int, demand: Quantities) -> None:
        """The site has learnt the demand of `day`: it has become firm, or else has happened."""

    def after_revealing(self, day: int) -> None:
        """The site has been told this morning's news of the demand to come."""


def overridden(hooks: SiteHooks | DemandHooks, name: str) -> tuple[Any, ...]:
    """The hook of that name, or nothing if it is the idle one, which then costs no call."""
    idle = getattr(SiteHooks, name, None) or getattr(DemandHooks, name)
    return () if getattr(type(hooks), name) is idle else (getattr(hooks, name),)
