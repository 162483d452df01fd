"""The least-cost service times of the guaranteed-service model (Graves and Willems 2000).

Minimise the sum of weight * sqrt(max(0, SI + T - S)) over whole service times S, where a stage's
inbound time SI is the largest S among its suppliers. On a general acyclic network that is NP-hard.
Message passing gives a placement and a lower bound, which nearly always meet. Where they do not,
the range of one service time is cut in two, and each half is solved in the same way.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import networkx as nx
import numpy as np

from .messages import MessagePassing

PROVED = 1e-9
"""A gap of this share of the cost, or less, is rounding."""
_MOST_WORK = 2e11  # pairs of times that are compared: about a minute or two
_SWEEPS = 10  # between two looks at the bound
_STALLED = 0.01  # of the gap, closed by those sweeps


class Stage(NamedTuple):
    """One stage. `suppliers` are places in the list of stages, in which suppliers come first."""

    time: int
    weight: float  # the cost of its safety stock for a net time of one day
    suppliers: tuple[int, ...] = ()
    least: int = 0  # of its service time
    most: float = math.inf


class Solution(NamedTuple):
    """Each stage's service time and net time, their cost, and a cost that none can beat."""

    service_times: list[int]
    net_times: list[int]
    cost: float
    lower_bound: float


def solve(stages: Sequence[Stage], most_work: float = _MOST_WORK) -> Solution:
    """The best placement that was found. No stage quotes more days than it needs."""
    graph = nx.Graph((n, supplier) for n, each in enumerate(stages) for supplier in each.suppliers)
    graph.add_nodes_from(range(len(stages)))
    times, gap = [0] * len(stages), 0.0
    for members in map(sorted, nx.connected_components(graph)):
        place = {number: n for n, number in enumerate(members)}
        part = [
            stages[n]._replace(suppliers=tuple(place[s] for s in stages[n].suppliers))
            for n in members
        ]
        found, left = _branch_and_bound(part, most_work * len(part) / len(stages))
        gap += left
        for number, days in zip(members, found, strict=True):
            times[number] = days
    net = []
    for n, stage in enumerate(stages):
        needed = max((times[s] for s in stage.suppliers), default=0) + stage.time
        times[n] = max(min(times[n], needed), stage.least)
        net.append(max(needed - times[n], 0))
    cost = math.fsum(s.weight * math.sqrt(days) for s, days in zip(stages, net, strict=True))
    return Solution(times, net, cost, max(cost - gap, 0.0))


def _branch_and_bound(stages: Sequence[Stage], most_work: float) -> tuple[list[int], float]:
    """The service times of a connected network, and by how much they may miss the least cost."""
    passing = MessagePassing(stages)
    best, least, unproved = passing.ranges[1], math.inf, math.inf
    waiting = [(0.0, passing.ranges)]
    while waiting:
        bound, ranges = waiting.pop()
        while bound < least * (1 - PROVED) and (passing.work < most_work or least == math.inf):
            earlier = bound
            bound = max(bound, passing.sweep(ranges, _SWEEPS))
            times, cost = passing.decode(ranges)
            if cost < least:
                best, least = times, cost
            if np.array_equal(*ranges):
                bound = max(bound, cost)
            if bound - earlier < _STALLED * (least - bound) and bound < least * (1 - PROVED):
                waiting += [(bound, half) for half in passing.halves(ranges)]
                break
        else:
            unproved = min(unproved, bound)
    return passing.service_times(best), max(least - unproved, 0.0)
