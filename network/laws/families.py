"""Random laws on whole numbers, for a day's demand and for lead times."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Annotated, Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from pydantic import Field
from scipy import special

from ..catalogue import Catalogue, Named
from ..errors import InputError
from ..fields import LONGEST, Amount, Days, Section, Share, Whole, check_shares, validate
from . import counts
from .distribution import Distribution

LAWS = Catalogue("law", "law")
_MOST_POINTS = 200_000


class Law(Named):
    """A law on the whole numbers from 0. Define `distribution`; the rest follows from it."""

    catalogue = LAWS

    def distribution(self) -> Distribution:
        """Compute the table of probabilities. Callers use `exact`, which keeps it."""
        raise NotImplementedError

    def draw(self, generator: Generator, size: tuple[int, int]) -> NDArray[Any]:
        """Days x replications of draws, made day by day so that later days change no earlier."""
        law, uniforms = self.exact, generator.random(size)
        return law.start + law.step * law.pmf[:-1].cumsum().searchsorted(uniforms, "right")

    def moments(self) -> tuple[float, float]:
        """The mean and the variance."""
        return self.exact.mean, self.exact.variance

    def with_mean(self, mean: float) -> "Law":
        """A law of the same kind with another mean, for trends, seasons and gradual changes."""
        if not mean:
            return Fixed(0)
        raise InputError(
            "law",
            f'the mean of a "{self.name}" law cannot be moved. '
            'Use "normal", "poisson" or "negative-binomial".',
        )

    @cached_property
    def exact(self) -> Distribution:
        """The table of probabilities, computed once."""
        return _shared_distribution(self) if self.is_built_in() else self.distribution()

    @cached_property
    def means(self) -> tuple[float, ...]:
        """The mean as a tuple of one, so that a law can stand where a mix of variants does."""
        return (self.moments()[0],)

    def variance_of(self, weights: Sequence[float]) -> float:
        """The variance of a draw times its one weight, as a mix gives it for several."""
        return weights[0] ** 2 * self.moments()[1]


@lru_cache(maxsize=4096)
def _shared_distribution(law: Law) -> Distribution:
    return law.distribution()


@dataclass(frozen=True)
class Normal(Law):
    """A normal law, rounded to whole units, and 0 where it would be negative."""

    name = "normal"
    mean: Amount
    sd: Amount

    def distribution(self) -> Distribution:
        if not self.sd:
            return Distribution.constant(round(self.mean))
        low, high = max(0, math.floor(self.mean - 9 * self.sd)), math.ceil(self.mean + 9 * self.sd)
        step = math.ceil((high - low + 1) / _MOST_POINTS) | 1
        values = np.arange(low, high + step, step)
        beyond = special.ndtr((self.mean - values - step / 2) / self.sd)
        return Distribution.from_table(values, -np.diff(beyond, prepend=1.0))

    def draw(self, generator: Generator, size: tuple[int, int]) -> NDArray[Any]:
        return np.rint(generator.normal(self.mean, self.sd, size)).clip(0)

    def moments(self) -> tuple[float, float]:
        barely_altered = self.sd >= 2 and self.mean >= 4 * self.sd
        if barely_altered:
            return self.mean, self.sd**2
        if not self.is_wide:
            return super().moments()
        # The moments of a normal law cut off at 0, with Euler and Maclaurin's terms for rounding.
        above = self.mean / self.sd
        sold, density = float(special.ndtr(above)), math.exp(-(above**2) / 2) / math.sqrt(math.tau)
        mean = self.mean * sold + density * (self.sd - 1 / (24 * self.sd))
        square = (self.mean**2 + self.sd**2 + 1 / 12) * sold + self.mean * self.sd * density
        return mean, square - mean**2

    @property
    def is_wide(self) -> bool:
        """Whether it spans so many units that formulas can stand in for its table."""
        return self.sd >= 16

    def with_mean(self, mean: float) -> Law:
        """The sd stays, but for a mean so low that the cut at 0 would turn noise into sales."""
        if not self.mean:
            return Normal(mean, self.sd if mean else 0)
        return Normal(mean, min(self.sd, mean * max(self.sd / self.mean, 0.5)))


@dataclass(frozen=True)
class Poisson(Law):
    """Units that are demanded one by one and independently, so the variance equals the mean."""

    name = "poisson"
    mean: Amount

    def distribution(self) -> Distribution:
        return counts.poisson(self.mean)

    def draw(self, generator: Generator, size: tuple[int, int]) -> NDArray[Any]:
        return generator.poisson(self.mean, size)

    def moments(self) -> tuple[float, float]:
        return self.mean, self.mean

    def with_mean(self, mean: float) -> Law:
        return replace(self, mean=mean)


@dataclass(frozen=True)
class NegativeBinomial(Law):
    """For demand whose variance exceeds its mean, however small the mean."""

    name = "negative-binomial"
    mean: Amount
    sd: Amount

    def __post_init__(self) -> None:
        if not 0 < self.mean < self.sd**2:
            raise InputError(
                "sd",
                "a negative-binomial law needs a mean above 0 and an sd above the square root "
                f'of the mean ({math.sqrt(self.mean):.4g}). Raise it, or use "poisson".',
            )

    @property
    def _shape(self) -> tuple[float, float]:
        return self.mean**2 / (self.sd**2 - self.mean), self.mean / self.sd**2

    def distribution(self) -> Distribution:
        return counts.negative_binomial(*self._shape)

    def draw(self, generator: Generator, size: tuple[int, int]) -> NDArray[Any]:
        return generator.negative_binomial(*self._shape, size)

    def moments(self) -> tuple[float, float]:
        return self.mean, self.sd**2

    def with_mean(self, mean: float) -> Law:
        return NegativeBinomial(mean, self.sd * math.sqrt(mean / self.mean)) if mean else Fixed(0)


@dataclass(frozen=True)
class Uniform(Law):
    """Each whole number from `low` to `high`, both included, is equally likely."""

    name = "uniform"
    low: Whole
    high: Whole

    def __post_init__(self) -> None:
        if self.high < self.low:
            raise InputError("high", f"{self.high} is below low, {self.low}. Swap them.")

    def distribution(self) -> Distribution:
        return counts.uniform(self.low, self.high)


@dataclass(frozen=True)
class Table(Law):
    """Any law, given as its `values` and their `probabilities`."""

    name = "table"
    values: Annotated[tuple[Whole, ...], Field(min_length=1)]
    probabilities: tuple[Share, ...]

    def __post_init__(self) -> None:
        if len(self.values) != len(self.probabilities):
            raise InputError("probabilities", "give one probability for each value.")
        check_shares(self.probabilities, "probabilities")

    def distribution(self) -> Distribution:
        return Distribution.from_table(self.values, self.probabilities)


@dataclass(frozen=True)
class Fixed(Law):
    """The same `value` every time."""

    name = "constant"
    value: Whole

    def distribution(self) -> Distribution:
        return Distribution.constant(self.value)

    def with_mean(self, mean: float) -> Law:
        return Fixed(round(mean))


class _Checked(Law):
    """Stands for a user's law, so that it can be hashed and cannot corrupt a run."""

    def __init__(self, law: Law, where: str) -> None:
        self.law, self.where = law, where
        if type(law).distribution is Law.distribution:
            raise InputError(
                where, f'"{law.name}" has no law. Give it a method distribution(self).'
            )
        if not isinstance(law.exact, Distribution) or law.exact.start < 0:
            raise InputError(where, f'"{law.name}" must return a Distribution on 0, 1, 2, ...')

    def distribution(self) -> Distribution:
        return self.law.exact

    def draw(self, generator: Generator, size: tuple[int, int]) -> NDArray[Any]:
        drawn = np.asarray(self.law.draw(generator, size), dtype=float)
        if drawn.shape != size or not np.all((drawn >= 0) & (drawn % 1 == 0)):
            problem = f'"{self.law.name}" must draw whole numbers from 0, in the shape {size}.'
            raise InputError(self.where, problem)
        return drawn

    def with_mean(self, mean: float) -> Law:
        return _Checked(self.law.with_mean(mean), self.where) if mean else Fixed(0)


def build_law(choice: Any, where: str) -> Law:
    """The law that a scenario names. A user's own is wrapped, so that its results are checked."""
    law = LAWS.build(choice, where)
    return law if law.is_built_in() else _Checked(law, where)


_fixed = lru_cache(maxsize=1024)(Fixed)  # shared, so that its table is looked up once


class _Duration(Section):
    """Checks a plain number of days, with the wording of any other key."""

    days: Days


def build_duration(choice: Any, where: str) -> Law:
    """A lead time or a production time: a number of days, or a law."""
    if type(choice) is int and 0 <= choice <= LONGEST:
        return _fixed(choice)
    if not isinstance(choice, dict | Law):
        try:
            return Fixed(validate(_Duration, {"days": choice}).days)
        except InputError as error:
            raise InputError(where, error.problem) from None
    law = build_law(choice, where)
    if law.exact.end > LONGEST:
        raise InputError(where, f"can exceed {LONGEST:,} days. Give a shorter time.")
    return law
