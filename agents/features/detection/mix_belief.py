"""What a line that watches a station tells its suppliers, where the announced law has failed."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....network.daily import Daily
from ....network.fields import Floats
from ....network.laws.mix import Mix
from ....protocols.messages import Estimate
from ....protocols.requirements import Draws


class Reach(NamedTuple):
    """The days to which a belief applies: until the next announced change of mix or of volume."""

    regular: Daily[int]  # the announced products of each day, less a limited series
    mix_until: float
    volume_until: float


class Volume(NamedTuple):
    """How a day's volume departs from the announced one. A history's is only an estimate."""

    excess: float = 0.0
    variance: float = 0.0
    gamma: float = 0.0


@dataclass(frozen=True, slots=True, eq=False)
class MixBelief(Estimate):
    """A line's own estimate of a station's mix and volume, sent to suppliers to amend the law.

    Arrays are variants x replications, or one number for each replication.
    """

    source: str
    seen_through: int
    reach: Reach
    volume: Volume
    departure: Floats  # the believed shares less the announced ones
    uncertainty: Floats  # the believed shares' variance over one day's: 1 / days pooled
    margin: Floats | None  # from the believed shares to their upper limits, if levels use those
    gamma: Floats
    is_news: NDArray[np.bool_]

    @property
    def only(self) -> NDArray[np.bool_]:
        return self.is_news

    def moments(self, draws: Draws) -> tuple[Any, Any]:
        law, weights = draws.law, draws.weights
        assert isinstance(law, Mix)
        # The customers' own levels follow the belief, which brings it forward by `beyond` days.
        first = draws.first + draws.beyond
        extra, moved = self._products(range(first, first + draws.days))
        products = draws.days * law.volume + extra
        if products <= 0:
            return draws.mean, draws.variance
        squares = [weight * weight for weight in weights]
        usual, shift = _dot(weights, law.shares), _dot(weights, self.departure)
        part = min(moved / products, 1)
        each = usual + part * shift
        square = _dot(squares, law.shares) + part * _dot(squares, self.departure)
        spread = law.dispersion * np.maximum(square - each * each, 0)
        mean = draws.mean + extra * usual + moved * shift
        inflation = self._inflation(draws, self.uncertainty * part)
        if self.margin is not None:
            # It outlives an announced mix, or every stock would drop it and want it back at once.
            mean = mean + products * _dot(weights, self.margin)
            inflation = np.maximum(inflation, (1 + draws.beyond * self.gamma) ** 2)
        variance = products * spread * inflation
        if self.volume.variance:
            swing = (1 + draws.beyond * self.volume.gamma) * each
            variance = variance + draws.days * self.volume.variance * swing * swing
        return np.maximum(mean, 0), variance

    def content(self, items: Any, column: int) -> dict[str, Any]:
        shares = self.departure[:, column].round(4).tolist()
        return {"source": self.source, "shares_by": shares, "volume_by": round(self.volume.excess)}

    def _products(self, days: range) -> tuple[float, float]:
        """Those beyond the announced volume, and all those that have the believed mix."""
        extra = moved = 0.0
        for day in days:
            regular = self.reach.regular(day)
            excess = max(self.volume.excess, -regular) if day <= self.reach.volume_until else 0
            extra += excess
            moved += regular + excess if day <= self.reach.mix_until else 0
        return extra, moved

    def _inflation(self, draws: Draws, uncertainty: Floats) -> Floats:
        """What an estimated mix adds to the variance of the draws, as a factor.

        With k days pooled, the next j days depart from the estimate with j (1 + j / k) times one
        day's variance. The customers then correct their cover of B further days, which multiplies
        that departure by 1 + B / (k + j). Each run of days takes its own part of that total.
        """

        def through(days: int) -> Floats:
            corrected = 1 + (days + draws.beyond) * uncertainty
            return days * corrected * corrected / (1 + days * uncertainty)

        gap = max(draws.first - 1 - self.seen_through, 0)
        return (through(gap + draws.days) - through(gap)) / draws.days


def _dot(weights: Iterable[float], rows: Iterable[Any]) -> Any:
    """Row after row, so that a replication is rounded alike in any group."""
    return sum(weight * row for weight, row in zip(weights, rows, strict=False) if weight)
