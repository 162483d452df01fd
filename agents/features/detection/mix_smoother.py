"""Exponential smoothing of a mix, with one gamma for all variants so that shares sum to 1."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ....network.fields import Floats

Gamma = float | Literal["fitted", "adaptive"]

_FITTED_GAMMAS = (0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1.0)
_TRACKING_WEIGHT = 0.1
_ADAPTIVE_RANGE = (0.05, 0.9)


def over_variants(values: NDArray) -> NDArray:
    """The sum of the rows, in order. `sum` would round a lone column unlike one among others."""
    return np.cumsum(values, axis=0)[-1]


class MixSmoother:
    """Estimates a mix by exponential smoothing: estimate += gamma * (observed - estimate).

    Camisullis, Giard and Mendy-Bilek (2011), section 3.2. "fitted" runs several gammas and follows
    the one with the least squared errors so far. "adaptive" takes the smoothed error over the
    smoothed absolute error, up to yesterday (the tracking signal of Trigg and Leach).
    """

    def __init__(self, shares: Floats, replications: int, gamma: Gamma) -> None:
        self._adaptive = gamma == "adaptive"
        candidates = _FITTED_GAMMAS if gamma == "fitted" else [0.1 if self._adaptive else gamma]
        self._gammas = np.repeat(np.array(candidates, dtype=float)[:, None], replications, axis=1)
        self._losses = np.zeros_like(self._gammas)
        self._best = np.zeros(replications, dtype=np.intp)
        self._columns = np.arange(replications)
        self._squared_errors = np.zeros((len(shares), replications))
        self._bias = np.zeros_like(self._squared_errors)
        self._spread = np.zeros(replications)
        self._days = np.zeros(replications)
        self.reset(shares)

    def reset(self, shares: Floats) -> None:
        """Start again from known shares. What was learnt of the errors is kept."""
        self._levels = shares[:, None, None] * np.ones_like(self._gammas)
        self._noise = np.zeros_like(self._gammas)

    @property
    def gamma(self) -> Floats:
        """The smoothing weight now in use, by replication."""
        return self._gammas[self._best, self._columns]

    @property
    def estimate(self) -> Floats:
        """The smoothed shares, as variants x replications."""
        # Taking out a limited series can leave a rare variant just below 0.
        level = np.maximum(self._levels[:, self._best, self._columns], 0)
        return level / over_variants(level)

    @property
    def own_variance(self) -> Floats:
        """The Slutsky-Yule variance, which tends to gamma / (2 - gamma) times that of one day."""
        estimate = self.estimate
        return estimate * (1 - estimate) * self._noise[self._best, self._columns]

    @property
    def error_variance(self) -> Floats:
        """The mean squared error of yesterday's estimate as a forecast of today's shares."""
        return self._squared_errors / np.maximum(self._days, 1)

    def update(self, observed: Floats, noise: Floats, active: NDArray[np.bool_]) -> None:
        """Take in a day's shares, whose variance is p (1 - p) `noise`, where `active`."""
        errors = (observed[:, None] - self._levels) * active
        error = errors[:, self._best, self._columns]
        self._squared_errors += error**2
        self._days += active
        self._levels += self._gammas * errors
        gammas = self._gammas * active
        self._noise = (1 - gammas) ** 2 * self._noise + gammas**2 * noise
        if self._adaptive:
            self._track(error, np.where(active, _TRACKING_WEIGHT, 0.0))
        elif len(self._gammas) > 1:
            self._losses += over_variants(errors**2)
            self._best = self._losses.argmin(axis=0)

    def _track(self, error: Floats, weight: Floats) -> None:
        size = over_variants(abs(error))
        self._spread = np.where(self._spread > 0, self._spread, size)
        self._spread += weight * (size - self._spread)
        self._bias += weight * (error - self._bias)
        signal = over_variants(abs(self._bias)) / np.maximum(self._spread, 1e-300)
        self._gammas[0] = np.clip(signal, *_ADAPTIVE_RANGE)
