"""What a capacity holds back of the orders by chance, which the levels have to make up."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ....network.fields import Floats
from ....network.graph.network import Usual
from ....network.laws.distribution import Distribution, mixture, weighted_sum
from ....network.laws.families import Normal
from ....protocols.requirements import Requirement
from .demand_laws import capacity_shortfall, with_defects
from .quantiles import Total, day_by_day, law_of, moments_of, total_of
from .timing import Timing
from .window import all_spans, announced_mean, draws_in, usual_mean

Shortfall = tuple[Distribution, float]
"""The law of what is held back in all, and one item's part of it."""
_Order = tuple[Total, Normal]  # what one review orders for announced laws, and for all else


_MOST_SEASONS = 50


class UsualOrder(NamedTuple):
    """The orders of some items over one season, and each item's part of them."""

    orders: tuple[_Order, ...]
    parts: Floats

    @property
    def moments(self) -> tuple[float, float]:
        """The mean and the variance of an order, on average over the season."""
        each = [(moments_of(known), rest) for known, rest in self.orders]
        means = [known[0] + rest.mean for known, rest in each]
        return sum(means) / len(each), sum(known[1] + rest.sd**2 for known, rest in each) / len(
            each
        )


def shortfalls(
    requirements: Sequence[Requirement],
    usual: Sequence[Usual],
    timing: Timing,
    review: int,
    capacity: int | None,
    defects: float,
) -> list[Shortfall | None]:
    """For each item, what a capacity on shipments holds back of its orders, or None.

    Items share the shortfall in proportion to their means, as a capped order is cut.
    """
    if capacity is None:
        return [None] * len(requirements)
    order = _orders(requirements, usual, timing, review)
    if is_dated(requirements, timing):
        law = held_back(order, capacity, defects)
    else:
        season = _from_least_held_back(list(order.orders), capacity * (1 - defects))
        law = _held_back(season, capacity, defects)
    return [(law, part) if law and part else None for part in order.parts.tolist()]


def overflows(
    requirements: Sequence[Requirement],
    usual: Sequence[Usual],
    timing: Timing,
    review: int,
    overflow: tuple[int, float, int],
    defects: float,
) -> list[Shortfall | None]:
    """For each item, what is delayed because a slower fallback brings what the capacity cuts.

    `overflow` is the capacity, the share of the excess that is cut, and the days of delay.
    """
    capacity, share, delay = overflow
    orders, parts = _orders(requirements, usual, timing, review)
    law = _under_way(orders, capacity, delay, timing.review(review), defects)
    return [(law, part * share) if law and part else None for part in parts.tolist()]


@lru_cache(maxsize=1024)
def _under_way(
    orders: tuple[_Order, ...], capacity: int, delay: int, interval: int, defects: float
) -> Distribution | None:
    """The overflows that are still to come when the stock is lowest.

    That is at the end of a cycle, or else on the eve of an overflow that comes within one.
    """
    whole, days = divmod(delay, interval)
    laws = [_ordered(*orders[-back % len(orders)], defects) for back in range(whole + (days > 0))]
    limits = [capacity] * whole
    if days:  # the rest of that cycle's demand has not yet come
        limits.append(capacity + round(laws[0].mean * (1 - days / interval)))
    cuts = [_excess(law, limit) for law, limit in zip(laws, limits, strict=True) if law.end > limit]
    return weighted_sum((cut, 1, 1) for cut in cuts) if cuts else None


def _excess(law: Distribution, limit: int) -> Distribution:
    return Distribution.from_table(np.maximum(law.values - limit, 0), law.pmf)


def is_dated(requirements: Sequence[Requirement], timing: Timing) -> bool:
    """Whether closed days shape the demand or the supply."""
    return timing.is_dated or any(each.is_dated for each in requirements)


def usual_demand(requirement: Requirement, after: int, through: int) -> float:
    """The mean demand of some days, with what no law announces at its usual size."""
    planned = requirement.standing(through) - requirement.standing(after)
    planned += requirement.usually_ahead(through) - requirement.usually_ahead(after)
    return usual_mean(list(all_spans(requirement.terms, after, through))) + planned


