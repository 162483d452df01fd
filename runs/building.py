"""From a network to its agents, each given its own part and no more."""

from collections import defaultdict
from typing import Any

import networkx as nx
import numpy as np

from ..agents.books import Books
from ..agents.coordination import Coordinated, Forum
from ..agents.line import AssemblyLine, Horizons
from ..agents.market import Market, MortalMarket
from ..agents.plant import Plant
from ..agents.site import Premises, Site
from ..agents.vetting.signals import check_scheme
from ..network.errors import InputError
from ..network.fields import Quantities
from ..network.graph import Network
from ..network.randomness import Streams
from ..network.routes import Route
from ..network.sources import Outlet, Station
from ..network.stocks import Stock
from ..protocols.channel import differs_by_replication
from ..protocols.connection import Connection, connect
from ..protocols.schemes import SCHEMES


class Population:
    """`sites` are in the order of the rows of `books`: customers first."""

    def __init__(self, model: Any, network: Network, streams: Streams) -> None:
        self._model, self._network, self._streams = model, network, streams
        self.books = Books.blank(len(network.stocks), streams.replications)
        self.end_demand = np.zeros((len(network.end_items), streams.replications))
        self._end_rows = {e.source: n for n, e in enumerate(network.end_items) if not e.variant}
        self._scheme = SCHEMES.build(network.scenario.run.sharing, "run.sharing")
        self.connections = {name: self._connect(route) for name, route in network.routes.items()}
        self.sites = self._sites()
        self.markets = {name: self._market(name) for name in network.outlets}
        self._prepare_for_run_outs()
        for site in self.sites.values():
            site.settle()
        self.channels = [connection.channel for connection in self.connections.values()]
        self.coordinators = self._convene()

    def _convene(self) -> list[Any]:
        """Each scheme that needs more than signals makes its arrangements."""
        forum = Forum(self._model, self.sites, self._streams, self.channels, self._scheme)
        under: dict[type, list[Connection]] = {type(self._scheme): []}
        for connection in self.connections.values():
            under.setdefault(type(connection.scheme), []).append(connection)
        for scheme, connections in under.items():
            if issubclass(scheme, Coordinated):
                scheme.convene(forum, connections)
        return forum.coordinators

    def _prepare_for_run_outs(self) -> None:
        """Only the plants that feed a market with a run-out pay for the bookkeeping."""
        network, markets = self._network, self._network.scenario.markets
        exposed = {market.at for market in markets.values() if market.run_out}
        for name in exposed.union(*(nx.ancestors(network.graph, at) for at in exposed)):
            plant = self.sites[name]
            assert isinstance(plant, Plant)
            plant.prepare_for_run_outs(
                [m for n, m in self.markets.items() if markets[n].at == name]
            )

    def _connect(self, route: Route) -> Connection:
        network, link = self._network, route.link
        if self._streams.replications > 1 and differs_by_replication(route.cooperation):
            raise InputError(
                f"links.{route.name}.cooperation",
                "with lost or noisy signals a model holds one replication. Give replications=1, "
                "or use `run`, which takes them in turn.",
            )
        choice, where = network.scenario.run.sharing, "run.sharing"
        if link.sharing is not None:
            own = link.sharing, f"links.{route.name}.sharing"
            SCHEMES.build(*own)
            if not (isinstance(self._scheme, Coordinated) and self._scheme.is_network_wide):
                choice, where = own
        stocks = [network.stocks[link.customer, item] for item in link.items]
        usual = tuple(network.usual[s.key].mean * network.share(s, route) for s in stocks)
        scheme = SCHEMES.build(choice, where)
        check_scheme(scheme, where)
        return connect(route, scheme, usual, self._streams)

    def _sites(self) -> dict[str, Site]:
        network = self._network
        stocks: dict[str, list[Stock]] = defaultdict(list)
        for stock in network.stocks.values():
            is_coordinated = isinstance(self._scheme, Coordinated)
            stocks[stock.site].append(self._scheme.overrule(stock) if is_coordinated else stock)
        suppliers: dict[str, list[Connection]] = defaultdict(list)
        customers: dict[str | None, list[Connection]] = defaultdict(list)
        for connection in self.connections.values():
            suppliers[connection.route.link.customer].append(connection)
            customers[connection.route.link.supplier].append(connection)

        sites, row = {}, 0
        for name in sorted(network.scenario.sites, key=network.tiers.__getitem__):
            own = stocks[name]
            usual = {stock.item: network.usual[stock.key] for stock in own}
            books = self.books.part(row, len(own))
            premises = Premises(name, own, usual, suppliers[name], books, self._streams)
            is_line = name in network.scenario.lines
            sites[name] = (
                self._line(premises) if is_line else self._plant(premises, customers[name])
            )
            row += len(own)
        return sites

    def _line(self, premises: Premises) -> Site:
        name, changes = premises.name, self._network.changes
        line = self._network.scenario.lines[name]
        horizons = Horizons(
            changes.timeline(line.firm_horizon, "line", name, "firm_horizon"),
            changes.timeline(line.forecast_horizon, "line", name, "forecast_horizon"),
        )
        stations = [(station, self._record(station)) for station in self._network.stations[name]]
        return AssemblyLine(self._model, premises, line, horizons, stations)

    def _plant(self, premises: Premises, customers: list[Connection]) -> Site:
        scenario = self._network.scenario
        stops = [stop for stop in scenario.disruptions if stop.plant == premises.name]
        return Plant(self._model, premises, scenario.plants[premises.name], customers, stops)

    def _market(self, name: str) -> Market:
        market, outlet = self._network.scenario.markets[name], self._network.outlets[name]
        counter = self.sites[market.at].open_counter(outlet.name, name, outlet, market.priority)
        record = self._record(outlet)
        given = self._model, name, outlet, market.firm_horizon, counter, self._streams, record
        return MortalMarket(*given, market.run_out) if market.run_out else Market(*given)

    def _record(self, source: Station | Outlet) -> Quantities:
        first = self._end_rows[source]
        return self.end_demand[first : first + len(source.items)]
