"""One replication of a model, kept day by day for a page to draw."""

from functools import cached_property
from typing import Any

import numpy as np

from ...network.fields import Quantities
from ...network.graph.network import Network
from ...protocols.channel import Channel
from ...protocols.messages import Message
from ..model import Model


class History:
    """Steps a model, and keeps each stock's figures of every day and the latest day's messages."""

    def __init__(self, network: Network, agents: Any) -> None:
        self.model = Model(network, replications=1, trace=0, agents=agents)
        self.stocks = self.model.recorder.stocks
        self.messages: list[tuple[str, str, Message, Channel]] = []
        """Each with its sender and receiver."""
        self.cost = 0.0
        self._days: list[Quantities] = []
        for channel in self.model._population.channels:
            channel.log = self._note

    def step(self) -> None:
        """Simulate one more day."""
        model, books = self.model, self.model.books
        self.messages = []
        model.step()
        self.cost += float(model.recorder.costs_today().sum())
        sold = np.zeros_like(books.demand)
        for row, demand in zip(self._end_rows, model._population.end_demand, strict=True):
            sold[row] += demand
        fields = books.on_hand, books.backlog(), books.lost, books.ordered, sold
        self._days.append(np.array(fields)[..., 0])

    def figures(self) -> dict[str, Quantities]:
        """Each as days x stocks."""
        names = ("stock", "backlog", "lost", "ordered", "end_demand")
        days = np.array(self._days).reshape(-1, len(names), len(self.stocks))
        return dict(zip(names, days.swapaxes(0, 1), strict=True))

    @cached_property
    def _end_rows(self) -> list[int]:
        row_of = {stock.key: row for row, stock in enumerate(self.stocks)}
        return [row_of[end.stock] for end in self.model.network.end_items]

    def _note(self, day: int, channel: Channel, message: Message, upstream: bool) -> None:
        if message.only is None or message.only[0]:
            self.messages.append((*channel.ends(upstream), message, channel))
