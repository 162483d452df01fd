"""Which stocks perish, and how old their goods are when they come."""

from collections.abc import Mapping
from dataclasses import replace

import networkx as nx

from ..calendars import WEEK
from ..errors import InputError
from .reviews import days_to_review
from .routes import Process, Route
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
            ages[stock.key] = 0 if stock.process else min(by_route.values())
    return ages


def age_at_source(route: Route, item: str, ages: Mapping[StockKey, int]) -> int:
    """The least age at which an item can leave a link's supplier."""
    return ages[route.link.supplier, item] if route.link.supplier else 0


def life_needed(stock: Stock, ages: Mapping[StockKey, int]) -> int:
    """The shelf life with which every delivery of the first weeks lasts until the next one."""
    calendar, review = stock.calendar, stock.review.course(0)
    gap = days_to_review(calendar, stock.first_review, review, stock.review_days)
    reviews = sorted({day + gap(day) for day in range(2 * WEEK)})
    needed = 1
    for way in stock.ways:
        age = age_at_source(way, stock.item, ages) if isinstance(way, Route) else 0
        for day in reviews:
            (new, comes), (_, next_comes) = _journey(way, day), _journey(way, day + gap(day))
            if next_comes > comes:
                needed = max(needed, age + calendar.last_open(next_comes - 1) - new + 1)
    return needed


def _journey(way: Process | Route, order: int) -> tuple[int, int]:
    """The day from which an order's goods age, and the latest on which they can first be used."""
    if isinstance(way, Process):
        finished = way.usable(way.starts(order), way.time.start.exact.end)
        return finished, finished
    leaves = way.departures.next_open(order + way.wait)
    return leaves, way.usable(leaves, days_under_way(way)[1])


def _too_short(stock: Stock, route: Route, age: int) -> InputError:
    earlier = ", with the links before it" * (age > days_under_way(route)[0])
    return InputError(
        stock.where("shelf_life"),
        f'"{stock.item}" would expire before "{stock.site}" could use it, since the lead time of '
        f'the link "{route.name}" takes {age} day{"s" * (age > 1)} of its shelf life{earlier}. '
        f"Give {age + 1} or more, or shorten the lead time.",
    )
