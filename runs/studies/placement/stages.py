"""The stages of the guaranteed-service model, from a scenario's stocks or a workbook's rows."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from numbers import Integral
from typing import Any, NamedTuple

from scipy.special import ndtri

from ....network.errors import InputError, suggest
from ....network.fields import LONGEST, ROUNDING
from ....network.files.willems import StageFigures
from ....network.graph.network import Network
from ....network.graph.routes import Route, times_of
from ....network.graph.sources import Station
from ....network.graph.stocks import Stock, StockKey
from ....network.laws.families import Fixed
from ...wording import counted
from .solver import Stage

_DAYS = re.compile(r"\s*(\d*)\s*(\.\.)?\s*(\d*)\s*")
_MOST_DAYS = 5000  # on a path. The work grows with its square


class StockStage(NamedTuple):
    """A stock in the model. For a net time of n days it holds `spread` * sqrt(n) units."""

    time: int
    spread: float
    holding_cost: float
    suppliers: list[StockKey]
    least: int = 0  # of its service time
    most: float = math.inf


Stages = dict[StockKey, StockStage]
"""Suppliers come first."""


def numbered(stages: Stages) -> list[Stage]:
    """The stages as the solver takes them."""
    place, longest = {key: n for n, key in enumerate(stages)}, dict[StockKey, int]()
    for key, stage in stages.items():
        inbound = max((longest[each] for each in stage.suppliers), default=0)
        longest[key] = max(inbound + stage.time, stage.least)
        if longest[key] > _MOST_DAYS:
            problem = (
                f"is {longest[key]:,} days from its sources, and `place` takes {_MOST_DAYS:,}."
            )
            raise InputError("/".join(key), f"{problem} Count time in longer periods.")
    return [
        Stage(s.time, s.spread * s.holding_cost, tuple(place[k] for k in s.suppliers), *s[-2:])
        for s in stages.values()
    ]


def stages_of(network: Network) -> Stages:
    """Each stock is a stage. Where nothing has a holding cost, a unit counts 1 everywhere.

    The model's days are all alike, so working days are stretched to their part of the week.
    """
    granted: dict[StockKey, float] = {}
    for end in network.end_items:
        if isinstance(end.source, Station):
            horizon = network.scenario.lines[end.stock[0]].firm_horizon
            granted[end.stock] = int(horizon / end.source.calendar.share + ROUNDING)
    for name, market in network.scenario.markets.items():
        key, days = (market.at, market.item), market.firm_horizon / network.calendars[name].share
        granted[key] = min(granted.get(key, math.inf), int(days + ROUNDING))
    is_costed, stages = has_holding_costs(network), {}
    order = sorted(network.stocks, key=lambda key: (network.tiers[key[0]], network.depths[key]))
    for key in reversed(order):
        stock = network.stocks[key]
        # An order must last until the next one has come, and end demand follows the day's order.
        time = _supply_time(stock) + round(stock.interval) - 1 + (key in granted)
        stages[key] = StockStage(
            time,
            _safety_factor(1 - stock.settings.risk) * math.sqrt(network.usual[key].variance),
            stock.settings.holding_cost if is_costed else 1,
            _suppliers(stock, network),
            most=granted.get(key, math.inf),
        )
    return stages


def has_holding_costs(network: Network) -> bool:
    """Whether any stock costs something to hold."""
    return any(stock.settings.holding_cost for stock in network.stocks.values())


def _supply_time(stock: Stock) -> int:
    """Without a `notice` or a `due`, since those are what is being chosen."""
    days = []
    for way in stock.ways:
        wait = way.link.order_delay if isinstance(way, Route) else way.wait - way.recipe.notice
        share = 1 if isinstance(way, Route) else way.calendar.share
        days.append(math.ceil((wait + times_of(way).start.exact.mean) / share - ROUNDING))
    return max(days)


def _suppliers(stock: Stock, network: Network) -> list[StockKey]:
    inputs = stock.process.recipe.uses if stock.process and stock.made_share else ()
    return [(stock.site, item) for item in inputs] + [
        (supplier, item)
        for route, share in stock.routes.items()
        if share and (supplier := route.link.supplier)
        for item in (route.link.items if is_one_delivery(route, network) else [stock.item])
    ]


def is_one_delivery(route: Route, network: Network) -> bool:
    """Whether a link's items share something besides its terms, and so must share a due date."""
    link, is_random = route.link, not isinstance(route.lead_time.start, Fixed)
    is_changed = any(change.link == route.name for change in network.scenario.changes)
    return bool(link.capacity or link.constant_size or route.disruptions or is_random or is_changed)


def _safety_factor(service_level: float) -> float:
    return max(float(ndtri(service_level)), 0.0)


