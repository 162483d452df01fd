"""The directions in which a search moves. Each has the length of one usual step."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, pairwise
from typing import Any

import numpy as np

from ....network.graph.network import Network
from ....network.graph.stocks import StockKey
from .buffers import Buffer, last_among
from .parameters import Point, Space

_FEW = 5  # parameters or stocks, of which every pair is tried
_MOST_SINGLES = 24  # parameters that are each moved alone in every round
_GROUPS = 20


class Directions:
    """On a small network each parameter moves alone. On a large one stocks move in groups.

    Stock is also moved between a customer and its suppliers. The cost falls along such a valley
    where a move of either alone would raise it.
    """

    def __init__(
        self, space: Space, is_active: Any, buffers: Mapping[StockKey, Buffer], network: Network
    ) -> None:
        self._space, self._buffers, self._network = space, buffers, network
        self._places = np.flatnonzero(is_active).tolist()
        self.singles = [self._along([place]) for place in self._places]
        self.is_large = len(self.singles) > _MOST_SINGLES
        self.raising = self._raising(list(buffers)) if buffers else None
        """That in which every stock holds more."""
        self.raising_last = self._raising(last_among(buffers))
        """That in which only the stocks nearest to end demand do."""
        self.rounds = list(self._in_groups()) if self.is_large else [list(self._each_alone())]
        """What to try, round after round."""
        self.rounds = [_distinct(each) for each in self.rounds]

    def _along(self, places: Sequence[int]) -> Point:
        direction = np.zeros(len(self._space.steps))
        direction[places] = self._space.steps[places]
        return direction

    def _raising(self, keys: Sequence[StockKey]) -> Point:
        return sum((self._buffers[key].raising for key in keys), np.zeros(len(self._space.steps)))

    def _shift(self, key: StockKey, suppliers: Mapping[StockKey, float]) -> Point:
        """Units come down from the suppliers, and none is added."""
        own = self._buffers[key]
        sds = {s: units * own.size.sd / self._buffers[s].size.sd for s, units in suppliers.items()}
        direction: Point = own.raising - sum(n * self._buffers[s].raising for s, n in sds.items())
        return direction / max([1, *sds.values()])

    def _each_alone(self) -> Iterator[Point]:
        yield from self.singles
        yield from self._by_name()
        buffers = self._buffers
        for key, buffer in buffers.items():
            yield buffer.raising
            yield self._shift(key, buffer.suppliers)
            suppliers = dict(buffer.suppliers)
            while len(buffers) <= _FEW and suppliers:
                yield self._shift(key, suppliers)
                further = (
                    (s, u * n)
                    for k, u in suppliers.items()
                    for s, n in buffers[k].suppliers.items()
                )
                suppliers = dict(further)
        if self.raising is not None:
            yield self.raising
            return
        places, steps = self._places, self._space.steps
        for pair in combinations(places, 2) if len(places) <= _FEW else pairwise(places):
            both = self._along(list(pair))
            if self._space.is_whole[list(pair)].all():  # levels trade unit for unit
                both = np.minimum(both, steps[list(pair)].min())
            yield both
            yield np.where(np.arange(len(both)) == pair[0], -both, both)

    def _by_name(self) -> Iterator[Point]:
        names = [self._space.parameters[place].name for place in self._places]
        for name in dict.fromkeys(names):
            yield self._along(
                [p for p, own in zip(self._places, names, strict=True) if own == name]
            )

    def _in_groups(self) -> Iterator[list[Point]]:
        """The groups are cut in several ways, so that in the end any two stocks can part."""
        buffers, network = self._buffers, self._network
        stakes = {key: buffer.stake for key, buffer in buffers.items()}
        dearness = {key: math.log(each.stake / each.served) for key, each in buffers.items()}
        orders: list[Any] = [
            lambda key: (network.depths[key], dearness[key]),
            stakes.__getitem__,
            lambda key: (network.depths[key], buffers[key].size.days),
            lambda key: (network.depths[key], stakes[key]),
        ]
        others = np.array([p for p in self._places if self.raising is None or not self.raising[p]])
        for turn, order in enumerate(orders if buffers else orders[:2]):
            groups = _cut(sorted(buffers, key=order), stakes)
            move = self._shift_of if turn == len(orders) - 1 else self._raising
            found = [move(group) for group in groups]
            # The other parameters move in runs, and in the next round in other company.
            places = np.arange(len(others))
            parts = places % _GROUPS if turn % 2 else places * _GROUPS // max(len(others), 1)
            found += [self._along(others[parts == n].tolist()) for n in range(_GROUPS)]
            yield [*found, *self._by_name(), self.raising_last]

    def _shift_of(self, keys: Sequence[StockKey]) -> Point:
        """A supplier that several of them share gives up no more than one step."""
        total = sum(self._shift(key, self._buffers[key].suppliers) for key in keys)
        shift: Point = np.clip(total, -self._space.steps, self._space.steps)
        return shift


def _cut(keys: Sequence[StockKey], stakes: Mapping[StockKey, float]) -> list[list[StockKey]]:
    """Runs of stocks. Those with much money in their safety stock get shorter ones."""
    if not keys:
        return []
    weights = np.sqrt([stakes[key] for key in keys])
    numbers = ((np.cumsum(weights) - weights / 2) / weights.sum() * _GROUPS).astype(int)
    return [
        [keys[n] for n in np.flatnonzero(numbers == each).tolist()] for each in np.unique(numbers)
    ]


def _distinct(directions: Sequence[Point]) -> list[Point]:
    return list({each.tobytes(): each for each in directions if each.any()}.values())
