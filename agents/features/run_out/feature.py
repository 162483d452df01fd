"""Attaches to the markets that have a `run_out`, and to the plants behind them."""

import networkx as nx

from ...population import Population
from .market_end import MarketEnd
from .metric import Obsolete
from .obsolescence import Obsolescence


def attach(population: Population) -> None:
    """Let those markets end, and have only the plants that feed them track obsolete stock."""
    network, ends = population.network, {}
    for name, market in network.scenario.markets.items():
        if market.run_out:
            book, outlet = population.markets[name].book, network.outlets[name].name
            ends[book.demand_point] = MarketEnd(book, outlet, market.run_out, population.streams)
            book.attach(ends[book.demand_point])
    exposed = {market.at for market in network.scenario.markets.values() if market.run_out}
    exposed = exposed.union(*(nx.ancestors(network.graph, at) for at in exposed))
    plants = [Obsolescence(site, ends) for n, site in population.sites.items() if n in exposed]
    for plant in plants:
        plant.site.attach(plant)
    if plants:
        population.metrics.append(Obsolete(plants))
