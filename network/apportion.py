"""Whole units divided in proportion."""

import numpy as np
from numpy.typing import ArrayLike

from .compiling import Written, compiled
from .fields import Floats, Quantities

_GOLDEN = 0.6180339887498949
_LAST = 1e-9  # the weight of a claim that gets a container only if no cut share can


def turn(day: int) -> float:
    """A rounding point that moves from day to day, so that no claimant always gets the odd unit."""
    return 0.001 + 0.998 * ((0.5 + (day - 1) * _GOLDEN) % 1)


def pro_rata(claims: Quantities, supply: ArrayLike, day: int) -> Quantities:
    """Each column's claims, cut down in whole units where they sum to more than its supply."""
    reached = np.cumsum(claims, axis=0)
    total = reached[-1]
    served = np.floor(reached * (np.minimum(supply, total) / np.maximum(total, 1)) + turn(day))
    served[1:] -= served[:-1].copy()
    return served


def in_containers(
    shares: Quantities,
    claims: Quantities,
    supply: Quantities | int,
    containers: Quantities,
    day: int,
) -> Quantities:
    """Each column's `shares` of its supply, in whole `containers`, a column of sizes."""
    served, there = shares.T.copy(), np.zeros_like(shares[:1]) + supply
    _fill_columns(served, claims.T.copy(), there, containers, turn(day))
    return served.T.copy()


@compiled
def _fill_columns(
    served: Written, claims: Written, supply: Written, containers: Written, turn: float
) -> None:
    for j in range(len(served)):
        fill_containers(served[j], claims[j], supply[0, j], containers, turn)


@compiled
def fill_containers(
    shares: Floats, claims: Floats, supply: float, containers: Floats, turn: float
) -> None:
    """Round one column's `shares` down to containers, and fill more with the rest of the supply.

    A claim gets such a container about as often as its share was cut. The end of a claim counts as
    a container, or one that is no multiple of the size could never be met.
    """
    weights, left = np.empty(len(shares)), supply
    for i in range(len(shares)):
        cut = shares[i] % containers[i, 0] if shares[i] < claims[i] else 0.0
        shares[i], weights[i] = shares[i] - cut, max(cut, _LAST)
        left -= shares[i]
    while left > 0:
        total = 0.0
        for i in range(len(shares)):
            weights[i] *= 0 < min(containers[i, 0], claims[i] - shares[i]) <= left
            total += weights[i]
        if not total:
            return
        chosen, reached = 0, weights[0]
        while reached < turn * total:
            chosen += 1
            reached += weights[chosen]
        piece = min(containers[chosen, 0], claims[chosen] - shares[chosen])
        shares[chosen], weights[chosen], left = shares[chosen] + piece, _LAST, left - piece
        turn = 0.001 + 0.998 * ((turn + _GOLDEN) % 1)
