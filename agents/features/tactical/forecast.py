"""The rolling forecast that makes a plan nervous."""

import numpy as np
from numpy.typing import ArrayLike

from ....network.fields import Floats


def roll_forecast(forecast: Floats, demand: ArrayLike, smoothing: float) -> Floats:
    """The next period's forecast (horizon x replications), once this period's demand is known.

    F'(t) = α F'(t - 1) + (1 - α) F(t), where the first F'(t - 1) is the demand. The period that
    enters the horizon starts from the last forecast of the period that leaves it: with a horizon of
    a year, the same month a year before. Genin, Lamouri and Thomas (2007), equation 0 and table 1.
    """
    rolled = np.roll(np.asarray(forecast, dtype=float), -1, axis=0)
    latest = np.asarray(demand, dtype=float)
    for ahead in range(len(rolled)):
        rolled[ahead] = latest = smoothing * latest + (1 - smoothing) * rolled[ahead]
    return rolled
