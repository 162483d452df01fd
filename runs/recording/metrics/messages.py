"""`messages`: the orders and signals that each site sends its suppliers in a day."""

from collections import defaultdict
from typing import Any

from ....agents.measuring.metric import Metric
from ....agents.measuring.table import TOTAL, MetricTable
from ....agents.population import Population
from ....network.graph.network import Network


class MessageCount(Metric):
    """Measures the messages that each site sends in a day.

    A supplier's replies count with the link, and so under its customer.
    """

    is_daily = False

    def __init__(self, network: Network, population: Population) -> None:
        self._channels = population.channels
        self._before: list[Any] = [0] * len(self._channels)

    def end_warmup(self) -> None:
        self._before = [channel.sent for channel in self._channels]

    def report(self, table: MetricTable) -> None:
        sent: dict[str, Any] = defaultdict(int, {TOTAL: 0})
        for channel, before in zip(self._channels, self._before, strict=True):
            for site in channel.customer, TOTAL:
                sent[site] = sent[site] + channel.sent - before
        for site, count in sent.items():
            table.put(site, TOTAL, "messages", count / table.days)
