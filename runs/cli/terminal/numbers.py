"""Numbers as a cell of a table gives them. What is undefined is left empty."""

import math
from typing import Any

import pandas as pd


def number(value: float) -> str:
    """About three digits, and nothing for a metric that is undefined."""
    if math.isnan(value):
        return ""
    size = abs(float(f"{value:.3g}"))
    if size >= 1e10:
        return f"{value:.2e}"
    return f"{value:,.{0 if size >= 100 or not size else 1 if size >= 10 else 2}f}"


def percent(value: float) -> str:
    if math.isnan(value):
        return ""
    return f"{value:.{3 if 0 < min(value, 1 - value) < 0.0005 else 2}%}"


def amount(value: Any, digits: int = 1) -> str:
    return "" if pd.isna(value) else f"{round(value, digits) + 0.0:,.{digits}f}"


def span(first: Any, last: Any) -> str:
    return "" if pd.isna(first) else str(first) if first == last else f"{first}-{last}"


def figure(value: float) -> str:
    return "" if pd.isna(value) else f"{value:,.6g}"


def units(quantity: float) -> str:
    return f"{quantity:,.2f}".rstrip("0").rstrip(".")