def stages_of_chain(figures: Mapping[str, StageFigures], rate: float) -> Stages:
    """The model as it is published for these chains. Each market has its own service level."""
    paths: dict[str, Counter[str]] = {name: Counter() for name in figures}
    spreads = {}
    for name, stage in reversed(list(figures.items())):
        if stage.service_level is not None:
            spreads[name], paths[name][name] = _safety_factor(stage.service_level) * stage.sd, 1
        for supplier in stage.suppliers:
            paths[supplier].update(paths[name])
    return {
        (name, name): StockStage(
            math.ceil(stage.time - ROUNDING),
            math.hypot(*(count * spreads[end] for end, count in paths[name].items())),
            stage.cost * rate,
            [(supplier, supplier) for supplier in stage.suppliers],
            most=stage.most_service_time,
        )
        for name, stage in figures.items()
    }


def bounded(stages: Stages, service_times: Any) -> Stages:
    """With the user's limits. A name is SITE/ITEM, or a SITE for all that it offers."""
    stages, set_by = dict(stages), dict[StockKey, str]()
    for name, given in service_times:
        where = f"--service-time {name}={given}"
        least, most = _range_of(given, where)
        for key in _named(str(name), stages, where):
            stage, place = stages[key], f'"{key[1]}" at "{key[0]}"'
            if max(least, stage.least) > min(most, stage.most):
                if key in set_by and (most < stage.least or least > stage.most):
                    problem = f"conflicts with {set_by[key]} for {place}. Change one of them."
                else:
                    waits = f"waits at most {counted(int(stage.most), 'day')} for {place}"
                    problem = f"conflicts with end demand, which {waits}. Give no more than that, "
                    problem += "or a longer firm_horizon."
                raise InputError(where, problem)
            if least > stage.least or most < stage.most:
                stages[key] = stage._replace(
                    least=max(least, stage.least), most=min(most, stage.most)
                )
                set_by[key] = where
    return stages


def _named(name: str, stages: Stages, where: str) -> list[StockKey]:
    """What a site offers is all that it does not itself use."""
    if exact := [key for key in stages if "/".join(key) == name]:
        return exact
    at_site = [key for key in stages if key[0] == name]
    if not at_site:
        names = [*dict.fromkeys(site for site, _ in stages), *map("/".join, stages)]
        raise InputError(where, f'"{name}" is no site and no SITE/ITEM. {suggest(name, names)}')
    used = {each for key in at_site for each in stages[key].suppliers}
    return [key for key in at_site if key not in used]


def _range_of(given: Any, where: str) -> tuple[int, float]:
    if isinstance(given, tuple | list) and len(given) == 2:
        given = "..".join("" if end is None else str(end) for end in given)
    is_number = isinstance(given, Integral) and not isinstance(given, bool)
    found = _DAYS.fullmatch(str(given)) if is_number or isinstance(given, str) else None
    if not (found and (found[1] or found[3]) and (found[2] or not found[3])):
        raise InputError(where, "is not whole days or a range. Write it like 0, 2..5, ..5 or 2..")
    least = int(found[1] or 0)
    most = (int(found[3]) if found[3] else math.inf) if found[2] else least
    if least > most:
        raise InputError(where, "conflicts with itself. Give the lower end first.")
    if least > LONGEST:
        raise InputError(where, f"is too long. Give {LONGEST:,} days or less.")
    return least, most


def left_out(network: Network) -> Iterator[str]:
    """What the network has and the model does not."""
    stocks, routes = network.stocks.values(), network.routes.values()
    recipes = [stock.process.recipe for stock in stocks if stock.process]
    plants, scenario = network.scenario.plants.values(), network.scenario
    laws = [market.demand for market in scenario.markets.values()]
    patterns = {"step", "trend", "season", "promotions", "rho", "ar", "ma", "alpha"}
    found = {
        "the spread of random lead times": any(
            not isinstance(times_of(way).start, Fixed) for stock in stocks for way in stock.ways
        ),
        "batches and containers": any(each.batch > 1 for each in recipes)
        or any(route.link.container > 1 for route in routes),
        "minimum orders and batches": any(each.min_batch for each in recipes)
        or any(route.link.min_order for route in routes),
        "the stock that periodic reviews add": any(stock.is_periodic for stock in stocks),
        "closed days": any(each.ever_closes for each in network.calendars.values()),
        "the quicker of several suppliers": any(len(stock.ways) > 1 for stock in stocks),
        "capacities": any(route.link.capacity for route in routes)
        or any(p.capacity for p in plants),
        "defects": any(each.defects for each in recipes) or any(r.link.defects for r in routes),
        "patterns and correlation in demand": any(
            isinstance(law, Mapping) and patterns & law.keys() for law in laws
        ),
        "the parts that wait at a line that stops": any(
            line.stops_when_short for line in scenario.lines.values()
        ),
        "shelf lives": any(stock.settings.shelf_life for stock in stocks),
        "changes": scenario.changes,
        "disruptions": scenario.disruptions,
    }
    return (name for name, is_there in found.items() if is_there)
