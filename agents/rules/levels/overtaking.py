"""Orders that may overtake each other: how many are outstanding, and which.

A stock lacks as many orders as are outstanding, whichever they are. So it fares as if the k-th
arrival belonged to the k-th order. That effective lead time has the mean of the one drawn, and
varies less.
"""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise

import numpy as np

from ....network.fields import Floats
from ....network.laws.distribution import Distribution, mixture


def effective_lead_time(drawn: Distribution, interval: float) -> Distribution:
    """The law of the days from the k-th order to the k-th arrival, whichever order that is.

    Equal orders leave every `interval` days, which may be a fraction.
    """
    interval = min(interval, drawn.end - drawn.start + 1)
    whole, part = int(interval), interval % 1
    if not part:
        return _effective(drawn, whole)
    return mixture([(_effective(drawn, whole), 1 - part), (_effective(drawn, whole + 1), part)])


def order_spacing(means: Sequence[float], review: int, lot: float) -> float:
    """The days between equal orders that would leave as uneven an amount outstanding.

    `means` are the mean needs of successive reviews, which are ordered in multiples of `lot`. Few
    large orders cover for each other less well than many small ones.
    """
    if sum(means) <= 0:
        return review
    remainders = [min(max(mean, 0), (lot - 1) / 2) for mean in means]
    squares = sum(mean**2 for mean in means) + sum(r * (lot - 1 - r) for r in remainders)
    return round(review * len(means) * squares / sum(means) ** 2, 2)


def swapped_days(drawn: Distribution, review: int, window: int, firm: int) -> float:
    """The mean days of demand that are late, while as many firm days have come early instead.

    That is at the end of a `window` of days whose first `firm` were known when it was ordered for.
    The two make up for each other on average only, since each day has its own quantity.
    """
    if firm <= drawn.start + 1:
        return 0.0
    outstanding, phase = divmod(window - 1, review)
    joint, counts = _late_by_count(drawn, review, phase)
    if not (0 <= outstanding < len(counts) and counts[outstanding]):
        return 0.0
    ends = phase + 1 + review * np.arange(1, len(joint) + 1)
    late = np.clip(ends - firm, 0, review) @ joint[:, outstanding] / counts[outstanding]
    return max(round(float(late) + max(phase + 1 - firm, 0) - max(window - firm, 0), 3), 0.0)


def in_whole_days(days: Sequence[float]) -> Iterator[tuple[float, list[int]]]:
    """Ways to round the days up or down, with the chances that keep their means."""
    for low, high in pairwise(sorted({0, 1, *(round(each % 1, 3) for each in days)})):
        yield high - low, [math.ceil(each - (low + high) / 2) for each in days]


@lru_cache(maxsize=4096)
def _effective(drawn: Distribution, interval: int) -> Distribution:
    """It exceeds d days if more than d // interval orders are outstanding d days after one left."""
    exceeds = np.zeros(drawn.end + 1)
    for phase in range(interval):
        late = _late(drawn, interval, phase)
        sure = len(range(phase, drawn.start, interval))  # orders that cannot have arrived yet
        counts = _counts(late[sure:])[-1]
        exceeds[phase + sure * interval :: interval] = np.cumsum(counts[:0:-1])[::-1]
    exceeds[: drawn.start] = 1
    return Distribution.from_table(
        np.arange(len(exceeds)), np.maximum(-np.diff(exceeds, prepend=1.0), 0)
    )


def _late(drawn: Distribution, interval: int, phase: int) -> Floats:
    """Each order's chance to be outstanding `phase` days after the latest left, latest first."""
    mass = np.bincount(drawn.values, drawn.pmf)
    exceeds = np.append(np.cumsum(mass[:0:-1])[::-1], 0.0)
    exceeds[: drawn.start] = 1
    return np.minimum(exceeds[phase::interval], 1)


def _counts(late: Floats) -> list[Floats]:
    """The laws of the number outstanding among the first 0, 1, 2, ... of these orders."""
    return list(accumulate(np.column_stack([1 - late, late]), np.convolve, initial=np.ones(1)))


@lru_cache(maxsize=64)
def _late_by_count(drawn: Distribution, interval: int, phase: int) -> tuple[Floats, Floats]:
    """P(order j is outstanding, and n are in all) by j and n, and the law of n."""
    late = _late(drawn, interval, phase)
    before, after = _counts(late), _counts(late[::-1])[::-1]
    joint = np.zeros((len(late), len(late) + 1))
    for order, chance in enumerate(late):
        joint[order, 1:] = chance * np.convolve(before[order], after[order + 1])
    return joint, before[-1]
