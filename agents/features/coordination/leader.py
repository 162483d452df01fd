"""The scheme of Camisullis, Giard and Mendy-Bilek (2011), section 3.1: one site writes to all."""

from collections.abc import Sequence

from ....protocols.connection import Connection, channel_for
from ...plant import Plant
from ...population import Population
from .chain_model import ChainModel
from .coordinator import Coordinator
from .leader_signals import LeaderSignals
from .scheme import Coordinated, sale_of


class Leader(Coordinated):
    """Plants report their lags and coefficients, and the line sends each tier its planning BOM."""

    name = "leader"
    _tells_order_days = True

    @classmethod
    def arrange(cls, population: Population, connections: Sequence[Connection]) -> None:
        if led := [connection for connection in connections if connection.route.link.supplier]:
            LeadingSite(population, led)


class LeadingSite(Coordinator):
    """The agent that collects the plants' reports, and sends each supplier its signals.

    It is at the first line, or else at the first site that has a market.
    """

    def __init__(self, population: Population, connections: Sequence[Connection]) -> None:
        ends = [site for site in population.sites.values() if site.demand_points]
        name = min(ends, key=lambda site: isinstance(site, Plant)).name
        reporting = {connection.route.link.customer for connection in connections}
        for site in reversed(list(population.sites.values())):
            if any(each.route.link.supplier in reporting for each in site.purchases):
                reporting.add(site.name)
        sites = [site for site in population.sites.values() if site.name in reporting]
        super().__init__(population, name, sites, is_told_all=False)

        self._link_signals: dict[str, LeaderSignals] = {}
        for connection in connections:
            route, supplier = connection.route, connection.channel.supplier
            if route.link.customer == name and not route.cooperation.relays:
                continue
            # Inflation is in what the customer reports, and must not count twice.
            faults = route.cooperation.model_copy(update={"inflation": 0})
            channel = channel_for(route, name, faults, population.streams)
            if supplier != name:
                population.channels.append(channel)
            sale_of(population, connection).listen_to(channel)
            self._link_signals[route.name] = LeaderSignals(channel)
        self._chain = ChainModel(self._link_signals.keys())

    def coordinate(self) -> None:
        """Read this morning's reports, and write to the supplier of each link that it leads."""
        day = self.model.day
        if self.read(day) or day <= self._chain.steady_from:
            told, rows = self._chain.update(day, self.profiles, self.demand_records), self.rows()
            for link, signals in self._link_signals.items():
                signals.plan(told[link], rows)
        for signals in self._link_signals.values():
            signals.send(day, self.estimates)
