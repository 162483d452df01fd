"""What a site owes to one customer, market or station."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ...network.fields import Quantities
from ...network.timeline import Timeline
from ..books import Books
from .account import Account


@dataclass(eq=False)
class Claim:
    """One customer's, market's or station's call on some of a site's stocks."""

    customer: str
    items: Sequence[str]
    books: Books
    usual: Sequence[float]
    priority: int = 1
    is_end: bool = False
    backlog: Sequence[int] = ()  # what is owed of each item on day 1, if anything
    container: Timeline[int] | None = None  # if it takes only whole ones
    account: Account = field(init=False)  # what the site has been told by that customer
    rows: Any = field(init=False)  # in what `Dispatch.serve` returns
    asked: Quantities | None = field(init=False, default=None)

    def owe(self, quantities: Quantities) -> None:
        """Enter demand that has fallen due."""
        self.books.owe(quantities)
        if self.asked is not None:
            self.asked += quantities
