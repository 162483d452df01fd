"""What one spell (an unbroken run of days) of shortage weighs. It bounds rare shortages."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...agents.measuring.table import TOTAL
from ...network.graph.network import Network, longest_window
from ...network.graph.stocks import Stock, StockKey
from ..recording.stock_classes import shortage_cost
from .lumps import lumps_of

LIKE = {"cycle_risk": "stockout_risk", "lost_sales": "backlog"}
"""Metrics in which, for want of a column of their own, a spell weighs as it does in another."""


class _Spell(NamedTuple):
    """The size of one spell of shortage at a stock."""

    days: float  # the most that it lasts
    late: float  # units
    owed: float  # units x days
    cost: float


def spells_of(network: Network) -> pd.DataFrame:
    """By site and item, what one spell would add to each metric of one replication.

    Those of fill rates are shares of the usual `demand` and `customer_demand`.
    `calm` is the chance that a replication escapes the rarest of the random disruptions.
    """
    scenario = network.scenario
    days = scenario.run.periods - scenario.run.warmup
    stops = [(stop.days, (1 - stop.rate) ** days) for stop in scenario.disruptions if stop.rate]
    stopped, calm = (max(each) for each in zip((0, 0.0), *stops, strict=True))
    spells = {
        key: _spell_at(network, key, lumps.units_asked, min(stopped, days))
        for key, lumps in lumps_of(network).items()
    }
    charges = _charges_for_shortage(network, spells)
    members: dict[StockKey, list[StockKey]] = defaultdict(list)
    for key in network.stocks:
        for row in key, (key[0], TOTAL), (TOTAL, TOTAL):
            members[row].append(key)

    def demand_on(stocks: list[StockKey]) -> float:
        return float(sum(network.usual[key].mean for key in stocks)) or 1 / days

    def share(stocks: list[StockKey], demand: float) -> float:
        return max(spells[key].late for key in stocks) / (demand * days or 1)

    rows: dict[StockKey, dict[str, float]] = defaultdict(dict)
    for row, stocks in members.items():
        demand = demand_on(stocks)
        worst = _Spell(*map(max, zip(*(spells[key] for key in stocks), strict=True)))
        rows[row] = {
            "stockout_risk": min(worst.days / days, 1),
            "stoppage_days": min(worst.days, days),
            "backlog": worst.owed / days,
            "lost_sales": worst.late / days,
            "cost": (worst.cost + charges.get(row, 0)) / days,
            "fill_rate": share(stocks, demand),
            "demand": demand,
        }
    for row, stocks in _serving(network).items():
        demand = demand_on(stocks)
        rows[row] |= {"customer_fill_rate": share(stocks, demand), "customer_demand": demand}
    groups = {name: [name] for name in scenario.lines} | {TOTAL: list(scenario.lines)}
    for name, lines in groups.items() if scenario.lines else ():
        parts = [key for line in lines for key in members[line, TOTAL]]
        volume = sum(scenario.lines[line].volume for line in lines)
        rows[name, TOTAL]["product_fill_rate"] = share(parts, volume)
        for key in (key for key in parts if scenario.lines[key[0]].stops_when_short):
            # The line stands for as long as the parts that are late would have lasted.
            stood = min(spells[key].late / demand_on([key]), spells[key].days) / days
            own, late = rows[name, TOTAL], stood * scenario.lines[key[0]].volume
            own["product_fill_rate"] = max(own["product_fill_rate"], late / (volume or 1))
            if name == TOTAL:
                late = stood * demand_on(members[key[0], TOTAL]) / own["customer_demand"]
                own["customer_fill_rate"] = max(own["customer_fill_rate"], late)
    columns: dict[str, Any] = {
        "site": [site for site, _ in rows],
        "item": [item for _, item in rows],
    }
    figures = [each | {"calm": calm} for each in rows.values()]
    for name in dict.fromkeys(name for each in figures for name in each):
        columns[name] = np.array([each.get(name, np.nan) for each in figures])
    return pd.DataFrame(columns, copy=False)


def _spell_at(network: Network, key: StockKey, lump: float, stopped: int) -> _Spell:
    """Demand overshoots the level until the next order comes, and a disruption prolongs that.

    Far out in a normal tail, the overshoot is about a third of the window's deviation. A lumpy
    demand adds the size of a lump, and the rounding of customers' orders half of theirs. The
    shortage lasts while orders make it up, and a long window's demand stays high for longer.
    """
    stock, (mean, variance) = network.stocks[key], network.usual[key]
    window = longest_window(stock)
    deviation = (window * variance + mean**2 * _lead_time_variance(stock)) ** 0.5
    overshoot = deviation / 3 + max(variance / mean if mean else 0, 1) + lump / 2
    lasting = min(1 + overshoot / mean + window / 6, window) if mean else window
    late = overshoot + min(overshoot, mean) * (lasting - 1) + stopped * mean
    owed = overshoot * lasting + stopped * (overshoot + stopped * mean / 2)
    charged = late if stock.settings.lost_sales else owed
    return _Spell(window + stopped, late, owed, charged * shortage_cost(stock.settings))


def _charges_for_shortage(
    network: Network, spells: dict[StockKey, _Spell]
) -> dict[StockKey, float]:
    """What a supplier pays under its contracts for a spell, its own or its customer's."""
    charges: dict[StockKey, float] = defaultdict(float)
    for link in network.scenario.links.values():
        for item in link.items if link.contract else ():
            assert link.contract
            key = link.supplier or "", item
            charges[key] += link.contract.late_penalty * spells[key].owed
            charges[key] += link.contract.backlog_share * spells[link.customer, item].cost
    return charges


def _lead_time_variance(stock: Stock) -> float:
    times = [route.lead_time for route in stock.routes]
    times += [stock.process.time] if stock.process else []
    return max(each.start.moments()[1] for each in times)


def _serving(network: Network) -> dict[StockKey, list[StockKey]]:
    """The stocks that serve each customer with each item, and those that serve end demand."""
    serving: dict[StockKey, set[StockKey]] = defaultdict(set)
    serving[TOTAL, TOTAL] = {end.stock for end in network.end_items}
    for name, market in network.scenario.markets.items():
        serving[name, market.item].add((market.at, market.item))
    for link in network.scenario.links.values():
        for item in link.items if link.supplier else ():
            serving[link.customer, item].add((link.supplier or "", item))
    return {row: sorted(stocks) for row, stocks in serving.items()}
