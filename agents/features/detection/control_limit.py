"""The limit of a chart that smooths several normal scores, for a chosen rate of false alarms."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import special

from ....network.fields import Floats
from ....network.laws.counts import likely_range

_SMALLEST_SOLVED_RATE = 1e-8


@lru_cache(maxsize=256)
def control_limit(scores: int, gamma: float, rate: float) -> float:
    """The h for which |w|² > h on a share `rate` of days.

    w = (1 - gamma) w + z, with z standard normal, and w starts again from 0 after each alarm. This
    is a multivariate EWMA chart. Its mean run length L solves L(r) = 1 + ∫ f(s | r) L(s) ds over
    the radii inside the limit, with s² noncentral chi-square; the rate is 1 / L(0).
    """
    one_day = float(special.chdtri(scores, rate))
    never_restarted = one_day / (gamma * (2 - gamma))
    if gamma > 0.999 or rate < _SMALLEST_SOLVED_RATE:
        return never_restarted
    nodes, weights = special.roots_legendre(20 + int(2.5 * never_restarted**0.5))

    def excess(limit: float) -> float:
        radii = (nodes + 1) / 2 * limit**0.5
        starts = np.append(radii, 0) * (1 - gamma)
        moves = noncentral_density(radii**2, scores, starts**2) * radii * weights * limit**0.5
        lengths = np.linalg.solve(np.eye(len(radii)) - moves[:-1], np.ones(len(radii)))
        return float(np.log((1 + moves[-1] @ lengths) * rate))

    return _root(excess, 0.99 * one_day, 1.01 * never_restarted)


def noncentral_density(squares: Floats, freedom: int, centres: Floats) -> Floats:
    """The noncentral chi-square density, as noncentralities x `squares`.

    It is a Poisson mixture of central ones, which spares the slow import of scipy.stats.
    """
    means, largest = centres[:, None] / 2, centres.max() / 2
    counts = np.arange(likely_range(largest, largest)[1] + 1)
    chances = np.exp(special.xlogy(counts, means) - means - special.gammaln(counts + 1))
    shapes, halves = freedom / 2 + counts[:, None], squares / 2
    central = np.exp((shapes - 1) * np.log(halves) - halves - special.gammaln(shapes)) / 2
    return np.asarray(chances @ central)


def _root(rising: Callable[[float], float], low: float, high: float) -> float:
    """By false position with the Illinois rule, since scipy.optimize is slow to import."""
    old, new, at_old, at_new = low, high, rising(low), rising(high)
    while abs(at_new) > 1e-9 and abs(new - old) > 1e-9 * new:
        guess = new - at_new * (new - old) / (at_new - at_old)
        value = rising(guess)
        old, at_old = (new, at_new) if value * at_new < 0 else (old, at_old / 2)
        new, at_new = guess, value
    return new
