"""The stocks whose safety stock a search can move, with what it needs to know of each."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from ....agents.stocks.group import StockGroup
from ....network.graph.network import Network
from ....network.graph.stocks import Stock, StockKey
from .parameters import Parameter


class Size(NamedTuple):
    """The demand in a stock's window."""

    days: int
    mean: float
    sd: float

    @classmethod
    def of(cls, group: StockGroup, stock: Stock, network: Network) -> "Size":
        """From the usual end demand. Where that is constant, a part of it stands in for the sd."""
        usual, days = network.usual[stock.key], group.window
        sd = math.sqrt(usual.variance * max(days, 1)) or usual.mean / 2 or 1
        return cls(days, usual.mean * days, sd)


class Buffer(NamedTuple):
    """A stock whose safety stock the search can move."""

    size: Size
    raising: Any  # the direction that adds one sd
    suppliers: dict[StockKey, float]  # the nearest other buffers, with the units that it takes
    stake: float  # what one sd costs to hold, or its units where nothing has a cost
    served: float  # the end demand of a day that depends on it


def buffers_among(
    parameters: Sequence[Parameter],
    sizes: Mapping[StockKey, Size],
    is_active: Any,
    network: Network,
) -> dict[StockKey, Buffer]:
    """The stocks that have an active parameter for their safety stock, suppliers first."""
    raising: dict[StockKey, Any] = {}
    for place, each in enumerate(parameters):
        is_safety = each.name not in ("quantity", "gain", "supply_line", "gamma")
        if is_active[place] and each.stock and is_safety:
            raising.setdefault(each.stock, np.zeros(len(parameters)))[place] = each.step
    behind: dict[StockKey, dict[StockKey, float]] = {}
    for key in nx.topological_sort(network.bom):
        own = behind[key] = {}
        for source, edge in network.bom.pred[key].items():
            for supplier, units in ({source: 1.0} if source in raising else behind[source]).items():
                own[supplier] = own.get(supplier, 0) + units * edge["quantity"]
    is_costed, found = any(s.settings.holding_cost for s in network.stocks.values()), {}
    ends = [end.source.first_law.means[end.variant] for end in network.end_items]
    for key in filter(raising.__contains__, behind):
        holding = network.stocks[key].settings.holding_cost if is_costed else 1
        stake, served = holding * sizes[key].sd, sum(ends[n] for n in network.explosion[key])
        found[key] = Buffer(sizes[key], raising[key], behind[key], stake + 1e-9, served + 1e-9)
    return found


def last_among(buffers: Mapping[StockKey, Buffer]) -> list[StockKey]:
    """Those that have no other between them and end demand."""
    suppliers = {supplier for buffer in buffers.values() for supplier in buffer.suppliers}
    return [key for key in buffers if key not in suppliers]
