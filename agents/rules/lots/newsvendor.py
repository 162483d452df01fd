"""The last lot of a product whose end of life is known and near."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr

from ....network.errors import InputError
from .costs import LotCosts, LotPlan, appraise, checked_amounts
from .wagner_whitin import wagner_whitin

_ROOT_TWO_PI = np.sqrt(2 * np.pi)


def end_is_near(forecast: ArrayLike, costs: LotCosts) -> bool:
    """Whether Wagner-Whitin makes all that is left in one lot (Egri and Váncza 2006, 3.3)."""
    return bool(np.count_nonzero(wagner_whitin(forecast, costs).lots) == 1)


def newsvendor(forecast: ArrayLike, costs: LotCosts, sd: float) -> LotPlan:
    """One lot q for all remaining demand D, which is normal around the sum of the forecast.

    A surplus unit costs c: its unit cost, and holding to the end. A shortage costs another setup s.
    So q minimises s P(D > q) + c E(q - D)+, which gives s f(q) = c F(q); it covers at least its
    first period. The expected cost adds the first setup and the holding of the forecast. The end
    is known, so `costs.run_out` plays no part.

    Egri and Váncza (2006), section 3.3, name these two risks and give no formula.
    """
    from scipy.optimize import brentq  # slow to import

    demand = checked_amounts(forecast, "forecast")
    checked_amounts(sd, "sd")
    setup, holding, unit, _ = (table[:, 0] for table in costs.by_period(len(demand)))
    start, mean = int(np.argmax(demand > 0)), demand.sum()
    lots = np.zeros_like(demand)
    lots[start] = mean
    certain = appraise(lots, demand, LotCosts(setup, holding, unit))
    if sd == 0 or mean == 0:
        return certain

    second_setup, surplus_cost = setup[-1], unit[start] + holding[start:].sum()
    if surplus_cost == 0:
        raise InputError("unit_cost", "must be above 0, or no last lot would be too large.")

    def gain(z: float) -> float:
        """Has the sign of what one more unit saves; it falls as z grows."""
        return np.log(second_setup / (surplus_cost * sd * _ROOT_TWO_PI)) - z * z / 2 - log_ndtr(z)

    z = max((demand[start] - mean) / sd, -40.0)
    z = brentq(gain, z, 40) if second_setup > 0 and gain(z) > 0 else (demand[start] - mean) / sd
    surplus = sd * (z * ndtr(z) + np.exp(-z * z / 2) / _ROOT_TWO_PI)
    cost = certain.expected_cost + second_setup * ndtr(-z) + surplus_cost * surplus
    sized = np.zeros_like(demand)
    sized[start] = mean + z * sd
    return LotPlan(sized, cost, 1 + ndtr(-z))
