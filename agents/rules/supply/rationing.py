"""How a supplier divides an item among customers when it has too little."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from ....network.apportion import fill_containers, in_containers, pro_rata, turn
from ....network.catalogue import Catalogue, Named
from ....network.compiling import Given, Places, Written, compiled, dense
from ....network.fields import ROUNDING, Quantities, Weight
from ....network.laws.draws import KeyedDraws

RATIONING = Catalogue("rationing rule", "rule")
_LOOSE = np.empty((0, 1))


class CustomerView(Protocol):
    """What one customer has told its supplier of one item, with a number for each replication."""

    name: str

    @property
    def notes(self) -> Mapping[str, Any]:
        """What its messages have noted."""

    def end_demand(self) -> Quantities | None:
        """The latest day's end demand behind its orders, if it has reported any."""

    def scheduled(self, days: int) -> Quantities:
        """What its schedule says that it will ask for in so many coming days, or 0."""


class Rationing(Named):
    """The base of rationing rules, which divide a short item among its customers.

    Arrays are customers x replications. Each item has a copy of its own.
    """

    catalogue = RATIONING
    draws: KeyedDraws
    customers: Sequence[CustomerView]
    containers: Quantities | None = None
    """Today's container of each customer, as a column, if any insists on whole ones."""

    def start(self, priorities: Sequence[int], usual: Sequence[float]) -> None:
        """Called once before the run, with each customer's priority and usual daily demand."""
        self.priorities, self.usual = priorities, usual

    def divide(self, day: int, new: Quantities, owed: Quantities, supply: Quantities) -> Quantities:
        """Hand out all of `supply`, which is at most the sum of `owed`. That includes `new`."""
        raise NotImplementedError

    def _packed(self, day: int, shares: Quantities, owed: Quantities, supply: Any) -> Quantities:
        """The shares in whole `containers`. What fills none is not handed out."""
        if self.containers is None:
            return shares
        return in_containers(shares, owed, supply, self.containers, day)


