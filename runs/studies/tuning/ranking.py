"""Which of the settings that were tried on one sample is best."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..trials import Totals
from .parameters import Point

_SURE = 2.33  # standard errors, for a service that fresh numbers confirm 99 times in 100
_PULL = 0.5  # towards the service that was asked for


class Trial(NamedTuple):
    """A setting with its results. `late` includes a margin for chance."""

    point: Point
    totals: Totals
    cost: float
    late: float


class Goal(NamedTuple):
    """The least cost, with at most `most_late` of end demand late.

    `doubt` is the standard error of the final check over the sd of one replication.
    """

    most_late: float = math.inf
    doubt: float = 0

    def trial(self, point: Point, totals: Totals) -> Trial:
        """A setting's results, as this goal counts them."""
        shares = totals.late_shares
        margin = _SURE * self.doubt * shares.std(ddof=1) if len(shares) > 1 else 0
        return Trial(point, totals, float(totals.cost.mean()), totals.late_share + float(margin))

    def is_met(self, trial: Trial) -> bool:
        """Whether the setting serves well enough."""
        return trial.late <= self.most_late + 1e-12

    def strictly(self, trial: Trial) -> tuple[float, float]:
        """A key by which the cheapest setting that serves well enough comes first."""
        return 0 if self.is_met(trial) else trial.late, trial.cost

    def bracket(self, trials: Sequence[Trial]) -> tuple[Trial, Trial] | None:
        """The two best buys on either side of the service asked for, if it is what binds."""
        hull = lower_hull(trials)
        hull = hull[: int(np.argmin([each.cost for each in hull])) + 1]
        met = sum(map(self.is_met, hull))
        return (hull[met - 1], hull[met]) if 0 < met < len(hull) else None


class Merit:
    """One number to minimise: the cost, with lateness at the price that the trials show for it.

    A search that kept strictly to the service would stall, since most moves trade one for the
    other. The price is the constraint's Lagrange multiplier.
    """

    def __init__(self, goal: Goal, trials: Sequence[Trial]) -> None:
        self._goal, self._price = goal, 0.0
        self._is_out_of_reach = not any(map(goal.is_met, trials))
        if goal.most_late < math.inf and (pair := goal.bracket(trials)):
            self._price = (pair[0].cost - pair[1].cost) / (pair[1].late - pair[0].late)

    def __call__(self, trial: Trial | None) -> float:
        if trial is None:
            return math.inf
        if self._is_out_of_reach:
            return trial.late
        if not self._price:
            return trial.cost if self._goal.is_met(trial) else 2 * trial.cost
        excess = trial.late - self._goal.most_late
        return trial.cost + self._price * excess * (
            1 + _PULL * excess / (self._goal.most_late + 1e-9)
        )


def lower_hull(trials: Sequence[Trial]) -> list[Trial]:
    """Those that no mix of two others beats in cost at the same lateness, least late first."""
    hull: list[Trial] = []
    for trial in sorted(trials, key=lambda each: (each.late, each.cost)):
        if hull and trial.late == hull[-1].late:
            continue
        while len(hull) > 1 and _slope(hull[-2], hull[-1]) >= _slope(hull[-1], trial):
            hull.pop()
        hull.append(trial)
    return hull


def _slope(first: Trial, second: Trial) -> float:
    return (second.cost - first.cost) / (second.late - first.late)
