"""`payment` and its parts: what a stock receives under contracts in a day, less what it pays."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ....network.columns import by_row
from ....network.fields import Quantities
from ....network.graph.network import Network
from ....network.scenario.keys import Contract
from ...measuring.metric import Metric
from ...measuring.table import MetricTable
from ...site import Site
from ...supply.sale import Sale
from .announcements import Announcements


class LinkAccount:
    """The units for which one link's contract charges, summed over the measured days."""

    def __init__(
        self, supplier: Site, sale: Sale, contract: Contract, record: Announcements | None
    ) -> None:
        self.link, self.contract = sale.connection.route.link, contract
        self.supplier, self._claim, self._record = supplier, sale.claim, record
        self.owed, self.gaps = np.zeros((2, *sale.accounts[0].latest.shape))

    def today(self) -> tuple[Quantities, Quantities | float]:
        """The units owed and the gap to the announcement. A lost unit is owed for one day."""
        assert self.supplier.dispatch
        gap = self._record.gap() if self._record else 0.0
        return self.supplier.dispatch.unserved(self._claim), gap

    def add_day(self) -> None:
        owed, gap = self.today()
        self.owed += owed
        self.gaps += gap


class Payments(Metric):
    """Moves each payment from one stock's cost to another's, so the network's stays as it is."""

    def __init__(self, network: Network, accounts: Sequence[LinkAccount]) -> None:
        self._stocks, self._accounts = network.stocks, accounts

    def record(self, day: int, is_measured: bool) -> None:
        for account in self._accounts if is_measured else ():
            account.add_day()

    def report(self, table: MetricTable) -> None:
        self._settle(table, [(account.owed, account.gaps) for account in self._accounts])

    def charge(self, today: MetricTable) -> None:
        self._settle(today, [account.today() for account in self._accounts])

    def _settle(self, table: MetricTable, units: Sequence[tuple[Any, Any]]) -> None:
        metrics = table.of_stocks
        parts: dict[str, Quantities] = {}
        for account, (owed, gaps) in zip(self._accounts, units, strict=True):
            customer, supplier = (
                [table.row_of[site, item] for item in account.link.items]
                for site in (account.link.customer, account.supplier.name)
            )
            for name, amounts in self._to_customer(account, table, customer, owed, gaps):
                part = parts.setdefault(name, np.zeros_like(metrics["cost"]))
                part[customer] += amounts
                part[supplier] -= amounts
        parts = {"payment": np.cumsum([*parts.values()], axis=0)[-1], **parts}
        metrics["cost"] -= parts["payment"]
        metrics |= parts
        table.summed += parts

    def _to_customer(
        self, account: LinkAccount, table: MetricTable, rows: Sequence[int], owed: Any, gaps: Any
    ) -> Iterator[tuple[str, Quantities]]:
        contract, link, metrics = account.contract, account.link, table.of_stocks
        settings = [self._stocks[link.customer, item].settings for item in link.items]
        holding = by_row([each.holding_cost for each in settings]) * metrics["stock"][rows]
        shortage = by_row([each.backlog_cost for each in settings]) * metrics["backlog"][rows]
        if "lost_sales" in metrics:
            lost = metrics["lost_sales"][rows]
            shortage = shortage + by_row([each.lost_sale_cost for each in settings]) * lost
        yield "late_payment", by_row([contract.late_penalty]) * owed / table.days
        yield "holding_payment", by_row([contract.holding_share]) * holding
        yield "backlog_payment", by_row([contract.backlog_share]) * shortage
        yield "deviation_payment", -by_row([contract.deviation_charge]) * gaps / table.days
