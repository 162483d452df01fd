"""The usual laws of counts as tables, without scipy.stats, which is slow to import.

Each probability follows from its neighbour by a simple ratio. Unlike a difference of log-gamma
functions, that loses no digits to a large count.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..fields import Floats
from .distribution import Distribution

Ratio = Callable[[Floats], Floats]
"""P(k + 1) / P(k), for each k."""

_MOST_POINTS = 200_000  # a wider law may need the coarser grid of `Distribution.from_scipy`


def poisson(mean: float) -> Distribution:
    """The number of independent events, of which `mean` are expected."""
    return _table(lambda k: mean / (k + 1), mean, mean) or _from_scipy("poisson", mean)


def binomial(trials: int, chance: float) -> Distribution:
    """The number of successes in independent trials."""

    def ratio(k: Floats) -> Floats:
        return (trials - k) * chance / ((k + 1) * (1 - chance))

    law = _table(ratio, trials * chance, trials * chance * (1 - chance), most=trials)
    return law or _from_scipy("binom", trials, chance)


def negative_binomial(successes: float, chance: float) -> Distribution:
    """The number of failures before so many successes."""
    mean = successes * (1 - chance) / chance
    law = _table(
        lambda k: (successes + k) * (1 - chance) / (k + 1), mean, mean / chance, 1 / chance
    )
    return law or _from_scipy("nbinom", successes, chance)


def beta_binomial(trials: int, a: float, b: float, low: int, high: int) -> Distribution:
    """The successes in trials that share one Beta(a, b) chance, as far as from `low` to `high`."""

    def ratio(k: Floats) -> Floats:
        return (trials - k) * (k + a) / ((k + 1) * (trials - k - 1 + b))

    mass = _probabilities(ratio, trials * a / (a + b), low, high)
    return Distribution.from_table(np.arange(low, high + 1), np.where(mass > 1e-24, mass, 0))


def uniform(low: int, high: int) -> Distribution:
    """Each whole number from `low` to `high` with the same probability."""
    count = high + 1 - low
    if count > _MOST_POINTS:
        return _from_scipy("randint", low, high + 1)
    return Distribution.from_table(np.arange(low, high + 1), np.full(count, 1 / count))


def likely_range(
    mean: float, variance: float, dispersion: float = 1, most: float = math.inf
) -> tuple[int, int]:
    """The counts outside which a law has next to no mass.

    A rare count has a geometric tail, which falls by a factor e over about `dispersion` units.
    """
    reach = 10 * math.sqrt(variance) + 50 * dispersion
    return max(math.floor(mean - reach), 0), int(min(math.ceil(mean + reach), most))


class _Frozen:
    """A table with the methods of a frozen scipy law, so that its tails are cut in the same way."""

    def __init__(self, low: int, mass: Floats, moments: tuple[float, float], most: float) -> None:
        self._values, self._mass = np.arange(low, low + len(mass)), mass
        self._moments, self._most = moments, most

    def support(self) -> tuple[float, float]:
        """The least and the largest count that the whole law allows."""
        return 0, self._most

    def stats(self) -> tuple[float, float]:
        """The mean and the variance."""
        return self._moments

    def cdf(self, count: float) -> Any:
        """P(X <= count)."""
        return self._mass[self._values <= count].sum()

    def sf(self, count: float) -> Any:
        """P(X > count)."""
        return self._mass[self._values > count].sum()

    def pmf(self, counts: Any) -> Any:
        """P(X = count), for each of the counts."""
        return np.interp(counts, self._values, self._mass, left=0, right=0)


def _table(
    ratio: Ratio, mean: float, variance: float, dispersion: float = 1, most: float = math.inf
) -> Distribution | None:
    low, high = likely_range(mean, variance, dispersion, most)
    if high - low > _MOST_POINTS:
        return None
    mass = _probabilities(ratio, mean, low, high)
    return Distribution.from_scipy(_Frozen(low, mass, (mean, variance), most))


def _probabilities(ratio: Ratio, mean: float, low: int, high: int) -> Floats:
    """Outwards from the mean, so that no product overflows."""
    with np.errstate(divide="ignore"):  # a chance of 1 leaves one count
        ratios, centre = ratio(np.arange(low, high, dtype=float)), round(mean) - low
    below, above = np.cumprod(1 / ratios[:centre][::-1]), np.cumprod(ratios[centre:])
    mass = np.concatenate([below[::-1], [1.0], above])
    return np.asarray(mass / mass.sum())


def _from_scipy(name: str, *parameters: float) -> Distribution:
    from scipy import stats

    return Distribution.from_scipy(getattr(stats, name)(*parameters))
