"""Estimates of end demand that differ by replication, and travel with the planning BOM."""

from dataclasses import dataclass
from typing import Any

from ....protocols.messages import Estimate
from ....protocols.requirements import Draws
from .forecast import Forecast


@dataclass(frozen=True, slots=True)
class DemandForecast(Estimate):
    """A stock's forecast of its end demand, from the days through `seen_through`."""

    source: str
    forecast: Forecast
    seen_through: int

    def moments(self, draws: Draws) -> tuple[Any, Any]:
        forecast, (weight,) = self.forecast, draws.weights
        skipped = max(draws.first - 1 - self.seen_through + draws.beyond, 0)
        mean, variance = forecast.total(skipped + draws.days), forecast.spread(draws.days)
        if skipped:
            mean = mean - forecast.total(skipped)
        return (mean, variance) if weight == 1 else (weight * mean, weight**2 * variance)
