"""The division of a scheme's gain among the owners, and whether it would hold."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ....network.fields import Floats
from ...results.estimate import Estimate
from .savings import Savings
from .shapley import Coalition, all_coalitions, coalitions_along, exact_values, sampled_values


class Division:
    """Gives each owner its Shapley value. A coalition is worth what the whole network saves by it.

    With `orders` the value is sampled along them, and otherwise it is exact.
    """

    def __init__(
        self,
        savings: Savings,
        owners: Sequence[str],
        players: Sequence[str],
        orders: Sequence[Sequence[str]],
    ) -> None:
        """`players` are the owners that have a link to connect."""
        self._savings, self._owners, self._all = savings, owners, frozenset(players)
        found = list(coalitions_for(players, orders))
        savings.simulate(map(savings.among, found))
        self._coalitions = [each for each in dict.fromkeys(found) if each]
        worth = {each: savings.total(savings.among(each)) for each in found}.__getitem__
        samples = [sampled_values(players, order, worth) for order in orders]
        samples = samples or [exact_values(players, worth)]
        values = np.zeros((len(samples), len(owners), samples[0].shape[1]))
        values[:, [owners.index(player) for player in players]] = samples
        self._by_replication, self._by_order = values.mean(axis=0), values.mean(axis=2).T

    def of_owners(self) -> Iterator[dict[str, Any]]:
        """Each owner's figures. `outside` is what it saves if all the others share without it."""
        savings = self._savings
        everywhere = savings.among(self._all)
        gains = savings.by_owner(everywhere)
        for row, owner in enumerate(self._owners):
            outside = savings.by_owner(savings.among(self._all - {owner}))[row]
            yield {
                "owner": owner,
                "baseline_cost": savings.costs[frozenset()][row].mean(),
                "cost": savings.costs[everywhere][row].mean(),
                "gain": gains[row].mean(),
                "shapley": self._values_less([row], 0),
                "payment": self._values_less([row], gains[row]),
                "outside": outside.mean(),
                "outside_margin": self._values_less([row], outside),
            }

    def of_coalitions(self) -> Iterator[dict[str, Any]]:
        """What each saves the network and its own members, and by how much they get more now."""
        savings = self._savings
        for coalition in self._coalitions:
            links = savings.among(coalition)
            rows = [row for row, owner in enumerate(self._owners) if owner in coalition]
            own = savings.by_owner(links)[rows].sum(axis=0)
            yield {
                "members": rows,
                "gain": savings.total(links).mean(),
                "members_gain": own.mean(),
                "margin": self._values_less(rows, own),
            }

    def _values_less(self, rows: Sequence[int], amounts: Floats | float) -> Estimate:
        """The Shapley values of some owners. The interval allows for the choice of orders too."""
        values = self._by_replication[rows].sum(axis=0)
        is_speck = np.abs(values - amounts) <= 1e-9 * np.abs(self._by_replication).max(axis=0)
        found = Estimate.of(np.where(is_speck, 0, values - amounts))
        if self._by_order.shape[1] == 1:
            return found
        sampled = Estimate.of(self._by_order[rows].sum(axis=0))
        down, up = np.hypot(*(np.nan_to_num(np.subtract(e[1:], e.mean)) for e in (found, sampled)))
        return Estimate(found.mean, found.mean - down, found.mean + up)


def coalitions_for(players: Sequence[str], orders: Sequence[Sequence[str]]) -> Iterator[Coalition]:
    """Those that a division has to know. Some come twice."""
    if not orders:
        yield from all_coalitions(players)
        return
    for player in players:
        yield from (frozenset({player}), frozenset(players) - {player})
    for order in orders:
        yield from coalitions_along(order)


def transfers(payments: Mapping[str, float]) -> Iterator[tuple[str, str, float]]:
    """Payers, payees and amounts that settle what each is to receive. The largest are matched."""
    left = dict(payments)
    least = 1e-9 * max(map(abs, left.values()))
    while True:
        payer, payee = min(left, key=left.__getitem__), max(left, key=left.__getitem__)
        if (amount := min(-left[payer], left[payee])) <= least:
            return
        yield payer, payee, amount
        left[payer] += amount
        left[payee] -= amount
