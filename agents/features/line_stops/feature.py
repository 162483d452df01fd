"""Attaches to the lines that have `stops_when_short`."""

from ....network.errors import InputError
from ...line import Line
from ...population import Population
from .assembly import WholeProducts


def attach(population: Population) -> None:
    """Have those lines build their products in sequence, each only when its parts are there."""
    for name, keys in population.network.scenario.lines.items():
        if keys.stops_when_short:
            line = population.sites[name]
            assert isinstance(line, Line)
            line.assembly = WholeProducts(line, _loses_products(line))


def _loses_products(line: Line) -> bool:
    parts = {item for book in line.order_books for item in book.station.items}
    stocks = {stock.settings.lost_sales: stock for stock in line.stocks if stock.item in parts}
    if len(stocks) > 1:
        raise InputError(
            stocks[True].where("lost_sales"),
            f'holds for "{stocks[True].item}" and not for "{stocks[False].item}", but '
            f'"{line.name}" stops when short, so a product waits or is lost with all its parts. '
            "Give lost_sales for the whole line.",
        )
    return True in stocks
