"""`waste`: the units scrapped at the end of their shelf life, as a mean per day."""

from collections.abc import Sequence

import numpy as np

from ....network.fields import Quantities
from ...measuring.write_offs import WriteOffs
from .stock import PerishableStock


class Waste(WriteOffs):
    """Counts what the stocks scrap after the warm-up, and adds its cost."""

    def __init__(self, stocks: Sequence[PerishableStock]) -> None:
        self.stocks = stocks
        own = [each.stock for each in stocks]
        super().__init__("waste", own, [stock.settings.waste_cost for stock in own])

    def so_far(self) -> Quantities:
        return np.array([each.wasted for each in self.stocks])
