"""The moving average."""

from dataclasses import dataclass

import numpy as np

from ....network.compiling import Given, Layers, Written, compiled, dense
from ....network.fields import Quantities, SomeDays
from .forecast import Forecast


@dataclass
class MovingAverage(Forecast):
    """The mean of the last `window` days, and the mean of its squared errors on those days."""

    name = "moving-average"
    window: SomeDays

    def start(self, mean: Quantities, variance: Quantities) -> None:
        super().start(mean, variance)
        # The demands, the squared errors, and after each of them its sum.
        days = [*[mean] * self.window, mean * self.window]
        self._days = np.array([*days, *[variance] * self.window, variance * self.window])
        self._oldest = 0

    def observe(self, demand: Quantities) -> None:
        self.mean, self.variance = mean, variance = self.mean.copy(), np.empty(self.mean.shape)
        _replace_oldest(self._days, self._oldest, demand, mean, variance)
        self._oldest = (self._oldest + 1) % self.window


@compiled
def _replace_oldest(
    days: Layers, oldest: int, seen: Given, mean: Written, variance: Written
) -> None:
    window, (rows, columns) = len(days) // 2 - 1, mean.shape
    demand, errors = dense(seen, rows, columns), window + 1
    for i in range(rows):
        for j in range(columns):
            square = (demand[i, j] - mean[i, j]) ** 2
            total = max(days[-1, i, j] + (square - days[errors + oldest, i, j]), 0.0)
            days[-1, i, j], days[errors + oldest, i, j] = total, square
            variance[i, j] = total / window
        for j in range(columns):
            total = days[window, i, j] + (demand[i, j] - days[oldest, i, j])
            days[window, i, j], days[oldest, i, j] = total, demand[i, j]
            mean[i, j] = total / window
