"""The law of one station's day: so many products, each with one of the variants."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray


@dataclass(frozen=True)
class Mix:
    """A day's counts of variants: multinomial, or with `dispersion` times that variance.

    A dispersed mix is Dirichlet-multinomial. An optional part is a mix of one share: the products
    left over take no part.
    """

    volume: int
    shares: tuple[float, ...]
    dispersion: float = 1.0

    @cached_property
    def means(self) -> tuple[float, ...]:
        """The expected count of each variant."""
        return tuple(self.volume * share for share in self.shares)

    def variance_of(self, weights: Sequence[float]) -> float:
        """The variance of the day's counts, weighted and summed."""
        pairs = list(zip(weights, self.shares, strict=True))
        mean = sum(weight * share for weight, share in pairs)
        square = sum(weight * weight * share for weight, share in pairs)
        spread = square - mean * mean
        return self.volume * self.dispersion * spread if spread > 1e-12 * square else 0.0

    def draw(self, generator: Generator, size: tuple[int, int]) -> NDArray[Any]:
        """Random counts, as days x replications x variants."""
        shares = np.array(self.shares if len(self.shares) > 1 else [*self.shares, 0.0])
        if len(self.shares) == 1:
            shares[1] = 1 - shares[0]
        if self.dispersion == 1 or not self.volume:
            counts = generator.multinomial(self.volume, shares, size)
        else:
            pull = shares * (self.volume - self.dispersion) / (self.dispersion - 1) + 1e-300
            counts = np.array(
                [
                    generator.multinomial(self.volume, generator.dirichlet(pull, size[1]))
                    for _ in range(size[0])
                ]
            )
        return counts[..., : len(self.shares)]
