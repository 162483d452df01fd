"""What a policy may see, and what it must answer."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Literal, Protocol

import numpy as np

from ....network.catalogue import Catalogue, Named
from ....network.columns import as_array
from ....network.compiling import Given, Written, compiled, dense
from ....network.fields import ROUNDING, Quantities
from ....network.graph.stocks import Stock
from ....network.laws.draws import KeyedDraws
from ....protocols.transport import Receipt
from ..levels.quantiles import Protection

POLICIES = Catalogue("policy", "rule")

Follows = Literal["outlook", "level", "consumption"]


class StockView(Protocol):
    """What a policy sees: stocks of one site that share that policy and a source.

    Arrays are items x replications.
    """

    site: str
    items: Sequence[str]
    day: int

    @property
    def position(self) -> Quantities:
        """On hand, plus all that is ordered and not yet there, minus all that is owed."""

    @property
    def on_hand(self) -> Quantities:
        """What is physically in stock."""

    @property
    def owed(self) -> Quantities:
        """The backlog, with the orders received this morning."""

    @property
    def on_order(self) -> Quantities:
        """The part of the position that is ordered or launched and has not come."""

    @property
    def arriving(self) -> Quantities:
        """The part of `on_order` that is under way and will come today, rejects included."""

    @property
    def demand(self) -> Quantities:
        """The latest day's demand: this morning's orders, and yesterday's end demand."""

    @property
    def lead_time(self) -> int:
        """The usual days from this order to usable goods."""

    @property
    def review(self) -> int:
        """The days until the next order."""

    @property
    def window(self) -> int:
        """The days of demand, not yet owed, that come before the next order has arrived."""

    @property
    def notes(self) -> Mapping[str, Mapping[str, Any]]:
        """What messages have noted of these stocks' customers, by the name of the link."""

    @property
    def receipts(self) -> Sequence[Receipt]:
        """What has come from the day of the last review through yesterday, by day of dispatch."""

    def expected(self, days: int) -> Quantities:
        """The mean demand of the next `days` days that are not yet owed, by the outlook."""

    def cover(self) -> Quantities:
        """The firm demand in the window, plus the (1 - risk) quantile of the rest."""


class Rule(Named):
    """What a policy says of itself, whether it is written for arrays or for plain numbers."""

    catalogue = POLICIES
    draws: KeyedDraws
    _work: ClassVar[float] = 1  # roughly, of one more replication beside that under `cover`

    follows: ClassVar[Follows] = "level"
    """What the site tells its suppliers that the orders will do, under a scheme that asks.

    They repeat the "consumption"; or that and the changes of the "level" that `cover` finds; or
    they run ahead of it with the "outlook", as those of `cover` do.
    """

    @property
    def lump(self) -> float:
        """How far an order can run ahead of the need, for suppliers to allow for."""
        return 0

    def protection(self, asked: Protection) -> Protection:
        """How `stock.cover()` is to be found."""
        return asked

    def _stock_as_run(self, stock: Stock) -> Stock:
        """A rule that works on top of another puts that one in its own place."""
        return stock


class Policy(Rule):
    """The base of ordering policies, which decide what a stock orders at each review.

    Define `order`, or only `target` for a policy that orders up to one.

    Each group of stocks has a copy of its own, so a policy may keep state.
    """

    is_foreseeable: ClassVar[bool] = False
    """Whether it is built in, and reads only the position and `cover`, so it can be run forward."""

    @property
    def position_step(self) -> int:
        """What every order is a multiple of."""
        return 1

    def target(self, stock: StockView) -> Quantities | float:
        """The position after a usual order. A steady start begins from it."""
        return stock.cover()

    def order(self, stock: StockView) -> Quantities:
        """What to order or launch on this review day. It is rounded up to whole units."""
        return np.maximum(self.target(stock) - stock.position, 0.0)


def orders_up_to(policy: Policy) -> bool:
    """Whether it orders just what is lacking of its `target`."""
    return type(policy).order is Policy.order


def whole_order_up_to(target: Quantities | float, position: Quantities) -> Quantities:
    """What `Policy.order` gives for that target, rounded up."""
    order = np.empty(position.shape)
    _order_up_to(as_array(target), position, order)
    return order


@compiled
def _order_up_to(given_target: Given, given_position: Given, order: Written) -> None:
    rows, columns = order.shape
    target, position = dense(given_target, rows, columns), dense(given_position, rows, columns)
    for i in range(rows):
        for j in range(columns):
            gap = target[i, j] - position[i, j]
            order[i, j] = np.ceil((0.0 if gap < 0 else gap) - ROUNDING)
