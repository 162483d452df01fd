"""The (s, S) policy."""

from dataclasses import dataclass

import numpy as np

from ....network.errors import InputError
from ....network.fields import Amount, Number, Quantities
from .policy import Policy, StockView


@dataclass
class MinMax(Policy):
    """When the position is at or below `reorder_point` (s), bring it back to `level` (S)."""

    name = "s-S"
    follows = "consumption"
    is_foreseeable = True
    reorder_point: Number
    level: Amount

    def __post_init__(self) -> None:
        if self.level <= self.reorder_point:
            raise InputError(
                "level", f"is not above the reorder point, {self.reorder_point:g}. Raise it."
            )

    @property
    def lump(self) -> float:
        return max(self.level - self.reorder_point - 1, 0)

    def target(self, stock: StockView) -> float:
        return self.level

    def order(self, stock: StockView) -> Quantities:
        position = stock.position
        return np.where(position <= self.reorder_point, self.level - position, 0.0)
