"""What a stock tells its suppliers of the waste that it will have to replace."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....network.daily import always
from ....network.fields import Quantities
from ....network.laws.families import Fixed
from ....protocols.messages import Estimate
from ....protocols.requirements import Draws, Source
from .stock import PerishableStock

_GAMMA = 0.05


@dataclass(frozen=True, slots=True)
class WasteEstimate(Estimate):
    """The units that a stock expects to scrap for each working day of its end demand."""

    source: str
    mean: Quantities

    @property
    def only(self) -> NDArray[np.bool_]:
        return np.asarray(self.mean[0] > 0)

    def content(self, items: Sequence[str], column: int) -> dict[str, Any]:
        return {"source": self.source, "mean": round(float(self.mean[0, column]), 3)}

    def moments(self, draws: Draws) -> tuple[Any, Any]:
        """No variance: waste follows low demand, so it makes the orders no less even."""
        mean = np.rint(draws.days * draws.weights[0] * self.mean)  # or a speck would add a unit
        return mean, np.zeros_like(mean)


class WasteForecast:
    """Smooths a stock's waste. Its planning BOM has that as one more source of demand."""

    def __init__(self, stock: PerishableStock) -> None:
        self._stock, group = stock, stock.group
        name = f"waste of {group.site}/{stock.stock.item}"
        self._source = Source(name, always(Fixed(0)), kind="revised")
        group.waste_sources = {**group.waste_sources, stock.row: self._source}
        self._mean, self._wasted = np.zeros((1, len(stock.wasted))), stock.wasted.copy()

    def end_day(self, day: int) -> None:
        """Take in today's waste, and revise the estimate where there has been any."""
        waste, self._wasted = self._stock.wasted - self._wasted, self._stock.wasted.copy()
        # The opening stock was not ordered by the rule, so its waste says nothing of later days.
        waste = waste * (day > self._stock.life)
        self._mean = self._mean + _GAMMA * (waste - self._mean)
        if self._mean.any():
            terms = self._stock.group.outlook.requirements[self._stock.row].terms
            worked = max((term.calendar.share for term in terms), default=1)
            estimate = WasteEstimate(self._source.name, self._mean / worked)
            for outlook in self._stock.group.outlooks:
                outlook.estimates[estimate.source] = estimate
