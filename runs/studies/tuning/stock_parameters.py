"""Each stock's own parameters, which `tune` searches where no `--vary` names others."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ....agents.checks.policy import orders_up_to_cover
from ....agents.rules.building import built
from ....agents.rules.forecasts import FORECASTS
from ....agents.rules.levels.window import unknown_spans
from ....agents.rules.policies import POLICIES, Planner
from ....agents.stock_plan import reviews_in_turn
from ....agents.stocks.group import StockGroup
from ....network.catalogue import Named
from ....network.fields import LARGEST
from ....network.files.overrides import quoted
from ....network.graph.network import Network
from ....network.graph.routes import times_of
from ....network.graph.stocks import Stock, StockKey
from ....network.laws.families import Fixed
from ....protocols.requirements import Requirement
from ...model import Model
from ...recording.stock_classes import shortage_cost
from .buffers import Size
from .parameters import Parameter, Scale, coordinate_of, is_number

_HIGHEST_RISK, _LOWEST_RISK = 0.99, 1e-9


def groups_under(network: Network) -> list[StockGroup]:
    """The agents' groups of stocks, once each has decided on a day after the first."""
    model = Model(network, replications=1, trace=0)
    groups = [group for site in model.sites.values() for group in site.groups]
    days = [stock.review.start + 1 for stock in network.stocks.values()]
    days += [group.supply_terms.timing.next_review(2) for group in groups]
    for _ in range(min(max(days), network.scenario.run.periods)):
        model.step()
    return groups


def priced_stocks(network: Network, with_penalties: bool = False) -> set[StockKey]:
    """Those whose shortage has a cost, there or downstream. Any other is cheapest left empty."""
    priced = {key for key, stock in network.stocks.items() if shortage_cost(stock.settings)}
    for link in network.scenario.links.values() if with_penalties else ():
        if link.supplier and link.contract and link.contract.late_penalty:
            priced |= {(link.supplier, item) for item in link.items}
    for key in sorted(network.stocks, key=network.depths.__getitem__):
        if not priced.isdisjoint(network.bom.succ[key]):
            priced.add(key)
    return priced


def effective_names(group: StockGroup, network: Network) -> dict[StockKey, set[str]]:
    """For each stock of a group, the parameters that can change what it orders."""
    policy, settings = group.policy, group.stocks[0].settings
    if group.override:
        return {stock.key: set() for stock in group.stocks}
    if group.echelon_plans:  # a planner reads the risk alone, and only where there is no price
        priced = priced_stocks(network)
        return {s.key: set() if s.key in priced else {"risk"} for s in group.stocks}
    own = set(_POLICY_PARAMETERS) if built(POLICIES, settings.policy, "").is_built_in() else set()
    is_by_risk = group.supply_terms.protection.percentage is None and (
        group.covered_on > 1 or network.scenario.run.periods == 1
    )
    found = {}
    for stock, demand in zip(group.stocks, group.outlook.requirements, strict=True):
        names = own | ({"risk"} if is_by_risk else set())
        is_open = any(term.source is None for term in demand.terms)
        forecasts = settings.forecast is not None if group.outlook.has_end_demand else is_open
        names |= {"gamma"} if forecasts and policy.follows != "consumption" else set()
        is_idle = not network.usual[stock.key].mean and not network.scenario.changes
        found[stock.key] = set() if is_idle or _is_sure(group, stock, demand, network) else names
    return found


def _is_sure(group: StockGroup, stock: Stock, demand: Requirement, network: Network) -> bool:
    """Whether it orders just what is firm, and will do so all through the run."""
    timing, protection = group.supply_terms.timing, group.supply_terms.protection
    if not orders_up_to_cover(group.policy) or protection.firm_days != "all":
        return False
    if has_random_time(stock) or protection.defects or _is_joint(group) or stock.is_limited:
        return False
    if any(each.announced is not None for each in network.scenario.disruptions):
        return False
    for change in network.scenario.changes:
        if change.link or change.plant or change.review or change.firm_horizon is not None:
            return False
    if group.window and any(
        r.cooperation.delay or r.cooperation.loss for r in network.routes.values()
    ):
        return False
    closures = range(
        group.day, min(max(timing.steady_from, demand.steady_from), network.scenario.run.periods)
    )
    reviews = [
        *reviews_in_turn(group),
        *filter(timing.is_review, closures if demand.is_dated or timing.is_dated else ()),
    ]
    windows = ((review, timing.window_end(review)) for review in reviews)
    return not any(list(unknown_spans(demand.terms, *window, ())) for window in windows)


def has_random_time(stock: Stock) -> bool:
    """Whether its goods take a random time, on any day of the run."""
    return any(not isinstance(law, Fixed) for way in stock.ways for law in times_of(way).values)


def _is_joint(group: StockGroup) -> bool:
    """Whether the group is sized as a whole, and so has to keep one risk."""
    links = (route.link for route in group.stocks[0].routes)
    return any(link.capacity or link.constant_size for link in links)


def stock_parameters(
    group: StockGroup, network: Network, varied: Mapping[StockKey, set[str]]
) -> Iterator[Parameter]:
    """The parameters of a group's stocks, as far as `varied` has their names."""
    stocks = [network.stocks[stock.key] for stock in group.stocks]
    if risky := [stock for stock in stocks if "risk" in varied.get(stock.key, ())]:
        for together in [stocks] if _is_joint(group) else ([stock] for stock in risky):
            yield _risk(together, network)
    for stock in stocks:
        names = varied.get(stock.key, set())
        if names & _POLICY_PARAMETERS:
            yield from _of_policy(stock, Size.of(group, stock, network), network)
        if "gamma" in names:
            yield from _gamma(stock, network)


