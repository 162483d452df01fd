"""Networks whose best settings are known, and their exact costs under any setting."""

from itertools import pairwise

import numpy as np
from scipy import stats
from shops import link, market

RUN = {"periods": 500, "warmup": 50, "replications": 50, "seed": 1, "sharing": "orders"}


def one_shop(mean, lead_time, policy, **costs):
    return {
        "format": 2,
        "run": RUN,
        "markets": {"town": market("shop", {"law": "poisson", "mean": mean})},
        "plants": {"shop": {"policy": policy, "holding_cost": 1, **costs}},
        "links": {"supply": link("shop", lead_time)},
    }


def lost_sales(lead_time, price, level=60):
    """The test bed of Zipkin (2008)."""
    policy = {"rule": "base-stock", "level": level}
    return one_shop(5, lead_time, policy, lost_sales=True, lost_sale_cost=price)


def lost_sales_cost(lead_time, price, level, cap=None):
    """By a Markov chain on the stock on hand and the orders under way."""
    pmf, chances, cost = stats.poisson(5).pmf(np.arange(60)), {(level,) + (0,) * lead_time: 1.0}, 0
    for _ in range(150):
        following, cost = {}, 0
        for (on_hand, *under_way), chance in chances.items():
            stock, *later = on_hand + under_way[0], *under_way[1:]
            later.append(min(level - on_hand - sum(under_way), cap or level))
            lefts = stock - np.arange(60)
            cost += chance * pmf @ np.where(lefts > 0, lefts, -price * lefts)
            for sold, p in enumerate([*pmf[:stock], pmf[stock:].sum()]):
                state = stock - sold, *later
                following[state] = following.get(state, 0) + chance * p
        chances = following
    return cost


def min_max(mean, reorder_point=0, level=2):
    """The cases of Zheng and Federgruen (1991)."""
    policy = {"rule": "s-S", "reorder_point": reorder_point, "level": level}
    return one_shop(mean, 0, policy, backlog_cost=9, order_cost=64)


def min_max_cost(mean, reorder_point, level):
    """By renewal theory: the cost of a cycle over its length."""
    demands = np.arange(1000)
    pmf, visits = stats.poisson(mean).pmf(demands), []
    for below in range(level - reorder_point):
        visits.append(((below == 0) + pmf[1 : below + 1] @ visits[::-1]) / (1 - pmf[0]))
    lefts = level - np.arange(len(visits))[:, None] - demands
    return (64 + visits @ (np.where(lefts > 0, lefts, -9 * lefts) @ pmf)) / sum(visits)


def serial(demand, lead_times, holding, backlog, level=1):
    """Base-stock rules from the store upwards."""
    sites = [f"s{n}" for n in range(len(holding))]
    policy = {"rule": "base-stock", "level": level}
    plants = {s: {"policy": policy, "holding_cost": h} for s, h in zip(sites, holding, strict=True)}
    plants["s0"]["backlog_cost"] = backlog
    pairs = zip(pairwise([*sites, None]), lead_times, strict=True)
    return {
        "format": 2,
        "run": RUN,
        "markets": {"town": market("s0", demand)},
        "plants": plants,
        "links": {site: link(site, days, supplier) for (site, supplier), days in pairs},
    }


def serial_cost(demand, lead_times, holding, backlog, levels):
    """Each stage lacks its window's demand and its supplier's backlog, less its level."""
    if demand["law"] == "uniform":
        day = np.full(demand["high"] + 1, 1 / (demand["high"] + 1))
    else:
        day = np.diff(stats.norm(demand["mean"], demand["sd"]).cdf(np.arange(40) + 0.5), prepend=0)
    owed, cost = np.ones(1), 0
    for n in reversed(range(len(levels))):
        for _ in range(lead_times[n] + (n == 0)):
            owed = np.convolve(owed, day)
        lefts = levels[n] - np.arange(len(owed))
        cost += holding[n] * owed @ np.maximum(lefts, 0)
        owed = np.bincount(np.maximum(-lefts, 0), owed)
    return cost + backlog * owed @ np.arange(len(owed))


def four_stages(lead_time, backlog):
    return {"law": "normal", "mean": 5, "sd": 2}, [lead_time, 3, 4, 2], [1, 0.5, 0.2, 0.1], backlog


SERIAL = {  # the arguments of `serial`, the best levels and their cost
    "four stages, 1": (four_stages(1, 4), [14, 17, 23, 11], 6.9658),
    "four stages, 2": (four_stages(2, 39), [23, 18, 25, 11], 12.0164),
    "four stages, 4": (four_stages(4, 9), [32, 17, 24, 10], 10.8347),
    "beer game, uniform": (
        ({"law": "uniform", "low": 0, "high": 2}, [3, 4, 4, 4], [2, 2, 2, 2], 2),
        [8, 8, 0, 0],
        5.1919,
    ),
    "beer game, normal": (
        ({"law": "normal", "mean": 10, "sd": 2}, [3, 4, 4, 3], [1, 0.75, 0.5, 0.25], 10),
        [48, 43, 41, 30],
        12.6118,
    ),
}
MIN_MAX = {10: (6, 40, 35.022), 21: (15, 65, 50.406), 23: (17, 52, 52.757), 65: (56, 75, 78.518)}
LOST_SALES = {  # by lead time and price: the best level's cost, and the best with a cap on orders
    (1, 4): ((12, None, 4.1628), (12, 6, 4.0654)),
    (2, 4): ((16, None, 4.6386), (17, 5, 4.4057)),
    (2, 9): ((19, None, 6.3163), (19, 6, 6.1191)),
    (3, 9): ((23, None, 6.8640), (24, 6, 6.6164)),
}
