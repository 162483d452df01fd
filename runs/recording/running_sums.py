"""Running sums over the measured days, from which each stock's metrics follow."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...agents.books import DEMAND, LOST, ON_HAND, ORDERED, OWED, RESERVED, Books
from ...network.compiling import Layers, Places, Written, compiled
from ...network.fields import Quantities

SPECK = 1e-6
"""A backlog below this is what fractional BOM coefficients leave in floating point."""

# Each of these has three layers: its first measured day, and the sums of its departures from that
# and of their squares. Summing round the first day keeps a variance's digits.
_VARYING = {"demand": 0, "ordered": 3, "net": 6}
_STOCK, _BACKLOG, _SHORT, _LATE, _LOST, _ORDERS = range(9, 15)
_PLAIN = {"stock": _STOCK, "backlog": _BACKLOG, "short": _SHORT, "late": _LATE}
_PLAIN |= {"lost": _LOST, "orders": _ORDERS}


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
        self._sums = np.zeros((stocks, _ORDERS + 1 if is_full else _LOST, replications))
        self._end_sums = np.zeros((len(explosions), 3, replications))
        self._starts = np.cumsum([0, *map(len, explosions)], dtype=np.intp)
        self._ends = np.array([end for each in explosions for end in each], dtype=np.intp)
        self._weights = np.array([[w for each in explosions for w in each.values()]], dtype=float)

    def add_day(self) -> None:
        """Add the day that has just ended."""
        self.days += 1
        _add_books(self._sums, self._rows, self.days == 1)
        explosions = self._starts, self._ends, self._weights
        _add_end_demand(self._end_sums, self._end_demand, *explosions, self.days == 1)

    def mean(self, name: str) -> Quantities:
        """A figure's mean per day, as stocks x replications."""
        sums = self._sums
        if name in _VARYING:
            return self._mean(sums[:, _VARYING[name] :])
        if _PLAIN[name] >= sums.shape[1]:
            return np.zeros(sums[:, 0].shape)
        return sums[:, _PLAIN[name]] / self.days

    def totals(self, names: Sequence[str], columns: Places) -> Quantities:
        """The sums so far of some plain figures, as stocks x figures x those columns."""
        return self._sums[:, [_PLAIN[name] for name in names]].take(columns, axis=2)

    def variance(self, name: str) -> Quantities:
        """A figure's mean square round the replication's own mean."""
        return self._variance(self._sums[:, _VARYING[name] :])

    def end_moments(self) -> tuple[Quantities, Quantities]:
        """The mean and the variance of each exploded end demand."""
        return self._mean(self._end_sums), self._variance(self._end_sums)

    def _mean(self, layers: Quantities) -> Quantities:
        return (layers[:, 1] + layers[:, 0] * self.days) / self.days

    def _variance(self, layers: Quantities) -> Quantities:
        variance = (layers[:, 2] - layers[:, 1] * layers[:, 1] / self.days) / self.days
        return np.where(variance > SPECK**2, variance, 0.0)


@compiled
def _add_varying(
    sums: Layers, row: int, layer: int, today: Written, place: int, is_first: bool
) -> None:
    if is_first:
        for j in range(sums.shape[2]):
            sums[row, layer, j] = today[place, j]
    for j in range(sums.shape[2]):
        departure = today[place, j] - sums[row, layer, j]
        sums[row, layer + 1, j] += departure
        sums[row, layer + 2, j] += departure * departure


@compiled
def _add_books(sums: Layers, rows: Layers, is_first: bool) -> None:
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
        _add_varying(sums, i, 0, books, DEMAND, is_first)
        _add_varying(sums, i, 3, books, ORDERED, is_first)
        _add_varying(sums, i, 6, found, 1, is_first)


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
        _add_varying(sums, i, 0, exploded, 0, is_first)
