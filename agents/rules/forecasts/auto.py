"""The forecast that chooses its own smoothing, and finds its own seasons."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....network.fields import Floats, Quantities
from ..learning.priors import ESTIMATED_START, KNOWN_START
from .forecast import Forecast


@dataclass
class Auto(Forecast):
    """A weighted mean of several smoothers, times the factors of the patterns that it has found.

    `mean` is the level: the demand of a day without its season.
    """

    name = "auto"

    def start(self, mean: Quantities, variance: Quantities) -> None:
        from ..learning.smoothers import Smoothers

        super().start(mean, variance)
        prior = KNOWN_START if self.is_start_known else ESTIMATED_START
        self._smoothers = Smoothers(prior.levels, mean.ravel(), variance.ravel(), self.days_ahead)
        self._ones = np.ones(mean.size)
        self._seasons, self._told_seasons = self._new_seasons(), ()

    def observe(self, demand: Quantities) -> None:
        served = demand.ravel()
        index = self._index(self._seasons, served)
        self._smoothers.observe(served, index, served, index)
        self._read()

    def observe_told(self, told: Quantities, served: Quantities) -> None:
        """The level follows what is told. Seasons and errors are those of what is served."""
        if not self._told_seasons:
            self._told_seasons = self._new_seasons()
            # Orders are noisier than end demand, so a wrong choice would take longer to show.
            self._smoothers.hesitate(30)
        seen, judged = told.ravel(), served.ravel()
        indices = self._index(self._told_seasons, seen), self._index(self._seasons, judged)
        self._smoothers.observe(seen, indices[0], judged, indices[1])
        self._read()

    def move(self, by: Quantities) -> None:
        self._smoothers.move(by.ravel())
        self._read()

    def snapshot(self) -> Forecast:
        twin: Any = super().snapshot()
        twin._seasons = tuple(each.snapshot() for each in self._seasons if each.is_found)
        twin._smoothers, twin._told_seasons = None, ()
        found: Forecast = twin
        return found

    def total(self, days: Quantities | float) -> Quantities:
        if self.is_rhythm_told or not any(season.is_found for season in self._seasons):
            return days * self.mean
        each = (days + np.zeros(self.mean.shape)).ravel()
        return (each * self._factor(self._seasons, each)).reshape(self.mean.shape) * self.mean

    def _new_seasons(self) -> tuple[Any, ...]:
        from ..learning.seasons import RHYTHMS, YEAR, Season

        return Season(RHYTHMS, self.mean.size), Season(YEAR, self.mean.size)

    def _index(self, seasons: tuple[Any, ...], day: Floats) -> Floats:
        """The factor that the seasons had for this day, which they then take in."""
        index = self._factor(seasons, self._ones)
        for season in seasons:
            season.observe(day)
        return index

    def _factor(self, seasons: tuple[Any, ...], days: Floats) -> Floats:
        """The mean factor of the next days. It is exactly 1 for a series with no pattern."""
        factor = self._ones
        for season in seasons:
            if season.is_found:
                ahead = np.maximum(days, 1e-9)
                factor = factor * np.maximum(season.total(ahead) / ahead, 0.0)
        return factor

    def _read(self) -> None:
        shape = self.mean.shape
        self.mean = self._smoothers.mean.reshape(shape)
        self.variance = self._smoothers.variance.reshape(shape)
