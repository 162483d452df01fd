"""A user's forecast, whose every figure is checked."""

import copy

import numpy as np

from ...network.fields import Quantities
from ..rules.forecasts import Forecast
from .rule_check import RuleCheck


class CheckedForecast(Forecast):
    """Wraps a user's forecast, gives it copies, and checks every figure that it returns."""

    def __init__(self, own: Forecast, check: RuleCheck) -> None:
        self._own, self._check = own, check
        vars(self)["name"] = own.name

    def start(self, mean: Quantities, variance: Quantities) -> None:
        self._shape = mean.shape
        if type(self._own).observe is Forecast.observe:
            self._check.refuse("learns nothing", "Give it a method observe(self, demand).")
        # An override of `start` need not call ours.
        self._own.mean, self._own.variance = mean.copy(), variance.copy()
        with self._check:
            self._own.start(mean.copy(), variance.copy())
        self._read()

    def observe(self, demand: Quantities) -> None:
        with self._check:
            self._own.observe(demand + np.zeros(self._shape))
        self._read()

    def skip(self) -> None:
        with self._check:
            self._own.skip()
        self._read()

    def snapshot(self) -> Forecast:
        """A deep copy, since the user's own may change its arrays in place."""
        twin = copy.copy(self)
        twin._own = copy.deepcopy(self._own) if self._has_formulas else self._own
        return twin

    def total(self, days: Quantities | float) -> Quantities:
        if not self._has_formulas:
            return super().total(days)
        with self._check:
            return self._check.quantities(self._own.total(days), "total", self._shape)

    def spread(self, days: Quantities | float) -> Quantities:
        if not self._has_formulas:
            return super().spread(days)
        with self._check:
            return self._check.quantities(self._own.spread(days), "spread", self._shape)

    @property
    def _has_formulas(self) -> bool:
        kind = type(self._own)
        return kind.total is not Forecast.total or kind.spread is not Forecast.spread

    def _read(self) -> None:
        self.mean = self._check.quantities(self._own.mean, "mean", self._shape)
        self.variance = self._check.quantities(self._own.variance, "variance", self._shape)
