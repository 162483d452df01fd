"""Exponential smoothing with a trend and a season."""

from dataclasses import dataclass, field

import numpy as np

from ....network.fields import Quantities, Share, SomeDays
from .holt import Holt


@dataclass
class HoltWinters(Holt):
    """Holt's method, plus an additive term for each of the `period` days of the season.

    The terms start at 0, and the day's own moves by season_gamma * (1 - gamma) * e.
    """

    name = "holt-winters"
    period: SomeDays = field(kw_only=True)
    season_gamma: Share = 0.2

    def start(self, mean: Quantities, variance: Quantities) -> None:
        super().start(mean, variance)
        self._season = (np.zeros_like(mean),) * self.period  # from the next day on

    def observe(self, demand: Quantities) -> None:
        term, *others = self._season
        error = demand - self._line - term
        self._season = (*others, term + self.season_gamma * (1 - self.gamma) * error)
        self._correct(error)

    def skip(self) -> None:
        self._season = (*self._season[1:], self._season[0])

    def total(self, days: Quantities | float) -> Quantities:
        total = self._along_trend(days)
        seasons, rest = np.divmod(days, self.period)
        for place, term in enumerate(self._season[: int(np.ceil(np.max(days)))]):
            total = total + term * (seasons + np.clip(rest - place, 0, 1))
        return np.maximum(total, 0.0)
