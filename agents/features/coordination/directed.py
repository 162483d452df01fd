"""What takes the place of a site's own policy under a central planner."""

from typing import NamedTuple

from ....network.fields import Quantities
from ...rules.policies.policy import Policy, StockView


class EchelonPlan(NamedTuple):
    """One stock's part in its echelon, for the demand that is not firm."""

    mean: float
    level: float
    echelon_level: float


class Directed(Policy):
    """Order what the planner says. On the first day it says only what `safety_stock` to hold."""

    follows = "outlook"

    def __init__(self) -> None:
        vars(self).update(name="echelon")
        self.safety_stock: Quantities | float = 0
        self.quantities: Quantities | None = None

    def target(self, stock: StockView) -> Quantities:
        return stock.expected(stock.window) + self.safety_stock

    def order(self, stock: StockView) -> Quantities:
        return super().order(stock) if self.quantities is None else self.quantities
