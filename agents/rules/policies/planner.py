"""Policies that plan several reviews ahead, and tell their suppliers that plan."""

from collections.abc import Sequence
from typing import ClassVar, Protocol

import numpy as np
from numpy.typing import NDArray

from ....network.fields import Quantities
from ....network.graph.stocks import Stock
from .policy import Policy, StockView


class PlannedStock(StockView, Protocol):
    """What a planner sees of its stocks, beyond what any policy does."""

    stocks: Sequence[Stock]
    policy: Policy
    ended: NDArray[np.bool_] | None

    @property
    def users(self) -> int:
        """How many customers, markets, stations and productions draw on them."""

    def coming_reviews(self, count: int) -> list[tuple[int, int]]:
        """For today's review and those after it: the days until each, and its `window`."""

    def run_out_within(self, days: Sequence[int]) -> Quantities:
        """The probability that all their demand ends within so many days, for each of `days`."""


class Planner(Policy):
    """The base of policies that plan their orders several reviews ahead.

    Its `order` also sets `planned`, which suppliers and inputs then take as firm.
    """

    plans_alone: ClassVar[bool] = False
    """Whether each stock needs a copy of its own, and not one for its whole group."""

    has_own_costs: ClassVar[bool] = False
    """Whether it reports costs in `spent`, which would vanish if it were replaced."""
    planned: Quantities | None = None
    """The orders of the next reviews: reviews x items x replications. Replace it whole."""

    def start(self, stock: PlannedStock, site: Sequence[PlannedStock]) -> None:
        """Called once before the run, with all the stocks of the site."""

    def spent(self) -> dict[str, Quantities]:
        """What the plans have cost so far, beside the stock's own costs, by metric."""
        return {}

    def counted(self) -> dict[str, Quantities]:
        """The events so far, by metric."""
        return {}
