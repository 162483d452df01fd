"""The two heuristics that size one lot by its average cost, whatever follows it."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ....network.fields import Floats
from .costs import LotCosts, LotPlan, appraise, carrying_costs, checked_amounts

Average = Literal["period", "unit"]


class Cover(NamedTuple):
    """How many periods of demand one lot covers, and the units that this takes."""

    periods: float
    quantity: float


def best_cover(forecast: ArrayLike, costs: LotCosts, per: Average) -> Cover:
    """The real cover x in [1, n] of a lot made now, with the least cost per period or per unit.

    With a share y of its last period covered, a lot costs A + B y + C y², and the divisor is
    proportional to m + y. The ratio is least at y = sqrt(m² + (A - B m) / C) - m, or at 0 or 1.

    Egri and Váncza (2006), section 3.2.
    """
    demand = checked_amounts(forecast, "forecast")
    if not demand.any():
        return Cover(len(demand), 0.0)
    periods, quantity = _best_covers(demand[:, None], costs.by_period(len(demand)), per)
    return Cover(float(periods[0]), float(quantity[0]))


def average_cost_lots(forecast: ArrayLike, costs: LotCosts, per: Average) -> Floats:
    """Apply `best_cover` again in each period that stock would not see through.

    The forecast is periods, or periods x columns, and the lots have its shape.
    """
    given = checked_amounts(forecast, "forecast")
    uncovered = given.reshape(len(given), -1).copy()
    tables = [np.broadcast_to(table, uncovered.shape) for table in costs.by_period(len(given))]
    lots = np.zeros_like(uncovered)
    for start in range(len(given)):
        if (due := uncovered[start] > 0).any():
            ahead = [table[start:, due] for table in tables]
            cover, lots[start, due] = _best_covers(uncovered[start:, due], ahead, per)
            ends = np.arange(1, len(given) - start + 1)[:, None]
            uncovered[start:, due] *= np.clip(ends - cover, 0, 1)
    return lots.reshape(given.shape)


def average_cost_plan(forecast: ArrayLike, costs: LotCosts, per: Average) -> LotPlan:
    """The lots of `average_cost_lots`, with their expected cost and setups."""
    return appraise(average_cost_lots(forecast, costs, per), forecast, costs)


def _best_covers(demand: Floats, tables: list[Floats], per: Average) -> tuple[Floats, Floats]:
    setup, holding, unit, run_out = tables
    waiting, rate = carrying_costs(holding, unit[0], run_out)
    linear, square = demand * waiting, demand * rate / 2
    constant = setup[0] + _sum_before(linear + square)
    step = np.ones_like(demand) if per == "period" else demand
    reached = _sum_before(step)
    with np.errstate(divide="ignore", invalid="ignore"):
        offset = reached / step
        turning = np.sqrt(offset**2 + (constant - linear * offset) / square) - offset
        # A share of 0 is the period before at 1, so only the turning point needs a look.
        share = np.where((turning > 1e-9) & (turning < 1 - 1e-9), turning, 1.0)
        share[0] = 1
        average = (constant + linear * share + square * share**2) / (reached + step * share)
    last = np.nanargmin(average, axis=0)
    best = last, np.arange(len(last))
    return last + share[best], _sum_before(demand)[best] + share[best] * demand[best]


def _sum_before(values: Floats) -> Floats:
    return np.concatenate([np.zeros_like(values[:1]), np.cumsum(values[:-1], axis=0)])
