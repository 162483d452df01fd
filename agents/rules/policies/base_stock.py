"""The base-stock policy."""

from dataclasses import dataclass

from ....network.fields import Amount
from .policy import Policy, StockView


@dataclass
class BaseStock(Policy):
    """Bring the position back to a fixed `level` at each review."""

    name = "base-stock"
    follows = "consumption"
    is_foreseeable = True
    level: Amount

    def target(self, stock: StockView) -> float:
        return self.level
