"""Forecasts for demand that is 0 on most days."""

from dataclasses import dataclass

import numpy as np

from ....network.fields import Quantities, Share
from .forecast import Forecast


@dataclass
class Croston(Forecast):
    """Croston's method, for demand that is 0 on most days.

    On a day with demand, its size and the days since the last are smoothed by `gamma`. The forecast
    is (1 - gamma / 2) * size / interval: Croston (1972), with the correction of Syntetos and Boylan
    (2005).
    """

    name = "croston"
    gamma: Share = 0.1

    def start(self, mean: Quantities, variance: Quantities) -> None:
        super().start(mean, variance)
        self._size, chance = _size_and_chance(mean, variance)
        self._interval, self._waited = 1 / chance, np.zeros_like(mean)

    def observe(self, demand: Quantities) -> None:
        self.variance = self.variance + self.gamma * ((demand - self.mean) ** 2 - self.variance)
        gain, waited = self.gamma * (demand > 0), self._waited + 1
        self._size = self._size + gain * (demand - self._size)
        self._interval = self._interval + gain * (waited - self._interval)
        self._waited = waited * (demand <= 0)
        self.mean = (1 - self.gamma / 2) * self._size / self._interval


@dataclass
class Tsb(Forecast):
    """The TSB method, for demand that is 0 on most days and may die out.

    The size is smoothed on days with demand, and the chance of demand on every day. Their product
    fades when demand stops: Teunter, Syntetos and Babai (2011).
    """

    name = "tsb"
    gamma: Share = 0.1
    chance_gamma: Share = 0.1

    def start(self, mean: Quantities, variance: Quantities) -> None:
        super().start(mean, variance)
        self._size, self._chance = _size_and_chance(mean, variance)

    def observe(self, demand: Quantities) -> None:
        self.variance = self.variance + self.gamma * ((demand - self.mean) ** 2 - self.variance)
        self._size = self._size + self.gamma * (demand > 0) * (demand - self._size)
        self._chance = self._chance + self.chance_gamma * ((demand > 0) - self._chance)
        self.mean = self._chance * self._size


def _size_and_chance(mean: Quantities, variance: Quantities) -> tuple[Quantities, Quantities]:
    """Of sales of one size that would have this mean and variance."""
    has_sales = mean > 0
    size = mean + np.divide(variance, mean, out=np.zeros_like(mean), where=has_sales)
    return size, np.divide(mean, size, out=np.ones_like(mean), where=has_sales)
