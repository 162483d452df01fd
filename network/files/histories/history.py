"""A history as it was read: the quantities, and where they came from."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Columns:
    """The columns of a history that hold the period, the item and the quantities.

    A long table has an item and one quantity, a wide one no item, and a list of units no quantity.
    With periods `across` the top, each of `quantities` is one, and `period` is at most the year.
    """

    period: list[str]
    item: str | None
    quantities: list[str]
    across: bool = False
    vehicles: bool = False  # the rows are the vehicles of an assembly line
    unused: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class History:
    """The quantity of each item that was made or sold in each period."""

    periods: list[str]
    items: list[str]
    quantities: NDArray[np.int64]  # periods x items
    notes: list[str]  # what the user should be told about the reading
    columns: Columns
    listed: NDArray[np.bool_]  # periods x items: false before a series starts and after it stops
    unit: str = "period"  # or day, week, month, quarter, year
    days: NDArray[np.datetime64] | None = None  # of each period, if those are days

    def only(self, kept: NDArray[np.bool_]) -> "History":
        """The history of some of its periods."""
        return replace(
            self,
            periods=[name for name, keep in zip(self.periods, kept, strict=True) if keep],
            quantities=self.quantities[kept],
            listed=self.listed[kept],
            days=None if self.days is None else self.days[kept],
        )
