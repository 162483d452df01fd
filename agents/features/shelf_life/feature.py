"""Attaches to the stocks that have a `shelf_life`, and to the links that bring their goods."""

from ....network.graph.shelf_lives import age_at_source
from ....network.graph.stocks import StockKey
from ...population import Population
from ...site import Site
from ...stocks.group import StockGroup
from .allowance import ExpiryAllowance
from .metric import Waste
from .shipments import DatedShipments
from .stock import PerishableStock
from .useful_lives import useful_lives
from .waste_forecast import WasteForecast

_Shipments = dict[tuple[str, str], DatedShipments]


def attach(population: Population) -> None:
    """Date those goods, scrap them when they expire, and have the levels allow for that."""
    ages = population.network.youngest_ages
    if not ages:
        return
    lives = useful_lives(population.network)
    shipments = {
        (name, item): DatedShipments(
            connection,
            item,
            age_at_source(route, item, ages),
            lives[route.link.customer, item],
            population.streams.replications,
        )
        for name, connection in population.connections.items()
        for route in [connection.route]
        for item in route.link.items
        if (route.link.customer, item) in ages
    }
    perishing = []
    for site in population.sites.values():
        for group in site.groups:
            if stocks := _perishable(site, group, shipments, lives):
                _look_after(population, site, stocks)
                perishing += stocks
    population.metrics.append(Waste(perishing))


def _perishable(
    site: Site, group: StockGroup, shipments: _Shipments, lives: dict[StockKey, int]
) -> list[PerishableStock]:
    found = []
    for row, stock in enumerate(group.stocks):
        if life := lives.get(stock.key):
            inbound = [
                (purchase, shipments[purchase.route.name, stock.item])
                for purchase in site.purchases
                if stock.item in purchase.items
            ]
            sales = (sale for sale in site.sales if stock.item in sale.claim.items)
            outbound = [shipments[sale.connection.route.name, stock.item] for sale in sales]
            found.append(PerishableStock(group, row, life, inbound, outbound))
    return found


def _look_after(population: Population, site: Site, stocks: list[PerishableStock]) -> None:
    """Hook in one group's stocks. They scrap before anything reads what is left."""
    for stock in stocks:
        site.attach(stock)
        population.day_ends += stock.end_day, WasteForecast(stock).end_day
    allowance = ExpiryAllowance(stocks, population.scheme._is_network_wide)
    stocks[0].group.expiry_cover = allowance
    site.attach(allowance)
    population.day_ends.append(allowance.end_day)
