"""The stock accounts. Each site has its own rows of one table, which the recorder reads whole."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ..network.compiling import Given, Layers, Places, Written, compiled, dense
from ..network.fields import Quantities

POSITION, ON_HAND, OWED, RESERVED, DEMAND, ORDERED, RECEIVED, LOST = FIELDS = range(8)


class _Field:
    """One field of all the stocks. The view is made when first read, as most never are."""

    def __init__(self, place: int) -> None:
        self._place = place

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, books: "Books", owner: type) -> Quantities:
        setattr(books, self._name, view := books.rows[:, self._place])
        return view


class Books:
    """The quantities of some stocks: on hand, owed, ordered and so on.

    Each field is stocks x replications.

    `owed` is owed to customers, and `reserved` to production that has not started. `demand`,
    `ordered`, `received` and `lost` are today's flows.
    """

    position: Any = _Field(POSITION)
    on_hand: Any = _Field(ON_HAND)
    owed: Any = _Field(OWED)
    reserved: Any = _Field(RESERVED)
    demand: Any = _Field(DEMAND)
    ordered: Any = _Field(ORDERED)
    received: Any = _Field(RECEIVED)
    lost: Any = _Field(LOST)

    def __init__(self, rows: Quantities, places: Places | None = None) -> None:
        """`rows` is stocks x fields x replications. Entries are for the rows at `places`."""
        self.rows, self._places = rows, _all_of(len(rows)) if places is None else places

    @classmethod
    def blank(cls, stocks: int, replications: int) -> "Books":
        """Books with nothing in them."""
        return cls(np.zeros((stocks, len(FIELDS), replications)))

    @property
    def table(self) -> Quantities:
        """All the fields, as fields x stocks x replications."""
        return self.rows.swapaxes(0, 1)

    def part(self, first: int, size: int) -> "Books":
        """The books of some stocks that lie side by side. They share these books' memory."""
        return Books(self.rows[first : first + size])

    def select(self, places: Sequence[int]) -> "Books":
        """Books that take entries for these rows in that order, and span those between them."""
        first, last = min(places), max(places)
        is_all = list(places) == list(range(first, last + 1))
        return Books(self.rows[first : last + 1], None if is_all else np.array(places) - first)

    def backlog(self) -> Quantities:
        """What customers are owed, and what waiting production lacks."""
        backlog = np.empty(self.rows.shape[::2])
        _find_backlog(self.rows, backlog)
        return backlog

    def open_day(self) -> None:
        """Start a day by setting the flows to 0."""
        _clear_flows(self.rows)

    def owe(self, quantities: Quantities) -> None:
        """Enter a customer's demand."""
        _enter_demand(self.rows, self._places, quantities, OWED)

    def reserve(self, quantities: Quantities) -> None:
        """Enter what the site's own launches will use."""
        _enter_demand(self.rows, self._places, quantities, RESERVED)

    def commit(self, quantities: Quantities) -> None:
        """Enter an order or a launch."""
        _enter_supply(self.rows, self._places, quantities, ORDERED, POSITION)

    def receive(self, quantities: Quantities) -> None:
        """Enter goods that have come."""
        _enter_supply(self.rows, self._places, quantities, RECEIVED, ON_HAND)

    def write_off(self, quantities: Quantities) -> None:
        """Enter goods that were ordered and will never be usable."""
        self.rows[self._places, POSITION] -= quantities


@lru_cache(maxsize=256)
def _all_of(count: int) -> Places:
    return np.arange(count)


@compiled
def _clear_flows(rows: Layers) -> None:
    for stock in range(len(rows)):
        for field in range(DEMAND, rows.shape[1]):
            for j in range(rows.shape[2]):
                rows[stock, field, j] = 0.0


@compiled
def _find_backlog(rows: Layers, backlog: Written) -> None:
    for i in range(len(rows)):
        for j in range(rows.shape[2]):
            lacking = rows[i, RESERVED, j] - rows[i, ON_HAND, j]
            backlog[i, j] = rows[i, OWED, j] + (0.0 if lacking < 0 else lacking)


@compiled
def _enter_demand(rows: Layers, places: Places, entered: Given, held_in: int) -> None:
    quantities = dense(entered, len(places), rows.shape[2])
    for i, stock in enumerate(places):
        for j in range(rows.shape[2]):
            rows[stock, DEMAND, j] += quantities[i, j]
            rows[stock, held_in, j] += quantities[i, j]
            rows[stock, POSITION, j] -= quantities[i, j]


@compiled
def _enter_supply(rows: Layers, places: Places, entered: Given, flow: int, total: int) -> None:
    quantities = dense(entered, len(places), rows.shape[2])
    for i, stock in enumerate(places):
        for j in range(rows.shape[2]):
            rows[stock, flow, j] += quantities[i, j]
            rows[stock, total, j] += quantities[i, j]
