"""Anchoring and adjustment: how people order in the beer game."""

from dataclasses import dataclass

import numpy as np

from ....network.fields import Amount, Quantities, Share
from .policy import Policy, StockView


@dataclass
class Anchoring(Policy):
    """Order the expected demand + gain * (desired - net stock - supply_line * what is on order).

    Sterman (1989), whose alpha, beta and S' are `gain`, `supply_line` and `desired`. With no
    `desired`, it is what makes the stock come to rest where `cover` would hold it. With
    `receives_first`, today's delivery counts as stock already, as it does on the game's board.
    """

    name = "anchoring"
    gain: Share
    supply_line: Share
    desired: Amount | None = None
    receives_first: bool = False

    def target(self, stock: StockView) -> Quantities:
        if self.desired is None:
            return stock.cover()
        return self.desired + self._overlooked(stock, stock.expected(stock.review))

    def order(self, stock: StockView) -> Quantities:
        anchor = stock.expected(stock.review)
        desired = self.desired
        aim = stock.cover() - self._overlooked(stock, anchor) if desired is None else desired
        counted = stock.on_hand - stock.owed + self.supply_line * stock.on_order
        if self.receives_first:
            counted = counted + (1 - self.supply_line) * stock.arriving
        return np.maximum(np.rint(anchor + self.gain * (aim - counted)), 0.0)

    def _overlooked(self, stock: StockView, anchor: Quantities) -> Quantities:
        """At rest, the order itself and the part of the earlier ones that is not counted."""
        under_way = max(stock.lead_time - self.receives_first, 0) // stock.review
        return anchor * (1 + (1 - self.supply_line) * under_way)
