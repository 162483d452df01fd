"""Exact laws for batches, where each car's variant is drawn independently from a fixed mix.

In steady state the spare units of each variant's open batch are uniform on 0 … m - 1, for
batches of m, and independent of the cars that came last. Everything here follows from that.
"""

from functools import lru_cache
from math import gcd, sqrt

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import bdtr, bdtrc

from .....network.errors import InputError
from .....network.fields import Floats
from .....network.laws.distribution import Distribution

_NEGLIGIBLE = 1e-22


def rank_change_moments(shares: ArrayLike, batch_size: int) -> tuple[Floats, Floats]:
    """Mean and standard deviation of each variant's rank change, for I variants with shares p > 0.

    Unit j of a batch arrives U + j ranks after the car that launched it, where U is the spare
    units of the other variants, and is needed j geometric waits after that car. So

        mean     = (m - 1) / 2 * (I - 1 / p)
        variance = (m² - 1) / 12 * (I - 1 + (1 / p - 1)²) + (m - 1) / 2 * (1 - p) / p²
    """
    share = np.asarray(shares, dtype=float)
    middle, spread = (batch_size - 1) / 2, (batch_size**2 - 1) / 12
    variance = spread * (len(share) - 1 + (1 / share - 1) ** 2) + middle * (1 - share) / share**2
    return middle * (len(share) - 1 / share), np.sqrt(variance)


def incomplete_batch_risk(shares: ArrayLike, missing: int, lookahead: int) -> Floats:
    """The risk that the next `lookahead` cars call for fewer than the units that a batch lacks.

    P(Binomial(lookahead, p) < missing): the negative binomial of Camisullis and Giard (2008).
    """
    share = np.asarray(shares, dtype=float)
    if missing <= 0:
        return np.zeros_like(share)
    return np.asarray(bdtr(min(missing - 1, lookahead), lookahead, share))


def shortfall_risk(
    share: float, variants: int, batch_size: int, delivery_size: int, stock: int
) -> float:
    """The share of delivery cycles in which a variant lacks more than `stock` units.

    It does when one of its cars number s + 1 … s + m, counted back from the end of the cycle,
    launched a batch that has not come. With w(n) from `_late_batch_chances`, that has probability

        p * sum over n of w(n) * P(s <= Binomial(n, p) < s + m)
    """
    late = _late_batch_chances(variants, batch_size, gcd(batch_size, delivery_size))[stock:]
    cars = np.arange(stock, stock + len(late))
    beyond = bdtrc(np.minimum(stock + batch_size - 1, cars), cars, share)
    return float(share * (late @ (bdtrc(stock - 1, cars, share) - beyond)))


@lru_cache(maxsize=256)
def shortfall_law(share: float, variants: int, batch_size: int, delivery_size: int) -> Distribution:
    """What a variant lacks at the end of a cycle, or less than 0 for the spare units that it has.

    Above 0 it is that of `shortfall_risk`. Batches come whole, so its remainder modulo m is as
    uniform as the spare units are, which gives the rest.
    """
    late = _late_batch_chances(variants, batch_size, gcd(batch_size, delivery_size))
    most = share * len(late) + 10 * sqrt(share * len(late)) + 20
    counts = np.zeros(batch_size * (int(most) // batch_size + 2))
    for chance in late[::-1]:  # Horner's rule for the sum of w(n) * Binomial(n, p)
        counts = (1 - share) * counts + share * np.append(0, counts[:-1])
        counts[0] += chance
    lacking = np.maximum(share * (counts[:-batch_size] - counts[batch_size:]), 0)
    spare = np.maximum(1 / batch_size - lacking.reshape(-1, batch_size).sum(axis=0), 0)
    mass = np.append(spare, lacking)
    return Distribution.from_table(1 - batch_size + np.arange(len(mass)), mass)


@lru_cache(maxsize=256)
def batch_safety_stocks(
    shares: tuple[float, ...], container: int, delivery_size: int, risk: float
) -> NDArray[np.int64]:
    """Per variant, the smallest stock that runs out in a share `risk` of delivery cycles, or fewer.

    Each delivery serves `delivery_size` cars, and holds whole containers in the order in which
    their first unit is needed. Where the size is no multiple of the container, the total delivered
    so far is rounded up. The result is exact, and read-only because it is cached.
    """
    if container < 1 or delivery_size < 1:
        raise InputError("container", "and the delivery size must each be 1 or more.")
    if not 0 < risk < 1:
        raise InputError("risk", f"is {risk}. Give a probability between 0 and 1, such as 0.01.")
    mix = np.asarray(shares, dtype=float)
    if not (np.isfinite(mix).all() and (mix >= 0).all() and mix.sum() > 0):
        raise InputError("shares", "must be numbers of 0 or more, and not all 0.")
    mix /= mix.sum()
    variants = int(np.count_nonzero(mix))
    stocks = np.zeros(len(mix), dtype=np.int64)
    for share in np.unique(mix[mix > 0]):
        # Doubling finds a stock that is enough, and halving then finds the smallest.
        short, enough = -1, container
        while shortfall_risk(share, variants, container, delivery_size, enough) > risk:
            short, enough = enough, 2 * enough
        while enough - short > 1:
            stock = (short + enough) // 2
            if shortfall_risk(share, variants, container, delivery_size, stock) > risk:
                short = stock
            else:
                enough = stock
        stocks[mix == share] = enough
    stocks.flags.writeable = False
    return stocks


@lru_cache(maxsize=16)
def _late_batch_chances(variants: int, batch_size: int, step: int) -> Floats:
    """w(n): the chance that a car with n cars after it in its cycle launches a batch left behind.

    The batch starts U ranks after that car, so it is left behind if U > n. Cycles end on multiples
    of g = `step`, and batches start on them: w(n) = g / m * P(U > n and U = n + 1 modulo g).
    """
    spare = np.ones(1)
    for _ in range(variants - 1):
        spare = np.convolve(spare, np.full(batch_size, 1 / batch_size))
    by_residue = np.pad(spare[1:], (0, -(len(spare) - 1) % step)).reshape(-1, step)
    late = np.cumsum(by_residue[::-1], axis=0)[::-1].ravel() * step / batch_size
    return np.trim_zeros(np.where(late > _NEGLIGIBLE, late, 0), "b")
