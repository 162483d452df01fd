"""Several exponential smoothers of one series, weighted by how well each has forecast it."""

import numpy as np

from ....network.fields import Floats
from .compiling import compiled
from .priors import Candidates

_SPECK = 0.1  # a variance, in units, that keeps a constant series from dividing by 0


class Smoothers:
    """Each is a Kalman filter of a level, whose gain settles at its gamma.

    Its weight is multiplied at each step by the likelihood of its errors. One that has lost its
    weight is restarted from the others, so that calm returns soon after a jump (Blom and
    Bar-Shalom 1988). Arrays are flat, with one entry for each series.
    """

    def __init__(
        self, candidates: Candidates, mean: Floats, variance: Floats, window: float = 1
    ) -> None:
        """Forecasts are judged at every distance ahead, on average as far as in that `window`."""
        gammas, steps, odds, switches = np.array(candidates[:4], dtype=float)
        self._rates = np.array([gammas**2 / (1 - gammas), switches])
        self._settings = 2 / (max(window, 1) + 1), candidates.caution, candidates.jump**2
        self._state = np.zeros((len(gammas), 5, len(mean)))
        self._state[:, 0] = self._state[:, 3] = mean
        self._state[:, 1], self._state[:, 2] = 1 / steps[:, None], (odds / odds.sum())[:, None]
        self._steps = 0
        self.mean, self.variance = np.array([mean, variance])

    def observe(self, seen: Floats, index: Floats, judged: Floats, judged_index: Floats) -> None:
        """The levels follow `seen`, and are judged on `judged`. Each has its seasonal index."""
        self._steps += 1
        gain = max(1 / (self._steps + 4), 0.02)
        series = self.mean, self.variance, seen, index, judged, judged_index
        self.mean, self.variance = _step(self._state, self._rates, *self._settings, gain, *series)

    def hesitate(self, times: float) -> None:
        """Make it so many times less likely that a faster smoother becomes the right one."""
        self._rates[1, 1:] /= times

    def move(self, by: Floats) -> None:
        """Take the level to have jumped."""
        self._state[:, 0] += by
        self._state[:, 3] += by
        self.mean = self.mean + by


@compiled
def _step(
    state: Floats,
    rates: Floats,
    recency: float,
    caution: float,
    jump: float,
    variance_gain: float,
    level: Floats,
    variance: Floats,
    seen: Floats,
    index: Floats,
    judged: Floats,
    judged_index: Floats,
) -> tuple[Floats, Floats]:
    """A smoother keeps the mean and the spread of what it has `said`, which give all its errors.

    Each loop over the series is kept short, so that the compiler does several series at once.
    """
    count, size = len(state), len(seen)
    losses, least = np.empty((count, size)), np.full(size, np.inf)
    noise, mean, gain, total = np.zeros(size), np.zeros(size), np.zeros(size), np.zeros(size)
    usual, most = np.empty(size), np.empty(size)
    for k in range(count):
        weights, said, spread, loss = state[k, 2], state[k, 3], state[k, 4], losses[k]
        for i in range(size):
            error = judged[i] - judged_index[i] * said[i]
            loss[i] = error * error + judged_index[i] * judged_index[i] * spread[i]
        for i in range(size):
            least[i] = loss[i] if loss[i] < least[i] else least[i]
            noise[i] += weights[i] * loss[i]
    for i in range(size):
        limit = 25 * (variance[i] + _SPECK)  # or an outlier would pass for noise, and hide a change
        noise[i] = variance[i] + variance_gain * (min(noise[i], limit) - variance[i])
        usual[i] = 8 * (noise[i] + caution * least[i]) + 1e-100
    for i in range(size):
        # A customer that fills its pipeline sends one huge order. Were the level to follow that,
        # each tier would multiply it.
        most[i] = 1.2 * abs(level[i]) + 2 * np.sqrt(variance[i] + _SPECK)
    fastest = state[count - 1, 2]
    for i in range(size if jump < np.inf else 0):
        # The lumpier a series is, the larger an error has to be to stand out.
        square, known = level[i] * level[i] + _SPECK, variance[i] + _SPECK
        surprise = min(least[i] * square / (known * jump * (square + 7 * known)), 1.3)
        fastest[i] += ((surprise * surprise) ** 2) ** 2
    slowest = state[0, 0]
    for k in range(count):
        levels, gains, weights, loss = state[k, 0], state[k, 1], state[k, 2], losses[k]
        drift = rates[0, k]
        for i in range(size):
            # Its fourth power is near the normal likelihood, but one outlier counts for less.
            root = usual[i] / (usual[i] + loss[i] - least[i])
            weights[i] *= (root * root) ** 2
            total[i] += weights[i]
        for i in range(size):
            now = gains[i] / (1 + gains[i] * index[i])
            levels[i] += min(now * (seen[i] - index[i] * levels[i]), most[i])
            gains[i] = now + drift
        for i in range(size):
            mean[i] += weights[i] * (levels[i] - slowest[i])  # exactly 0 where they all agree
            gain[i] += weights[i] * gains[i]
    for i in range(size):
        total[i] = 1 / total[i]
        mean[i] = slowest[i] + mean[i] * total[i]
        gain[i] *= total[i]
    for k in range(count):
        levels, gains, weights = state[k, 0], state[k, 1], state[k, 2]
        said, spread, switch = state[k, 3], state[k, 4], rates[1, k]
        for i in range(size):
            weights[i] = weights[i] * total[i] + switch
            restarted = switch / weights[i]
            levels[i] += restarted * (mean[i] - levels[i])
            gains[i] += restarted * (gain[i] - gains[i])
        for i in range(size):
            gap = levels[i] - said[i]
            said[i] += recency * gap
            spread[i] = (1 - recency) * (spread[i] + recency * gap * gap)
    return mean, noise
