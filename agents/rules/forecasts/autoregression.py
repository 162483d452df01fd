"""The forecast of one who takes demand to be AR(1)."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from ....network.fields import Number, Quantities
from .forecast import Forecast


@dataclass
class Autoregressive(Forecast):
    """A forecast for demand that follows an AR(1) process.

    `rho` of the last day's deviation from the starting mean lasts into each next day.
    """

    name = "autoregressive"
    rho: Annotated[Number, Field(gt=-1, lt=1)]

    def start(self, mean: Quantities, variance: Quantities) -> None:
        super().start(mean, variance * (1 - self.rho**2))
        self._usual = mean

    def observe(self, demand: Quantities) -> None:
        self.mean = self._usual + self.rho * (demand - self._usual)

    def total(self, days: Quantities | float) -> Quantities:
        carried = (self.mean - self._usual) * _geometric(self.rho, days)
        return np.maximum(days * self._usual + carried, 0.0)

    def spread(self, days: Quantities | float) -> Quantities:
        """A shock with n days to go adds (1 - rho^n) / (1 - rho) times itself."""
        rho = self.rho
        squares = days - 2 * rho * _geometric(rho, days) + rho**2 * _geometric(rho**2, days)
        return self.variance * np.maximum(squares, 0.0) / (1 - rho) ** 2


def _geometric(ratio: float, terms: Quantities | float) -> Quantities:
    """1 + ratio + ratio² + ..., where the last term may count in part."""
    whole, part = np.divmod(terms, 1)
    total: Quantities = (1 - ratio**whole) / (1 - ratio) + part * ratio**whole
    return total
