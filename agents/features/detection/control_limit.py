"""The limit of a chart that smooths several normal scores, for a chosen rate of false alarms."""

from functools import lru_cache

import numpy as np
from scipy import special

_SMALLEST_SOLVED_RATE = 1e-8


@lru_cache(maxsize=256)
def control_limit(scores: int, gamma: float, rate: float) -> float:
    """The h for which |w|² > h on a share `rate` of days.

    w = (1 - gamma) w + z, with z standard normal, and w starts again from 0 after each alarm. This
    is a multivariate EWMA chart. Its mean run length L solves L(r) = 1 + ∫ f(s | r) L(s) ds over
    the radii inside the limit, with s² noncentral chi-square; the rate is 1 / L(0).
    """
    from scipy.optimize import brentq
    from scipy.stats import ncx2

    one_day = float(special.chdtri(scores, rate))
    never_restarted = one_day / (gamma * (2 - gamma))
    if gamma > 0.999 or rate < _SMALLEST_SOLVED_RATE:
        return never_restarted
    nodes, weights = special.roots_legendre(20 + int(2.5 * never_restarted**0.5))

    def excess(limit: float) -> float:
        radii = (nodes + 1) / 2 * limit**0.5
        starts = np.append(radii, 0)[:, None] * (1 - gamma)
        moves = ncx2.pdf(radii**2, scores, starts**2) * radii * weights * limit**0.5
        lengths = np.linalg.solve(np.eye(len(radii)) - moves[:-1], np.ones(len(radii)))
        return float(np.log((1 + moves[-1] @ lengths) * rate))

    return float(brentq(excess, 0.99 * one_day, 1.01 * never_restarted, rtol=1e-6))
