"""A plant whose products may run out: which stocks are dead, and the risk to the others."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ....network.fields import Quantities
from ....protocols.run_out import RunOut, RunOutForecast
from ...demand.end_demand import EndDemandPoint
from ...hooks import SiteHooks
from ...site import Site
from ...supply.purchase import Purchase
from ...supply.sale import Sale
from .market_end import MarketEnd

Chances = Callable[[Sequence[int], int], Quantities | float]
"""For one of the site's views: the probability of an end within each of so many days."""


class _User:
    """A customer or a market. Rows are the items that it takes."""

    def __init__(self, items: Sequence[str], replications: int, chances: Chances) -> None:
        self.items, self._chances = items, chances
        self.ended: NDArray[np.bool_] = np.zeros((len(items), replications), dtype=bool)

    def gone_within(self, days: Sequence[int], view: int) -> Quantities:
        """The probability that its demand has ended within each of `days`."""
        chances = np.broadcast_to(self._chances(days, view), (len(days), *self.ended.shape))
        return np.where(self.ended, 1.0, chances)


class Obsolescence(SiteHooks):
    """Finds the stocks of a plant whose users have all ended, and winds them up.

    Such a stock orders only what it still owes, writes off the rest, and tells its suppliers,
    whatever the scheme.
    """

    def __init__(self, site: Site, ends: Mapping[EndDemandPoint, MarketEnd]) -> None:
        self.site, self._replications = site, site.books.position.shape[1]
        self._users_of: dict[str, dict[tuple[_User, int], None]] = {i: {} for i in site.items}
        self._sales = [
            (sale, self._add(sale.claim.items, partial(_told, sale))) for sale in site.sales
        ]
        self._markets = []
        for demand_point in site.demand_points:
            end = ends.get(demand_point)
            user = self._add(
                demand_point.claim.items, partial(_known, end.survival if end else 1.0)
            )
            self._markets += [(end, user)] if end else []
        self._notices: dict[Purchase, dict[int, Quantities]] = {
            purchase: {} for purchase in site.purchases if purchase.route.link.supplier
        }
        self._told = {purchase: purchase.nothing > 0 for purchase in self._notices}
        self.ended = np.zeros(site.books.position.shape, dtype=bool)
        self.written_off = np.zeros(site.books.position.shape)
        """All so far."""
        first = 0
        for group in site.groups:
            group.ended = self.ended[first : first + len(group.items)]
            group.chance_of_end = partial(self.gone_within, group.items)
            first += len(group.items)
        for stock in site.stocks:  # an input serves whoever its products, which come first, serve
            for item in stock.process.recipe.uses if stock.process else ():
                self._users_of[item] |= self._users_of[stock.item]

    def after_reading(self, day: int) -> None:
        for end, user in self._markets:
            user.ended = end.ended
        for sale, user in self._sales:
            for notice in sale.connection.channel.notices():
                assert isinstance(notice, RunOut)
                user.ended = user.ended | (notice.ended > 0)
        for ended, users in zip(self.ended, self._users_of.values(), strict=True):
            if users:
                np.logical_and.reduce([user.ended[row] for user, row in users], out=ended)

    def after_ordering(self, day: int) -> None:
        """A notice waits until the last order is due, so that nothing ordered is written off."""
        for purchase, waiting in self._notices.items():
            ended = self.ended[[self.site.items.index(item) for item in purchase.items]]
            if (news := ended & ~self._told[purchase]).any():
                self._told[purchase] = ended
                leaves = purchase.route.shipping(day).day(day)
                waiting[leaves] = np.add(waiting.get(leaves, 0.0), news)
            if day in waiting:
                purchase.connection.channel.notify(day, RunOut(waiting.pop(day)))

    def after_moving(self, day: int) -> None:
        books = self.site.books
        surplus = np.maximum(books.on_hand - books.owed - books.reserved, 0) * self.ended
        books.on_hand -= surplus
        books.write_off(surplus)
        self.written_off += surplus

    def gone_within(self, items: Sequence[str], days: Sequence[int], view: int) -> Quantities:
        """The probability that each item's demand ends within each of `days`.

        It is days x items x replications. Different users are taken to end independently.
        """
        gone = np.zeros((len(days), len(items), self._replications))
        chances: dict[_User, Quantities] = {}
        for place, item in enumerate(items):
            gone[:, place] = bool(self._users_of[item])
            for user, row in self._users_of[item]:
                if user not in chances:
                    chances[user] = user.gone_within(days, view)
                gone[:, place] *= chances[user][:, row]
        return gone

    def _add(self, items: Sequence[str], chances: Chances) -> _User:
        user = _User(items, self._replications, chances)
        for row, item in enumerate(items):
            self._users_of[item][user, row] = None
        return user


def _known(survival: float, days: Sequence[int], view: int) -> Quantities:
    return np.array([1 - survival**n for n in days])[:, None, None]


def _told(sale: Sale, days: Sequence[int], view: int) -> Quantities | float:
    forecast: RunOutForecast | None = sale.accounts[view].notes.get(RunOutForecast.NOTE)
    return 0.0 if forecast is None else forecast.gone_within(days)
