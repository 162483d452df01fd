"""A checked scenario, as graphs: sites and their links, and stocks and their BOM."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import networkx as nx

from ..calendars import WEEK
from ..errors import InputError, suggest
from ..scenario.keys import Scenario
from ..timeline import Timeline
from .calendars import calendars_of
from .changes import Changes
from .contracts import check_contracts
from .disruptions import check_disruptions
from .opening import Creditor, creditors_of
from .routes import Process, Route, route_of, times_of
from .shelf_lives import with_shelf_lives, youngest_ages
from .sources import Outlet, Station, outlet_of, replay_of, stations_of
from .stocks import Stock, StockKey, stocks_of


class Usual(NamedTuple):
    """The mean and variance of one day's end demand, exploded to an item.

    The day is an average one of the week, worked or not.
    """

    mean: float
    variance: float


class EndItem(NamedTuple):
    """One variant of a station, or a market's item, with the stock that serves it."""

    source: Station | Outlet
    variant: int
    stock: StockKey


class Network:
    """A scenario checked as a whole, with the graph of its sites and that of its stocks.

    Edges follow the goods: from a supplier to its customer, and from an input to its product.
    """

    def __init__(self, scenario: Scenario, has_run: bool = False) -> None:
        """With `has_run` the scenario is only being read back, so capacities are not checked."""
        self.scenario = scenario
        _check_outline(scenario)
        changes = self.changes = Changes(scenario)
        calendars = self.calendars = calendars_of(scenario)
        self.routes = {
            n: route_of(n, link, scenario, changes, calendars) for n, link in scenario.links.items()
        }
        stocks = stocks_of(scenario, list(self.routes.values()), changes, calendars)
        self.stocks = with_shelf_lives(stocks)
        check_contracts(scenario)
        self.graph, self.tiers = self._site_graph()
        self.bom, self.depths = self._stock_graph()
        self._users_first = sorted(self.stocks, key=self.depths.__getitem__)
        self.youngest_ages = youngest_ages(self.stocks, self._users_first[::-1])

        run = scenario.run
        self.stations = {
            n: stations_of(n, v, changes, run, calendars[n]) for n, v in scenario.lines.items()
        }
        lookahead = self.longest_lag() if scenario.markets else 0
        self.outlets = {
            name: outlet_of(
                name, market, changes, run, lookahead + market.firm_horizon, calendars[name]
            )
            for name, market in scenario.markets.items()
        }
        self.end_items = self._end_items()
        self.creditors = creditors_of(self.stocks, self.end_items, self.routes.values())
        self._mark_overdue()
        self._mark_replays()
        self._diverted: dict[tuple[StockKey, Route], float] = defaultdict(float)
        self._divert_overflows()
        if not has_run:
            self._check_capacities()

    @cached_property
    def explosion(self) -> dict[StockKey, dict[int, float]]:
        """For each stock, how many of its units one unit of each end item takes."""
        weights: dict[StockKey, dict[int, float]] = {key: {} for key in self.stocks}
        for number, end in enumerate(self.end_items):
            weights[end.stock][number] = 1.0
        for key in self._users_first:
            own, users = weights[key], self.bom.succ[key]
            for user, edge in users.items():
                if not own and len(users) == 1 and edge["quantity"] == 1:
                    weights[key] = weights[user]
                    continue
                for number, weight in weights[user].items():
                    own[number] = own.get(number, 0) + weight * edge["quantity"]
        return weights

    @cached_property
    def usual(self) -> dict[StockKey, Usual]:
        """For each stock, the mean and variance of a day's end demand before any change."""
        distinct = {id(weights): weights for weights in self.explosion.values()}
        moments = {number: self._moments(weights) for number, weights in distinct.items()}
        return {key: moments[id(weights)] for key, weights in self.explosion.items()}

    @cached_property
    def is_dated(self) -> bool:
        """Whether it has closed days, reviews on named days or announced disruptions."""
        return (
            any(calendar.ever_closes for calendar in self.calendars.values())
            or any(stock.review_days for stock in self.stocks.values())
            or any(each.announced is not None for each in self.scenario.disruptions)
        )

    def share(self, stock: Stock, route: Route) -> float:
        """The route's part of the stock's usual flow, once a fallback has taken what overflows."""
        return stock.routes[route] + self._diverted.get((stock.key, route), 0.0)

    def is_random(self, key: StockKey) -> bool:
        """Whether its end demand varies by chance, and not by a season alone."""
        sources = (self.end_items[number].source for number in self.explosion[key])
        return self.usual[key].variance > 0 and any(
            isinstance(source, Station) or source.demand.law.moments()[1] for source in sources
        )

    def owed(self, creditor: Creditor, site: str | None, items: Iterable[str]) -> tuple[int, ...]:
        """What a site owes a station, a market or a link's customer on day 1, by item."""
        keys = ((site or "", item) for item in items)
        return tuple(
            self.stocks[key].settings.initial_backlog if self.creditors.get(key) is creditor else 0
            for key in keys
        )

    def _mark_overdue(self) -> None:
        for (site, item), route in self.creditors.items():
            if isinstance(route, Route):
                stock = self.stocks[route.link.customer, item]
                overdue = stock.overdue + self.stocks[site, item].settings.initial_backlog
                self.stocks[stock.key] = replace(stock, overdue=overdue)

    def _mark_replays(self) -> None:
        marked = {end.stock for end in self.end_items if replay_of(end.source) is not None}
        for key in self._users_first if marked else ():
            if key in marked or not marked.isdisjoint(self.bom.succ[key]):
                marked.add(key)
                self.stocks[key] = replace(self.stocks[key], is_behind_replay=True)

    def _moments(self, weights: dict[int, float]) -> Usual:
        by_source: dict[Station | Outlet, list[float]] = {}
        mean = 0.0
        for number, weight in weights.items():
            source, variant, _ = self.end_items[number]
            by_source.setdefault(source, [0.0] * len(source.items))[variant] = weight
            mean += weight * source.first_law.means[variant] * source.calendar.share
        variances = (s.first_law.variance_of(w) * s.calendar.share for s, w in by_source.items())
        return Usual(mean, sum(variances))

    def _require(self, site: str, item: str, where: str) -> StockKey:
        if (site, item) not in self.stocks:
            held = [stock.item for stock in self.stocks.values() if stock.site == site]
            raise InputError(
                where,
                f'"{item}" is neither made nor bought by "{site}". '
                + (f"{suggest(item, held)} If the name is right, give" if held else "Give")
                + " it a source: a link that brings it, or a plant's `makes`.",
            )
        return site, item

    def _site_graph(self) -> tuple[Any, dict[str, int]]:
        graph = nx.MultiDiGraph()
        graph.add_nodes_from(self.scenario.lines, kind="line")
        graph.add_nodes_from(self.scenario.plants, kind="plant")
        for name, link in self.scenario.links.items():
            if link.supplier is not None:
                graph.add_edge(link.supplier, link.customer, key=name, items=link.items)
        if len(tiers := _depths(graph)) < len(graph):
            loop = nx.find_cycle(graph)
            path = " -> ".join([*(edge[0] for edge in loop), loop[0][0]])
            problem = f"the links form a cycle: {path}. Remove one, or turn it round."
            raise InputError(f"links.{loop[-1][2]}", problem)
        return graph, tiers

    def _stock_graph(self) -> tuple[Any, dict[StockKey, int]]:
        bom = nx.DiGraph()
        bom.add_nodes_from(self.stocks)
        for key, stock in self.stocks.items():
            feeds: dict[StockKey, float] = defaultdict(float)
            for item, quantity in stock.process.recipe.uses.items() if stock.process else ():
                where = f"plants.{stock.site}.makes.{stock.item}.uses"
                feeds[self._require(stock.site, item, where)] = quantity * stock.made_share
            for route, share in stock.routes.items():
                if supplier := route.link.supplier:
                    feeds[self._require(supplier, stock.item, f"links.{route.name}.items")] += share
            for feed, quantity in feeds.items():
                bom.add_edge(feed, key, quantity=quantity)
        if len(depths := _depths(bom)) < len(bom):
            loop = nx.find_cycle(bom)
            (site, first), path = loop[0][0], " -> ".join(edge[0][1] for edge in loop)
            problem = f"the BOM has a cycle: {path} -> {first}. Remove one of these uses."
            raise InputError(f"plants.{site}.makes.{first}.uses", problem)
        return bom, depths

    def _divert_overflows(self) -> None:
        """Customers first, since what they divert changes the usual flow of those behind."""
        limited = [(r.link.customer, r) for r in self.routes.values() if r.link.capacity]
        plants = [(name, None) for name, plant in self.scenario.plants.items() if plant.capacity]
        for site, route in sorted([*plants, *limited], key=lambda pair: self.tiers[pair[0]]):
            if route is None:
                self._divert_production(site)
                continue
            stocks = [self.stocks[route.link.customer, item] for item in route.link.items]
            if all(_fallback(s, route) is None for s in stocks):
                continue
            for stock, fallback, share in _overflows(route, stocks, self.usual):
                for way, change in (route, -share), (fallback, share):
                    self._diverted[stock.key, way] += change
                    if supplier := way.link.supplier:
                        self.bom.edges[(supplier, stock.item), stock.key]["quantity"] += change
            del self.usual, self.explosion

    def _divert_production(self, site: str) -> None:
        """Items that have a fallback share the capacity that the plant's other items leave."""
        plant, days = self.scenario.plants[site], self.calendars[site].share
        stocks = [self.stocks[site, item] for item in plant.makes]
        movable = {s: route for s in stocks if (route := _fallback(s, None))}
        if not movable:
            return
        efforts = {s: plant.makes[s.item].effort for s in stocks}
        loads = {s: self.usual[s.key].mean * s.made_share * efforts[s] / days for s in stocks}
        moved = sum(loads[s] for s in movable)
        capacity = self.changes.timeline(plant.capacity, "plant", site, "capacity")
        for stock, route in movable.items():
            part = (loads[stock] / moved if moved else 1 / len(movable)) / efforts[stock]
            units = [max(c - sum(loads.values()) + moved, 0) * part for c in capacity.values]
            shifts = [replace(s, value=n) for s, n in zip(capacity.shifts, units[1:], strict=True)]
            self.stocks[stock.key] = replace(stock, room=Timeline(units[0], shifts))
            wanted = loads[stock] / efforts[stock]
            share = stock.made_share * max(1 - int(units[0] + 1e-6) / wanted, 0) if wanted else 0
            self._diverted[stock.key, route] += share
            if supplier := route.link.supplier:
                self.bom.edges[(supplier, stock.item), stock.key]["quantity"] += share
            for item, quantity in plant.makes[stock.item].uses.items():
                self.bom.edges[(site, item), stock.key]["quantity"] -= share * quantity
        del self.usual, self.explosion

    def _end_items(self) -> list[EndItem]:
        ends = [
            EndItem(station, variant, self._require(line, item, station.name))
            for line, stations in self.stations.items()
            for station in stations
            for variant, item in enumerate(station.items)
        ]
        for name, market in self.scenario.markets.items():
            if market.at not in self.scenario.plants:
                hint = suggest(market.at, self.scenario.plants)
                raise InputError(f"markets.{name}.at", f'"{market.at}" is not a plant. {hint}')
            stock = self._require(market.at, market.item, f"markets.{name}.item")
            ends.append(EndItem(self.outlets[name], 0, stock))
        return ends

    def longest_lag(self) -> int:
        """The days that the windows add up to along the slowest path to end demand."""
        return self._longest_lag

    @cached_property
    def _longest_lag(self) -> int:
        lags: dict[StockKey, int] = {}
        for key in self._users_first:
            later = max(map(lags.__getitem__, self.bom.successors(key)), default=0)
            lags[key] = later + longest_window(self.stocks[key])
        return max(lags.values(), default=0)

    def _check_capacities(self) -> None:
        for route in self.routes.values():
            link = route.link
            if link.capacity is not None:
                stocks = [self.stocks[link.customer, item] for item in link.items]
                flow = sum(
                    self._unavoidable[s.key]
                    * _committed_share(s, route)
                    * s.days_between_deliveries(route)
                    for s in stocks
                )
                flow /= 1 - link.defects
                usable = link.capacity - link.capacity % link.container
                if usable <= flow * (1 + 1e-12):
                    raise _too_small(f"links.{route.name}.capacity", usable, flow)
        for name, plant in self.scenario.plants.items():
            if plant.capacity is not None:
                load = sum(
                    self._unavoidable[name, item]
                    * _committed_share(self.stocks[name, item], None)
                    * recipe.effort
                    / (1 - recipe.defects)
                    for item, recipe in plant.makes.items()
                )
                efforts, room = {recipe.effort for recipe in plant.makes.values()}, plant.capacity
                if len(efforts) == 1:
                    room = (room + 1e-9) // max(efforts) * max(efforts)
                load /= self.calendars[name].share
                if room <= load * (1 + 1e-12):
                    raise _too_small(f"plants.{name}.capacity", room, load)

    @cached_property
    def _unavoidable(self) -> dict[StockKey, float]:
        """The mean demand on each stock that can neither be lost nor go to a fallback."""
        flows: dict[StockKey, float] = defaultdict(float)
        for source, variant, key in self.end_items:
            if not self.stocks[key].settings.lost_sales:
                flows[key] += source.first_law.means[variant] * source.calendar.share
        for key in self._users_first:
            stock = self.stocks[key]
            for item, quantity in stock.process.recipe.uses.items() if stock.process else ():
                flows[stock.site, item] += flows[key] * quantity * _committed_share(stock, None)
            for route in stock.routes:
                if route.link.supplier:
                    flows[route.link.supplier, stock.item] += flows[key] * _committed_share(
                        stock, route
                    )
        return flows


