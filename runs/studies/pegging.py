"""The paths from a stock to the end demand that it serves, largest flow first."""

import heapq
from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

import networkx as nx

from ...network.graph.network import EndItem, Network
from ...network.graph.stocks import StockKey


class Path(NamedTuple):
    """A chain of stocks through which one stock serves one end item."""

    stocks: tuple[StockKey, ...]
    end: EndItem
    quantity: float  # units of the first stock in one end item
    flow: float  # units a day, by the first law
    min_lag: int
    max_lag: int


class Pegging:
    """Counts a stock's paths to end demand, and finds them one at a time, as they may be many."""

    def __init__(self, network: Network, start: StockKey, day: int) -> None:
        self._network, self._start, self._day = network, start, day
        served = {start, *nx.descendants(network.bom, start)}
        self._ends: dict[StockKey, list[EndItem]] = {key: [] for key in served}
        for end in network.end_items:
            self._ends.get(end.stock, []).append(end)
        self._largest: dict[StockKey, float] = {}
        counts: dict[StockKey, int] = {}
        for key in sorted(served, key=network.depths.__getitem__):
            users, ends = network.bom.succ[key], self._ends[key]
            flows = [edge["quantity"] * self._largest[user] for user, edge in users.items()]
            self._largest[key] = max([*flows, *map(_mean, ends)], default=0)
            counts[key] = len(ends) + sum(counts[user] for user in users)
        self.count = counts[start]

    def paths(self, lags_of: Callable[[StockKey], tuple[int, int]]) -> Iterator[Path]:
        """The paths, largest flow first. `lags_of` gives the fewest and most days a stock adds."""
        order = count(step=-1)  # among equal flows, the path that was extended last goes on
        queue: list[tuple[float, int, tuple[StockKey, ...], float, EndItem | None]]
        queue = [(0, next(order), (self._start,), 1.0, None)]
        while queue:
            *_, stocks, quantity, end = heapq.heappop(queue)
            if end:
                waits = sum(map(self._wait, stocks, stocks[1:]))
                fewest, most = (
                    sum(days) - waits for days in zip(*map(lags_of, stocks), strict=True)
                )
                yield Path(stocks, end, quantity, quantity * _mean(end), fewest, most)
                continue
            for each in self._ends[stocks[-1]]:
                heapq.heappush(
                    queue, (-quantity * _mean(each), next(order), stocks, quantity, each)
                )
            for user, edge in self._network.bom.succ[stocks[-1]].items():
                needed = quantity * edge["quantity"]
                bound = needed * self._largest[user]
                heapq.heappush(queue, (-bound, next(order), (*stocks, user), needed, None))

    def _wait(self, feed: StockKey, user: StockKey) -> int:
        """The days between an order and its shipment are the customer's lag, not the supplier's."""
        if feed[0] == user[0] and (process := self._network.stocks[user].process):
            return process.recipe.notice
        routes = self._network.stocks[user].routes
        used = (route for route in routes if route.link.supplier == feed[0])
        return max((route.shipping(self._day).waits(self._day) for route in used), default=0)


def _mean(end: EndItem) -> float:
    return float(end.source.first_law.means[end.variant])
