"""Exponential smoothing with a trend."""

from dataclasses import dataclass

import numpy as np

from ....network.fields import Quantities, Share
from .forecast import Forecast


@dataclass
class Holt(Forecast):
    """Holt's method: exponential smoothing of a level and a trend.

    With e the error, level += trend + gamma * e and trend += gamma * trend_gamma * e. `mean` is the
    next day's forecast: the level plus the trend.
    """

    name = "holt"
    gamma: Share = 0.1
    trend_gamma: Share = 0.1

    def start(self, mean: Quantities, variance: Quantities) -> None:
        super().start(mean, variance)
        self._line, self._trend = mean, np.zeros_like(mean)

    def observe(self, demand: Quantities) -> None:
        self._correct(demand - self._line)

    def total(self, days: Quantities | float) -> Quantities:
        return np.maximum(self._along_trend(days), 0.0)

    def _correct(self, error: Quantities) -> None:
        self._trend = self._trend + self.gamma * self.trend_gamma * error
        self._line = self._line + self.gamma * error + self._trend
        self.mean = np.maximum(self._line, 0.0)
        self.variance = self.variance + self.gamma * (error * error - self.variance)

    def _along_trend(self, days: Quantities | float) -> Quantities:
        """A falling line counts only until it reaches 0."""
        line, trend = self._line, self._trend
        above = np.divide(line, -trend, out=np.full_like(line, np.inf), where=trend < 0)
        counted = np.minimum(days, np.ceil(above).clip(0))
        total: Quantities = counted * (line + trend * (counted - 1) / 2)
        return total
