"""Forecasting methods. Importing a module here enters its method in the catalogue."""

from . import auto, autoregression, holt, holt_winters, intermittent, moving_average, smoothing
from .forecast import FORECASTS, Forecast

__all__ = [
    "FORECASTS",
    "Forecast",
    "auto",
    "autoregression",
    "holt",
    "holt_winters",
    "intermittent",
    "moving_average",
    "smoothing",
]
