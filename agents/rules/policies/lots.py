"""The planning platform of Egri and Váncza (2006): lots that are sized again at each review."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from ....network.fields import ROUNDING, Amount, Count, Quantities, Share
from ..lots.average_cost import average_cost_lots
from ..lots.costs import LotCosts
from ..lots.run_out import hazards
from ..lots.wagner_whitin import wagner_whitin
from .planner import PlannedStock, Planner
from .policy import StockView

Method = Literal["wagner-whitin", "plain-wagner-whitin", "cost-per-period", "cost-per-unit"]

_METHODS: dict[Method, Callable[[Quantities, LotCosts], Quantities]] = {
    "wagner-whitin": lambda needs, costs: wagner_whitin(needs, costs).lots,
    "plain-wagner-whitin": lambda needs, costs: wagner_whitin(needs, costs.without_run_out()).lots,
    "cost-per-period": partial(average_cost_lots, per="period"),
    "cost-per-unit": partial(average_cost_lots, per="unit"),
}


@dataclass
class Lots(Planner):
    """Size lots over `horizon` reviews against setups, holding and run-out, and launch the first.

    The costs are the stock's own. Unless they are given here, the safety stock is that of `cover`,
    and the run-out probability of a review period is what the customers have said.
    """

    name = "lots"
    _work = 10
    method: Method = "wagner-whitin"
    horizon: Annotated[Count, Field(ge=2, le=2000)] = 26
    safety_stock: Amount | None = None
    run_out: Share | None = None
    leeway: Amount = 0

    @property
    def lump(self) -> float:
        return self.leeway

    def start(self, stock: PlannedStock, site: Sequence[PlannedStock]) -> None:
        self._stock = stock
        costs = [
            (own.setup_cost if is_made else own.order_cost, own.holding_cost, own.obsolete_cost)
            for own, is_made in ((each.settings, each.process) for each in stock.stocks)
        ]
        self._costs = np.repeat(np.transpose(costs), stock.position.shape[1], axis=1)

    def target(self, stock: StockView) -> Quantities:
        if self.safety_stock is None:
            return stock.cover()
        return stock.expected(stock.window) + self.safety_stock

    def order(self, stock: StockView) -> Quantities:
        ahead, windows = zip(*self._stock.coming_reviews(self.horizon + 1), strict=True)
        expected = np.array([stock.expected(days) for days in windows[:-1]])
        lacking = expected - expected[0] + (self.target(stock) - stock.position)
        lacking = np.maximum.accumulate(np.ceil(lacking - ROUNDING).clip(0))
        needs = np.diff(lacking, axis=0, prepend=0.0).reshape(self.horizon, -1)

        setup, holding, unit = (np.broadcast_to(cost, needs.shape) for cost in self._costs)
        costs = LotCosts(setup, holding * np.diff(ahead)[:, None], unit, self._run_out(ahead))
        lots = _METHODS[self.method](needs, costs).reshape(expected.shape)
        lots = np.ceil(lots - ROUNDING) + 0.0
        self.planned = lots[1:]
        first: Quantities = lots[0]
        return first

    def _run_out(self, ahead: Sequence[int]) -> Quantities | float:
        """For each period, the probability that demand ends in it if it has not before."""
        if self.run_out is not None:
            return self.run_out
        gone = self._stock.run_out_within(ahead)
        return hazards(gone).reshape(self.horizon, -1)
