"""Which of a site's stocks share which capacity."""

from collections.abc import Iterator, Sequence

from ...network.graph.disruptions import days_known
from ...network.timeline import Timeline, unchanging
from ..stocks.capacity_plan import CapacityPlan, Limit
from ..stocks.group import StockGroup
from .production import Production
from .purchase import Purchase


def plans_for_production(
    levels: Sequence[Sequence[Production]], capacity: Timeline[float]
) -> Iterator[CapacityPlan | None]:
    """A plan for each level of the plant's own BOM, which counts on its usual part of the load."""
    efforts = [[effort for each in level for effort in each.efforts] for level in levels]
    means = [[u.mean for each in level for u in each.group.outlook.usual] for level in levels]
    loads = [sum(map(float.__mul__, *pair)) for pair in zip(efforts, means, strict=True)]
    for level, own, load in zip(levels, efforts, loads, strict=True):
        groups, process = [each.group for each in level], level[0].process
        share = load / sum(loads) if sum(loads) else 1 / len(levels)
        limit = Limit(capacity, share, process.calendar, _is_stopped, process.starts)
        yield CapacityPlan(groups, own, limit) if any(g.builds_ahead for g in groups) else None


def _is_stopped(group: StockGroup, day: int, today: int) -> bool:
    stock = group.stocks[0]
    assert stock.process
    return stock.process.starts(day) in days_known(stock.stops(stock.process), today)


def plan_for_link(purchase: Purchase) -> CapacityPlan | None:
    """For a link with a capacity whose items have no other source."""
    link, groups = purchase.route.link, [part.group for part in purchase.parts]
    if not link.capacity or any(len(group.supply.shares) > 1 for group in groups):
        return None
    usable = unchanging(link.capacity - link.capacity % link.container)
    efforts = [1 / (1 - link.defects)] * len(link.items)
    limit = Limit(usable, 1.0, None, _is_never_stopped)
    return CapacityPlan(groups, efforts, limit) if any(g.builds_ahead for g in groups) else None


def _is_never_stopped(group: StockGroup, day: int, today: int) -> bool:
    """A stock has no reviews for the days on which its link is known to be stopped."""
    return False
