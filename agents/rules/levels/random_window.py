"""The level for a window whose length is random, from the mean and the sd of its longest case."""

from functools import lru_cache

import numpy as np
from scipy import special

from ....network.fields import Floats, Quantities

Lengths = tuple[tuple[float, float], ...]
"""Chances, each with the window's demand as a multiple of that of the case that is covered."""

_SPREADS = np.linspace(0, 1, 41) ** 2  # sd / (sd + mean)


def level_over(lengths: Lengths, risk: float, mean: Quantities, sd: Quantities) -> Quantities:
    """The quantile of a mixture of normal laws. A case's variance is in step with its mean."""
    whole = np.maximum(mean, 0.0) + sd
    spread = sd / np.maximum(whole, 1e-100)
    level: Quantities = whole * np.interp(spread, _SPREADS, _levels(lengths, risk))
    return level + np.minimum(mean, 0.0)


@lru_cache(maxsize=4096)
def _levels(lengths: Lengths, risk: float) -> Floats:
    """For a mean and an sd that add up to 1, by bisection."""
    chances, multiples = np.array(lengths).T[..., None]
    means, sds = multiples * (1 - _SPREADS), np.sqrt(multiples) * _SPREADS + 1e-15
    low, high = (means - 9 * sds).min(axis=0), (means + 9 * sds).max(axis=0)
    for _ in range(50):
        middle = (low + high) / 2
        is_short = (chances * special.ndtr((means - middle) / sds)).sum(axis=0) > risk
        low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    found: Floats = high
    return found
