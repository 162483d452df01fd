"""A stock's forecast, as its settings ask for it."""

from collections.abc import Sequence

import numpy as np

from ...network.columns import by_row
from ...network.graph.routes import times_of
from ...network.graph.stocks import Stock
from ...network.laws.draws import KeyedDraws
from ...network.laws.randomness import Streams
from ...network.scenario.keys import ForecastStart
from ..checks.forecast import CheckedForecast
from ..checks.rule_check import Clock, RuleCheck
from ..rules.building import built
from ..rules.forecasts import FORECASTS, Forecast


def forecast_of(
    stocks: Sequence[Stock], streams: Streams, today: Clock, only_covers: bool = False
) -> Forecast:
    """A fresh forecast for stocks with the same settings, which has not been started.

    `only_covers` says that it will serve only to cover orders over the window. A stock that is
    refilled on the day has none, so the cheapest forecast is then its default.
    """
    stock = stocks[0]
    days = stock.review.start + max(way.wait + times_of(way).start.means[0] for way in stock.ways)
    if stock.review_days:
        days += stock.interval * stock.calendar.share - 1
    choice, is_dated = stock.settings.forecast, any(w.departures.ever_closes for w in stock.ways)
    if choice is None:
        is_plain = stock.settings.sizing == "textbook" or (
            only_covers and days == 1 and not is_dated
        )
        choice = "smoothing" if is_plain else "auto"
    method: Forecast = built(FORECASTS, choice, stock.where("forecast"))
    if not method.is_built_in():
        items = [each.item for each in stocks]
        KeyedDraws(streams, f"forecast at {stock.site}", items, today).give_to(method)
        return CheckedForecast(method, RuleCheck.on(method, stock.site, lambda: max(today(), 1)))
    method.days_ahead, method.is_start_known = days, stock.is_start_known
    return method


def start_forecast(
    method: Forecast,
    starts: Sequence[ForecastStart | None],
    usual: Sequence[tuple[float, float]],
    replications: int,
) -> None:
    """Start a forecast from each stock's usual daily moments, as `forecast_start` amends them."""
    moments = [
        start.applied_to(*each) if start else each
        for start, each in zip(starts, usual, strict=True)
    ]
    method.start(*(by_row(each) * np.ones(replications) for each in zip(*moments, strict=True)))
