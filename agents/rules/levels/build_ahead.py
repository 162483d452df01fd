"""What has to be made or ordered early, because a capacity could not meet a later need."""

import math

import numpy as np

from ....network.compiling import Layers, Written, compiled
from ....network.fields import ROUNDING, Floats

_LONGEST_PEAK = 400  # steps over which chance is allowed to add up


def latest_plan(
    needs: Layers,
    efforts: Floats,
    capacities: Floats,
    can_start: Floats,
    least: Layers | None = None,
) -> Layers:
    """The least that each item must be ahead of its need after each step.

    `needs` is steps x items x columns, and `can_start` is steps x items, with 0 where an item is
    stopped. Working backwards, what a step has no room for moves to the one before, pro rata.
    No step is ahead by less than `least`.
    """
    ahead = np.zeros_like(needs) if least is None else least.copy()
    _work_back(needs, efforts[None], capacities[None], can_start, ahead)
    return ahead


@compiled
def _work_back(
    needs: Layers, efforts: Written, capacities: Written, can_start: Written, ahead: Layers
) -> None:
    steps, items, columns = needs.shape
    for step in range(steps - 1, 0, -1):
        for j in range(columns):
            load = 0.0
            for i in range(items):
                wanted = max(needs[step, i, j] + ahead[step, i, j], 0.0)
                load += wanted * efforts[0, i] * can_start[step, i]
            moved = max(1 - capacities[0, step] / load, 0.0) if load > 0 else 0.0
            for i in range(items):
                wanted = max(needs[step, i, j] + ahead[step, i, j], 0.0)
                part = moved if can_start[step, i] else 1.0
                early = np.ceil(wanted * part - ROUNDING) + 0.0
                ahead[step - 1, i, j] = max(ahead[step - 1, i, j], early)


def against_chance(
    loads: Floats,
    capacities: Floats,
    usual: tuple[Floats | float, float],
    dispersion: float,
    window_variance: float,
    risk: float,
    z: float,
) -> Floats:
    """The effort to hold beyond `latest_plan`, since a full plant cannot catch up on bad luck.

    Over any run of steps, the excess of the load over the capacity is taken to be normal, with
    `dispersion` times the load as its variance. The factor sqrt(-2 ln risk) makes that exact for
    the worst run of a Brownian motion. What the same reasoning asks at the `usual` load and
    capacity is left out, since the level has that already.
    """
    held, growth = max(z, 0.0) * math.sqrt(window_variance), -2 * math.log(risk) * dispersion
    if not growth:
        return np.zeros_like(loads)
    excess, total = np.cumsum(loads - capacities), np.cumsum(np.maximum(loads, 0))
    sure, risked = np.zeros((2, len(loads)))
    for n in range(1, min(len(loads), _LONGEST_PEAK)):
        over = excess[n:] - excess[:-n]
        chance = np.sqrt(held**2 + growth * (total[n:] - total[:-n])) - held
        np.maximum(sure[:-n], over, out=sure[:-n])
        np.maximum(risked[:-n], over + chance, out=risked[:-n])
    load, capacity = usual
    spare, rate = np.maximum(capacity - load, 1e-9), np.maximum(growth * load, 1e-9)
    always = (rate / (4 * spare) + spare * held**2 / rate - held) * (rate > 2 * spare * held)
    extra: Floats = np.maximum(risked - sure - always * (load < capacity), 0.0)
    return extra
