"""Which of a site's stocks are alike enough to be decided as one array."""

from collections.abc import Hashable, Sequence
from functools import cache

from ...network.catalogue import Named
from ...network.graph.stocks import Stock
from ...network.laws.families import Fixed
from ..rules.building import built
from ..rules.levels.quantiles import Protection
from ..rules.policies import POLICIES, Planner

Groups = list[list[Stock]]

_DECIDING = (
    "policy",
    "forecast",
    "sizing",
    "learns_lead_time",
    "risk",
    "tolerated_risk",
    "lead_time_risk",
    "margin",
    "order_inflation",
    "first_orders",
)


def made_levels(stocks: Sequence[Stock]) -> list[Groups]:
    """The made stocks by level of the plant's own BOM, finished goods first."""
    made = {stock.item: stock.process.recipe.uses for stock in stocks if stock.process}

    @cache
    def level(item: str) -> int:
        return max((level(user) + 1 for user, uses in made.items() if item in uses), default=0)

    levels = range(max(map(level, made), default=-1) + 1)
    return [_grouped([s for s in stocks if s.process and level(s.item) == n]) for n in levels]


def bought_groups(stocks: Sequence[Stock]) -> Groups:
    """The bought stocks, in groups that can each be decided as one array."""
    return _grouped([stock for stock in stocks if not stock.process])


def _grouped(stocks: Sequence[Stock]) -> Groups:
    if len(stocks) < 2:
        return [list(stocks)] if stocks else []
    groups: Groups = []
    alike: dict[Hashable, list[tuple[list[object], list[Stock]]]] = {}
    for stock in stocks:
        # An object's repr need not show all that it holds.
        chosen = (getattr(stock.settings, key) for key in _DECIDING)
        choices = [id(each) if isinstance(each, Named) else each for each in chosen]
        found = alike.setdefault(_likeness(stock), [])
        # Comparing also finds the columns in which two varied settings happen to be equal.
        group = next((g for own, g in found if own == choices and repr(own) == repr(choices)), None)
        if group is None:
            found.append((choices, group := []))
            groups.append(group)
        group.append(stock)
    return groups


def _likeness(stock: Stock) -> Hashable:
    settings, process = stock.settings, stock.process
    policy = built(POLICIES, settings.policy, stock.where("policy"))
    # A published rule ignores days that differ by item, and a recipe's draws are its own.
    if policy.protection(Protection(settings.risk, settings.risk)).firm_days != "all":
        return stock.item
    if isinstance(policy, Planner) and policy.plans_alone:
        return stock.item
    source: Hashable = tuple(stock.routes.items())
    if process:
        recipe, time = process.recipe, process.time
        if recipe.defects or time.shifts or stock.routes or not isinstance(time.start, Fixed):
            return stock.item
        source = time.start, process.wait, recipe.notice, recipe.batch, process.least
    is_sure = settings.sizing == "textbook" or stock.is_start_known
    stops = tuple(id(stop) for way in stock.ways for stop in stock.stops(way))
    return source, stock.review.start, stock.first_review, stock.review_days, stops, is_sure
