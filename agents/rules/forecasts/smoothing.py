"""Single exponential smoothing."""

from dataclasses import dataclass

from ....network.fields import Quantities, Share
from .forecast import Forecast


@dataclass
class Smoothing(Forecast):
    """With e the error before the update, f += gamma * e and v += gamma * (e² - v)."""

    name = "smoothing"
    gamma: Share = 0.1

    def observe(self, demand: Quantities) -> None:
        error = demand - self.mean
        self.mean = self.mean + self.gamma * error
        self.variance = self.variance + self.gamma * (error * error - self.variance)

    def move(self, by: Quantities) -> None:
        """Take the level to have jumped."""
        self.mean = self.mean + by
