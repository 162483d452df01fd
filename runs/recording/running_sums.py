"""Running sums over the measured days, from which each stock's metrics follow."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...agents.books import FIELDS
from ...network.fields import Quantities

_BUFFER = 2**12  # stock-days held back, so that small models pay for numpy's calls only seldom
_SLAB = 2**13  # stocks x replications summed at a time, so that large ones need little scratch
SPECK = 1e-6
"""A backlog below this is what fractional BOM coefficients leave in floating point."""

SUMS = (
    "demand",
    "ordered",
    "net",
    "demand²",
    "ordered²",
    "net²",
    "stock",
    "backlog",
    "short",
    "late",
)
_OPTIONAL = ("lost", "orders")
_FLOWS = slice(FIELDS.index("demand"), FIELDS.index("received"))


class Sums:
    """Adds days strictly in order, so that a total does not depend on how they were buffered."""

    def __init__(self, days: int, terms: int, rows: int, replications: int) -> None:
        self.totals = np.zeros((terms, rows, replications))
        step = min(max(_SLAB // replications, 1), rows)
        scratch = np.zeros((days, terms, step, replications))
        self._slabs = [
            (slice(row, row + step), scratch[:, :, : rows - row]) for row in range(0, rows, step)
        ]

    def add(self, days: int, fill: Callable[[slice, Quantities], None]) -> None:
        """`fill` writes days x terms x rows x replications, for some rows."""
        for rows, scratch in self._slabs:
            terms, totals = scratch[:days], self.totals[:, rows]
            fill(rows, terms)
            if days == 1:
                totals += terms[0]
            else:
                terms[0] += totals
                np.add.reduce(terms, axis=0, out=totals)


class RunningSums:
    """Variances are summed round the first measured day, which keeps their digits."""

    def __init__(
        self,
        table: Quantities,
        end_demand: Quantities,
        explosion: Any,
        has_inputs: bool,
        is_full: bool,
    ) -> None:
        """`explosion` turns end demand into each distinct exploded demand.

        `is_full` also counts lost sales and the days with an order.
        """
        self.days = 0
        self._table, self._end_demand, self._explosion = table, end_demand, explosion
        self._has_inputs, self._is_full = has_inputs, is_full
        self._names = SUMS + _OPTIONAL * is_full
        size = self._size = min(max(_BUFFER // table[0].size, 1), 256)
        self._held = 0
        self._tables = np.zeros((size, *table.shape)) if size > 1 else table[None]
        self._ends = np.zeros((size, *end_demand.shape)) if size > 1 else end_demand[None]
        self._sums = Sums(size, len(self._names), *table.shape[1:])
        self._end_sums = Sums(size, 2, explosion.shape[0], table.shape[2])
        self._origin = np.zeros((3, *table.shape[1:]))
        self._end_origin = np.zeros(self._end_sums.totals.shape[1:])

    def add_day(self) -> None:
        self.days += 1
        if self._size > 1:
            self._tables[self._held] = self._table
            self._ends[self._held] = self._end_demand
        self._held += 1
        if self._held == self._size:
            self._flush()

    def mean(self, name: str) -> Quantities:
        self._flush()
        if name not in self._names:
            return np.zeros(self._table.shape[1:])
        place = self._names.index(name)
        mean: Quantities = self._sums.totals[place] / self.days
        if place > 2:
            return mean
        total: Quantities = self._sums.totals[place] + self._origin[place] * self.days
        return total / self.days

    def variance(self, name: str) -> Quantities:
        self._flush()
        place = SUMS.index(name)
        return self._variance(self._sums.totals[place], self._sums.totals[place + 3])

    def end_mean(self) -> Quantities:
        self._flush()
        return (self._end_sums.totals[0] + self._end_origin * self.days) / self.days

    def end_variance(self) -> Quantities:
        self._flush()
        return self._variance(*self._end_sums.totals)

    def _variance(self, total: Quantities, squares: Quantities) -> Quantities:
        """The mean square round the replication's own mean."""
        variance = (squares - total * total / self.days) / self.days
        return np.where(variance > SPECK**2, variance, 0.0)

    def _flush(self) -> None:
        if self._held:
            self._sums.add(self._held, self._fill)
            self._add_end_demand(self._held)
            self._held = 0

    def _fill(self, rows: slice, terms: Quantities) -> None:
        tables, origin = self._tables[: self._held, :, rows], self._origin[:, rows]
        _, on_hand, owed, reserved, demand, ordered, _, lost = tables.swapaxes(0, 1)
        _, _, net, _, _, _, stock, backlog, short, late, *optional = terms.swapaxes(0, 1)
        stock[...] = on_hand
        if self._has_inputs:
            np.subtract(reserved, on_hand, out=backlog)
            backlog[backlog < SPECK] = 0
            backlog += owed
        else:
            backlog[...] = owed
        np.subtract(on_hand, backlog, out=net)
        np.minimum(demand, backlog, out=late)
        if self._is_full:
            late += lost
            optional[0][...] = lost
            np.greater(ordered, 0, out=optional[1])
        np.greater(backlog + lost if self._is_full else backlog, 0, out=short)
        if self._held == self.days:
            origin[...] = demand[0], ordered[0], net[0]
        np.subtract(tables[:, _FLOWS], origin[:2], out=terms[:, :2])
        net -= origin[2]
        np.square(terms[:, :3], out=terms[:, 3:6])

    def _add_end_demand(self, days: int) -> None:
        ends = self._ends[:days]
        if not isinstance(self._explosion, np.ndarray):
            flat = self._explosion @ ends.swapaxes(0, 1).reshape(ends.shape[1], -1)
            ends = flat.reshape(len(flat), days, -1).swapaxes(0, 1)
        if days == self.days:
            self._end_origin[...] = ends[0]

        def fill(rows: slice, terms: Quantities) -> None:
            np.subtract(ends[:, rows], self._end_origin[rows], out=terms[:, 0])
            np.square(terms[:, 0], out=terms[:, 1])

        self._end_sums.add(days, fill)
