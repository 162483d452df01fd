"""A run of days whose law changes, as under a trend or a season, handled as one."""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from ....network.laws.families import Law
from ....network.laws.mix import Mix
from ....protocols.requirements import Source


class Stretch(NamedTuple):
    """A run of a source's days, from `first`, whose laws differ, treated as one law.

    It gives the moments of an average day. They come from running totals, so a long stretch costs
    no more than a short one.
    """

    source: Source
    first: int
    days: int

    @property
    def means(self) -> tuple[float, ...]:
        """Each variant's mean on an average day."""
        return tuple([self._summed(each) / self.days for each in _running_means(self.source)])

    def total_mean(self, variant: int) -> float:
        """One variant's mean over all the days together."""
        return self._summed(_running_means(self.source)[variant])

    def variance_of(self, weights: Sequence[float]) -> float:
        """The variance of a day's weighted count, averaged over the days."""
        return self._summed(_running_variances(self.source, tuple(weights))) / self.days

    def laws(self) -> Counter[Law | Mix]:
        """Each law, with the number of its days."""
        return Counter(self.source.laws(self.first + day) for day in range(self.days))

    def _summed(self, running: Sequence[float]) -> float:
        first, values, period = self.source.laws
        irregular, start = len(values) - period, self.first - first
        if 0 <= start <= len(values) - self.days:
            return running[start + self.days] - running[start]

        def before(place: int) -> float:
            if place >= irregular or not irregular:
                cycles, rest = divmod(place - irregular, period)
                return cycles * (running[-1] - running[irregular]) + running[irregular + rest]
            return running[place] if place > 0 else place * running[1]

        return max(before(start + self.days) - before(start), 0.0)


def law_over(source: Source, first: int, days: int) -> Law | Mix | Stretch:
    """The law of these days if they plainly share one, and otherwise their stretch."""
    laws = source.laws
    is_steady = laws.period == 1 and (first >= laws.steady_from or first + days <= laws.first + 1)
    return (
        laws(first) if laws.is_constant or days == 1 or is_steady else Stretch(source, first, days)
    )


@lru_cache(maxsize=1024)
def _running_means(source: Source) -> list[list[float]]:
    by_variant = zip(*(law.means for law in source.laws.values), strict=True)
    return [list(accumulate(means, initial=0.0)) for means in by_variant]


@lru_cache(maxsize=1024)
def _running_variances(source: Source, weights: tuple[float, ...]) -> list[float]:
    return list(accumulate((law.variance_of(weights) for law in source.laws.values), initial=0.0))
