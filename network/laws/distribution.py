"""A law on whole numbers, and the sums and mixtures of such laws."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from .convolution import EXACT_POINTS, MOST_POINTS, convolve, split_between_neighbours

_NEGLIGIBLE_TAIL = 1e-18
_MOST_SCIPY_POINTS = 2**18


@dataclass(frozen=True, eq=False)
class Distribution:
    """A probability law on whole numbers, as a table. Immutable, and hashed by identity.

    `pmf[i]` is the probability of `start + i * step`. `step` is 1 unless the law spans more than
    65,536 units.
    """

    start: int
    pmf: NDArray[np.float64]
    step: int = 1

    def __post_init__(self) -> None:
        pmf = np.array(self.pmf, dtype=float)
        pmf.flags.writeable = False
        object.__setattr__(self, "pmf", pmf)

    def __repr__(self) -> str:
        return f"Distribution(mean={self.mean:.6g}, sd={math.sqrt(self.variance):.6g})"

    @classmethod
    def constant(cls, value: int) -> "Distribution":
        """The law that always gives this value."""
        return cls.from_table([value], [1.0])

    @classmethod
    def from_table(cls, values: ArrayLike, probabilities: ArrayLike) -> "Distribution":
        """The law of a table. Values may repeat, in any order, and probabilities are scaled to 1.

        A table that needs over a million points is put on a coarser grid, which keeps its mean.
        """
        points, mass = np.asarray(values, dtype=float), np.asarray(probabilities, dtype=float)
        if points.ndim != 1 or points.shape != mass.shape:
            raise InputError("probabilities", "give one probability for each value.")
        if not (np.abs(points).max(initial=0) < 2**62 and (points == np.floor(points)).all()):
            raise InputError("values", "must be whole numbers; round them first.")
        if not (mass.min(initial=0) >= 0 and 0 < (total := mass.sum()) < math.inf):
            raise InputError("probabilities", "must be 0 or more, and not all 0.")
        possible = mass > 0
        whole, mass = points[possible].astype(np.int64), mass[possible] / total
        start = int(whole.min())
        offsets = whole - start
        span = int(offsets.max())
        step = int(np.gcd.reduce(offsets)) if span > EXACT_POINTS else 1
        if span // step <= MOST_POINTS:
            cells = np.bincount(offsets // step if step > 1 else offsets, mass)
            return cls(start, np.asarray(cells, dtype=float), step)
        step = math.ceil(span / MOST_POINTS)
        return cls(start, split_between_neighbours(offsets / step, mass), step)

    @classmethod
    def from_scipy(cls, law: Any) -> "Distribution":
        """A frozen discrete law of scipy.stats, without the tails that weigh under 1e-18.

        A law that spans over 262,144 units is rounded to that many points.
        """
        low, high = law.support()
        if high - low > EXACT_POINTS:
            mean, variance = law.stats()
            if not math.isfinite(variance):
                raise InputError("law", "has no finite variance; choose a lighter tail.")
            reach = np.ceil((1 + math.sqrt(variance)) * 1.25 ** np.arange(8, 100))
            centre = round(float(mean))
            low = max(low, centre - next(r for r in reach if _is_tail(law.cdf(centre - r))))
            high = min(high, centre + next(r for r in reach if _is_tail(law.sf(centre + r))))
        if not low <= high:
            raise InputError("law", "its parameters define no law; check their ranges.")
        step = math.ceil((high - low + 1) / _MOST_SCIPY_POINTS)
        values = np.arange(int(low), int(high) + step, step)
        if step == 1:
            mass = law.pmf(values)
        else:
            # With an odd step each point is the middle of the whole numbers that it stands for.
            step |= 1
            values = np.arange(int(low), int(high) + step, step)
            mass = np.maximum(-np.diff(law.sf(values + step // 2), prepend=1.0), 0)
        kept = np.minimum(np.cumsum(mass), np.cumsum(mass[::-1])[::-1]) > _NEGLIGIBLE_TAIL
        return cls.from_table(values[kept], mass[kept])

    @property
    def values(self) -> NDArray[np.int64]:
        """The value that each entry of `pmf` is the probability of."""
        return np.arange(self.start, self.end + 1, self.step, dtype=np.int64)

    @property
    def end(self) -> int:
        """The largest value."""
        return self.start + self.step * (len(self.pmf) - 1)

    @cached_property
    def mean(self) -> float:
        """The expected value, E[X]."""
        return self.start + float(np.sum(self.pmf * (self.values - self.start)))

    @cached_property
    def variance(self) -> float:
        """The expected squared deviation from the mean."""
        return float(np.sum(self.pmf * (self.values - self.mean) ** 2))

    @cached_property
    def _negated(self) -> "Distribution":
        """Kept, so that its spectra are found again."""
        return Distribution(-self.end, self.pmf[::-1], self.step)

    def quantile(self, risk: float) -> int:
        """The smallest whole number that is exceeded with probability `risk` or less."""
        if not 0 <= risk < 1:
            raise InputError("risk", f"is {risk}; give a probability below 1, such as 0.01.")
        # Summed from the top, so that small risks keep their digits; the margin settles ties.
        at_or_above = np.cumsum(self.pmf[:0:-1])
        spared = int(np.searchsorted(at_or_above, risk * (1 + 1e-10), side="right"))
        return self.end - self.step * spared

    def risk(self, level: float) -> float:
        """The probability that the level is exceeded, P(X > level)."""
        return min(1.0, float(self.pmf[self.values > level].sum()))

    def expected_shortage(self, level: float) -> float:
        """The mean amount by which the level is exceeded, E[max(X - level, 0)]."""
        return float(np.sum(self.pmf * np.maximum(self.values - level, 0)))

    def residual_stock(self, level: float) -> float:
        """The mean that is left of the level, E[max(level - X, 0)].

        Camisullis, Giard and Mendy-Bilek (2011), equation 2.
        """
        return float(np.sum(self.pmf * np.maximum(level - self.values, 0)))


Term = tuple[Distribution, float, int]
"""(law, weight, count): `weight` times the sum of `count` independent draws from `law`."""


def weighted_sum(terms: Iterable[Term]) -> Distribution:
    """The law of the sum of independent terms, rounded up to a whole number.

    It is exact where the weights have a common unit and the sum spans at most 65,536 such units.
    Elsewhere the grid's step is a thousandth of the sum's standard deviation or less (at worst a
    millionth of its range), and quantiles are right to about a step, or to one unit.
    """
    counts: dict[tuple[Distribution, float], int] = {}
    for law, weight, count in terms:
        if not 0 <= weight < math.inf:
            raise InputError("weight", f"is {weight}; give a number of 0 or more.")
        if count < 0 or count % 1:
            raise InputError("count", f"is {count}; give a whole number of 0 or more.")
        if weight and count:
            counts[law, float(weight)] = counts.get((law, float(weight)), 0) + int(count)
    merged = [(law, weight, count) for (law, weight), count in counts.items()]
    if len(merged) == 1 and merged[0][1:] == (1, 1):
        return merged[0][0]
    return Distribution.from_table(*convolve(merged))


def difference(law: Distribution, other: Distribution) -> Distribution:
    """The law of a draw from `law` less an independent one from `other`."""
    return weighted_sum([(law, 1, 1), (other._negated, 1, 1)])


def mixture(parts: Iterable[tuple[Distribution, float]]) -> Distribution:
    """The law of a draw from one of the laws, chosen with the probability beside it."""
    laws = list(parts)
    if not laws:
        raise InputError("mixture", "has no part; give at least one law.")
    if len(laws) == 1 and laws[0][1] > 0:
        return laws[0][0]
    start, end = min(law.start for law, _ in laws), max(law.end for law, _ in laws)
    if end - start <= EXACT_POINTS and all(probability >= 0 for _, probability in laws):
        mass = np.zeros(end + 1 - start)
        for law, probability in laws:
            mass[law.start - start : law.end + 1 - start : law.step] += law.pmf * probability
        return Distribution.from_table(np.arange(start, end + 1), mass)
    return Distribution.from_table(
        np.concatenate([law.values for law, _ in laws]),
        np.concatenate([law.pmf * probability for law, probability in laws]),
    )


def _is_tail(probability: float) -> bool:
    return not probability > _NEGLIGIBLE_TAIL