def longest_window(stock: Stock) -> int:
    """The most days that one of the stock's orders can have to cover, holidays apart."""
    lead = max([route.link.due or 0 for route in stock.routes], default=0)
    ways: Iterable[Process | Route] = [*filter(None, [stock.process]), *stock.routes]
    for way in ways:
        for law in times_of(way).values:
            days = way.wait + law.exact.end
            if isinstance(way, Process):
                days = math.ceil(days / way.calendar.share)
            lead = max(
                lead, days + max(WEEK - each.days_a_week for each in (way.calendar, way.departures))
            )
    return lead + math.ceil(max(stock.interval, *stock.review.values))


def _committed_share(stock: Stock, route: Route | None) -> float:
    """The share of a stock's need that only this route, or with None its production, can bring."""
    share = stock.made_share if route is None else stock.routes[route]
    return 0.0 if _fallback(stock, route) else share


def _fallback(stock: Stock, route: Route | None) -> Route | None:
    return next((way for way in stock.routes if way.link.fallback and way is not route), None)


def _overflows(
    route: Route, stocks: list[Stock], usual: dict[StockKey, Usual]
) -> Iterator[tuple[Stock, Route, float]]:
    """The share of each stock's mean demand for which the route has no room, with its fallback."""
    link = route.link
    loads = {
        s: usual[s.key].mean * s.routes[route] * s.days_between_deliveries(route) for s in stocks
    }
    movable = sum(load for stock, load in loads.items() if _fallback(stock, route))
    room = (link.capacity or 0) // link.container * link.container * (1 - link.defects)
    excess = sum(loads.values()) - room
    for stock in stocks if excess > 0 and movable else ():
        if fallback := _fallback(stock, route):
            yield stock, fallback, stock.routes[route] * min(excess / movable, 1)


