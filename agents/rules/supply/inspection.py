"""The rejects among goods that arrive."""

from collections.abc import Sequence

import numpy as np

from ....network.fields import Quantities
from ....network.laws.randomness import Streams, Uniforms


class Inspection:
    """Draws the rejects among goods that arrive.

    The binomial law is inverted, so that each replication uses one random number a day.
    """

    def __init__(self, name: str, rate: float, items: Sequence[str], streams: Streams) -> None:
        self._rate = rate
        self._chances = [streams.daily(f"{name}.defects.{item}", Uniforms(1)) for item in items]

    @classmethod
    def of(
        cls, name: str, rate: float, items: Sequence[str], streams: Streams
    ) -> "Inspection | None":
        """The inspection at this defect rate, or None if the rate is 0."""
        return cls(name, rate, items, streams) if rate else None

    def rejects(self, day: int, arrived: Quantities) -> Quantities:
        """How many of the units that arrived today are defective."""
        from scipy import stats

        rejects = np.zeros_like(arrived)
        if (some := arrived > 0).any():
            uniforms = np.concatenate([chance(day) for chance in self._chances])
            drawn = stats.binom.ppf(uniforms[some], arrived[some], self._rate)
            rejects[some] = np.maximum(drawn, 0)
        return rejects
