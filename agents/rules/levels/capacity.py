"""What a limit on each shipment holds back of the orders, which the levels have to make up."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ....network.graph.network import Usual
from ....network.laws.distribution import Distribution, mixture, weighted_sum
from ....network.laws.families import Normal
from ....protocols.requirements import Requirement
from .demand_laws import capacity_shortfall, with_defects
from .quantiles import Total, day_by_day, law_of, moments_of, total_of
from .timing import Timing
from .window import all_spans, announced_mean, draws_in

Shortfall = tuple[Distribution, float]
"""The law of what is held back in all, and one item's part of it."""
_Order = tuple[Total, Normal]  # what one review orders for announced laws, and for all else
_MOST_SEASONS = 50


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
    orders, parts = _orders(requirements, usual, timing, review)
    law = _held_back(_from_least_held_back(orders, capacity * (1 - defects)), capacity, defects)
    return [(law, part) if law and part else None for part in parts]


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
    law = _under_way(tuple(orders), capacity, delay, timing.review(review), defects)
    return [(law, part * share) if law and part else None for part in parts]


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


def _orders(
    requirements: Sequence[Requirement], usual: Sequence[Usual], timing: Timing, review: int
) -> tuple[list[_Order], list[float]]:
    """Those of one season, from this review on, and each item's part of them."""
    days, end = timing.review(review), timing.window_end(review)
    opens = [days * sum(t.weight for t in each.terms if t.source is None) for each in requirements]
    spread = sum(u.variance * mean / u.mean for u, mean in zip(usual, opens, strict=True) if u.mean)
    # Under a season the quiet days make up for the busy ones, so a whole one is taken.
    season = math.lcm(days, *(each.period for each in requirements))
    orders, means = [], [0.0] * len(requirements)
    for last in range(end, end + season, days):
        spans = [list(all_spans(each.terms, last - days, last)) for each in requirements]
        draws = draws_in(span for row in spans for span in row)
        estimated = moments_of(total_of(each for each in draws if each.source.kind == "estimated"))
        known = day_by_day(total_of(each for each in draws if each.source.kind != "estimated"))
        orders.append((known, Normal(sum(opens) + estimated[0], math.sqrt(spread + estimated[1]))))
        means = [a + announced_mean(row) + b for a, row, b in zip(means, spans, opens, strict=True)]
    return orders, [mean and round(mean / sum(means), 3) for mean in means]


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