def key_of(stock: Stock, setting: str, network: Network) -> str:
    """The shortest dotted key that sets something for this stock alone."""
    kind = "lines" if stock.site in network.scenario.lines else "plants"
    site, table = network.scenario.sites[stock.site], f"{kind}.{quoted(stock.site)}"
    is_alone = sum(name == stock.site for name, _ in network.stocks) == 1
    if is_alone and stock.item not in site.stocks:
        return f"{table}.{setting}"
    return f"{table}.stocks.{quoted(stock.item)}.{setting}"


def _risk(stocks: Sequence[Stock], network: Network) -> Parameter:
    risk, tolerated = stocks[0].settings.risk, stocks[0].settings.tolerated_risk
    least = coordinate_of(tolerated or max(_HIGHEST_RISK, risk), "risk")
    limits = least, coordinate_of(min(_LOWEST_RISK, risk), "risk")
    # Otherwise a risk would move the planned lead time, and no two settings could share a model.
    fixed = {
        key_of(stock, "lead_time_risk", network): risk
        for stock in stocks
        if has_random_time(stock) and stock.settings.lead_time_risk is None
    }
    keys = tuple(key_of(stock, "risk", network) for stock in stocks)
    likely = max(least, -1), max(least + 1, 3.5)
    return Parameter(keys, risk, "risk", limits, likely, 1, 0, stock=stocks[0].key, needs=fixed)


_POLICY_PARAMETERS = {
    *("level", "reorder_point", "quantity", "cards", "percent", "safety_stock"),
    *("gain", "supply_line", "desired"),
}


def _of_policy(stock: Stock, size: Size, network: Network) -> Iterator[Parameter]:
    policy = built(POLICIES, stock.settings.policy, stock.where("policy"))
    together = [stock]
    if isinstance(policy, Planner) and policy.has_own_costs:  # its inputs share the product's plan
        if not stock.process:
            return
        inputs = (network.stocks[stock.site, item] for item in stock.process.recipe.uses)
        together += [each for each in inputs if each.settings.policy == stock.settings.policy]
    table = _as_table(stock.settings.policy, policy)
    needs = {key_of(each, "policy", network): table for each in together}
    step, daily = max(size.sd, 1), network.usual[stock.key].mean
    settings = stock.settings
    fixed_cost = settings.setup_cost if stock.process else settings.order_cost
    lot = policy.lump + 1
    if fixed_cost and settings.holding_cost:
        lot = math.sqrt(2 * fixed_cost * daily / settings.holding_cost)  # the economic quantity
    lots = 2.5 * max(lot, daily, 2)

    def amount(middle: float, least: float, reach: float = 0, unit: float = 1) -> Any:
        likely = (
            max((middle - 2 * step - reach / 2) / unit, least),
            (middle + 4 * step + reach) / unit,
        )
        return "whole", (least, LARGEST), likely, max(step / unit, 1), middle / unit

    def share(least: float, most: float) -> Any:
        return "linear", (least, most), (max(least, 0.1), 1), 0.2, 1

    has_lots = hasattr(policy, "reorder_point")
    percent = 100 * size.sd / max(size.mean, size.sd)
    shapes: dict[str, tuple[Scale, Any, Any, float, float]] = {
        "reorder_point": amount(size.mean, -LARGEST, min(lot, size.mean) * has_lots),
        "level": amount(size.mean + lot, 0, lots - lot) if has_lots else amount(size.mean, 0),
        "quantity": ("whole", (1, LARGEST), (1, lots), max(step, lot / 4), lot),
        "cards": amount(size.mean, 1, unit=getattr(policy, "size", 1)),
        "percent": ("linear", (0, LARGEST), (0, 4 * percent), percent, 0),
        "gain": share(0.02, 1.9 if policy.name == "proportional" else 1),
        "supply_line": share(0, 1),
        "safety_stock": amount(0, 0),
        "desired": amount(size.mean - daily, 0),
    }
    for name, shape in shapes.items():
        if is_number(start := getattr(policy, name, None)):
            keys = tuple(f"{key}.{name}" for key in needs)
            yield Parameter(keys, start, *shape, stock=stock.key, needs=needs)


def _gamma(stock: Stock, network: Network) -> Iterator[Parameter]:
    choice = stock.settings.forecast
    if choice is None and stock.settings.sizing == "textbook":
        choice = "smoothing"
    if choice is None:
        return
    forecast = built(FORECASTS, choice, stock.where("forecast"))
    if forecast.is_built_in() and is_number(start := getattr(forecast, "gamma", None)):
        key, span = key_of(stock, "forecast", network), (math.log(min(start or 1, 0.001)), 0.0)
        keys, needs = (f"{key}.gamma",), {key: _as_table(choice, forecast)}
        yield Parameter(
            keys, start, "log", span, span, 1.2, math.log(0.02), stock=stock.key, needs=needs
        )


def _as_table(choice: Any, rule: Named) -> dict[str, Any]:
    if isinstance(choice, str):
        return {rule.catalogue.key: choice}
    return rule.as_table() if isinstance(choice, Named) else dict(choice)
