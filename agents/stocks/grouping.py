"""Which of a site's stocks are alike enough to be decided as one array."""

from collections.abc import Hashable, Sequence
from functools import cache

from ...network.catalogue import Named
from ...network.graph.stocks import Stock
from ...network.laws.families import Fixed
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
    "margin",
    "order_inflation",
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
    return _grouped([stock for stock in stocks if not stock.process])


def _grouped(stocks: Sequence[Stock]) -> Groups:
    groups: dict[Hashable, list[Stock]] = {}
    for stock in stocks:
        groups.setdefault(_likeness(stock) if len(stocks) > 1 else None, []).append(stock)
    return list(groups.values())


def _likeness(stock: Stock) -> Hashable:
    settings, process = stock.settings, stock.process
    policy = POLICIES.build(settings.policy, stock.where("policy"))
    # A published rule ignores days that differ by item, and a recipe's draws are its own.
    if policy.protection(Protection(settings.risk, settings.risk)).firm_days != "all":
        return stock.item
    if isinstance(policy, Planner) and policy.plans_alone:
        return stock.item
    source: Hashable = tuple(stock.routes.items())
    if process:
        recipe, time = process.recipe, process.time
        if recipe.defects or time.shifts or not isinstance(time.start, Fixed):
            return stock.item
        source = time.start, process.wait, recipe.batch
    # An object's repr need not show all that it holds.
    chosen = [getattr(settings, key) for key in _DECIDING]
    choices = repr([id(each) if isinstance(each, Named) else each for each in chosen])
    is_sure = settings.sizing == "textbook" or stock.is_start_known
    return source, choices, stock.review.start, stock.first_review, is_sure
