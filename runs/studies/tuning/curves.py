"""Cost against service: each scheme's curve, and the savings where all serve alike."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.special import stdtrit

from ...results.estimate import Estimate
from ..trials import Totals
from .parameters import Point
from .problem import Problem
from .ranking import Trial, lower_hull
from .search import Search

_SHIFTS = (-1.2, -0.7, -0.3, 0.3, 0.7, 1.2, 1.8)  # sds of safety stock
_APART = 1.5  # the ratio in lateness between two points of a curve, where there is room
_EACH_SIDE = 4
_GROUPS = 20  # of replications, in a jackknife


def curve_points(problem: Problem, search: Search, best: Trial) -> list[Point]:
    """The best setting, and the best buys that were found for more service and for less."""
    first, point = search.first, best.point
    directions = search.directions(best)
    ways = [directions.raising, directions.raising_last] if directions.raising is not None else []
    centre, *_ = first.try_all([point, *(point + n * way for way in ways for n in _SHIFTS)])
    alike = [
        trial._replace(late=trial.totals.late_share)
        for trial in first.trials.values()
        if np.array_equal(trial.point[problem.switches], point[problem.switches])
    ]
    late, hull = centre.totals.late_share if centre else 0, lower_hull(alike)
    worse = [each for each in hull if late < each.late < max(0.3, 2 * late)]
    better = [each for each in reversed(hull) if each.late < late]
    return [point, *_spaced(worse, late), *_spaced(better, late)]


def _spaced(trials: Sequence[Trial], late: float) -> list[Point]:
    """Some of the trials, which come in the order of their distance from that lateness."""

    def ratio(other: float) -> float:
        return max(other, late) / (min(other, late) or 1e-12)

    points: list[Point] = []
    apart = min(_APART, ratio(trials[-1].late) ** (1 / _EACH_SIDE)) if trials else 0
    for trial in trials:
        if ratio(trial.late) >= apart and len(points) < _EACH_SIDE:
            points.append(trial.point)
            late = trial.late
    return points


def service_of(totals: Totals) -> Estimate:
    """The share of end demand that was served on time."""
    return Estimate.of(1 - totals.late_shares, "customer_fill_rate")


def at_equal_service(
    curves: Mapping[str, Sequence[Totals]], service: float | None
) -> dict[str, Any]:
    """For run.json: what each scheme costs to serve a common share, and saves on the first.

    Each curve begins with its tuned setting. Unless a service was asked for, the share is the
    highest of theirs, as far as the first curve reaches. A scheme that falls short of it has None.
    """
    reach = {scheme: min(each.late_share for each in curve) for scheme, curve in curves.items()}
    wanted = 1 - service if service else min(curve[0].late_share for curve in curves.values())
    late = max(wanted, next(iter(reach.values())))
    count = len(next(iter(curves.values()))[0].cost)
    groups = np.arange(count) % _GROUPS
    # The service on each curve is an estimate too, so its error is carried into the costs.
    parts = [groups != n for n in np.unique(groups) if count > 1]
    costs = {
        scheme: np.array([_cost_at(curve, late, rows) for rows in (groups >= 0, *parts)])
        for scheme, curve in curves.items()
        if reach[scheme] <= late
    }
    first = next(iter(costs.values()))
    return {
        "service": 1 - late,
        "costs": {s: _jackknifed(costs[s]) if s in costs else None for s in curves},
        "savings": {scheme: _jackknifed(first - each) for scheme, each in costs.items()},
    }


def _cost_at(curve: Sequence[Totals], late: float, rows: Any) -> float:
    """Between two points by the log of lateness, unless the best setting does it for less."""
    parts = [Totals(*(column[rows] for column in each[:3])) for each in curve]
    lates, costs = np.array(sorted((each.late_share, each.cost.mean()) for each in parts)).T
    floor = lates[lates > 0].min(initial=1) / 4
    between = np.interp(math.log(max(late, floor)), np.log(np.maximum(lates, floor)), costs)
    return float(min(between, parts[0].cost.mean() if parts[0].late_share <= late else between))


def _jackknifed(values: Any) -> Estimate:
    """From the whole sample's value, and those with one group left out."""
    whole, others = float(values[0]), values[1:]
    if len(others) < 2:
        return Estimate(whole, math.nan, math.nan)
    half = float(stdtrit(len(others) - 1, 0.975) * others.std() * math.sqrt(len(others) - 1))
    return Estimate(whole, whole - half, whole + half)
