"""The day on which a market's demand ends."""

import numpy as np

from ....network.fields import Quantities
from ....network.laws.randomness import Streams, Uniforms
from ....network.scenario.keys import RunOut
from ...demand.order_book import OrderBook
from ...hooks import DemandHooks
from .survival import Survival


class MarketEnd(DemandHooks):
    """Ends the demand for good on a random day, and tells the site once that is firm or here."""

    def __init__(self, book: OrderBook, name: str, run_out: RunOut, streams: Streams) -> None:
        self._book = book
        book.kind = "revised" if book.kind == "law" else book.kind
        self.survival = (1 - run_out.probability) ** (1 / run_out.days)
        """The probability that the demand outlasts a day."""
        chance = 1 - streams.daily(f"{name}.run_out", Uniforms(1))(1)
        self._last_day = np.floor(np.log(chance) / min(np.log(self.survival), -1e-300))
        self.ended = np.zeros(chance.shape, dtype=bool)
        self._told: Survival | None = None

    def adjust_demand(self, day: int, demand: Quantities) -> Quantities:
        return demand * (day <= self._last_day)

    def after_revealing(self, day: int) -> None:
        demand_point, self.ended = self._book.demand_point, self._last_day < day
        alive = (self._last_day >= max(day, self._book.frozen_through)).astype(float)
        self._told = Survival.after(self._told, demand_point.name, alive, demand_point.estimate)
        demand_point.tell(self._told)
