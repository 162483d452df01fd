"""The traced replications, day by day."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...agents.books import DEMAND, ON_HAND, ORDERED, OWED, RECEIVED, RESERVED, Books
from ...agents.measuring.table import Columns, labels
from ...network.compiling import Layers, Places, compiled
from ...network.graph.stocks import Stock
from .running_sums import SPECK

_COLUMNS = ("demand", "ordered", "received", "stock", "backlog")


class Trace:
    """Keeps each day's demand, orders, receipts, stock and backlog in some replications."""

    def __init__(
        self, books: Books, stocks: Sequence[Stock], traced: Mapping[int, int], periods: int
    ) -> None:
        self._rows, self._stocks, self._traced = books.rows, stocks, list(traced)
        self._columns = np.array(list(traced.values()), dtype=np.intp)
        self._table = np.zeros((len(_COLUMNS), len(traced), periods * len(stocks)))
        self._days = 0

    def record(self, day: int) -> None:
        """Keep the day that has just ended."""
        _keep(self._table, self._rows, self._columns, (day - 1) * len(self._stocks))
        self._days = day

    def columns(self) -> Columns:
        """One row for each replication, day and stock."""
        count, days, stocks = len(self._traced), self._days, self._stocks
        table = self._table[:, :, : days * len(stocks)].reshape(len(_COLUMNS), -1)
        table[-1, table[-1] < SPECK] = 0
        columns = {
            "replication": np.repeat(np.array(self._traced, dtype=np.int64), days * len(stocks)),
            "period": np.tile(np.repeat(np.arange(1, days + 1), len(stocks)), count),
            "site": labels([stock.site for stock in stocks], count * days),
            "item": labels([stock.item for stock in stocks], count * days),
        }
        return columns | dict(zip(_COLUMNS, table, strict=True))


@compiled
def _keep(table: Layers, rows: Layers, columns: Places, first: int) -> None:
    for n, j in enumerate(columns):
        for i in range(len(rows)):
            for place, field in enumerate((DEMAND, ORDERED, RECEIVED, ON_HAND)):
                table[place, n, first + i] = rows[i, field, j]
            lacking = max(rows[i, RESERVED, j] - rows[i, ON_HAND, j], 0.0)
            table[4, n, first + i] = rows[i, OWED, j] + lacking
