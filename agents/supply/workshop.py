"""Production starts when its inputs and the plant's capacity allow."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from ...network.compiling import Given, Layers, Places, Written, compiled, dense
from ...network.daily import Daily
from ...network.fields import ROUNDING, Quantities
from ..books import ON_HAND, RESERVED, Books
from ..rules.supply.explosion import cut_to_inputs
from ..stocks.capacity_plan import CapacityPlan
from .production import Production

_WORKING, _UNLIMITED = np.ones((1, 1)), np.empty((0, 0))


class Workshop:
    """Starts a plant's launches as its inputs and its capacity allow, and takes in what is made."""

    def __init__(
        self,
        levels: Sequence[Sequence[Production]],
        books: Books,
        items: Sequence[str],
        capacity: Daily[float] | None,
        plans: Sequence[CapacityPlan | None],
    ) -> None:
        """`levels` are the plant's productions by BOM level, those that feed others first."""
        self._capacity, self._shape = capacity, (1, books.rows.shape[2])
        self.levels = [_Level(level, books, items, capacity is not None) for level in levels]
        stocks = [stock for level in levels for each in level for stock in each.group.stocks]
        if len(stocks) > 1 and any(
            s.is_periodic or (s.process and s.process.least > 1) for s in stocks
        ):
            for place, (level, plan) in enumerate(zip(self.levels, plans, strict=True)):
                level.plan = plan
                level.spared = sum(each.share for each in plans[place + 1 :] if each)

    def work(self, day: int, working: Quantities | None) -> None:
        """Produce for a day. `working` is 0 where the plant, or one of its items, is disrupted."""
        whole = float(self._capacity(day)) if self._capacity else 0.0
        capacity = np.full(self._shape, whole) if self._capacity else _UNLIMITED
        for level in self.levels:
            level.work(day, _WORKING if working is None else working, capacity, whole)


class _Level:
    """Productions that use none of each other's products.

    Capacity counts as one more input, which each product uses by its `effort`.
    """

    plan: CapacityPlan | None = None
    """Where large lots compete for the capacity, it knows which part of them can wait."""
    spared = 0.0
    """The share of the capacity that those parts must leave to the later levels."""

    def __init__(
        self, productions: Sequence[Production], books: Books, items: Sequence[str], limited: bool
    ) -> None:
        self.productions, self._rows = productions, books.rows
        recipes = [recipe for production in productions for recipe in production.recipes]
        used = {item for recipe in recipes for item in recipe.uses}
        inputs = [(row, item) for row, item in enumerate(items) if item in used]
        uses = [[recipe.uses.get(item, 0.0) for recipe in recipes] for _, item in inputs]
        uses += [[recipe.effort for recipe in recipes]] if limited else []
        self._uses = np.array(uses, dtype=float).reshape(len(uses), len(recipes))
        self._is_whole = not np.any(self._uses % 1)
        self._inputs = np.array([row for row, _ in inputs], dtype=np.intp)
        self._products = [items.index(item) for each in productions for item in each.group.items]
        self.waiting = np.zeros((len(recipes), books.rows.shape[2]))
        ends = accumulate(len(production.recipes) for production in productions)
        self._parts = [
            (p, slice(end - len(p.recipes), end)) for p, end in zip(productions, ends, strict=True)
        ]
        for production, rows in self._parts:
            production.waiting = self.waiting[rows]

    def work(self, day: int, working: Quantities, capacity: Quantities, whole: float) -> None:
        """Start what can be started, taking it off `capacity`, and finish what is ready."""
        launches = [each.scheduled.pop(day, each.nothing) for each in self.productions]
        started = np.concatenate(launches) if len(launches) > 1 else launches[0].copy()
        stocks = self._rows, self._inputs, self._uses, self._is_whole
        working = working[self._products] if len(working) > 1 else working
        later = None
        if self.plan:
            later = np.minimum(self.plan.can_wait(day), self.waiting + started)
            started -= later
        _start(started, self.waiting, working, capacity, day, *stocks)
        if later is not None:
            spared = np.minimum(capacity, self.spared * whole)
            capacity -= spared
            _start(later, self.waiting, working, capacity, day, *stocks)
            capacity += spared
            started += later
        for production, rows in self._parts:
            production.work(day, started[rows])


@compiled
def _start(
    started: Written,
    waiting: Written,
    is_working: Given,
    capacity: Written,
    day: int,
    rows: Layers,
    inputs: Places,
    uses: Written,
    is_whole: bool,
) -> None:
    """`started` comes as today's launches."""
    products, columns = waiting.shape
    working = dense(is_working, products, columns)
    for p in range(products):
        for j in range(columns):
            waiting[p, j] += started[p, j]
            started[p, j] = waiting[p, j] * working[p, j]
    if len(uses):
        available = np.empty((len(uses), columns))
        for i in range(len(uses)):
            source = rows[inputs[i], ON_HAND] if i < len(inputs) else capacity[0]
            for j in range(columns):
                available[i, j] = source[j]
        used = cut_to_inputs(uses, started, available, 0.0 if is_whole else ROUNDING, day)
        for j in range(columns if len(uses) > len(inputs) else 0):
            capacity[0, j] -= used[-1, j]
        for i, stock in enumerate(inputs):
            for field in ON_HAND, RESERVED:
                for j in range(columns):
                    left = rows[stock, field, j] - used[i, j]
                    # Fractions leave specks, which would count as stock or as backlog.
                    rows[stock, field, j] = (
                        left if is_whole else max(np.rint(left * 1e7) / 1e7, 0.0)
                    )
    for p in range(products):
        for j in range(columns):
            waiting[p, j] -= started[p, j]
