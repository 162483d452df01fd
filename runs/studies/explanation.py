"""`explain`: why one stock has its class and its safety stock."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from itertools import islice
from typing import Any

import pandas as pd

from ...agents.rules.levels.window import all_spans, announced_mean, unknown_spans
from ...agents.stock_plan import plans_of, reviews_in_turn, sizes_of
from ...agents.stocks.group import StockGroup
from ...network.errors import InputError, suggest
from ...network.graph.network import Network
from ...network.graph.stocks import StockKey
from ...network.plugins import PluginFiles, load_plugins
from ..model import Model
from ..scenarios import ScenarioLike
from .causes import causes_of
from .pegging import Pegging
from .planning import model_on

MOST_PATHS = 100
_UNANNOUNCED = "not announced"


@dataclass(frozen=True)
class Explanation:
    """One stock's row of the plan, with its reasons. `docs/plan.md` gives the columns."""

    plan: pd.Series
    paths: pd.DataFrame
    path_count: int
    days: pd.DataFrame
    causes: pd.Series
    reviews: pd.DataFrame
    ordered_early: float


def explain(
    scenario: ScenarioLike,
    stock: str | tuple[str, str],
    sharing: Any = None,
    *,
    day: int | str | date = 1,
    set: Mapping[str, Any] | None = None,
    plugins: PluginFiles = None,
) -> Explanation:
    """The pegging paths, the firm and unknown days, and the causes of the safety stock.

    `stock` is "SITE/ITEM" or (site, item). The other arguments are `plan`'s.
    """
    load_plugins(plugins)
    return explanation_of(model_on(day, scenario, sharing, set), stock)


def explanation_of(model: Model, stock: str | tuple[str, str]) -> Explanation:
    """Explain one stock as it stands in a model."""
    key = _key_of(stock, model.network)
    group = _group_of(model, key)
    row = group.items.index(key[1])
    plan = next(each for each in plans_of(model.sites[key[0]]) if each.item == key[1])
    causes = causes_of(group, row, plan.review_day) or [("the policy's level", plan.safety_stock)]
    pegging = Pegging(model.network, key, model.day)
    return Explanation(
        pd.Series(plan._asdict()),
        _paths(model, pegging),
        pegging.count,
        _days(model.network, group, row, plan.review_day),
        pd.Series(dict(causes), name="safety_stock").round(9) + 0.0,
        _reviews(group, row),
        _ordered_early(group, row, plan.review_day),
    )


def _key_of(stock: str | tuple[str, str], network: Network) -> StockKey:
    names = {f"{site}/{item}": (site, item) for site, item in network.stocks}
    if isinstance(stock, tuple) and stock in network.stocks:
        return stock
    name = "/".join(map(str, stock)) if isinstance(stock, tuple) else str(stock)
    if name not in names:
        raise InputError("explain", f'"{name}" is no SITE/ITEM. {suggest(name, names)}')
    return names[name]


def _group_of(model: Model, key: StockKey) -> StockGroup:
    return next(group for group in model.sites[key[0]].groups if key[1] in group.items)


def _paths(model: Model, pegging: Pegging) -> pd.DataFrame:
    def lags_of(key: StockKey) -> tuple[int, int]:
        timing = _group_of(model, key).supply_terms.timing
        return timing.lags(timing.next_review(model.day))

    rows = [
        (" > ".join(map("/".join, path.stocks)), path.end.source.name, *path[2:])
        for path in islice(pegging.paths(lags_of), MOST_PATHS)
    ]
    return pd.DataFrame(rows, columns=["path", "source", "quantity", "flow", "min_lag", "max_lag"])


def _days(network: Network, group: StockGroup, row: int, review: int) -> pd.DataFrame:
    """The days of each end demand that the window reaches, as the site was told of them."""
    items = {(end.source.name, end.variant): end.stock[1] for end in network.end_items}
    end = group.supply_terms.timing.window_end(review)
    ignored = [review + days for days in group.targets.on(review).ignored]
    sums: dict[tuple[str, str], list[tuple[float, int, int]]] = defaultdict(list)
    for term in group.outlook.requirements[row].terms:
        spans = unknown_spans([term], review, end, ignored)
        unknown = sum(term.days(first, last) for _, first, last in spans)
        days = max(term.days(term.reached(review + min(term.settled, 0)) + 1, term.reached(end)), 0)
        source = term.source.name if term.source else _UNANNOUNCED
        sums[source, items.get((source, term.variant), "")].append((term.weight, days, unknown))
    rows = []
    for names, terms in sums.items():
        # Paths to one end item may differ in their days, which are then averaged by quantity.
        quantity = sum(weight for weight, _, _ in terms)
        days_, unknown_ = (sum(t[0] * t[n] for t in terms) / (quantity or 1) for n in (1, 2))
        units = math.nan if names[0] == _UNANNOUNCED else quantity
        rows.append((*names, units, round(days_ - unknown_, 9), round(unknown_, 9)))
    return pd.DataFrame(rows, columns=["source", "item", "quantity", "firm_days", "unknown_days"])


def _reviews(group: StockGroup, row: int) -> pd.DataFrame:
    rows = []
    for review in reviews_in_turn(group):
        mean, level = (each[row] for each in sizes_of(group, review))
        rows.append((review, mean, level, level - mean))
    return pd.DataFrame(rows, columns=["review_day", "mean", "level", "safety_stock"])


def _ordered_early(group: StockGroup, row: int, review: int) -> float:
    """Firm demand is ordered for the longest lead time, so on average this much comes early."""
    timing, terms = group.supply_terms.timing, group.outlook.requirements[row].terms
    ignored = [review + days for days in group.targets.on(review).ignored]

    def firm(through: int) -> float:
        unknown = announced_mean(unknown_spans(terms, review, through, ignored))
        return announced_mean(all_spans(terms, review - 1, through)) - unknown

    whole = firm(timing.window_end(review))
    early = sum(chance * (whole - firm(end)) for end, chance in timing.window_ends(review))
    return max(round(early, 6), 0.0)
