"""One figure with its interval, as the terminal and the report give it."""

from typing import Any, NamedTuple

import numpy as np

from ..wording import interval
from .intervals import gap_interval, metric_interval
from .pooling import gaps_between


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

    @classmethod
    def stored(cls, values: Any) -> "Estimate":
        """From run.json, which has null for what is undefined."""
        return cls(*np.array(values, dtype=float).tolist())

    def negated(self) -> "Estimate":
        """The estimate of the opposite."""
        return Estimate(0 - self.mean, 0 - self.high, 0 - self.low)

    def columns(self, name: str) -> dict[str, Any]:
        """As three columns of a table."""
        return dict(zip((name, f"{name}_ci_low", f"{name}_ci_high"), self, strict=True))

    @property
    def sign(self) -> int:
        """1 or -1 where it is clearly other than zero, or is so and has no interval. Else 0."""
        return int(np.sign(self.mean)) if self.is_clear or np.isnan(self.low) else 0

    @property
    def is_clear(self) -> bool:
        """Whether the interval leaves out zero."""
        return self.low > 0 or self.high < 0

    def text(self, is_share: bool = False, is_signed: bool = False) -> str:
        """The mean and its interval, written out."""
        return interval(*self, is_share, is_signed)
