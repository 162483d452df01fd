"""The traced replications, day by day."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...agents.books import Books
from ...agents.measuring.table import labels
from ...network.graph.stocks import Stock
from .running_sums import SPECK

_COLUMNS = ("demand", "ordered", "received", "stock", "backlog")


class Trace:
    def __init__(self, books: Books, stocks: Sequence[Stock], traced: range, periods: int) -> None:
        self._books, self._stocks, self._traced = (
            Books(books.rows[..., : len(traced)]),
            stocks,
            traced,
        )
        self._table = np.zeros((len(_COLUMNS), len(traced), periods, len(stocks)))
        self._by_day = self._table.transpose(2, 0, 3, 1)
        self._days = 0

    def record(self, day: int) -> None:
        books, today = self._books, self._by_day[day - 1]
        today[:4] = books.demand, books.ordered, books.received, books.on_hand
        today[4] = books.backlog()
        self._days = day

    def frame(self) -> pd.DataFrame:
        count, days, stocks = len(self._traced), self._days, self._stocks
        table = self._table[:, :, :days].reshape(len(_COLUMNS), -1)
        table[-1, table[-1] < SPECK] = 0
        columns = {
            "replication": np.repeat(np.array(self._traced, dtype=np.int64), days * len(stocks)),
            "period": np.tile(np.repeat(np.arange(1, days + 1), len(stocks)), count),
            "site": labels([stock.site for stock in stocks], count * days),
            "item": labels([stock.item for stock in stocks], count * days),
        }
        return pd.DataFrame(columns | dict(zip(_COLUMNS, table, strict=True)), copy=False)
