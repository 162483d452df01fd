"""Estimates of end demand that differ by replication, and travel with the planning BOM."""

from dataclasses import dataclass
from typing import Any

from ....network.calendars import EVERY_DAY, Calendar
from ....protocols.messages import Estimate
from ....protocols.requirements import Draws
from .forecast import Forecast


@dataclass(frozen=True, slots=True)
class DemandForecast(Estimate):
    """A stock's forecast of its end demand, from the days through `seen_through`."""

    source: str
    forecast: Forecast
    seen_through: int
    calendar: Calendar = EVERY_DAY

    def moments(self, draws: Draws) -> tuple[Any, Any]:
        forecast, (weight,) = self.forecast, draws.weights
        mean, variance = None, forecast.spread(draws.days)
        for skipped, days in self._steps(draws):
            total = forecast.total(skipped + days)
            total = total - forecast.total(skipped) if skipped else total
            mean = total if mean is None else mean + total
        return (mean, variance) if weight == 1 else (weight * mean, weight**2 * variance)

    def _steps(self, draws: Draws) -> list[tuple[int, int]]:
        """The forecast's steps before the draws and within them, for each run between holidays."""
        calendar, seen = self.calendar, self.seen_through
        if not calendar.ever_closes:
            return [(max(draws.first - 1 - seen + draws.beyond, 0), draws.days)]
        first = calendar.number(draws.first) + draws.beyond
        runs: list[tuple[int, int]] = []
        for number in range(first, first + draws.days):
            step = calendar.weekdays_through(calendar.day(number)) - calendar.weekdays_through(seen)
            if runs and sum(runs[-1]) + 1 >= step:
                runs[-1] = runs[-1][0], runs[-1][1] + 1
            else:
                runs.append((max(step - 1, 0), 1))
        return runs
