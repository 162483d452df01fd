"""Sequential tree-reweighted message passing (Kolmogorov 2006) over a network's service times.

The variables are each stage's service time, and one inbound time for each distinct set of several
suppliers. A term joins an earlier variable to a later one. It is either a stage's cost, or the
rule that a supplier's time is at most the inbound time.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ....network.compiling import compiled

Ranges = Any
"""The lowest and the highest days of each variable, as an array of two rows."""

_AT_MOST = -1  # in place of a stage's time, in a term that is no cost
_EARLIER, _LATER, _TIME, _TO_EARLIER, _TO_LATER = range(5)


class MessagePassing:
    """The messages of one network. Any messages give a valid bound, so all ranges share them."""

    def __init__(self, stages: Sequence[Any]) -> None:
        ranges, terms, weights = [(0, 0)], [], []  # variable 0 is the time of an outside source
        inbound: dict[tuple[int, ...], int] = {(): 0}
        self._own: list[int] = []
        used = {supplier for stage in stages for supplier in stage.suppliers}
        for number, stage in enumerate(stages):
            suppliers = tuple(sorted({self._own[n] for n in stage.suppliers}))
            if len(suppliers) > 1 and suppliers not in inbound:
                inbound[suppliers] = len(ranges)
                terms += [(each, len(ranges), _AT_MOST) for each in suppliers]
                weights += [0.0] * len(suppliers)
                lows, highs = zip(*(ranges[each] for each in suppliers), strict=True)
                ranges.append((max(lows), max(highs)))
            source = suppliers[0] if len(suppliers) == 1 else inbound[suppliers]
            high = int(max(min(stage.most, ranges[source][1] + stage.time), stage.least))
            self._own.append(len(ranges))
            terms.append((source, len(ranges), stage.time))
            weights.append(stage.weight)
            ranges.append((stage.least if number in used else high, high))

        self.ranges: Ranges = np.array(ranges).T.copy()
        self.work = 0.0
        """The pairs of times that were compared so far."""
        table = np.array(terms)
        sizes = (self.ranges[1] + 1)[table[:, :_TIME]]
        starts = (np.cumsum(sizes) - sizes.ravel()).reshape(-1, 2)
        self._terms, self._weights = np.hstack([table, starts]), np.array(weights, dtype=float)
        self._messages = np.zeros(sizes.sum())
        self._roots = np.sqrt(np.arange(self.ranges.max() + max(table[:, _TIME]) + 2))
        ends = table[:, :_TIME].ravel()
        order = np.argsort(ends, kind="stable")
        self._touching = order // 2, np.searchsorted(ends[order], np.arange(len(ranges) + 1))
        self._doubts = np.zeros((2, len(ranges)))

    def sweep(self, ranges: Ranges, count: int) -> float:
        """Pass the messages there and back so many times, and return the lower bound."""
        sizes = (ranges[1] - ranges[0] + 1)[self._terms[:, :_TIME]]
        is_cost = self._terms[:, _TIME] != _AT_MOST
        self.work += 2 * count * (sizes[is_cost].prod(axis=1).sum() + 10 * sizes.sum() + 10_000)
        for _ in range(count):
            _pass(True, ranges, *self._state)
            bound: float = _pass(False, ranges, *self._state)
        return bound

    def decode(self, ranges: Ranges) -> tuple[Any, float]:
        """The times that the messages point to, and their cost."""
        times = np.zeros(ranges.shape[1], dtype=ranges.dtype)
        cost: float = _decode(times, self._doubts, ranges, *self._state)
        return times, cost

    def service_times(self, times: Any) -> list[int]:
        """Those of the stages, among all the variables' times."""
        return [int(times[variable]) for variable in self._own]

    def halves(self, ranges: Ranges) -> list[Ranges]:
        """The ranges, with that of the variable in most doubt at the last `decode` cut in two."""
        doubts, cuts = self._doubts
        doubts = doubts.copy()
        earlier, later = self._terms[:, _EARLIER], self._terms[:, _LATER]
        np.maximum.at(doubts, earlier, self._doubts[0, later] * 0.999)  # its choice may be to blame
        is_open = ranges[1] > ranges[0]
        is_torn = is_open & (cuts >= 0) & (doubts > 0)
        if is_torn.any():
            variable = int(np.argmax(np.where(is_torn, doubts, -1)))
            cut = int(cuts[variable])
        else:
            variable = int(np.argmax(np.where(is_open, doubts, -1)))
            cut = int(ranges[:, variable].sum() // 2)
        lower, upper = ranges.copy(), ranges.copy()
        lower[1, variable], upper[0, variable] = cut, cut + 1
        supplier, inbound = self._terms[self._terms[:, _TIME] == _AT_MOST, :_TIME].T
        np.minimum.at(lower[1], supplier, lower[1, inbound])
        np.maximum.at(upper[0], inbound, upper[0, supplier])
        return [half for half in (lower, upper) if (half[0] <= half[1]).all()]

    @property
    def _state(self) -> tuple[Any, ...]:
        return self._terms, self._weights, *self._touching, self._messages, self._roots


@compiled
def _gather(variable: int, ranges: Any, terms: Any, own: Any, messages: Any, belief: Any) -> int:
    """Add up the messages to a variable, and count its terms with later variables."""
    low, high, later = ranges[0, variable], ranges[1, variable], 0
    belief[low : high + 1] = 0.0
    for term in own:
        is_earlier = terms[term, _EARLIER] == variable
        later += is_earlier
        start = terms[term, _TO_EARLIER] if is_earlier else terms[term, _TO_LATER]
        for x in range(low, high + 1):
            belief[x] += messages[start + x]
    return later


@compiled
def _pass(
    is_forward: bool,
    ranges: Any,
    terms: Any,
    weights: Any,
    touching: Any,
    starts: Any,
    messages: Any,
    roots: Any,
) -> float:
    """One pass over the variables. What it takes off beliefs and messages adds up to the bound."""
    count, bound = ranges.shape[1], 0.0
    belief, given = np.empty(len(roots)), np.empty(len(roots))
    for step in range(count):
        variable = step if is_forward else count - 1 - step
        own = touching[starts[variable] : starts[variable + 1]]
        low, high = ranges[0, variable], ranges[1, variable]
        later = _gather(variable, ranges, terms, own, messages, belief)
        share, least = 1.0 / max(later, len(own) - later), belief[low : high + 1].min()
        bound += least
        for term in own:
            if (terms[term, _EARLIER] == variable) != is_forward:
                continue
            other = terms[term, _LATER] if is_forward else terms[term, _EARLIER]
            heard = terms[term, _TO_EARLIER] if is_forward else terms[term, _TO_LATER]
            told = terms[term, _TO_LATER] if is_forward else terms[term, _TO_EARLIER]
            for x in range(low, high + 1):
                given[x] = share * (belief[x] - least) - messages[heard + x]
            first, last = ranges[0, other], ranges[1, other]
            sent = messages[told : told + last + 1]
            _send(
                given, low, high, sent, first, is_forward, terms[term, _TIME], weights[term], roots
            )
            lowest = sent[first:].min()
            sent[first:] -= lowest
            bound += lowest
    return bound


@compiled
def _send(
    given: Any,
    low: int,
    high: int,
    sent: Any,
    first: int,
    is_forward: bool,
    time: int,
    weight: float,
    roots: Any,
) -> None:
    """For each time of the receiver, the least of `given` plus the term, over the sender's."""
    last, best = len(sent) - 1, math.inf
    if time == _AT_MOST and is_forward:
        for y in range(low, last + 1):
            best = min(best, given[y]) if y <= high else best
            sent[y] = best
    elif time == _AT_MOST:
        for y in range(high, first - 1, -1):
            best = min(best, given[y]) if y >= low else best
            if y <= last:
                sent[y] = best
    else:
        sent[first:] = math.inf
        for x in range(low, high + 1):
            offered = given[x]
            for y in range(first, last + 1):
                net = x + time - y if is_forward else y + time - x
                sent[y] = min(sent[y], offered + weight * roots[max(net, 0)])


@compiled
def _decode(
    times: Any,
    doubts: Any,
    ranges: Any,
    terms: Any,
    weights: Any,
    touching: Any,
    starts: Any,
    messages: Any,
    roots: Any,
) -> float:
    """Choose each time given the earlier ones. Note what that forgoes, and where to cut."""
    belief, cost = np.empty(len(roots)), 0.0
    for variable in range(ranges.shape[1]):
        own = touching[starts[variable] : starts[variable + 1]]
        low, high = ranges[0, variable], ranges[1, variable]
        _gather(variable, ranges, terms, own, messages, belief)
        free = belief[low : high + 1] - belief[low : high + 1].min()
        given, paid = free.copy(), np.zeros(len(free))
        for term in own:
            if terms[term, _LATER] != variable:
                continue
            before, time = times[terms[term, _EARLIER]], terms[term, _TIME]
            for x in range(low, high + 1):
                given[x - low] -= messages[terms[term, _TO_LATER] + x]
                if time != _AT_MOST:
                    paid[x - low] += weights[term] * roots[max(before + time - x, 0)]
                elif x < before:
                    paid[x - low] = math.inf
        chosen = np.argmin(given + paid)
        times[variable], doubts[0, variable] = low + chosen, free[chosen]
        cost += paid[chosen]
        near = np.flatnonzero(free <= max(free[chosen], 1e-6 * free.max()))
        doubts[1, variable] = low + (near[0] + near[-1]) // 2 if len(near) > 1 else -1
    return cost
