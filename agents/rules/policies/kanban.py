"""The kanban loop."""

from dataclasses import dataclass

import numpy as np

from ....network.fields import ROUNDING, Count, Quantities
from .policy import Policy, StockView


@dataclass
class Kanban(Policy):
    """A kanban loop: order a bin for each one that has been emptied.

    Each of the `cards` stands for a bin of `size` units, and is sent back when that is empty. A
    backlog frees no card, so that no more than cards x size is ever on order.
    """

    name = "kanban"
    follows = "consumption"
    is_foreseeable = True
    cards: Count
    size: Count = 1

    @property
    def lump(self) -> float:
        return self.size - 1

    @property
    def position_step(self) -> int:
        return self.size

    def target(self, stock: StockView) -> float:
        return self.cards * self.size

    def order(self, stock: StockView) -> Quantities:
        carded = np.maximum(stock.on_hand - stock.owed, 0.0) + stock.on_order
        free = np.floor(self.cards - (carded - ROUNDING) / self.size)
        return np.maximum(free, 0.0) * self.size
