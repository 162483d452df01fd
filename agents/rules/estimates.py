"""Estimates of end demand that differ by replication, and travel with the planning BOM."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from typing import Any

from ...network.daily import Daily
from ...network.fields import Quantities
from ...protocols.messages import Estimate
from ...protocols.requirements import Draws
from .forecasts import Forecast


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


@dataclass(frozen=True, slots=True)
class Autoregression(Estimate):
    """AR(1) demand, which lay `deviation` sds above its mean on day `seen_through`.

    A supplier sees the customers' revised expectations as well as the demand itself, as in Lee, So
    and Tang (2000): each shock counts for every day of the window and of the cover beyond it.
    """

    source: str
    rho: float
    deviation: Quantities
    seen_through: int
    sds: Daily[float]

    def moments(self, draws: Draws) -> tuple[Any, Any]:
        (weight,), gap = draws.weights, max(draws.first - 1 - self.seen_through, 0)
        days = range(draws.first, draws.first + draws.days + draws.beyond)
        daily = self.sds
        sds = daily.values * len(days) if daily.is_constant else tuple(daily(day) for day in days)
        carried, variance = _responses(self.rho, gap, sds, draws.beyond)
        return draws.mean + weight * carried * self.deviation, weight**2 * variance


@lru_cache(maxsize=4096)
def _responses(rho: float, gap: int, sds: tuple[float, ...], beyond: int) -> tuple[float, float]:
    """What a deviation adds over the days, and their variance. `sds` runs `beyond` days further."""
    # What a shock on each day adds to that day and to all later ones.
    effects = list(accumulate(reversed(sds), lambda later, sd: sd + rho * later))[::-1]
    within = sum(effect**2 for effect in effects[: len(sds) - beyond])
    carried = rho ** (beyond + 1) * effects[beyond]
    return rho**gap * carried, (1 - rho**2) * within + carried**2 * (1 - rho ** (2 * gap))
