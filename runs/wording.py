"""Numbers and lists as text. The `cell_` forms are for the terminal's tables, and are in ASCII."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from ..network.scenario.dates import date_of


def number(value: float) -> str:
    """Three digits or all the whole ones, and a dash for what is undefined."""
    if not math.isfinite(value):
        return "–"
    if abs(value) >= 1e10 or 0 < abs(value) < 1e-4:
        return f"{value:.2e}".replace("-", "−")
    return _fixed(value, 0 if value == round(value) else _places(value, 3))


def percent(share: float) -> str:
    """A share in per cent, with the digits that tell it from both 0% and 100%."""
    if not math.isfinite(share):
        return "–"
    gap = 100 * min(abs(share), abs(1 - share))
    return _trimmed(_fixed(100 * share, min(_places(gap, 2), 6))) + "%"


def interval(mean: float, low: float, high: float, is_share: bool, is_signed: bool) -> str:
    """A mean ± its half-width, rounded where the half-width's second digit is.

    An interval that is wider on one side is given by its ends.
    """
    share = mean
    scale, unit = (100, "%") if is_share else (1, "")
    mean, low, high = (each * scale for each in (mean, low, high))
    half = (high - low) / 2
    sign = "+" if is_signed and mean > 0 else ""
    if not half > 1e-9 * abs(mean):
        return sign + (percent(share) if is_share else number(mean))
    if max(abs(mean), half) >= 1e10:
        return f"{sign}{number(mean)} ± {number(half)}"
    places = min(_places(half, 2), 6)
    if abs(high - mean - half) > half / 20:
        ends = " to ".join(_fixed(end, places) for end in (low, high))
        return f"{sign}{_fixed(mean, places)}{unit} ({ends})"
    return f"{sign}{_fixed(mean, places)}{unit} ± {_fixed(half, places)}"


def value_text(value: Any, digits: int = 15) -> str:
    """The value of a varied key, to so many significant digits if it is a fraction."""
    return f"{value:.{digits}g}" if isinstance(value, float) else str(value)


def day_named(day: int, start: str | None) -> str:
    """A day of a run, with its date if the run has a `start`."""
    return f"day {day}" + (f" ({date_of(day, start):%a %Y-%m-%d})" if start else "")


def counted(count: int, noun: str) -> str:
    """A count with its noun, which is plural unless there is one."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(names: Sequence[str], most: int = 4) -> str:
    """Names as "a, b and c". Past `most`, the last ones are only counted."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} others"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def cell_number(value: float) -> str:
    """About three digits. Like every cell, it is empty where the value is undefined."""
    size = abs(float(f"{value:.3g}"))
    places = 0 if size >= 100 or not size else 1 if size >= 10 else 2
    return cell(value, ".2e" if size >= 1e10 else f",.{places}f")


def cell_percent(share: float) -> str:
    """Two decimals, or three where it is very near 0% or 100%."""
    return cell(share, ".3%" if 0 < min(share, 1 - share) < 0.0005 else ".2%")


def cell_amount(value: Any, places: int = 1) -> str:
    """A fixed number of decimals."""
    return cell(value if pd.isna(value) else round(value, places), f"z,.{places}f")


def cell_units(quantity: float) -> str:
    """Up to two decimals, without trailing zeros."""
    return _trimmed(cell(quantity, "z,.2f"))


def cell_range(first: Any, last: Any) -> str:
    """Such as 3-5, or one number where the two are equal."""
    return cell(first) if pd.isna(first) or first == last else f"{first}-{last}"


def cell(value: Any, style: str = "") -> str:
    """A value in one of Python's formats, or nothing where it is undefined."""
    return "" if pd.isna(value) else format(value, style)


def _trimmed(text: str) -> str:
    return text.rstrip("0").rstrip(".") if "." in text else text


def _places(value: float, digits: int) -> int:
    return max(digits - 1 - math.floor(math.log10(abs(value))), 0) if value else 0


def _fixed(value: float, places: int) -> str:
    return f"{value:z,.{places}f}".replace("-", "−")
