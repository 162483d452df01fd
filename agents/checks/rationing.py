"""A user's rationing rule, which must neither make goods nor lose them."""

from collections.abc import Sequence

import numpy as np

from ...network.fields import Quantities
from ...network.graph.stocks import Stock
from ...network.laws.draws import KeyedDraws
from ...network.laws.randomness import Streams
from ..rules.supply.rationing import CustomerView, Rationing
from .rule_check import RuleCheck


class CheckedRationing(Rationing):
    """Wraps a user's rationing rule, and checks that it hands out just what there is."""

    def __init__(
        self, own: Rationing, stock: Stock, customers: Sequence[CustomerView], streams: Streams
    ) -> None:
        self._own, self._day = own, 1
        self._check = RuleCheck.on(own, stock.site, lambda: self._day)
        place, names = f"rationing of {stock.key}", [each.name for each in customers]
        KeyedDraws(streams, place, names, self._check.today).give_to(own)
        if not hasattr(own, "customers"):
            vars(own)["customers"] = customers

    def start(self, priorities: Sequence[int], usual: Sequence[float]) -> None:
        if type(self._own).divide is Rationing.divide:
            self._check.refuse(
                "divides nothing", "Give it a method divide(self, day, new, owed, supply)."
            )
        self._own.start(priorities, usual)

    def divide(self, day: int, new: Quantities, owed: Quantities, supply: Quantities) -> Quantities:
        self._day, check = day, self._check
        with check:
            answer = self._own.divide(day, new.copy(), owed.copy(), supply.copy())
        served = check.quantities(answer, "ration", owed.shape, rows="customers")
        if (served % 1).any():
            check.refuse("gave a fraction of a unit", "Make it hand out whole units.")
        if (served > owed).any():
            check.refuse("gave a customer more than it is owed", "Keep each within `owed`.")
        handed = served.sum(axis=0)
        for column in np.flatnonzero(handed != supply):
            fault = f"handed out {handed[column]:g} units of a supply of {supply[column]:g}"
            check.refuse(fault, "Make each column sum to `supply`.")
        return self._packed(day, served, owed, supply)
