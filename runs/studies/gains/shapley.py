"""The value of Shapley (1953): what a player adds, on average over the orders of joining."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from ....network.fields import Floats

Coalition = frozenset[str]
Worth = Callable[[Coalition], Any]
"""What a coalition gains: a number, or one for each replication."""


def all_coalitions(players: Sequence[str]) -> Iterator[Coalition]:
    """From the empty one to that of all."""
    for size in range(len(players) + 1):
        yield from map(frozenset, combinations(players, size))


def exact_values(players: Sequence[str], worth: Worth) -> Floats:
    """Each player's value, along the first axis."""
    count = len(players)
    values = np.zeros((count, *np.shape(worth(frozenset()))))
    for coalition in all_coalitions(players):
        for place, player in enumerate(players):
            if player not in coalition:
                added = worth(coalition | {player}) - worth(coalition)
                values[place] += added / (count * math.comb(count - 1, len(coalition)))
    return values


def random_orders(players: Sequence[str], count: int, seed: int) -> list[list[str]]:
    """So many orders of joining."""
    random = np.random.default_rng(seed)
    return [[players[place] for place in random.permutation(len(players))] for _ in range(count)]


def coalitions_along(order: Sequence[str]) -> Iterator[Coalition]:
    """Those that form as the players join in this order, and in its reverse."""
    for size in range(len(order) + 1):
        yield from (frozenset(order[:size]), frozenset(order[size:]))


def sampled_values(players: Sequence[str], order: Sequence[str], worth: Worth) -> Floats:
    """What each player adds in one order and in its reverse, on average.

    The pair is exact for a gain that needs just two players, as that of one link does.
    """
    added = {}
    for place, player in enumerate(order):
        others = frozenset(order[:place]), frozenset(order[place + 1 :])
        added[player] = sum(worth(each | {player}) - worth(each) for each in others) / 2
    return np.array([added[player] for player in players])
