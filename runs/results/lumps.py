"""How far batching, at a stock and downstream of it, makes its orders depart from end demand."""

import math
from typing import NamedTuple

from ...agents.rules.policies import POLICIES, Policy
from ...agents.rules.policies.lots import Lots
from ...network.graph.network import Network
from ...network.graph.stocks import StockKey


class Lumps(NamedTuple):
    """How lumpy a stock's orders are, through reviews, containers and batches."""

    days: int  # whose demand one order can gather
    units: float  # by which rounding can take an order ahead of the need
    units_asked: float  # the same, for the orders of its users


def lumps_of(network: Network) -> dict[StockKey, Lumps]:
    """Each stock's lumps, which include those passed up from the stocks that it feeds."""
    found: dict[StockKey, Lumps] = {}
    policies: dict[int, Policy] = {}  # most stocks share one choice, which is slow to build
    for key in sorted(network.stocks, key=network.depths.__getitem__):
        stock, users = network.stocks[key], network.bom.succ[key]
        own = [route.least(route.link.container) for route in stock.routes]
        own += [stock.process.least] if stock.process else []
        if id(choice := stock.settings.policy) not in policies:
            policies[id(choice)] = POLICIES.build(choice, stock.where("policy"))
        policy = policies[id(choice)]
        asked = sum(found[user].units * edge["quantity"] for user, edge in users.items())
        units = max(own) - 1 + asked + (policy.lump if policy.is_built_in() else 0)
        days = math.ceil(stock.interval) * (policy.horizon if isinstance(policy, Lots) else 1)
        found[key] = Lumps(max([days, *(found[user].days for user in users)]), units, asked)
    return found
