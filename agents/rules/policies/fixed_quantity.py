"""The (r, Q) policy."""

from dataclasses import dataclass

import numpy as np

from ....network.fields import Count, Number, Quantities
from .policy import Policy, StockView


@dataclass
class FixedQuantity(Policy):
    """Order the fewest lots of `quantity` (Q) that lift the position above `reorder_point` (r)."""

    name = "r-Q"
    follows = "consumption"
    is_foreseeable = True
    reorder_point: Number
    quantity: Count

    @property
    def lump(self) -> float:
        return self.quantity - 1

    @property
    def position_step(self) -> int:
        return self.quantity

    def target(self, stock: StockView) -> float:
        return self.reorder_point + self.quantity

    def order(self, stock: StockView) -> Quantities:
        lots = np.floor((self.reorder_point - stock.position) / self.quantity) + 1
        return np.maximum(lots, 0.0) * self.quantity
