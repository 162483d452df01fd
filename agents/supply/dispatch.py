"""How a site hands out what is on hand to those who are owed it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...network.columns import by_row
from ...network.compiling import Given, Layers, Written, compiled, dense
from ...network.fields import ROUNDING, Quantities
from ...network.graph.stocks import Stock
from ...network.laws.randomness import Streams
from ..books import ON_HAND, OWED, Books
from ..checks.rationing import CheckedRationing
from ..demand.claim import Claim
from ..demand.customer import CustomerItemView
from ..placement import rows_of
from ..rules.supply.rationing import RATIONING, Rationing

_WORKING = np.ones((1, 1))


class Dispatch:
    """Serves a site's customers from its stocks, and divides an item that is short among them.

    It `is_shared` where an item has several users, or one that takes only whole containers. Each
    one's backlog is then kept apart.
    """

    def __init__(
        self, books: Books, stocks: Sequence[Stock], claims: Sequence[Claim], streams: Streams
    ) -> None:
        self.claims = claims
        place = {stock.item: row for row, stock in enumerate(stocks)}
        claimed = [place[item] for claim in claims for item in claim.items]
        first, size = min(claimed), max(claimed) - min(claimed) + 1
        self._books, sold = books.part(first, size), stocks[first : first + size]
        self._span = slice(first, first + size)
        self._rows = np.array(claimed, dtype=np.intp) - first
        self._shape = size, streams.replications
        used = {item for stock in stocks if stock.process for item in stock.process.recipe.uses}
        is_input = any(stocks[row].item in used for row in claimed)
        is_packed = any(claim.container for claim in claims)
        self.is_shared = is_input or is_packed or len(set(claimed)) < len(claimed)
        losing = np.array([[stock.settings.lost_sales] for stock in sold], dtype=float)
        self._losing = losing if losing[self._rows].any() else None
        self._is_whole = _holds_whole_units(stocks, {sold[row].item for row in self._rows})
        self.lost: Quantities | None = None
        """What the last serving cancelled, in the rows of its result."""
        self._rationed: list[tuple[int, Any, Rationing]] = []
        self._packed: list[tuple[int, Any, Rationing, Sequence[Claim]]] = []
        if self.is_shared:
            self._keep_apart(sold, streams)
        else:
            for claim in claims:
                claim.rows = rows_of([place[item] - first for item in claim.items])
        self._carried: Quantities | None = None
        for claim in (claim for claim in claims if any(claim.backlog)):
            self._carry(claim, by_row(claim.backlog))

    def _carry(self, claim: Claim, backlog: Quantities) -> None:
        """Owe what was ordered before the run, which is no demand of day 1."""
        claim.books.owe(backlog)
        if self.is_shared:
            self._carried = np.zeros_like(self.owed) if self._carried is None else self._carried
            self._carried[claim.rows] = backlog

    def loses(self, claim: Claim) -> bool:
        """Whether some of a customer's items are lost, and not backlogged, when short."""
        losing = self._losing
        if losing is not None and self.is_shared:
            losing = losing[self._rows]
        return losing is not None and bool(losing[claim.rows].any())

    def unserved(self, claim: Claim) -> Quantities:
        """What a customer is still owed of each of its items, with what it has lost today."""
        if self.is_shared:
            return self.owed[claim.rows] + self.lost_today[claim.rows]
        return (self._books.owed + self._books.lost)[claim.rows]

    def open_day(self) -> None:
        """Forget what was asked and lost yesterday, where backlogs are kept apart."""
        self._today.fill(0.0)

    def serve(self, day: int, working: Quantities | None, is_evening: bool) -> Quantities:
        """Hand out what is owed, as far as it is on hand. Each claim has its `rows` of that."""
        served = np.empty(self._shape)
        if working is not None and len(working) > 1:
            working = working[self._span]
        _serve(self._books.rows, self._is_whole, _WORKING if working is None else working, served)
        if self.is_shared:
            served = self._ration(day, served, is_evening)
        if self._losing is not None:
            self._cancel(self._losing)
        return served

    def _ration(self, day: int, served: Quantities, is_evening: bool) -> Quantities:
        new = self.asked * self._is_end if is_evening else self.asked
        if self._carried is not None:
            new, self._carried = new + self._carried, None
        self.owed += new
        handed = served.take(self._rows, 0)
        for row, claimants, rule in self._rationed:
            handed[claimants] = rule.divide(day, new[claimants], self.owed[claimants], served[row])
        for row, claimants, rule, claims in self._packed:
            sizes = [[claim.container.on(day) if claim.container else 1] for claim in claims]
            rule.containers = np.array(sizes, dtype=float)
            handed[claimants] = rule.divide(day, new[claimants], self.owed[claimants], served[row])
            kept = served[row] - handed[claimants].sum(axis=0)  # it fills no container
            self._books.on_hand[row] += kept
            self._books.owed[row] += kept
        self.owed -= handed
        return handed

    def _cancel(self, losing: Quantities) -> None:
        books = self._books
        self.lost = books.owed * losing
        books.lost += self.lost
        books.owed -= self.lost
        books.position += self.lost
        if self.is_shared:
            self.lost = self.owed * losing[self._rows]
            self.owed -= self.lost
            self.lost_today += self.lost

    def _keep_apart(self, sold: Sequence[Stock], streams: Streams) -> None:
        shape = len(self._rows), self._books.owed.shape[1]
        self.owed, self._today = np.zeros(shape), np.zeros((2, *shape))
        self.asked, self.lost_today = self._today
        self._is_end = np.array([[c.is_end] for c in self.claims for _ in c.items], dtype=float)
        claimants: dict[int, list[tuple[int, int, float, Claim]]] = defaultdict(list)
        start = 0
        for claim in self.claims:
            claim.rows = slice(start, start + len(claim.items))
            claim.asked = self.asked[claim.rows]
            for claim_row, usual in enumerate(claim.usual, start):
                claimants[int(self._rows[claim_row])].append(
                    (claim_row, claim.priority, usual, claim)
                )
            start += len(claim.items)
        for row, found in claimants.items():
            claim_rows, priorities, flows, claims = zip(*found, strict=True)
            is_packed = any(claim.container for claim in claims)
            if is_packed or len(found) > 1:
                rule = RATIONING.build(sold[row].settings.rationing, sold[row].where("rationing"))
                if not rule.is_built_in():
                    told = [CustomerItemView(claim, sold[row].item) for claim in claims]
                    rule = CheckedRationing(rule, sold[row], told, streams)
                rule.start(priorities, flows)
                if is_packed:
                    self._packed.append((row, rows_of(claim_rows), rule, claims))
                else:
                    self._rationed.append((row, rows_of(claim_rows), rule))


@compiled
def _serve(rows: Layers, is_whole: bool, is_working: Given, served: Written) -> None:
    working = dense(is_working, len(rows), served.shape[1])
    for i in range(len(rows)):
        for j in range(served.shape[1]):
            most = min(rows[i, ON_HAND, j], rows[i, OWED, j])
            served[i, j] = most = (most if is_whole else np.floor(most + ROUNDING)) * working[i, j]
            rows[i, ON_HAND, j] -= most
            rows[i, OWED, j] -= most


def _holds_whole_units(stocks: Sequence[Stock], sold: set[str]) -> bool:
    uses = (stock.process.recipe.uses for stock in stocks if stock.process)
    taken = [quantity for recipe in uses for item, quantity in recipe.items() if item in sold]
    opening = [stock.settings.initial or 0 for stock in stocks if stock.item in sold]
    return not any(quantity % 1 for quantity in (*taken, *opening))