def _too_small(where: str, capacity: float, demand: float) -> InputError:
    return InputError(
        where,
        f"a usable capacity of {capacity:,.0f} is not above the mean demand on it, {demand:,.1f}, "
        "so the backlog would grow without end. Raise it.",
    )


def _depths(graph: Any) -> dict[Any, int]:
    """The longest way from each node to one that feeds no other. Cycles leave nodes out."""
    waiting = {node: len(users) for node, users in graph.adjacency()}
    ready = [node for node, count in waiting.items() if not count]
    depths = dict.fromkeys(ready, 0)
    for node in ready:
        for feed in graph.predecessors(node):
            waiting[feed] -= 1
            if not waiting[feed]:
                depths[feed] = depths[node] + 1
                ready.append(feed)
    return depths


def _check_outline(scenario: Scenario) -> None:
    if not (scenario.lines or scenario.markets):
        raise InputError("", "there is no end demand. Add [lines.NAME] or [markets.NAME].")
    if scenario.run.warmup >= scenario.run.periods:
        problem = f"leaves no day to measure. Give less than run.periods, {scenario.run.periods}."
        raise InputError("run.warmup", problem)
    for kind, others in (("plants", scenario.lines), ("markets", scenario.sites)):
        for name in getattr(scenario, kind).keys() & others.keys():
            raise InputError(f"{kind}.{name}", "has the name of another site. Rename one.")
    check_disruptions(scenario)
