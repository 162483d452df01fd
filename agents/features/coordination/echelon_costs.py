"""Echelon safety stocks from costs, by the recursion of Clark and Scarf (1960) on normal demand.

With y an echelon's position above its mean demand, D the demand that its own lead time adds, and h
what a unit costs to hold there beyond its inputs, one more unit is worth E[v(y - D)] - h, where v
is its worth downstream. The best y is where that falls to 0, and what is above 0 is the v of the
supplier. At the end of the chain v is the backlog cost plus the holding cost, for as long as
stock is short.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from ....network.fields import Quantities

_POINTS = 161
_FEWEST_SDS = 6
_MOST_SDS = 4  # of a stock's own safety stock, where holding costs no more than it does upstream
_BLUR = 0.04  # stands for a lead time that adds no demand, which the grid could not resolve


class Worth(NamedTuple):
    """What one more unit is worth to an echelon, as a function of its position y.

    It is a falling staircase: the sum of the `drops` whose `places` lie above y.
    """

    places: Quantities
    drops: Quantities

    @classmethod
    def step(cls, place: float, height: float) -> "Worth":
        """A worth of `height` below `place`, and of nothing above it."""
        return cls(np.array([place]), np.array([height]))

    @classmethod
    def total(cls, parts: Sequence["Worth"]) -> "Worth":
        """The sum of several staircases."""
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


def best_safety_factor(
    downstream: Worth, holding: float, surcharge: float, added_sd: float, sd: float
) -> tuple[float, Worth]:
    """The best y in units of `sd`, and the supplier's v in those same units.

    `downstream` is in units of the item, and `sd` is that of the whole echelon's demand. A unit
    must be worth `surcharge` beyond `holding`, for what it adds to the suppliers' backlog costs.
    """
    if sd == 0:
        return 0.0, Worth.step(0, max(float(downstream.drops.sum()) - holding, 0))
    places, spread = downstream.places / sd, max(added_sd / sd, _BLUR)
    grid = np.linspace(-_FEWEST_SDS, max(places.max(), 0) + _MOST_SDS * spread, _POINTS)
    gain = (ndtr((places - grid[:, None]) / spread) * downstream.drops).sum(axis=1) - holding
    best = float(np.interp(-surcharge, -gain, grid) if gain[-1] < surcharge else grid[-1])
    edges = np.append(grid[: np.searchsorted(grid, best)], best)
    worth = np.maximum(np.append(np.interp(edges, grid, gain), 0), 0)
    return best, Worth(np.append((edges[:-1] + edges[1:]) / 2, best), -np.diff(worth))


def backlog_surcharge(holding: float, backlog: float) -> float:
    """What a supplier's backlog costs for each unit that its customer's level is raised.

    The recursion has no such cost. The supplier is taken to be short as often as a newsvendor.
    """
    return backlog * holding / (holding + backlog) if backlog else 0.0
