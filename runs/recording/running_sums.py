"""Running sums over the measured days, from which each stock's metrics follow."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ...agents.books import DEMAND, LOST, ON_HAND, ORDERED, OWED, RESERVED, Books
from ...network.compiling import Layers, Places, Written, compiled
from ...network.fields import Quantities
from .day_classes import Classes

SPECK = 1e-6
"""A backlog below this is what fractional BOM coefficients leave in floating point."""

_PLAIN = ("stock", "backlog", "short", "late", "lost", "orders")
_STOCK, _BACKLOG, _SHORT, _LATE, _LOST, _ORDERS = range(len(_PLAIN))


class _Varying:
    """The sums from which the mean and the variance of some series follow.

    A series has a slot for each of its classes of days, and one more if some days have none. A slot
    has three layers: its first measured day, and the sums of the departures from that and of their
    squares. Summing round the first day keeps a variance's digits.
    """

    def __init__(self, series: int, replications: int, classes: Sequence[Classes] | None) -> None:
        self._classes, self._slots = classes, np.arange(series)[None]
        if classes:
            sizes = np.array([each.of_day.max(initial=0) + 2 for each in classes], dtype=np.intp)
            self._starts = np.cumsum(sizes) - sizes
            self._slots = np.array([each.of_day for each in classes]).T + self._starts + 1
            self._slots, series = np.ascontiguousarray(self._slots), int(sizes.sum())
        self.sums, self.counts = (
            np.zeros((series, 3, replications)),
            np.zeros(series, dtype=np.intp),
        )

    def on(self, day: int) -> tuple[Layers, Places, Places]:
        """What a compiled loop needs to add a day: the sums, their counts, and each series' slot."""
        return self.sums, self.counts, self._slots[day if self._classes else 0]

    def moments(self, days: int) -> tuple[Quantities, Quantities]:
        """The mean of a day, and the mean square round it, or round the mean of the day's class."""
        first, sums, squares = self.sums.swapaxes(0, 1)
        counts = self.counts[:, None]
        totals, spreads = sums + first * counts, squares - sums * sums / np.maximum(counts, 1)
        if self._classes:
            is_class = (self.counts > 0) & ~np.isin(np.arange(len(counts)), self._starts)
            counted, fitted = (
                np.add.reduceat(n * is_class, self._starts) for n in (self.counts, 1)
            )
            shares = np.array([each.share for each in self._classes])
            # It is per day of any kind, and loses no more to its several means than to one.
            scales = (
                shares * (counted - 1) / np.maximum(counted - fitted, 1) / np.maximum(counted, 1)
            )
            totals = np.add.reduceat(totals, self._starts)
            spreads = (
                np.add.reduceat(spreads * is_class[:, None], self._starts) * scales[:, None] * days
            )
        variance = spreads / days
        return totals / days, np.where(variance > SPECK**2, variance, 0.0)


class RunningSums:
    """Adds up the books and the exploded end demand, day by day, in fixed memory."""

    def __init__(
        self,
        books: Books,
        end_demand: Quantities,
        explosions: Sequence[Mapping[int, float]],
        is_full: bool,
        classes: tuple[Sequence[Classes], ...] | None = None,
    ) -> None:
        """Each of the `explosions` has the weights of some rows of `end_demand`.

        `is_full` also counts lost sales and the days with an order. Where there are closed days,
        `classes` has those of the stocks' demand, of their orders, and of the explosions.
        """
        self.days, self._is_classed = 0, classes is not None
        self._today: list[Any] | None = None
        self._rows, self._end_demand = books.rows, end_demand
        stocks, _, replications = books.rows.shape
        demand, ordered, end = classes or (None, None, None)
        self._varying = {
            "demand": _Varying(stocks, replications, demand),
            "ordered": _Varying(stocks, replications, ordered),
            "net": _Varying(stocks, replications, ordered),
            "end": _Varying(len(explosions), replications, end),
        }
        self._plain = np.zeros((stocks, len(_PLAIN) if is_full else _LOST, replications))
        self._starts = np.cumsum([0, *map(len, explosions)], dtype=np.intp)
        self._ends = np.array([end for each in explosions for end in each], dtype=np.intp)
        self._weights = np.array([[w for each in explosions for w in each.values()]], dtype=float)

    def add_day(self, day: int) -> None:
        """Add the day that has just ended."""
        self.days += 1
        if self._today is None or self._is_classed:
            self._today = [part for each in self._varying.values() for part in each.on(day)]
        _add_books(self._plain, self._rows, *self._today[:9])
        _add_end_demand(self._end_demand, self._starts, self._ends, self._weights, *self._today[9:])

    def totals(self, names: Sequence[str], columns: Places) -> Iterator[Quantities]:
        """The sums so far of some plain figures, each as stocks x those columns."""
        return (self._plain[:, _PLAIN.index(name)].take(columns, axis=1) for name in names)

    def figures(self, is_last: bool) -> dict[str, Any]:
        """Each figure's mean per day, and as "NAME variance" its mean square round that mean.

        With `is_last` the sums are let go of meanwhile, so that a large model need not hold both.
        """
        found: dict[str, Any] = {"lost": 0.0, "orders": 0.0}
        self._today = None
        for name in list(self._varying):
            varying = self._varying.pop(name) if is_last else self._varying[name]
            found[name], found[f"{name} variance"] = varying.moments(self.days)
        means = np.divide(self._plain, self.days, out=self._plain if is_last else None)
        return found | dict(zip(_PLAIN, means.swapaxes(0, 1), strict=False))


@compiled
def _add_varying(sums: Layers, counts: Places, row: int, today: Written, place: int) -> None:
    counts[row] += 1
    if counts[row] == 1:
        for j in range(sums.shape[2]):
            sums[row, 0, j] = today[place, j]
    for j in range(sums.shape[2]):
        departure = today[place, j] - sums[row, 0, j]
        sums[row, 1, j] += departure
        sums[row, 2, j] += departure * departure


@compiled
def _add_books(
    sums: Layers,
    rows: Layers,
    demand: Layers,
    demand_counts: Places,
    demand_slots: Places,
    ordered: Layers,
    ordered_counts: Places,
    ordered_slots: Places,
    net: Layers,
    net_counts: Places,
    net_slots: Places,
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
        _add_varying(demand, demand_counts, demand_slots[i], books, DEMAND)
        _add_varying(ordered, ordered_counts, ordered_slots[i], books, ORDERED)
        _add_varying(net, net_counts, net_slots[i], found, 1)


@compiled
def _add_end_demand(
    demand: Written,
    starts: Places,
    ends: Places,
    weights: Written,
    sums: Layers,
    counts: Places,
    slots: Places,
) -> None:
    exploded = np.empty((1, sums.shape[2]))
    for i in range(len(slots)):
        exploded[:] = 0.0
        for term in range(starts[i], starts[i + 1]):
            weight, end = weights[0, term], ends[term]
            for j in range(sums.shape[2]):
                exploded[0, j] += weight * demand[end, j]
        _add_varying(sums, counts, slots[i], exploded, 0)