def _orders(
    requirements: Sequence[Requirement], usual: Sequence[Usual], timing: Timing, review: int
) -> UsualOrder:
    """Those of one season, from this review on. Closures are passed over."""
    if is_dated(requirements, timing):
        steady = max(timing.steady_from, *(each.steady_from for each in requirements))
        review = timing.next_review(steady + timing.longest_review)
        season = math.lcm(timing.period, *(each.period for each in requirements))
        reviews = [day for day in range(review, review + season + 1) if timing.is_review(day)]
        ends: Sequence[int] = list(map(timing.window_end, reviews))
    else:
        days, end = timing.review(review), timing.window_end(review)
        ends = range(end - days, end + math.lcm(days, *(r.period for r in requirements)), days)
    return usual_order([(*pair, ends) for pair in zip(requirements, usual, strict=True)])


def usual_order(items: Sequence[tuple[Requirement, Usual, Sequence[int]]]) -> UsualOrder:
    """Each item comes with the last days that the orders cover, after that of the one before."""
    orders, means = [], [0.0] * len(items)
    for step in range(len(items[0][2]) - 1):
        spans = [list(all_spans(r.terms, *ends[step : step + 2])) for r, _, ends in items]
        opens = [usual_mean([span for span in row if not span.term.source]) for row in spans]
        spread = sum(
            u.variance * mean / u.mean
            for (_, u, _), mean in zip(items, opens, strict=True)
            if u.mean
        )
        draws = draws_in(span for row in spans for span in row)
        estimated = moments_of(total_of(each for each in draws if each.source.kind == "estimated"))
        known = day_by_day(total_of(each for each in draws if each.source.kind != "estimated"))
        rest = Normal(max(sum(opens) + estimated[0], 0), math.sqrt(max(spread + estimated[1], 0)))
        orders.append((known, rest))
        means = [a + announced_mean(row) + b for a, row, b in zip(means, spans, opens, strict=True)]
    parts = np.array([mean and round(mean / sum(means), 3) for mean in means], dtype=float)
    return UsualOrder(tuple(orders), parts)


def held_back(usual: UsualOrder, capacity: int, defects: float) -> Distribution | None:
    """The law of what waits after an order. None if nothing does, or if no level could help.

    Orders that differ over a season count as their average, since a plan evens them out.
    """
    order = usual.orders[0]
    if len(set(usual.orders)) > 1:
        mean, variance = usual.moments
        order = (), Normal(max(round(mean, 6), 0), math.sqrt(max(round(variance, 6), 0)))
    return _held_back((order,), capacity, defects)


def _from_least_held_back(orders: list[_Order], capacity: float) -> tuple[_Order, ...]:
    """The season's orders, from the review before which the least is held back."""
    excess = np.array([moments_of(known)[0] + rest.mean - capacity for known, rest in orders])
    first = int(np.argmin(np.cumsum(excess - excess.mean()))) + 1
    return (*orders[first:], *orders[:first])


@lru_cache(maxsize=1024)
def _held_back(orders: tuple[_Order, ...], capacity: int, defects: float) -> Distribution | None:
    """None where no level could make up for the capacity, or where none is needed."""
    laws = {order: _ordered(*order, defects) for order in dict.fromkeys(orders)}
    ordered = [laws[order] for order in orders]
    if sum(law.mean for law in ordered) * (1 + 1e-6) >= capacity * len(ordered):
        return None
    if all(law.end <= capacity for law in ordered):
        return None
    if len(laws) == 1:
        return capacity_shortfall(ordered[0], capacity)
    return _seasonal_shortfall(ordered, capacity)


def _ordered(known: Total, rest: Normal, defects: float) -> Distribution:
    good = weighted_sum([(law_of(known), 1, 1), (rest.exact, 1, int(rest != Normal(0, 0)))])
    return with_defects(good, defects)


def _seasonal_shortfall(ordered: Sequence[Distribution], capacity: int) -> Distribution:
    """The law after a review taken at random, by W' = max(0, W + D - capacity).

    It starts from the law for whole seasons, which is a little too low, and goes on until steady.
    """
    season = weighted_sum((law, 1, 1) for law in ordered)
    held = capacity_shortfall(season, capacity * len(ordered))
    for _ in range(_MOST_SEASONS):
        before, each = held.mean, []
        for law in ordered:
            held = _excess(weighted_sum([(held, 1, 1), (law, 1, 1)]), capacity)
            each.append(held)
        if held.mean - before <= 1e-3 * math.sqrt(season.variance):
            break
    return mixture((law, 1.0) for law in each)
