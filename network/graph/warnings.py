"""Warnings about a scenario that would run, but probably does not say what its author meant."""

import math
from collections.abc import Callable, Iterator, Mapping

from ..calendars import WEEK
from ..errors import InputError
from ..laws.families import Normal
from .contracts import SHARED_COSTS
from .network import Network
from .shelf_lives import life_needed
from .stocks import Stock

_MEAN_TOLERANCE = 0.02

_COSTS: dict[str, tuple[Callable[[Stock], object], str]] = {
    "setup_cost": (lambda stock: stock.process, "is made. For orders, give order_cost"),
    "order_cost": (lambda stock: stock.routes, "is bought. For launches, give setup_cost"),
    "lost_sale_cost": (
        lambda stock: stock.settings.lost_sales,
        "loses sales. Set lost_sales = true, or give backlog_cost",
    ),
    "waste_cost": (lambda stock: stock.settings.shelf_life, "perishes. Give a shelf_life"),
}


def warnings_about(network: Network) -> Iterator[InputError]:
    """The first warning of each kind, as an error so that it can be placed in a file."""
    of_demand = _shifted_means, _wandering_means
    of_stocks = _weeks, _short_lives, _unused
    of_links = _lone_shares, _lacking_containers, _idle_shares
    for kind in (_high_risks, *of_demand, _idle_costs, _idle_limits, *of_links, *of_stocks):
        if found := list(kind(network)):
            count = len({warning.args for warning in found})
            others = f" There are {count:,} such cases." * (count > 1)
            yield InputError(found[0].where, found[0].problem + others)


def _high_risks(network: Network) -> Iterator[InputError]:
    for stock in () if network.scenario.run.tuned else network.stocks.values():
        if (risk := stock.settings.risk) > 0.5:
            yield InputError(
                stock.where("risk"),
                f"{risk:g} lets most cycles end short. For a service level of {100 * risk:g}%, "
                f"give {1 - risk:g}.",
            )


def _shifted_means(network: Network) -> Iterator[InputError]:
    for name, market in network.scenario.markets.items():
        law = market.demand
        if isinstance(law, Mapping) and law.get("law") == Normal.name:
            mean, drawn = law["mean"], Normal(law["mean"], law["sd"]).means[0]
            if abs(drawn - mean) > _MEAN_TOLERANCE * mean:
                better = "negative-binomial" if law["sd"] ** 2 > mean else "poisson"
                yield InputError(
                    f"markets.{name}.demand.mean",
                    f"demand will average {drawn:,.4g}, not {mean:,g}, since a normal law is "
                    f'rounded and cut off at 0. The law "{better}" keeps its mean.',
                )


def _wandering_means(network: Network) -> Iterator[InputError]:
    for name, market in network.scenario.markets.items():
        law, days = market.demand, network.scenario.run.periods
        if isinstance(law, Mapping) and (alpha := law.get("alpha")):
            reach = 3 * law["sd"] * (1 + alpha**2 * (days - 1)) ** 0.5
            if law["mean"] < reach:
                yield InputError(
                    f"markets.{name}.demand.mean",
                    f"may wander down to 0 within {days:,} days, and demand is cut off there. "
                    f"For a true IMA process give a mean of {math.ceil(reach):,} or more.",
                )


def _idle_costs(network: Network) -> Iterator[InputError]:
    for cost, (is_charged, remedy) in _COSTS.items():
        stocks = [stock for stock in network.stocks.values() if getattr(stock.settings, cost)]
        charged = {stock.where(cost) for stock in stocks if is_charged(stock)}
        for stock in stocks:
            if stock.where(cost) not in charged:
                problem = f"is never charged, since no stock that it applies to {remedy}."
                yield InputError(stock.where(cost), problem)


def _idle_limits(network: Network) -> Iterator[InputError]:
    for name, plant in network.scenario.plants.items():
        for key, remedy in (("capacity", "its link a capacity"), ("cycle", "it a review")):
            if getattr(plant, key) and not plant.makes:
                yield InputError(
                    f"plants.{name}.{key}",
                    f'has no effect, since it is for production and "{name}" makes nothing. '
                    f"For what it buys, give {remedy}.",
                )


def _lone_shares(network: Network) -> Iterator[InputError]:
    for name, link in network.scenario.links.items():
        key = "fallback" if link.fallback else "share" if link.share not in (None, 1) else None
        stocks = (network.stocks[link.customer, item] for item in link.items)
        if key and all(len(stock.routes) == 1 and not stock.process for stock in stocks):
            yield InputError(
                f"links.{name}.{key}",
                f'has no effect, since no other link brings these items to "{link.customer}". '
                "Add the other supplier's link, or remove it.",
            )


def _idle_shares(network: Network) -> Iterator[InputError]:
    for name, link in network.scenario.links.items():
        for share, costs in SHARED_COSTS.items() if link.contract else ():
            settings = (network.stocks[link.customer, item].settings for item in link.items)
            if getattr(link.contract, share) and not any(
                getattr(each, cost) for each in settings for cost in costs
            ):
                yield InputError(
                    f"links.{name}.contract.{share}",
                    f'is never paid, since "{link.customer}" has no {costs[0]} for the items of '
                    "this link. Give it one, or remove the share.",
                )


def _lacking_containers(network: Network) -> Iterator[InputError]:
    for name, route in network.routes.items():
        if route.link.whole_containers and max(route.container.values) == 1:
            yield InputError(
                f"links.{name}.whole_containers",
                "has no effect, since a container holds one unit. Give the link a `container`.",
            )


def _short_lives(network: Network) -> Iterator[InputError]:
    ages = network.youngest_ages
    for stock in map(network.stocks.__getitem__, ages):
        needed = life_needed(stock, ages)
        if (stock.settings.shelf_life or 0) < needed:
            yield InputError(
                stock.where("shelf_life"),
                f'"{stock.item}" can expire at "{stock.site}" before the next delivery is due, '
                f"however much is ordered. Give {needed} or more, or shorten the review, the "
                "longest lead time or the closed days.",
            )


def _weeks(network: Network) -> Iterator[InputError]:
    for stock in network.stocks.values():
        review, worked = stock.settings.review, stock.calendar.days_a_week
        if review == stock.review.start and not review % WEEK and review % worked:
            yield InputError(
                stock.where("review"),
                f'counts working days, of which "{stock.site}" has {worked} a week, so its reviews '
                f"will wander through the week. For whole weeks give {review // WEEK * worked}, or "
                "name the days in `review_on`.",
            )


def _unused(network: Network) -> Iterator[InputError]:
    """Only where a chain ends: the stocks behind that one are idle for the same reason."""
    demanded = {end.stock for end in network.end_items}
    for key, stock in network.stocks.items():
        if key not in demanded and not network.bom.succ[key]:
            route = next(iter(stock.routes), None)
            yield InputError(
                f"links.{route.name}.items" if route else f"plants.{stock.site}.makes.{stock.item}",
                f'"{stock.item}" has no demand at "{stock.site}". Name it in a BOM, a mix, a '
                "market or a link from there, or remove it.",
            )
