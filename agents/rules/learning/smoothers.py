"""Several exponential smoothers of one series, weighted by how well each has forecast it."""

from typing import Any

import numpy as np
from numpy import float32 as Single

from ....network.compiling import compiled
from ....network.fields import Floats
from .priors import Candidates

_SPECK = 0.1  # a variance, in units, that keeps a constant series from dividing by 0
_SHORT = 10  # days. The longest window over which a stock moves its level at full pace
_HUGE = 1e16  # its square fits single precision with room to spare


class Smoothers:
    """Exponential smoothers of several speeds, averaged by how well each has forecast.

    Each is a Kalman filter of a level, whose gain settles at its gamma. Its weight is multiplied at
    each step by the likelihood of its errors. One that has lost its weight is restarted from the
    others, so that calm returns soon after a jump (Blom and Bar-Shalom 1988). Arrays are flat, with
    one entry for each series.
    """

    def __init__(
        self, candidates: Candidates, mean: Floats, variance: Floats, window: float = 1
    ) -> None:
        """Forecasts are judged at every distance ahead, on average as far as in that `window`."""
        gammas, steps, odds, switches = np.array(candidates[:4], dtype=float)
        # Each move of the level is ordered for the whole window, so a long one asks more proof.
        pace = _SHORT / max(window, _SHORT)
        odds[1:] *= pace**2
        self._rates = np.array([gammas**2 / (1 - gammas), switches * pace**2], dtype=Single)
        nearness, jump = 2 / (max(window, 1) + 1), candidates.jump / pace**2
        self._settings = np.array([nearness, pace, *candidates[4:7], jump])
        self._state = np.zeros((len(gammas), 5, len(mean)), dtype=Single)
        self._state[:, 1], self._state[:, 2] = 1 / steps[:, None], (odds / odds.sum())[:, None]
        self._slow, self._steps = np.array([np.abs(mean), variance]), 0
        self.mean, self.variance = np.array([mean, variance])

    def observe(self, seen: Floats, index: Floats, judged: Floats, judged_index: Floats) -> None:
        """Take in one more step of each series.

        The levels follow `seen`, and are judged on `judged`. Each has its seasonal index.
        """
        self._steps += 1
        series = self.mean, self.variance, seen, index, judged, judged_index
        self.mean, self.variance = _step(
            self._state, self._slow, self._rates, self._settings, self._steps, *series
        )

    def hesitate(self, times: float) -> None:
        """Make it so many times less likely that a faster smoother becomes the right one."""
        self._rates[1, 1:] /= times


@compiled
def _step(
    state: Any,
    slow: Floats,
    rates: Any,
    settings: Floats,
    steps: int,
    level: Floats,
    variance: Floats,
    seen: Floats,
    index: Floats,
    judged: Floats,
    judged_index: Floats,
) -> tuple[Floats, Floats]:
    """A smoother keeps the mean and the spread of what it has `said`, which give all its errors.

    Levels are kept as gaps from their weighted mean, for which single precision is enough. That
    and short loops let the compiler do eight series at once.
    """
    nearness, pace, caution, rise, recency, jump = settings
    count, size, one, recent = len(state), len(seen), Single(1), Single(nearness)
    losses, work = np.empty((count, size), dtype=Single), np.zeros((12, size), dtype=Single)
    news, factor, error, judged_factor, least = work[0], work[1], work[2], work[3], work[4]
    noise, usual, most, total, shift, gain = work[5], work[6], work[7], work[8], work[9], work[10]
    days = work[11]
    for i in range(size):
        news[i], factor[i] = min(max(seen[i] - index[i] * level[i], -_HUGE), _HUGE), index[i]
    for i in range(size):
        error[i] = min(max(judged[i] - judged_index[i] * level[i], -_HUGE), _HUGE)
        judged_factor[i], least[i] = judged_index[i], np.inf

    for k in range(count):
        weights, said, spread, loss = state[k, 2], state[k, 3], state[k, 4], losses[k]
        for i in range(size):
            own = error[i] - judged_factor[i] * said[i]
            loss[i] = own * own + judged_factor[i] * judged_factor[i] * spread[i]
        for i in range(size):
            least[i] = loss[i] if loss[i] < least[i] else least[i]
            noise[i] += weights[i] * loss[i]
    new_variance, variance_gain = np.empty(size), max(1 / (steps + 4), 0.02)
    for i in range(size):
        limit = 25 * (variance[i] + _SPECK)  # or an outlier would pass for noise, and hide a change
        days[i] = max(judged_factor[i], one)  # an order for a week has the noise of a week
        step = min(variance_gain * judged_factor[i], 0.5)
        new_variance[i] = variance[i] + step * (min(noise[i] / days[i], limit) - variance[i])
        usual[i] = (
            min(8 / pace * (new_variance[i] * days[i] + caution * least[i]), _HUGE**2) + 1e-30
        )
    for i in range(size):
        # A customer that fills its pipeline sends a few huge orders. Were the level to follow them,
        # each tier would multiply them. So it rises by no more than its `slow` mean and sd allow.
        slow[0, i] += recency * (abs(level[i]) - slow[0, i])
        slow[1, i] += max(recency, variance_gain) * (variance[i] - slow[1, i])
        most[i] = pace * (1.2 * slow[0, i] + rise * np.sqrt(Single(slow[1, i] + _SPECK)))
    fastest = state[count - 1, 2]
    for i in range(size if jump < np.inf else 0):
        # The lumpier a series is, the larger an error has to be to stand out.
        square, known = level[i] * level[i] + _SPECK, variance[i] + _SPECK
        surprise = min(
            least[i] * square / (known * days[i] * jump * jump * (square + 7 * known)), 1.3
        )
        fastest[i] += ((surprise * surprise) ** 2) ** 2

    for k in range(count):
        gaps, gains, weights, loss = state[k, 0], state[k, 1], state[k, 2], losses[k]
        drift = rates[0, k]
        for i in range(size):
            # Its fourth power is near the normal likelihood, but one outlier counts for less.
            root = usual[i] / (usual[i] + (loss[i] - least[i]))
            weights[i] *= root * root * root * root
            total[i] += weights[i]
        for i in range(size):
            now = gains[i] / (one + gains[i] * factor[i])
            gaps[i] += min(now * (news[i] - factor[i] * gaps[i]), most[i])
            gains[i] = now + drift
        for i in range(size):
            shift[i] += weights[i] * gaps[i]
            gain[i] += weights[i] * gains[i]
    for i in range(size):
        total[i] = one / total[i]
        shift[i] *= total[i]
        gain[i] *= total[i]

    for k in range(count):
        gaps, gains, weights = state[k, 0], state[k, 1], state[k, 2]
        said, spread, switch = state[k, 3], state[k, 4], rates[1, k]
        for i in range(size):
            weights[i] = weights[i] * total[i] + switch
            restarted = switch / weights[i]
            gaps[i] = (gaps[i] - shift[i]) * (one - restarted)
            gains[i] += restarted * (gain[i] - gains[i])
        for i in range(size):
            gap = gaps[i] + shift[i] - said[i]
            said[i] += recent * gap - shift[i]
            spread[i] = (one - recent) * (spread[i] + recent * gap * gap)
    return level + shift, new_variance
