"""Which stocks perish, and how old their goods are when they come."""

from collections.abc import Mapping
from dataclasses import replace

import networkx as nx

from ..errors import InputError
from .routes import Route
from .stocks import Stock, StockKey


def with_shelf_lives(stocks: dict[StockKey, Stock]) -> dict[StockKey, Stock]:
    """Goods perish wherever they are, so stocks that links join share an item's shelf life.

    A stock that gives its own keeps it, and the others take the longest.
    """
    if not any(stock.settings.shelf_life for stock in stocks.values()):
        return stocks
    joined, found = nx.empty_graph(stocks), dict(stocks)
    for key, stock in stocks.items():
        sources = ((route.link.supplier, stock.item) for route in stock.routes)
        joined.add_edges_from((key, source) for source in sources if source in stocks)
    for keys in nx.connected_components(joined):
        giver = max((stocks[key] for key in sorted(keys)), key=lambda s: s.settings.shelf_life or 0)
        for stock in (stocks[key] for key in keys if giver.settings.shelf_life):
            if not stock.settings.shelf_life:
                found[stock.key] = replace(
                    stock,
                    settings=stock.settings.model_copy(
                        update={"shelf_life": giver.settings.shelf_life}
                    ),
                    set_in=stock.set_in | {"shelf_life": giver.set_in["shelf_life"]},
                )
    return found


def days_under_way(route: Route) -> tuple[int, int]:
    """The fewest and the most days from shipment to receipt, before any change."""
    law = route.lead_time.start.exact
    return law.start if route.link.due is None else law.end, law.end


def youngest_ages(
    stocks: Mapping[StockKey, Stock], suppliers_first: list[StockKey]
) -> dict[StockKey, int]:
    """The least age at which goods can reach each stock that perishes. It must leave them a day."""
    ages: dict[StockKey, int] = {}
    for stock in (stocks[key] for key in suppliers_first):
        if life := stock.settings.shelf_life:
            by_route = {
                route: age_at_source(route, stock.item, ages) + days_under_way(route)[0]
                for route in stock.routes
            }
            for route, age in by_route.items():
                if age >= life:
                    raise _too_short(stock, route, age)
            ages[stock.key] = min(by_route.values(), default=0)
    return ages


def age_at_source(route: Route, item: str, ages: Mapping[StockKey, int]) -> int:
    """The least age at which an item can leave a link's supplier."""
    return ages[route.link.supplier, item] if route.link.supplier else 0


def _too_short(stock: Stock, route: Route, age: int) -> InputError:
    earlier = ", with the links before it" * (age > days_under_way(route)[0])
    return InputError(
        stock.where("shelf_life"),
        f'"{stock.item}" would expire before "{stock.site}" could use it, since the lead time of '
        f'the link "{route.name}" takes {age} day{"s" * (age > 1)} of its shelf life{earlier}. '
        f"Give {age + 1} or more, or shorten the lead time.",
    )
