"""`obsolete`: the units written off because their demand has run out, as a mean per day."""

from collections.abc import Sequence

import numpy as np

from ....network.fields import Quantities
from ...measuring.write_offs import WriteOffs
from .obsolescence import Obsolescence


class Obsolete(WriteOffs):
    """Counts what the plants write off after the warm-up, and adds its cost."""

    def __init__(self, plants: Sequence[Obsolescence]) -> None:
        self.plants = plants
        stocks = [stock for plant in plants for stock in plant.site.stocks]
        super().__init__("obsolete", stocks, [stock.settings.obsolete_cost for stock in stocks])

    def so_far(self) -> Quantities:
        return np.concatenate([plant.written_off for plant in self.plants])
