"""A stock's forecast, as its settings ask for it."""

from collections.abc import Sequence

import numpy as np

from ...network.routes import times_of
from ...network.scenario import ForecastStart
from ...network.stocks import Stock
from ..rules.forecasts import FORECASTS, Forecast
from ..vetting.forecast import VettedForecast
from ..vetting.verdict import Clock, Verdict


def forecast_of(stock: Stock, today: Clock = lambda: 1, only_covers: bool = False) -> Forecast:
    """A fresh one, which has not been started.

    `only_covers` says that it will serve only to cover orders over the window. A stock that is
    refilled on the day has none, so the cheapest forecast is then its default.
    """
    ways = [stock.process] if stock.process else [r for r, share in stock.routes.items() if share]
    days = stock.review.start + max(way.wait + times_of(way).start.means[0] for way in ways)
    choice = stock.settings.forecast
    if choice is None:
        is_plain = stock.settings.sizing == "textbook" or (only_covers and days == 1)
        choice = "smoothing" if is_plain else "auto"
    method: Forecast = FORECASTS.build(choice, stock.where("forecast"))
    if not method.is_built_in():
        return VettedForecast(method, Verdict.on(method, stock.site, lambda: max(today(), 1)))
    method.days_ahead, method.is_start_known = days, stock.is_start_known
    return method


def start_forecast(
    method: Forecast,
    starts: Sequence[ForecastStart | None],
    usual: Sequence[tuple[float, float]],
    replications: int,
) -> None:
    """From each stock's usual mean and variance of a day, as amended by its `forecast_start`."""
    moments = [
        start.applied_to(*each) if start else each
        for start, each in zip(starts, usual, strict=True)
    ]
    mean, variance = np.array(moments, dtype=float).T[..., None] * np.ones(replications)
    method.start(np.ascontiguousarray(mean), np.ascontiguousarray(variance))
