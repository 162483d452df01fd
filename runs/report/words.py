"""Numbers and lists as a sentence gives them."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..results.intervals import gap_interval, metric_interval
from ..results.pooling import gaps_between


def number(value: float) -> str:
    """Three digits or all the whole ones, and a dash for what is undefined."""
    if not math.isfinite(value):
        return "–"
    if abs(value) >= 1e10 or 0 < abs(value) < 1e-4:
        return f"{value:.2e}".replace("-", "−")
    return _fixed(value, 0 if value == round(value) else _places(value, 3))


def percent(share: float) -> str:
    """With the digits that tell it from both 0% and 100%."""
    if not math.isfinite(share):
        return "–"
    gap = 100 * min(abs(share), abs(1 - share))
    text = _fixed(100 * share, min(_places(gap, 2), 6))
    return (text.rstrip("0").rstrip(".") if "." in text else text) + "%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(names: Sequence[str], most: int = 4) -> str:
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} others"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


class Estimate(NamedTuple):
    """A mean and its 95% interval, which is undefined for a single replication."""

    mean: float
    low: float
    high: float

    @classmethod
    def of(cls, values: Any, metric: str = "", spell: float = 0) -> "Estimate":
        """As in summary.csv, where the interval of a shortage allows for spells not seen."""
        return cls(*map(float, metric_interval(metric, np.asarray(values, dtype=float), spell)))

    @classmethod
    def paired(cls, values: Any, others: Any) -> "Estimate":
        """The first less the second, replication by replication."""
        return cls(*map(float, gap_interval("", gaps_between(values, others), 0)))

    @property
    def is_clear(self) -> bool:
        """Whether the interval leaves out zero."""
        return self.low > 0 or self.high < 0

    def text(self, is_share: bool = False, is_signed: bool = False) -> str:
        """The mean is rounded where the half-width's second digit is.

        An interval that is wider on one side is given by its ends.
        """
        scale, unit = (100, "%") if is_share else (1, "")
        mean, low, high = (each * scale for each in self)
        half = (high - low) / 2
        sign = "+" if is_signed and mean > 0 else ""
        if not half > 1e-9 * abs(mean):
            return sign + (percent(self.mean) if is_share else number(mean))
        if max(abs(mean), half) >= 1e10:
            return f"{sign}{number(mean)} ± {number(half)}"
        places = min(_places(half, 2), 6)
        if abs(high - mean - half) > half / 20:
            ends = " to ".join(_fixed(end, places) for end in (low, high))
            return f"{sign}{_fixed(mean, places)}{unit} ({ends})"
        return f"{sign}{_fixed(mean, places)}{unit} ± {_fixed(half, places)}"


def _places(value: float, digits: int) -> int:
    return max(digits - 1 - math.floor(math.log10(abs(value))), 0) if value else 0


def _fixed(value: float, places: int) -> str:
    return f"{value:z,.{places}f}".replace("-", "−")
