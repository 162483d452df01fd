"""How far the first lot depends on a run-out probability that nobody knows well."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from .costs import LotCosts, checked_amounts
from .wagner_whitin import wagner_whitin

_STEPS_EACH_WAY = 20
_TOLERATED_MOVE = 0.2


@dataclass(frozen=True, slots=True)
class Robustness:
    """The first lot, its range as the run-out probability moves, and whether that range is wide."""

    first_lot: float
    smallest: float
    largest: float
    needs_review: bool


def robustness(forecast: ArrayLike, costs: LotCosts, margin: float = 0.02) -> Robustness:
    """Wagner-Whitin's first lot as every period's probability moves by up to `margin` either way.

    A person should look where the lot moves by more than a fifth.
    Egri and Váncza (2006), section 3.3.
    """
    demand = checked_amounts(forecast, "forecast")
    checked_amounts(margin, "margin")
    shifts = margin * np.arange(-_STEPS_EACH_WAY, _STEPS_EACH_WAY + 1) / _STEPS_EACH_WAY
    run_out = np.clip(costs.by_period(len(demand))[-1] + shifts, 0, 1)
    copies = np.broadcast_to(demand[:, None], run_out.shape)
    lots = wagner_whitin(copies, replace(costs, run_out=run_out)).first_lot
    stated = float(lots[_STEPS_EACH_WAY])
    moves = bool(np.abs(lots - stated).max() > _TOLERATED_MOVE * stated)
    return Robustness(stated, float(lots.min()), float(lots.max()), moves)
