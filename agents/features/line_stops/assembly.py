"""A line's products, built in sequence for as long as their parts are there."""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from ....network.fields import Quantities
from ...line import Line
from .sequence import build_in_sequence


@dataclass
class _Day:
    """One day's products, until every replication has built them."""

    products: int
    parts: Quantities
    fitted: Quantities


class WholeProducts:
    """The `Assembly` of a line that stops at the first product which lacks a part.

    The parts of the products that wait are `reserved`, like the inputs of production that waits.
    They stay on hand, and only those that are missing count as backlog.
    """

    def __init__(self, line: Line, loses: bool) -> None:
        """A line that `loses` its products gives up those that it has not built by the evening."""
        self._line, self._books, self._loses = line, line.books, loses
        self._stations = [book.station for book in line.order_books]
        rows = [[line.items.index(item) for item in each.items] for each in self._stations]
        self._rows = np.concatenate(rows).astype(np.intp)
        self._starts = np.array([0, *accumulate(map(len, rows))], dtype=np.intp)
        self._waiting: list[_Day] = []
        self.totals = np.zeros((3, line.books.owed.shape[1]))

    def build(self, day: int) -> None:
        """Catch up on earlier days, and then build today's products."""
        books = self._books
        if day == 1:
            self._queue_backlog()
        if not self._line.is_open:
            return
        products = max(station.products_on(day) for station in self._stations)
        today = self._queue(products, books.owed.copy())
        is_running, unbuilt = np.ones((2, 1, today.parts.shape[1]))
        for each in self._waiting:
            sequence = each.products, each.parts, self._rows, self._starts
            build_in_sequence(*sequence, each.fitted, books.rows, is_running, unbuilt)
        unfitted = today.parts - today.fitted
        self.totals += unbuilt[0], unfitted.sum(axis=0), today.parts.sum(axis=0)
        if self._loses:
            self._give_up(unfitted)
        while self._waiting and np.array_equal(self._waiting[0].fitted, self._waiting[0].parts):
            del self._waiting[0]

    def _queue(self, products: int, parts: Quantities) -> _Day:
        self._books.reserved += parts
        self._books.owed -= parts
        self._waiting.append(_Day(products, parts, np.zeros_like(parts)))
        return self._waiting[-1]

    def _queue_backlog(self) -> None:
        """The parts that are owed from before the run count as one earlier day's."""
        parts = np.zeros_like(self._books.owed)
        for claim in self._line.claims:
            for item, owed in zip(claim.items, claim.backlog, strict=False):
                parts[self._line.items.index(item)] = owed
        self._queue(0, parts)

    def _give_up(self, unfitted: Quantities) -> None:
        """Only a part that is missing loses a sale. The others are no longer asked for."""
        books = self._books
        missing = np.maximum(unfitted - books.on_hand, 0.0)
        books.lost += missing
        books.demand -= unfitted - missing
        books.reserved -= unfitted
        books.position += unfitted
        self._waiting.clear()
