"""How a stock that knows only schedules finds out that the mix of its users has moved.

Where some users are firm further ahead than others, a day is partly firm, and the rest of it is
forecast by the users' usual shares. A new mix would leave that forecast wrong for good.
"""

from collections import deque
from typing import Any

import numpy as np

from ...network.fields import Quantities
from .outlook import Outlook

_GAMMA = 0.1
_CHANCE = 5**2 * _GAMMA / (2 - _GAMMA)  # five standard deviations of the smoothed error, squared


class Split:
    """Corrects the forecast of a partly firm window when the users' shares have moved.

    It smooths by how much less was firm than the usual shares say, and applies that once chance
    cannot explain it.
    """

    def __init__(self, outlook: Outlook) -> None:
        self._outlook, self._day = outlook, 0
        self._windows: deque[tuple[int, int, Any, Quantities, Quantities]] = deque()
        self._error = outlook.seen_in_all = np.zeros_like(outlook.forecast.mean)
        self._variance = outlook.forecast.variance
        self._is_real = np.zeros(self._error.shape, dtype=bool)

    def correction(self, review: int, through: int, firm_days: Any) -> Quantities:
        """What to add to the forecast of a window that should hold so many days' firm demand."""
        outlook, seen = self._outlook, self._outlook.seen_in_all
        if review == outlook.today != self._day:
            assert seen is not None
            self._day = review
            while self._windows and self._windows[0][1] <= review:
                opened, _, days, firm, before = self._windows.popleft()
                self._learn(days * (seen - before) / (review - opened) - firm)
            self._windows.append((review, through, firm_days, outlook.plus_firm(0, through), seen))
        correction: Quantities = self._error * self._is_real
        return correction

    def _learn(self, error: Quantities) -> None:
        surprise = error - self._error
        self._error = self._error + _GAMMA * surprise
        self._is_real = self._is_real | (self._error**2 > _CHANCE * self._variance + 1)
        # A slow scale, or the change itself would pass for noise.
        self._variance = self._variance + _GAMMA**2 * (surprise**2 - self._variance)
