"""Running sums over the measured days, from which each stock's metrics follow."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ...agents.books import DEMAND, LOST, ON_HAND, ORDERED, OWED, RESERVED, Books
from ...network.compiling import Layers, Places, Written, compiled
from ...network.fields import Quantities

SPECK = 1e-6
"""A backlog below this is what fractional BOM coefficients leave in floating point."""

# Each varying figure has three layers: its first measured day, and the sums of its departures from
# that and of their squares. Summing round the first day keeps a variance's digits.
_VARYING = ("demand", "ordered", "net")
_PLAIN = ("stock", "backlog", "short", "late", "lost", "orders")
_STOCK, _BACKLOG, _SHORT, _LATE, _LOST, _ORDERS = range(len(_PLAIN))


class RunningSums:
    """Adds up the books and the exploded end demand, day by day, in fixed memory."""

    def __init__(
        self,
        books: Books,
        end_demand: Quantities,
        explosions: Sequence[Mapping[int, float]],
        is_full: bool,
    ) -> None:
        """Each of the `explosions` has the weights of some rows of `end_demand`.

        `is_full` also counts lost sales and the days with an order.
        """
        self.days = 0
        self._rows, self._end_demand = books.rows, end_demand
        stocks, _, replications = books.rows.shape
        self._varying = {name: np.zeros((stocks, 3, replications)) for name in _VARYING}
        self._plain = np.zeros((stocks, len(_PLAIN) if is_full else _LOST, replications))
        self._end_sums = np.zeros((len(explosions), 3, replications))
        self._starts = np.cumsum([0, *map(len, explosions)], dtype=np.intp)
        self._ends = np.array([end for each in explosions for end in each], dtype=np.intp)
        self._weights = np.array([[w for each in explosions for w in each.values()]], dtype=float)

    def add_day(self) -> None:
        """Add the day that has just ended."""
        self.days += 1
        demand, ordered, net = self._varying.values()
        _add_books(self._plain, demand, ordered, net, self._rows, self.days == 1)
        explosions = self._starts, self._ends, self._weights
        _add_end_demand(self._end_sums, self._end_demand, *explosions, self.days == 1)

    def totals(self, names: Sequence[str], columns: Places) -> Iterator[Quantities]:
        """The sums so far of some plain figures, each as stocks x those columns."""
        return (self._plain[:, _PLAIN.index(name)].take(columns, axis=1) for name in names)

    def figures(self, is_last: bool) -> dict[str, Any]:
        """Each figure's mean per day, and as "NAME variance" its mean square round that mean.

        With `is_last` the sums are let go of meanwhile, so that a large model need not hold both.
        """
        found: dict[str, Any] = {"lost": 0.0, "orders": 0.0}
        for name in _VARYING:
            layers = self._varying.pop(name) if is_last else self._varying[name]
            found[name], found[f"{name} variance"] = self._mean(layers), self._variance(layers)
        means = np.divide(self._plain, self.days, out=self._plain if is_last else None)
        found["end"], found["end variance"] = (
            self._mean(self._end_sums),
            self._variance(self._end_sums),
        )
        return found | dict(zip(_PLAIN, means.swapaxes(0, 1), strict=False))

    def _mean(self, layers: Quantities) -> Quantities:
        return (layers[:, 1] + layers[:, 0] * self.days) / self.days

    def _variance(self, layers: Quantities) -> Quantities:
        variance = (layers[:, 2] - layers[:, 1] * layers[:, 1] / self.days) / self.days
        return np.where(variance > SPECK**2, variance, 0.0)


@compiled
def _add_varying(sums: Layers, row: int, today: Written, place: int, is_first: bool) -> None:
    if is_first:
        for j in range(sums.shape[2]):
            sums[row, 0, j] = today[place, j]
    for j in range(sums.shape[2]):
        departure = today[place, j] - sums[row, 0, j]
        sums[row, 1, j] += departure
        sums[row, 2, j] += departure * departure


@compiled
def _add_books(
    sums: Layers, demand: Layers, ordered: Layers, net: Layers, rows: Layers, is_first: bool
) -> None:
    """Each loop touches few rows, or it would not be vectorised."""
    columns = range(sums.shape[2])
    found = np.empty((2, sums.shape[2]))  # the backlog and the net stock
    for i in range(len(rows)):
        books = rows[i]
        for j in columns:
            lacking = books[RESERVED, j] - books[ON_HAND, j]
            found[0, j] = backlog = (0.0 if lacking < SPECK else lacking) + books[OWED, j]
            found[1, j] = books[ON_HAND, j] - backlog
        for j in columns:
            sums[i, _STOCK, j] += books[ON_HAND, j]
            sums[i, _BACKLOG, j] += found[0, j]
        for j in columns:
            sums[i, _SHORT, j] += 1.0 if found[0, j] + books[LOST, j] > 0 else 0.0
            sums[i, _LATE, j] += min(books[DEMAND, j], found[0, j]) + books[LOST, j]
        if sums.shape[1] > _LOST:
            for j in columns:
                sums[i, _LOST, j] += books[LOST, j]
                sums[i, _ORDERS, j] += 1.0 if books[ORDERED, j] > 0 else 0.0
        _add_varying(demand, i, books, DEMAND, is_first)
        _add_varying(ordered, i, books, ORDERED, is_first)
        _add_varying(net, i, found, 1, is_first)


@compiled
def _add_end_demand(
    sums: Layers, demand: Written, starts: Places, ends: Places, weights: Written, is_first: bool
) -> None:
    exploded = np.empty((1, sums.shape[2]))
    for i in range(len(sums)):
        exploded[:] = 0.0
        for term in range(starts[i], starts[i + 1]):
            weight, end = weights[0, term], ends[term]
            for j in range(sums.shape[2]):
                exploded[0, j] += weight * demand[end, j]
        _add_varying(sums, i, exploded, 0, is_first)
