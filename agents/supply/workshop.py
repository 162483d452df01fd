"""The shop floor: production starts when its inputs and the capacity allow."""

from collections.abc import Sequence

import numpy as np

from ...network.fields import Quantities
from ..books import Books
from ..placement import rows_of
from ..rules.supply.explosion import Explosion
from .production import Production


class Workshop:
    """`levels` are the plant's productions by BOM level, those that feed others first."""

    def __init__(
        self,
        levels: Sequence[Sequence[Production]],
        books: Books,
        items: Sequence[str],
        capacity: float | None,
    ) -> None:
        self._capacity = np.full((1, books.position.shape[1]), capacity) if capacity else None
        self.levels = [_Level(level, books, items, capacity is not None) for level in levels]

    def work(self, day: int, working: Quantities | None) -> None:
        """`working` is 0 in the replications where the plant is out of action."""
        capacity = self._capacity
        for level in self.levels:
            capacity = level.start(day, working, capacity)
            for production in level.productions:
                production.finish(day)


class _Level:
    """Capacity counts as one more input, which each product uses by its `effort`."""

    def __init__(
        self, productions: Sequence[Production], books: Books, items: Sequence[str], limited: bool
    ) -> None:
        self.productions, self._books = productions, books
        recipes = [recipe for production in productions for recipe in production.recipes]
        used = {item for recipe in recipes for item in recipe.uses}
        inputs = [(row, item) for row, item in enumerate(items) if item in used]
        uses = [[recipe.uses.get(item, 0.0) for recipe in recipes] for _, item in inputs]
        uses += [[recipe.effort for recipe in recipes]] if limited else []
        self._explode = Explosion(np.array(uses)) if uses else None
        self._inputs = rows_of([row for row, _ in inputs])
        self.waiting = np.zeros((len(recipes), books.position.shape[1]))
        ends = np.cumsum([len(production.recipes) for production in productions]).tolist()
        self._rows = [
            slice(end - len(p.recipes), end) for p, end in zip(productions, ends, strict=True)
        ]

    def start(
        self, day: int, working: Quantities | None, capacity: Quantities | None
    ) -> Quantities | None:
        """Start what can be started, and return the capacity that is left."""
        waiting = self.waiting
        for production, rows in zip(self.productions, self._rows, strict=True):
            if (launch := production.scheduled.pop(day, None)) is not None:
                waiting[rows] += launch
        started = waiting.copy() if working is None else waiting * working
        if explode := self._explode:
            books, inputs = self._books, self._inputs
            available = books.on_hand[inputs]
            if capacity is not None:
                available = np.concatenate([available, capacity])
            started, used = explode.allowed(started, available, day)
            if capacity is not None:
                capacity, used = capacity - used[-1], used[:-1]
            for field in books.on_hand, books.reserved:
                field[inputs] -= used
                if not explode.is_whole:
                    # Fractions leave specks, which would count as stock or as backlog.
                    field[inputs] = field[inputs].round(7).clip(0)
        waiting -= started
        for production, rows in zip(self.productions, self._rows, strict=True):
            production.pipeline.send(day, started[rows])
        return capacity
