"""How a supplier divides an item among customers when it has too little."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from ....network.apportion import pro_rata
from ....network.catalogue import Catalogue, Named
from ....network.fields import Quantities, Weight
from ....network.laws.draws import KeyedDraws

RATIONING = Catalogue("rationing rule", "rule")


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
    """Arrays are customers x replications. Each item has a copy of its own."""

    catalogue = RATIONING
    draws: KeyedDraws
    customers: Sequence[CustomerView]

    def start(self, priorities: Sequence[int], usual: Sequence[float]) -> None:
        self.priorities, self.usual = priorities, usual

    def divide(self, day: int, new: Quantities, owed: Quantities, supply: Quantities) -> Quantities:
        """Hand out all of `supply`, which is at most the sum of `owed`. That includes `new`."""
        raise NotImplementedError


class OldestFirst(Rationing):
    """The oldest orders first, and pro rata among those of one day."""

    name = "pro-rata"

    def start(self, priorities: Sequence[int], usual: Sequence[float]) -> None:
        # Only the replications that have a backlog keep its orders: days x customers x columns.
        self._columns = np.empty(0, dtype=np.intp)
        self._waiting = np.empty((0, len(priorities), 0))

    def divide(self, day: int, new: Quantities, owed: Quantities, supply: Quantities) -> Quantities:
        short = np.flatnonzero(owed.sum(axis=0) > supply)
        if not len(short):
            self._columns, self._waiting = short, self._waiting[:0, :, :0]
            return owed.copy()
        waiting = np.zeros((len(self._waiting) + 1, len(owed), len(short)))
        waiting[-1] = new[:, short]
        if len(self._columns):
            places = np.minimum(np.searchsorted(self._columns, short), len(self._columns) - 1)
            # What was cancelled since is no longer owed.
            still = (self._columns[places] == short) & (owed[:, short] > waiting[-1]).any(axis=0)
            waiting[:-1] = self._waiting[:, :, places] * still

        by_day = waiting.sum(axis=1)
        left = supply[short] - (np.cumsum(by_day, axis=0) - by_day)
        broken, columns = np.argmax(by_day > left, axis=0), np.arange(len(short))
        orders = waiting[broken, :, columns].T
        waiting *= (np.arange(len(waiting))[:, None] > broken)[:, None, :]
        waiting[broken, :, columns] = (orders - pro_rata(orders, left[broken, columns], day)).T
        self._columns, self._waiting = short, waiting[broken.min() :]
        served = owed.copy()
        served[:, short] -= self._waiting.sum(axis=0)
        return served


class ByPriority(Rationing):
    """Customers with priority 1 first, then 2 and so on; pro rata among equals."""

    name = "priority"

    def divide(self, day: int, new: Quantities, owed: Quantities, supply: Quantities) -> Quantities:
        served = np.zeros_like(owed)
        for priority in sorted(set(self.priorities)):
            equals = np.equal(self.priorities, priority)
            served[equals] = pro_rata(owed[equals], supply - served.sum(axis=0), day)
        return served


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
        self._today = self._today + served
        return served