class OldestFirst(Rationing):
    """The oldest orders first, and pro rata among those of one day."""

    name = "pro-rata"

    def start(self, priorities: Sequence[int], usual: Sequence[float]) -> None:
        # Each replication that is short has a queue of days' orders, as a linked list of slots.
        self._orders = np.empty((0, len(priorities)))
        self._next = self._ends = np.empty(0, dtype=np.intp)

    def divide(self, day: int, new: Quantities, owed: Quantities, supply: Quantities) -> Quantities:
        if not len(self._ends):
            self._ends = np.full(2 * len(supply) + 1, -1, dtype=np.intp)
        containers = _LOOSE if self.containers is None else self.containers
        served, given = owed.copy(), (new, supply[None], containers, turn(day))
        while not _serve_oldest(self._orders, self._next, self._ends, served, *given):
            size, more = len(self._next), max(len(self._next) // 2, 8)
            self._orders = np.concatenate([self._orders, np.empty((more, len(owed)))])
            free = np.arange(size + 1, size + more + 1, dtype=np.intp)
            free[-1], self._ends[-1] = self._ends[-1], size
            self._next = np.concatenate([self._next, free])
        return served


@compiled
def _serve_oldest(
    orders: Written,
    following: Places,
    ends: Places,
    served: Written,
    ordered: Given,
    available: Given,
    containers: Written,
    turn: float,
) -> bool:
    """`served` comes as what is owed. Does nothing, and says so, if too few slots are free.

    `ends` has the first slot of each replication, then the last of each, then the first free one.
    """
    customers, columns = served.shape
    new, supply = dense(ordered, customers, columns), dense(available, 1, columns)[0]
    total, earlier, shares = np.zeros(columns), np.zeros(columns), np.empty(customers)
    for i in range(customers):
        for j in range(columns):
            total[j] += served[i, j]
            earlier[j] += served[i, j] - new[i, j]
    slot = ends[-1]
    for j in range(columns):
        if total[j] > supply[j]:
            if slot < 0:
                return False
            slot = following[slot]
    for j in range(columns):
        first, last = ends[j], ends[columns + j]
        if first >= 0 and (total[j] <= supply[j] or earlier[j] <= 0):  # all served, or cancelled
            following[last], ends[-1], first = ends[-1], first, -1
        if total[j] > supply[j]:
            slot, ends[-1] = ends[-1], following[ends[-1]]
            for i in range(customers):
                orders[slot, i], served[i, j] = new[i, j], 0.0
            if first >= 0:
                following[last] = slot
            first, ends[columns + j], left = slot if first < 0 else first, slot, supply[j]
            while first != slot and orders[first].sum() <= left:
                for i in range(customers):
                    served[i, j] += orders[first, i]
                    left -= orders[first, i]
                after = following[first]
                following[first], ends[-1], first = ends[-1], first, after
            at = first
            while True:  # only what fills no container of one day is left for the next
                day_total, reached, before = orders[at].sum(), 0.0, 0.0
                for i in range(customers):  # as `pro_rata` does
                    reached += orders[at, i]
                    upto = np.floor(reached * (min(left, day_total) / max(day_total, 1.0)) + turn)
                    shares[i], before = upto - before, upto
                if len(containers):
                    fill_containers(shares, orders[at], left, containers, turn)
                for i in range(customers):
                    served[i, j] += shares[i]
                    orders[at, i] -= shares[i]
                    left -= shares[i]
                if at == slot or left <= 0:
                    break
                at = following[at]
        ends[j] = first
    return True


class ByPriority(Rationing):
    """Customers with priority 1 first, then 2 and so on; pro rata among equals."""

    name = "priority"

    def divide(self, day: int, new: Quantities, owed: Quantities, supply: Quantities) -> Quantities:
        served = np.zeros_like(owed)
        for priority in sorted(set(self.priorities)):
            equals = np.equal(self.priorities, priority)
            left = supply - served.sum(axis=0)
            served[equals] = pro_rata(owed[equals], left, day)
            if self.containers is not None:
                served = self._packed(day, served, np.where(equals[:, None], owed, served), supply)
        return served


class Uniform(Rationing):
    """Equal amounts, up to what each is owed, so that a larger order gains nothing."""

    name = "uniform"

    def divide(self, day: int, new: Quantities, owed: Quantities, supply: Quantities) -> Quantities:
        rising = np.sort(owed, axis=0)
        smaller = np.cumsum(rising, axis=0) - rising
        sharing = np.arange(len(owed), 0, -1)[:, None]
        served = np.minimum(owed, np.floor(((supply - smaller) / sharing).max(axis=0) + ROUNDING))
        served += pro_rata(np.minimum(owed - served, 1), supply - served.sum(axis=0), day)
        return self._packed(day, served, owed, supply)


@dataclass
class ByPastSales(Rationing):
    """In proportion to smoothed past shipments, so that a larger order gains nothing."""

    name = "past-sales"
    gamma: Weight = 0.1

    def start(self, priorities: Sequence[int], usual: Sequence[float]) -> None:
        self._past: Quantities = np.array(usual, dtype=float)[:, None]
        self._day = 1
        self._today: Quantities | float = 0.0

    def divide(self, day: int, new: Quantities, owed: Quantities, supply: Quantities) -> Quantities:
        if day != self._day:
            self._past = self._past + self.gamma * (self._today - self._past)
            self._day, self._today = day, 0.0
        served = np.zeros_like(owed)
        for _ in owed:
            # What one customer does not need of its part is divided again among the others.
            weights = (self._past + 1e-9) * (served < owed)
            total = np.cumsum(weights, axis=0)[-1]
            parts = np.floor(
                weights / np.maximum(total, 1e-12) * (supply - served.sum(axis=0)) + 1e-6
            )
            served = np.minimum(served + parts, owed)
        served += pro_rata(owed - served, supply - served.sum(axis=0), day)
        served = self._packed(day, served, owed, supply)
        self._today = self._today + served
        return served
