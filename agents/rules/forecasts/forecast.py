"""What a forecasting method is given, and what it must answer."""

from typing import Any

from ....network.catalogue import Catalogue, Named
from ....network.fields import Quantities
from ....network.laws.draws import KeyedDraws

FORECASTS = Catalogue("forecast", "method")


class Forecast(Named):
    """The base of forecasting methods, which estimate a stock's demand from its past.

    Define `observe` to keep `mean` and `variance`, those of one day, up to date.

    Arrays are items x replications. Replace them rather than change them in place, since a
    forecast that was announced must stay as it was said.
    """

    catalogue = FORECASTS
    draws: KeyedDraws
    mean: Quantities
    variance: Quantities
    days_ahead = 1.0
    """About how many days one of the stock's orders has to cover."""
    is_start_known = True
    """Whether it starts from the truth, and not from an estimate."""
    has_new_pattern: Any = None
    """On a day on which it finds patterns: the series, flat, whose past errors that outdates."""
    is_rhythm_told = False
    """Whether schedules say when customers will order. The days asked for are then usual days."""

    def start(self, mean: Quantities, variance: Quantities) -> None:
        """Begin from the usual demand."""
        self.mean, self.variance = mean, variance

    def observe(self, demand: Quantities) -> None:
        """Take in one more day. Copy `demand` to keep it."""
        raise NotImplementedError

    def observe_told(self, told: Quantities, served: Quantities) -> None:
        """Take in a day on which customers told of their end demand, and ordered `served`."""
        self.observe(told)

    def skip(self) -> None:
        """Pass over a holiday. A weekly pattern moves on by a day, and nothing is learnt.

        The closed days of a usual week are left out altogether.
        """

    def snapshot(self) -> "Forecast":
        """The forecast as it stands now, to be announced."""
        twin = object.__new__(type(self))
        twin.__dict__ = self.__dict__.copy()
        return twin

    def total(self, days: Quantities | float) -> Quantities:
        """The mean of the next `days` days together. They may be a fraction, and differ by item."""
        return days * self.mean

    def spread(self, days: Quantities | float) -> Quantities:
        """The variance of that total."""
        return days * self.variance
