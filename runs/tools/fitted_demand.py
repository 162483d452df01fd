"""The law of each item's demand in a working period, and its pattern over the week."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ...network.fields import Floats
from ...network.files.histories.history import History
from ...network.files.histories.spacing import weekdays_of

Weekdays = NDArray[np.intp]
_RISK = 0.01
_FEWEST_SALES = 28  # days with demand, for an item to have a pattern of its own
_DIGITS = 6


def weekly_pattern(working: History) -> Floats | None:
    """Each weekday's volume over that of a mean working day, from Monday, if they differ."""
    if working.days is None:
        return None
    totals, weekdays = working.quantities.sum(axis=1).astype(float), weekdays_of(working.days)
    factors = _own_factors(totals, weekdays)
    return factors if _fits_better(totals, weekdays, factors, np.ones(7)) else None


def fitted_demands(working: History, shared: Floats | None, first_weekday: int) -> dict[str, Any]:
    """Each item's `demand` table, from the periods in which its series runs.

    `shared` is the weekly pattern of all items together. A `season` starts on `first_weekday`.
    """
    demands = {}
    for place, item in enumerate(working.items):
        listed = working.listed[:, place]
        sold = working.quantities[listed, place].astype(float)
        if not sold.any():
            demands[item] = {"law": "constant", "value": 0}
            continue
        weekdays = None if working.days is None else weekdays_of(working.days[listed])
        factors = None if weekdays is None else _pattern(sold, weekdays, shared)
        if weekdays is None or factors is None:
            demands[item] = _law(sold, np.ones(len(sold)), fitted=1)
        else:
            season = np.roll(factors, -first_weekday).round(4).tolist()
            demands[item] = _law(sold, factors[weekdays], len(set(weekdays))) | {"season": season}
    return demands


def _pattern(sold: Floats, weekdays: Weekdays, shared: Floats | None) -> Floats | None:
    """None, the shared pattern or the item's own: the last only if it is significantly better."""
    flat, best = np.ones(7), None
    if (
        shared is not None
        and len(set(weekdays)) < len(sold)
        and not sold[shared[weekdays] == 0].any()
    ):
        scaled = shared / shared[weekdays].mean()
        best = scaled if _squares(sold, weekdays, scaled) < _squares(sold, weekdays, flat) else None
    own = _own_factors(sold, weekdays)
    enough = np.count_nonzero(sold) >= _FEWEST_SALES
    return (
        own
        if enough and _fits_better(sold, weekdays, own, flat if best is None else best)
        else best
    )


def _own_factors(sold: Floats, weekdays: Weekdays) -> Floats:
    """A weekday that was never seen gets 1."""
    days = np.bincount(weekdays, minlength=7)
    return np.divide(np.bincount(weekdays, sold, 7), days * sold.mean(), np.ones(7), where=days > 0)


def _squares(sold: Floats, weekdays: Weekdays, factors: Floats) -> float:
    return float(((sold - sold.mean() * factors[weekdays]) ** 2).sum())


def _fits_better(sold: Floats, weekdays: Weekdays, own: Floats, simpler: Floats) -> bool:
    """The F test of an analysis of variance by weekday, on two of each or more."""
    groups = len(set(weekdays))
    if groups < 2 or len(sold) < 2 * groups:
        return False
    left = _squares(sold, weekdays, own)
    gained = _squares(sold, weekdays, simpler) - left
    limit = special.fdtri(groups - 1, len(sold) - groups, 1 - _RISK)
    return gained / (groups - 1) > limit * left / (len(sold) - groups) + 1e-9 * sold.mean() ** 2


def _law(sold: Floats, factors: Floats, fitted: int) -> dict[str, Any]:
    """The law with the mean of the sales, and their variance round the `fitted` weekdays' means.

    A normal law would turn the noise of a slow item into sales, so it is kept for fast ones.
    """
    mean, freedom = _short(sold.mean()), len(sold) - fitted
    if not freedom:
        return {"law": "poisson", "mean": mean}
    variance = float(((sold - sold.mean() * factors) ** 2).sum()) / freedom
    sd = _short(math.sqrt(variance)) if variance > 1e-9 else 0.0
    lowest = mean * factors[factors > 0].min()
    if sd >= 2 and lowest >= 4 * sd:
        return {"law": "normal", "mean": mean, "sd": sd}
    if sd**2 > 1.001 * mean:
        return {"law": "negative-binomial", "mean": mean, "sd": sd}
    if special.chdtr(freedom, freedom * variance / mean) > _RISK:
        return {"law": "poisson", "mean": mean}
    if fitted > 1:  # steadier than Poisson, and a table cannot follow a season
        is_clear = lowest >= 2 * sd
        return (
            {"law": "normal", "mean": mean, "sd": sd}
            if is_clear
            else {"law": "poisson", "mean": mean}
        )
    values, times = np.unique(sold.astype(np.int64), return_counts=True)
    if len(values) == 1:
        return {"law": "constant", "value": int(values[0])}
    return {"law": "table", "values": values.tolist(), "probabilities": written_shares(times)}


def written_shares(counts: NDArray[np.int64]) -> list[float]:
    """Shares of eight decimals that sum to 1."""
    units = np.rint(counts / counts.sum() * 10**8).astype(np.int64)
    units[units.argmax()] += 10**8 - units.sum()
    return (units / 10**8).tolist()


def _short(number: float) -> float:
    return float(f"{number:.{_DIGITS}g}") if number < 10**_DIGITS else float(round(number))
