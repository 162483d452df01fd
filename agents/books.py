"""The stock accounts. Each site has its own rows of one table, which the recorder reads whole."""

from collections.abc import Sequence

import numpy as np

from ..network.fields import Quantities
from .placement import Placement

FIELDS = ("position", "on_hand", "owed", "reserved", "demand", "ordered", "received", "lost")
_FLOWS = FIELDS.index("demand")


class Books:
    """Each field is stocks x replications. The last four are today's flows.

    `owed` is owed to customers, and `reserved` to production that has not started.
    """

    def __init__(self, table: Quantities) -> None:
        self.table = table
        self.position, self.on_hand, self.owed, self.reserved = table[:_FLOWS]
        self.demand, self.ordered, self.received, self.lost = self._flows = table[_FLOWS:]

    @classmethod
    def blank(cls, stocks: int, replications: int) -> "Books":
        return cls(np.zeros((len(FIELDS), stocks, replications)))

    def part(self, first: int, size: int) -> "Books":
        return Books(self.table[:, first : first + size])

    def select(self, rows: Sequence[int]) -> "Books":
        """Books that take entries for these rows, in that order."""
        span = range(min(rows), max(rows) + 1)
        table = self.table[:, span.start : span.stop]
        return (
            Books(table) if list(span) == list(rows) else _Scattered(table, Placement(rows, span))
        )

    def backlog(self) -> Quantities:
        """What customers are owed, and what waiting production lacks."""
        return self.owed + np.maximum(self.reserved - self.on_hand, 0.0)

    def open_day(self) -> None:
        self._flows.fill(0)

    def owe(self, quantities: Quantities) -> None:
        self.demand += quantities
        self.owed += quantities
        self.position -= quantities

    def reserve(self, quantities: Quantities) -> None:
        self.demand += quantities
        self.reserved += quantities
        self.position -= quantities

    def commit(self, quantities: Quantities) -> None:
        self.ordered += quantities
        self.position += quantities

    def receive(self, quantities: Quantities) -> None:
        self.received += quantities
        self.on_hand += quantities

    def write_off(self, quantities: Quantities) -> None:
        """These were ordered and will never be usable."""
        self.position -= quantities


class _Scattered(Books):
    """For items that do not lie side by side."""

    def __init__(self, table: Quantities, place: Placement) -> None:
        super().__init__(table)
        self._place = place

    def owe(self, quantities: Quantities) -> None:
        super().owe(self._place(quantities))

    def reserve(self, quantities: Quantities) -> None:
        super().reserve(self._place(quantities))

    def commit(self, quantities: Quantities) -> None:
        super().commit(self._place(quantities))

    def receive(self, quantities: Quantities) -> None:
        super().receive(self._place(quantities))

    def write_off(self, quantities: Quantities) -> None:
        super().write_off(self._place(quantities))
