"""From a network to its agents, each given its own part and no more."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from ..network.errors import InputError, suggest
from ..network.fields import Quantities
from ..network.graph.network import Network
from ..network.graph.routes import Route
from ..network.graph.sources import Outlet, Station
from ..network.graph.stocks import Stock
from ..network.laws.randomness import Streams
from ..network.scenario.keys import Scenario
from ..protocols.connection import Connection, channel_for
from ..protocols.schemes import SCHEMES, Scheme
from ..protocols.transport import Transport
from .agent import NamedAgent
from .books import Books
from .checks.scheme import check_scheme
from .line import Horizons, Line
from .market import Market
from .measuring.metric import Metric
from .plant import Plant
from .rules.policies.policy import Rule
from .site import Site, SiteInputs

Kind = TypeVar("Kind", bound=NamedAgent)
AgentClasses = Mapping[str, type[NamedAgent]]
"""A subclass of `Plant`, `Line` or `Market` for some sites and markets, by name."""


class Population:
    """Builds and holds all the agents of one model, and the connections between them.

    Features attach to it before `settle`.

    `sites` are in the order of the rows of `books`: customers first.
    """

    needs_a_day_to_check = False
    """Whether some fault of the scenario could show only in the first day's messages."""

    def __init__(
        self, model: Any, network: Network, streams: Streams, classes: AgentClasses
    ) -> None:
        check_classes(classes, network.scenario)
        self.model, self.network, self.streams, self._classes = model, network, streams, classes
        self.books = Books.blank(len(network.stocks), streams.replications)
        self.end_demand = np.zeros((len(network.end_items), streams.replications))
        self._end_rows = {e.source: n for n, e in enumerate(network.end_items) if not e.variant}
        self.scheme = SCHEMES.build(network.scenario.run.sharing, "run.sharing")
        self.connections = {name: self._connect(route) for name, route in network.routes.items()}
        self.sites = self._sites()
        self.markets = {name: self._market(name) for name in network.outlets}
        self.channels = [connection.channel for connection in self.connections.values()]
        self.coordinators: list[Any] = []
        """Agents that are told to `coordinate` each morning, before any site decides."""
        self.day_ends: list[Callable[[int], None]] = []
        """What features do each evening, once all end demand has been served."""
        self.metrics: list[Metric] = []
        """Those that features bring."""
        self.on_settled: list[Callable[[], None]] = []
        """What features do once the others have attached, and the sites are built."""

    def settle(self) -> None:
        """Finish building the sites."""
        for site in self.sites.values():
            site.settle()
        for finish in self.on_settled:
            finish()

    def _connect(self, route: Route) -> Connection:
        network, link = self.network, route.link
        choice, where = network.scenario.run.sharing, "run.sharing"
        if link.sharing is not None:
            own = link.sharing, f"links.{route.name}.sharing"
            SCHEMES.build(*own)
            if not self.scheme._is_network_wide:
                choice, where = own
        stocks = [network.stocks[link.customer, item] for item in link.items]
        usual = tuple(network.usual[s.key].mean * network.share(s, route) for s in stocks)
        scheme = SCHEMES.build(choice, where)
        check_scheme(scheme, where)
        channel = channel_for(route, link.customer, route.cooperation, self.streams)
        overdue = network.owed(route, link.supplier, link.items) if network.creditors else ()
        needs_days = network.is_dated and self._needs_order_days(route, scheme)
        transport = Transport(route, self.streams)
        return Connection(route, scheme, channel, transport, usual, overdue, needs_days)

    def _needs_order_days(self, route: Route, scheme: Scheme) -> bool:
        if route.link.supplier is None:
            return False
        faults, supplier = route.cooperation, self.network.scenario.plants[route.link.supplier]
        is_heard = faults.relays and faults.heeds and supplier.cooperation.heeds
        return not (is_heard and scheme._tells_order_days)

    def _sites(self) -> dict[str, Site]:
        network = self.network
        stocks: dict[str, list[Stock]] = defaultdict(list)
        for stock in network.stocks.values():
            if isinstance(policy := stock.settings.policy, Rule):
                stock = policy._stock_as_run(stock)
            stocks[stock.site].append(self.scheme._stock_as_run(stock))
        suppliers: dict[str, list[Connection]] = defaultdict(list)
        customers: dict[str | None, list[Connection]] = defaultdict(list)
        for connection in self.connections.values():
            suppliers[connection.route.link.customer].append(connection)
            customers[connection.route.link.supplier].append(connection)

        backlogs: dict[str, dict[str, Sequence[int]]] = defaultdict(dict)
        for (site, _), creditor in network.creditors.items():
            if not isinstance(creditor, Route):
                backlogs[site][creditor.name] = network.owed(creditor, site, creditor.items)
        sites, row = {}, 0
        for name in sorted(network.scenario.sites, key=network.tiers.__getitem__):
            own = stocks[name]
            usual = {stock.item: network.usual[stock.key] for stock in own}
            books = self.books.part(row, len(own))
            site_inputs = SiteInputs(
                name,
                own,
                usual,
                suppliers[name],
                books,
                self.streams,
                network.calendars[name],
                backlogs[name],
            )
            is_line = name in network.scenario.lines
            sites[name] = (
                self._line(site_inputs) if is_line else self._plant(site_inputs, customers[name])
            )
            row += len(own)
        return sites

    def _line(self, site_inputs: SiteInputs) -> Site:
        name, changes = site_inputs.name, self.network.changes
        line = self.network.scenario.lines[name]
        horizons = Horizons(
            changes.timeline(line.firm_horizon, "line", name, "firm_horizon"),
            changes.timeline(line.forecast_horizon, "line", name, "forecast_horizon"),
        )
        stations = [
            (station, self._end_demand_of(station)) for station in self.network.stations[name]
        ]
        return self._class(name, Line)(self.model, site_inputs, line, horizons, stations)

    def _plant(self, site_inputs: SiteInputs, customers: list[Connection]) -> Site:
        scenario = self.network.scenario
        disruptions = [each for each in scenario.disruptions if each.plant == site_inputs.name]
        name = site_inputs.name
        plant, capacity = scenario.plants[name], None
        if plant.capacity is not None:
            capacity = self.network.changes.timeline(plant.capacity, "plant", name, "capacity")
        return self._class(name, Plant)(
            self.model, site_inputs, plant, customers, disruptions, capacity
        )

    def _market(self, name: str) -> Market:
        market, outlet = self.network.scenario.markets[name], self.network.outlets[name]
        demand_point = self.sites[market.at].add_end_demand(
            outlet.name, name, outlet, market.priority
        )
        consumed = self._end_demand_of(outlet)
        return self._class(name, Market)(
            self.model, name, outlet, market.firm_horizon, demand_point, self.streams, consumed
        )

    def _class(self, name: str, usual: type[Kind]) -> type[Kind]:
        chosen = self._classes.get(name, usual)
        return chosen if issubclass(chosen, usual) else usual  # a market may bear a site's name

    def _end_demand_of(self, source: Station | Outlet) -> Quantities:
        first = self._end_rows[source]
        return self.end_demand[first : first + len(source.items)]


def check_classes(classes: AgentClasses, scenario: Scenario) -> None:
    """Refuse a class that is for no site or market, or for one of another kind."""
    if not isinstance(classes, Mapping):
        raise InputError("agents", 'must map names to classes. Write it like {"shop": MyPlant}.')
    tables: dict[type, Mapping[str, object]] = {
        Line: scenario.lines,
        Plant: scenario.plants,
        Market: scenario.markets,
    }
    for name, chosen in classes.items():
        kinds = tuple(kind for kind, table in tables.items() if name in table)
        if not kinds:
            hint = suggest(str(name), [*scenario.sites, *scenario.markets])
            raise InputError("agents", f'"{name}" is neither a site nor a market. {hint}')
        if not (isinstance(chosen, type) and issubclass(chosen, kinds)):
            kind, shown = kinds[0].__name__, getattr(chosen, "__name__", repr(chosen))
            problem = f'"{name}" is a {kind.lower()}, and is given {shown:.60}.'
            raise InputError("agents", f"{problem} Give a subclass of tierflow.{kind}.")
