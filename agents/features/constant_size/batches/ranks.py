"""The order in which batches bring the units of a given sequence, and what is then lacking.

A sequence holds the variant (0, 1, …) of each car, in the order of assembly. Ranks count from 0.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]


def arrival_ranks(sequence: Integers, batch_size: int) -> Integers:
    """The rank at which each car's unit arrives, when a car that finds none launches a batch.

    This is the sequence S2 of Camisullis and Giard (2008). A variant's last batch is full too, so
    the ranks of its spare units go unused.
    """
    places = _places(sequence)
    launches = np.zeros(len(sequence), dtype=bool)
    for place in places:
        launches[place[::batch_size]] = True
    launchers = np.flatnonzero(launches)
    ranks = np.empty(len(sequence), dtype=np.int64)
    for place in places:
        first = np.searchsorted(launchers, place[::batch_size]) * batch_size
        ranks[place] = (first[:, None] + np.arange(batch_size)).ravel()[: len(place)]
    return ranks


def grouped_ranks(
    sequence: Integers, ranks: Integers, batch_size: int, parts: Integers, group_size: int
) -> Integers:
    """The rank at which each unit is made, by a supplier that groups batches by a shared part.

    A batch that finds no open group for its part, `parts[variant]`, opens one of `group_size`
    batches: the rule of `arrival_ranks`, applied to batches in place of cars.
    """
    batch, within = np.divmod(ranks, batch_size)
    part_of_batch = parts[sequence[within == 0]]
    return arrival_ranks(part_of_batch, group_size)[batch] * batch_size + within


def rank_changes(
    sequence: Integers, ranks: Integers, variants: int, skip: int = 0
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Mean and standard deviation, per variant, of arrival rank less assembly rank (> 0 is late).

    The first `skip` cars are left out. What a variant has too few cars to give is NaN.
    """
    change = (ranks - np.arange(len(ranks)))[skip:]
    sequence = sequence[skip:]
    cars = np.bincount(sequence, minlength=variants)
    mean = np.bincount(sequence, change, variants) / np.where(cars > 0, cars, np.nan)
    squares = np.bincount(sequence, (change - mean[sequence]) ** 2, variants)
    return mean, np.sqrt(squares / np.where(cars > 1, cars - 1, np.nan))


def limited_shipments(ranks: Integers, batch_size: int, due: Integers, most: int) -> Integers:
    """Units shipped so far, at each shipment, by a supplier that makes at most `most` batches.

    Shipment k serves the cars before rank `due[k]`. It holds the batches that they call for,
    oldest first, and the rest wait: shipped(k) = min(called(k), shipped(k - 1) + most).
    """
    called = np.searchsorted(np.flatnonzero(ranks % batch_size == 0), due)
    capacity = most * np.arange(1, len(due) + 1)
    return batch_size * (capacity + np.minimum.accumulate(np.minimum(called - capacity, 0)))


def shortfalls(
    sequence: Integers,
    variants: int,
    needed: tuple[Integers, Integers],
    supplied: tuple[Integers, Integers],
) -> Iterator[Integers]:
    """For each variant in turn, the units that a safety stock must lend in each delivery cycle.

    `needed` and `supplied` each hold the rank of every unit, and the number of ranks that have
    gone by at the end of each cycle. The order within a delivery does not matter.
    """
    (need_ranks, need_ends), (supply_ranks, supply_ends) = needed, supplied
    for place in _places(sequence, variants):
        used = np.searchsorted(need_ranks[place], need_ends)
        yield np.maximum(used - np.searchsorted(supply_ranks[place], supply_ends), 0)


def observed_safety_stock(shortfall: Integers, risk: float) -> int:
    """The smallest stock that the shortfall exceeds in a share `risk` of the cycles, or fewer."""
    allowed = min(int(risk * len(shortfall) + 1e-9), len(shortfall) - 1)
    return int(np.partition(shortfall, -1 - allowed)[-1 - allowed])


def _places(sequence: Integers, variants: int = 0) -> list[Integers]:
    """For each variant, the ranks of its cars."""
    cars = np.bincount(sequence, minlength=variants)
    narrow = sequence.astype(np.min_scalar_type(len(cars)))  # numpy sorts these in linear time
    return np.split(np.argsort(narrow, kind="stable"), np.cumsum(cars)[:-1])
