"""Policies written for plain numbers, and the adapter that runs them on arrays."""

import copy
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ....network.fields import Quantities
from ....network.laws.draws import KeyedDraws
from ....protocols.transport import Receipt
from .policy import Rule, StockView


class ScalarView:
    """What a `ScalarPolicy` sees: one stock in one replication, as plain numbers.

    Each name means what it does in `StockView`.
    """

    def __init__(self, arrays: "_Arrays", row: int, column: int) -> None:
        stock = arrays.stock
        self._arrays, self._cell = arrays, (row, column)
        self.site: str = stock.site
        self.item: str = stock.items[row]
        self.day: int = stock.day
        self.lead_time, self.review, self.window = arrays.days
        self.position, self.on_hand, self.owed, self.on_order, self.demand = arrays.state[row][
            column
        ]

    @property
    def notes(self) -> Mapping[str, Mapping[str, Any]]:
        stock = self._arrays.stock
        return {
            link: {
                key: float(value[self._cell]) if isinstance(value, np.ndarray) else value
                for key, value in notes.items()
            }
            for link, notes in self._arrays.once("notes", lambda: stock.notes).items()
        }

    @property
    def receipts(self) -> Sequence[Receipt]:
        every = self._arrays.once("receipts", lambda: self._arrays.stock.receipts)
        own = (Receipt(sent, day, float(each[self._cell])) for sent, day, each in every)
        return [receipt for receipt in own if receipt.quantities]

    @property
    def arriving(self) -> float:
        return float(self._arrays.once("arriving", lambda: self._arrays.stock.arriving)[self._cell])

    def expected(self, days: int) -> float:
        arrays = self._arrays
        return float(arrays.once(days, lambda: arrays.stock.expected(days))[self._cell])

    def cover(self) -> float:
        return float(self._arrays.once("cover", self._arrays.stock.cover)[self._cell])


class ScalarPolicy(Rule):
    """A `Policy` for one item and one replication. Each of them has a copy of its own."""

    _work = 50

    def target(self, stock: ScalarView) -> float:
        """The position after a usual order. A steady start begins from it."""
        return stock.cover()

    def order(self, stock: ScalarView) -> float:
        """What to order or launch on this review day. It is rounded up to whole units."""
        return max(self.target(stock) - stock.position, 0.0)


class ScalarAdapter:
    """Runs a `ScalarPolicy` on arrays, by asking a copy for each item and replication.

    The answers are returned as they came, for the caller to check.
    """

    def __init__(
        self, policy: ScalarPolicy, items: int, replications: int, draws: KeyedDraws
    ) -> None:
        self._copies = [[copy.deepcopy(policy) for _ in range(replications)] for _ in range(items)]
        for row, copies in enumerate(self._copies):
            for column, each in enumerate(copies):
                draws.of_cell(row, column).give_to(each)

    def target(self, stock: StockView) -> list[list[Any]]:
        """Each copy's target, as items x replications."""
        return self._ask(stock, "target")

    def order(self, stock: StockView) -> list[list[Any]]:
        """Each copy's order, as items x replications."""
        return self._ask(stock, "order")

    def _ask(self, stock: StockView, question: str) -> list[list[Any]]:
        arrays = _Arrays(stock)
        return [
            [getattr(each, question)(ScalarView(arrays, row, n)) for n, each in enumerate(copies)]
            for row, copies in enumerate(self._copies)
        ]


class _Arrays:
    """This morning's figures, worked out once for all the copies."""

    def __init__(self, stock: StockView) -> None:
        self.stock = stock
        self.days = stock.lead_time, stock.review, stock.window
        fields: list[Quantities] = [
            stock.position,
            stock.on_hand,
            stock.owed,
            stock.on_order,
            stock.demand,
        ]
        self.state: list[list[list[float]]] = np.stack(fields, axis=-1).tolist()
        self._found: dict[int | str, Any] = {}

    def once(self, key: int | str, find: Callable[[], Any]) -> Any:
        """The result of `find`, which is called only the first time that `key` is asked for."""
        if key not in self._found:
            self._found[key] = find()
        return self._found[key]
