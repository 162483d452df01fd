"""Single exponential smoothing."""

from dataclasses import dataclass

from ....network.columns import as_array
from ....network.compiling import Given, Written, compiled, dense
from ....network.fields import Quantities, Share
from .forecast import Forecast


@dataclass
class Smoothing(Forecast):
    """Single exponential smoothing of the mean f and the variance v.

    With e the error before the update, f += gamma * e and v += gamma * (e² - v).
    """

    name = "smoothing"
    gamma: Share = 0.1

    def start(self, mean: Quantities, variance: Quantities) -> None:
        super().start(mean, variance)
        self._gamma = as_array(self.gamma)

    def observe(self, demand: Quantities) -> None:
        self.mean, self.variance = mean, variance = self.mean.copy(), self.variance.copy()
        _smooth(mean, variance, demand, self._gamma)

    def move(self, by: Quantities) -> None:
        """Take the level to have jumped."""
        self.mean = self.mean + by


@compiled
def _smooth(mean: Written, variance: Written, seen: Given, weight: Given) -> None:
    rows, columns = mean.shape
    demand, gamma = dense(seen, rows, columns), dense(weight, 1, columns)
    for i in range(rows):
        for j in range(columns):
            error = demand[i, j] - mean[i, j]
            mean[i, j] += gamma[0, j] * error
            variance[i, j] += gamma[0, j] * (error * error - variance[i, j])
