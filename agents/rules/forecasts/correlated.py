"""What a site that knows the ARMA law of its demand expects, from the days that it has seen."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from ....network.daily import Daily
from ....network.fields import Floats, Quantities
from ....network.laws.arma import Arma, product
from ....protocols.messages import Estimate
from ....protocols.requirements import Draws

Covariance = tuple[tuple[float, ...], ...]


@dataclass(frozen=True, slots=True, eq=False)
class ArmaEstimate(Estimate):
    """What is expected of correlated (ARMA) demand, given the days through `seen_through`.

    `state` is a Kalman filter's, in sds from the mean.

    A supplier sees the customers' revised expectations as well as the demand itself, as in Lee, So
    and Tang (2000): each shock counts for every day of the window and of the cover beyond it.
    """

    source: str
    process: Arma
    sds: Daily[float]
    seen_through: int
    state: Quantities
    covariance: Covariance

    @classmethod
    def at_start(cls, source: str, process: Arma, sds: Daily[float], size: int) -> "ArmaEstimate":
        """The estimate before any day has been seen, for `size` replications."""
        state = np.zeros((len(process.shock), size))
        return cls(source, process, sds, 0, state, _kept(process.opening))

    def seeing(self, day: int, deviation: Quantities) -> "ArmaEstimate":
        """The estimate after a later day, whose demand lay so many sds above its mean."""
        moved, gain, covariance = _filtered(self.process, self.covariance, day - self.seen_through)
        state = product(moved, self.state)
        state = state + gain * (deviation - state[0])
        return replace(self, seen_through=day, state=state, covariance=covariance)

    def moments(self, draws: Draws) -> tuple[Any, Any]:
        (weight,), gap = draws.weights, max(draws.first - 1 - self.seen_through, 0)
        days = range(draws.first, draws.first + draws.days + draws.beyond)
        daily = self.sds
        sds = daily.values * len(days) if daily.is_constant else tuple(daily(day) for day in days)
        carried, variance = _responses(self.process, self.covariance, gap, sds, draws.beyond)
        return draws.mean + weight * product(carried, self.state), weight**2 * variance


@lru_cache(maxsize=4096)
def _filtered(process: Arma, known: Covariance, days: int) -> tuple[Floats, Floats, Covariance]:
    """How the state moves over some days, the gain of the last one's error, and what is left."""
    before = process.covariance_after(np.array(known), days)
    gain = before[:, :1] / before[0, 0]
    return np.linalg.matrix_power(process.transition, days), gain, _kept(before - gain * before[0])


@lru_cache(maxsize=4096)
def _responses(
    process: Arma, known: Covariance, gap: int, sds: tuple[float, ...], beyond: int
) -> tuple[Floats, float]:
    """What the state adds over the days, and their variance. `sds` runs `beyond` days further."""
    transition = process.transition
    # What the state of each day adds to that day and to all later ones.
    effects = np.zeros((len(sds) + 1, len(transition)))
    for day in reversed(range(len(sds))):
        effects[day] = effects[day + 1] @ transition
        effects[day, 0] += sds[day]
    within = float(np.sum((effects[: len(sds) - beyond] @ process.shock) ** 2))
    carried = effects[beyond] @ np.linalg.matrix_power(transition, beyond + 1)
    before = float(carried @ process.covariance_after(np.array(known), gap) @ carried)
    return (carried @ np.linalg.matrix_power(transition, gap))[None], within + max(before, 0)


def _kept(covariance: Floats) -> Covariance:
    """Rounded, so that it comes to rest and what follows from it need be found only once."""
    return tuple(map(tuple, covariance.round(12).tolist()))
