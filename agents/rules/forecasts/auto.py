"""The forecast that chooses its own smoothing, and finds its own seasons."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....network.fields import Floats, Quantities
from ..learning.priors import ESTIMATED_START, KNOWN_START
from .forecast import Forecast

_ONE_DAY = np.ones(1)


@dataclass
class Auto(Forecast):
    """A forecast that chooses its own smoothing, and finds its own seasons.

    It is a weighted mean of several smoothers, times the factors of the patterns that it has found.
    `mean` is the level: the demand of a day without its season.
    """

    name = "auto"

    def start(self, mean: Quantities, variance: Quantities) -> None:
        from ..learning.seasons import RHYTHMS, YEAR, Season
        from ..learning.smoothers import Smoothers

        super().start(mean, variance)
        prior = KNOWN_START if self.is_start_known else ESTIMATED_START
        self._smoothers = Smoothers(prior.levels, mean.ravel(), variance.ravel(), self.days_ahead)
        self._ones = np.ones(mean.size)
        self._seasons = Season(RHYTHMS, mean.size), Season(YEAR, mean.size)
        self._told_seasons: tuple[Season, ...] = ()

    def observe(self, demand: Quantities) -> None:
        served = demand.ravel()
        index = self._index(self._seasons, served)
        self._smoothers.observe(served, index, served, index)
        self._read()

    def observe_told(self, told: Quantities, served: Quantities) -> None:
        """The level follows what is told. Seasons and errors are those of what is served."""
        if not self._told_seasons:
            self._told_seasons = tuple(season.companion() for season in self._seasons)
            # Orders are noisier than end demand, so a wrong choice would take longer to show.
            self._smoothers.hesitate(30)
        seen, judged = told.ravel(), served.ravel()
        judged_index = self._index(self._seasons, judged)
        self._smoothers.observe(seen, self._index(self._told_seasons, seen), judged, judged_index)
        self._read()

    def skip(self) -> None:
        """The seasons take the day to have been as they expected."""
        for seasons in self._seasons, self._told_seasons:
            index = self._ones
            for season in seasons:
                index = season.scaled(index, _ONE_DAY) if season.is_found else index
            self._index(seasons, self._smoothers.mean * index)
        self._read()

    def move(self, by: Quantities) -> None:
        """Take the level to have jumped."""
        self._smoothers.mean = self._smoothers.mean + by.ravel()
        self._read()

    def snapshot(self) -> Forecast:
        twin: Any = super().snapshot()
        twin._seasons = tuple(each.snapshot() for each in self._seasons if each.is_found)
        twin._smoothers, twin._told_seasons = None, ()
        found: Forecast = twin
        return found

    def total(self, days: Quantities | float) -> Quantities:
        total = days * self.mean
        for season in self._seasons:
            if season.is_found and not self.is_rhythm_told:
                ahead = np.ravel(days + 0.0 * total if np.ndim(days) else float(days))
                total = season.scaled(total.ravel(), ahead).reshape(total.shape)
        return total

    def _index(self, seasons: tuple[Any, ...], day: Floats) -> Floats:
        """The factor that the seasons had for this day, which they then take in."""
        index = self._ones
        for season in seasons:
            index = season.scaled(index, _ONE_DAY) if season.is_found else index
            season.observe(day)
        return index

    def _read(self) -> None:
        self.has_new_pattern = None
        for season in self._seasons:
            if season.noise is not None:  # what a new pattern explains is noise no longer
                self._smoothers.variance = np.minimum(self._smoothers.variance, season.noise)
                self.has_new_pattern = np.isfinite(season.noise)
        shape = self.mean.shape
        self.mean = self._smoothers.mean.reshape(shape)
        self.variance = self._smoothers.variance.reshape(shape)
