"""What a site has derived from its messages: each stock's lags, classes and level."""

import copy
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..network.fields import ROUNDING
from .checks.policy import defines, orders_up_to_cover
from .rules.levels.opp import OppClass, at_least_local, local_class
from .site import Site
from .stocks.group import StockGroup
from .stocks.supply_terms import SupplyTerms

_LONGEST_PATTERN = 366


class StockPlan(NamedTuple):
    """One stock at its next review. The three quantities leave out the window's firm part."""

    site: str
    item: str
    min_lag: int | None
    max_lag: int | None
    opp_class: OppClass
    mean: float
    level: float
    safety_stock: float
    local_class: OppClass
    policy: str
    risk: float
    review_day: int
    covers_through: int
    peak_safety_stock: float  # differs where the reviews are out of step with the customers'


def plans_of(site: Site) -> Iterator[StockPlan]:
    """The plan of each of a site's stocks, as of its latest decisions, in replication 0."""
    local = local_classes(site)
    for group in site.groups:
        timing = group.supply_terms.timing
        reviews = reviews_in_turn(group)
        review, sizes = reviews[0], np.array([sizes_of(group, each) for each in reviews])
        means, levels = sizes[0].tolist()
        peaks = (sizes[:, 1] - sizes[:, 0]).max(axis=0).tolist()
        for item, opp_position, mean, level, peak in zip(
            group.items, group.targets.opp_positions(review), means, levels, peaks, strict=True
        ):
            yield StockPlan(
                site.name,
                item,
                opp_position.min_lag,
                opp_position.max_lag,
                at_least_local(opp_position.opp_class, local[item]),
                mean,
                level,
                level - mean,
                local[item],
                group.policy.name,
                group.supply_terms.protection.risk,
                review,
                timing.window_end(review),
                peak,
            )


def echelon_levels(site: Site) -> Iterator[float]:
    """Each stock's echelon level, in the order of `plans_of`, if a central planner sets them."""
    for group in site.groups:
        if group.echelon_plans:
            yield from (plan.echelon_level for plan in group.echelon_plans())


def first_column(values: Any, group: StockGroup) -> Any:
    """Each stock's value in the first replication, from a number or an array."""
    return np.broadcast_to(values, group.position.shape)[:, 0].astype(float)


def reviews_in_turn(group: StockGroup) -> list[int]:
    """The next review, and those after it until the pattern of the customers' orders repeats."""
    timing = group.supply_terms.timing
    reviews = [timing.next_review(group.day)]
    if orders_up_to_cover(group.policy):
        group.targets.on(reviews[0])
        last = reviews[0] + min(group.targets.period, _LONGEST_PATTERN) - 1
        while (following := timing.next_review(reviews[-1] + 1)) <= last:
            reviews.append(following)
    return reviews


def sizes_of(group: StockGroup, review: int) -> tuple[Any, Any]:
    """Each stock's mean demand and level at a review.

    A policy's own target is for the whole window, and some policies have none.
    """
    policy = group.policy
    if orders_up_to_cover(policy):
        mean, level = cover_sizes_under(group, group.supply_terms, review)
    elif group.echelon_plans:
        mean, level, _ = np.array(group.echelon_plans()).T[..., None]
    else:
        mean = group.expected(group.window)
        level = policy.target(group) if defines(policy, "target") else math.nan
    return first_column(mean, group), np.ceil(first_column(level, group) - ROUNDING) + 0.0


def cover_sizes_under(group: StockGroup, supply_terms: SupplyTerms, review: int) -> tuple[Any, Any]:
    """The means and levels of `cover` under these supply terms. A margin raises only the level."""
    targets = (
        group.targets if supply_terms is group.supply_terms else group.targets.under(supply_terms)
    )
    sized = targets.on(review)
    level = targets.level(sized, review)
    if supply_terms.margin:
        plain = copy.copy(supply_terms)
        plain.margin = None
        return cover_sizes_under(group, plain, review)[0], level
    planned = np.array([[row.planned] for row in sized.rows])
    return targets.moments(sized, review)[0] + planned, level


def local_classes(site: Site) -> dict[str, OppClass]:
    """Each stock's class by its direct customers' firm orders alone.

    A product passes its spare notice to its inputs.
    """
    notices: dict[str, set[int]] = defaultdict(set)
    for sale in site.sales:
        for item in sale.claim.items:
            notices[item].add(sale.accounts[0].notice)
    classes = {}
    for group in site.groups:  # products come before their inputs
        timing = group.supply_terms.timing
        review = timing.next_review(group.day)
        for account, place in group.outlook.accounts:
            for from_row, row in place.pairs if account.is_end else ():
                notices[group.items[row]] |= {
                    t.firm_through(review) - review if t.dating else t.horizon
                    for t in account.requirements[from_row].terms
                }
        lags = timing.lags(review)
        for stock in group.stocks:
            own = list(notices[stock.item])
            classes[stock.item] = local_class(own, timing, review)
            if recipe := stock.process and stock.process.recipe:
                spare = {max(notice - lag, 0) + recipe.notice for notice in own for lag in lags}
                for item in recipe.uses:
                    notices[item] |= spare
    return classes
